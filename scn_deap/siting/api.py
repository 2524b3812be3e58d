"""`greenfield`: where a number of DCs would stand, so that demand times distance is least."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from scn_deap.atomic import together
from scn_deap.errors import InputError, InputWarning, listing, writing_to
from scn_deap.model.arrays import Floats, totals
from scn_deap.model.greenfield import Centre, Greenfield, Siting
from scn_deap.model.network import Echelon, Network
from scn_deap.model.today import todays_sites
from scn_deap.model.transport import great_circle_km, on_unit_sphere
from scn_deap.siting.candidates import Candidates, write_candidates
from scn_deap.siting.weber import best_sites
from scn_deap.store.overwriting import direct, is_among, own_input
from scn_deap.tables.load import NetworkInput, examine
from scn_deap.tables.locating.mapping import MappingInput
from scn_deap.tables.records.gazetteer import nearest_towns
from scn_deap.tables.writing.write import write_table

MOST_DCS = 100
TABLE, NETWORK, PAGE = "greenfield.csv", "network", "greenfield.html"


def greenfield(
    network: Network | NetworkInput,
    dcs: int | str | Iterable[int] = "2..8",
    out: str | PathLike[str] | None = None,
    *,
    keep: bool = False,
    changes: Iterable[str] = (),
    mapping: MappingInput = None,
    force: bool = False,
    seed: int = 0,
) -> Greenfield:
    """For each number of `dcs`, such as 3, "2..8" or range(2, 9), their best places on the map.

    The network needs only retailers with places. With `keep`, today's DCs stay, and count among
    the number. `out` gets greenfield.csv, and a network in which the sites are candidates.
    """
    counts, folder, distances = _counts(dcs), None if out is None else direct(Path(out)), None
    if not isinstance(network, Network):
        outcome = examine(network, changes, mapping, greenfield=True)
        network, distances = outcome.network(), outcome.distances
        for doubt in network.warnings:
            warnings.warn(doubt, InputWarning, stacklevel=2)
    elif changes or mapping:
        raise InputError("changes and mapping are for tables. Give them to load_network.")
    if folder:
        _check_folder(folder, network, force)
    found = _solve(network, counts, keep, seed)
    if folder:
        with writing_to(folder), together():
            (folder / NETWORK).mkdir(parents=True, exist_ok=True)
            write_candidates(Candidates(found, distances), folder / NETWORK)
            _write_centres(found, folder / TABLE)
    return found


def _counts(dcs: int | str | Iterable[int]) -> list[int]:
    parts = dcs.split(",") if isinstance(dcs, str) else dcs if isinstance(dcs, Iterable) else [dcs]
    counts: set[int] = set()
    for part in parts:
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:\.\.|-)\s*(\d{1,9})\s*)?", str(part), re.ASCII)
        least, most = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= least <= most <= MOST_DCS:
            raise InputError(
                f"--dcs: '{part}' is not a number from 1 to {MOST_DCS}, or a range of them. Write "
                "it like 3, 2..8 or 2,4,6."
            )
        counts.update(range(least, most + 1))
    if not counts:
        raise InputError("--dcs: no number is given. Write it like 3, 2..8 or 2,4,6.")
    return sorted(counts)


def _check_folder(folder: Path, network: Network, force: bool) -> None:
    for path in (folder, folder / NETWORK):
        if is_among(path, network.read_from):
            raise own_input(path)
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        if not (folder / TABLE).is_file():
            raise InputError(f"{folder} holds other files. Name a new folder with --out.")
        if not force:
            raise InputError(f"{folder} holds results. Name another with --out, or add --force.")


def _solve(network: Network, counts: list[int], keep: bool, seed: int) -> Greenfield:
    points, first = on_unit_sphere(network.latitude, network.longitude).T, network.site_count
    today = np.flatnonzero(todays_sites(network) & (network.site_echelon == Echelon.DC))
    wanted = first + np.flatnonzero(network.demand > 0)
    needed = np.r_[today[: len(today) * keep], wanted]
    if lacking := [network.names[at] for at in needed[np.isnan(points[needed].sum(axis=1))]]:
        raise InputError(f"{listing(lacking)}: no place. Give a city, or latitude and longitude.")
    kept = today if keep else today[:0]
    if keep and not len(kept):
        raise InputError("--keep: no DC is open today. Give some the status existing.")
    places = len(np.unique(points[np.r_[kept, wanted]].round(9), axis=0))
    if not (possible := [count for count in counts if len(kept) <= count <= places]):
        rule = f"the {len(kept)} that are kept" if counts[0] < len(kept) else f"{places:,} places"
        side = "fewer" if counts[0] < len(kept) else "more"
        raise InputError(f"--dcs: {counts[0]} DCs are {side} than {rule}. Give another number.")
    if skipped := [str(count) for count in counts if count not in possible]:
        text = (
            f"--dcs: {listing(skipped)} left out, as {len(kept)} are kept among {places:,} places."
        )
        warnings.warn(text, InputWarning, stacklevel=3)
    weight = network.demand[wanted - first]
    found = best_sites(points[wanted], weight / weight.mean(), possible, points[kept], seed)
    names = [network.names[site] for site in today.tolist()]
    sitings = {n: _siting(network, sites, names[: len(kept)]) for n, sites in found.items()}
    has_today = len(today) and np.isfinite(points[today]).all()
    current = _siting(network, points[today], names) if has_today else None
    return Greenfield(network, _named(sitings, network), current)


def _siting(network: Network, sites: Floats, kept: list[str]) -> Siting:
    """The first sites have these names, and the others that of their town."""
    latitude = np.degrees(np.arcsin(sites[:, 2].clip(-1, 1))).round(9)
    longitude = np.degrees(np.arctan2(sites[:, 1], sites[:, 0])).round(9)
    first, points = network.site_count, on_unit_sphere(latitude, longitude)
    retailers = on_unit_sphere(network.latitude[first:], network.longitude[first:])
    source = np.nan_to_num(retailers.T @ points).argmax(axis=1)
    km = network.road_factor * great_circle_km(retailers, points[:, source])
    served, towns = totals(source, network.demand, len(sites)), nearest_towns(latitude, longitude)
    names = [*kept, *(town.name for town in towns[len(kept) :])]
    columns = names, latitude.tolist(), longitude.tolist(), map(str, towns), served.tolist()
    rows = enumerate(zip(*columns, strict=True))
    centres = [Centre(*row, kept=at < len(kept)) for at, row in rows]
    order, total = np.argsort(-served, kind="stable"), float(np.nansum(network.demand * km))
    ranked = tuple(centres[at] for at in order.tolist())
    return Siting(ranked, np.argsort(order)[source], km, total, total / network.demand.sum())


def _named(sitings: dict[int, Siting], network: Network) -> dict[int, Siting]:
    """One name for each new place, which no site or retailer has.

    Places count as one if they lie far closer together than a DC and its retailers do.
    """
    taken, names = {name.casefold() for name in network.names}, dict[str, Floats]()
    close = 0.001 * min(siting.mean_km for siting in sitings.values())

    def named(centre: Centre) -> Centre:
        point = on_unit_sphere(np.array(centre.latitude), np.array(centre.longitude))
        number, name = 1, f"Near {centre.name}"
        while (
            name.casefold() in taken
            or great_circle_km(names.setdefault(name, point), point) > close
        ):
            number += 1
            name = f"Near {centre.name} {number}"
        return replace(centre, name=name)

    return {
        count: replace(it, centres=tuple(one if one.kept else named(one) for one in it.centres))
        for count, it in sitings.items()
    }


def _write_centres(found: Greenfield, path: Path) -> None:
    rows = [(count, it) for count, siting in found.sitings.items() for it in siting.centres]
    names = "name", "latitude", "longitude", "near", "demand"
    columns = {name: [getattr(centre, name) for _, centre in rows] for name in names}
    write_table({"dcs": [count for count, _ in rows], **columns}, path)
