"""Finds a --vary that changes nothing, and its cause."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.errors import InputError
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.settings import Settings
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.tables.vocabulary import SETTINGS
from scn_deap.tables.what_if.changes import parse_change
from scn_deap.tables.what_if.targets import period_of, target_of
from scn_deap.tables.what_if.variations import Variation
from scn_deap.tables.writing.clean import network_tables
from scn_deap.text import shell_word

Networks = dict[tuple[str, ...], Network]
"""By their changes, one from each variation. A scenario that makes no network is left out."""
Read = Callable[[Sequence[str]], Network]

_LABEL = "it only names the units, and converts nothing."
_CAUSES = {
    **dict.fromkeys(("period", "unit", "currency"), _LABEL),
    "closing_cost": 'only an existing site has a closing cost. Add --set "existing SITE".',
    "demand_sd": "the search plans for the mean demand. Add --demand gaussian.",
    "lost_sale_cost": "with service_km or against CO2, all demand is served, so no sale is lost.",
    "sourcing": "with one product, per_product is the same as single.",
    "cost_per_unit_km": "every lane has a cost of its own. Vary lanes.unit_cost instead.",
    "max_delivery_km": "each of these distances leaves the same lanes.",
    **dict.fromkeys(("km", "road_factor"), "no cost or rule here depends on these distances."),
}


def effect_of(network: Network, settings: Settings) -> tuple[object, ...]:
    """Equal for two networks that have the same plans, choice and baseline."""
    existing = np.zeros(network.site_count, bool) if network.existing is None else network.existing
    unused = (network.status == Status.CLOSED) & ~existing
    plain: dict[str, Any] = {
        name: np.where(unused, 0.0, getattr(network, name))
        for name in ("capacity", "fixed_cost", "unit_cost")
    }
    for name, echelon in (("max_plants", Echelon.PLANT), ("max_dcs", Echelon.DC)):
        plain[name] = min(network.site_limit(echelon), _usable(network, echelon))
    if settings.demand == "mean":
        goods = network.products
        plain["demand_sd"] = np.zeros_like(network.demand_sd)
        plain["products"] = goods and replace(goods, demand_sd=np.zeros_like(goods.demand_sd))
    sources = None if network.current_source is None else network.current_source.tobytes()
    serves_all = network.serves_all or settings.against == "co2"
    lost_sale_cost = None if serves_all else network.lost_sale_cost
    fingerprint = fingerprint_of(replace(network, **plain), settings)
    return fingerprint, existing.tobytes(), sources, lost_sale_cost


def refuse_without_effect(
    variations: Sequence[Variation], networks: Networks, read: Read, settings: Settings
) -> None:
    """Each variation must tell some two scenarios apart, or with one value, change the network."""
    effects = {changes: effect_of(network, settings) for changes, network in networks.items()}
    for at, variation in enumerate(variations):
        beside: dict[tuple[str, ...], list[object]] = defaultdict(list)
        for changes, effect in effects.items():
            beside[changes[:at] + changes[at + 1 :]].append(effect)
        if all(
            found == found[:1] * len(variation.changes)
            and (len(found) > 1 or _effect(read, others, settings) == found[0])
            for others, found in beside.items()
        ):
            cause = _cause(variation, at, networks, read, settings)
            raise variation.error(f"this changes nothing: {cause}")


def _effect(read: Read, changes: Sequence[str], settings: Settings) -> object:
    try:
        return effect_of(read(changes), settings)
    except InputError:
        return None


def _cause(
    variation: Variation, at: int, networks: Networks, read: Read, settings: Settings
) -> str:
    (first, network), lone = next(iter(networks.items())), len(variation.changes) == 1
    endings = [(), variation.changes] if lone else [(text,) for text in variation.changes]
    if len({_effect(read, first[:at] + ending, settings) for ending in endings}) > 1:
        return "a later --vary overrides it. Leave out one of them."
    change = parse_change(variation.changes[0])
    field = change.field
    if field in ("max_plants", "max_dcs") and not change.sign:
        echelon, kind = (Echelon.DC, "DCs") if field == "max_dcs" else (Echelon.PLANT, "plants")
        if network.site_limit(echelon) >= (most := _usable(network, echelon)):
            return f"the network can open {most:,} {kind} at most. Give limits below that."
    others = [read(())] if lone else networks.values()
    if all(network_tables(other) == network_tables(network) for other in others):
        if change.sign and any(digit in "".join(_steps(variation)) for digit in "123456789"):
            return f"the {field} is zero or unlimited, so it does not move. Set it with '='."
        if lone or change.sign or field not in _CAUSES:
            same = "the network is like that already" if lone else "all its values mean the same"
            return f'{same}. List other values, as in "demand+0%,+10%".'
    if field not in SETTINGS and field not in _CAUSES and change.who:
        nodes = target_of(network, period_of(network, change)[0]).nodes
        if nodes is not None and nodes[: network.site_count].any():
            return f"'{change.who}' is closed. Add --set {shell_word(f'consider {change.who}')}."
    return _CAUSES.get(field, f"no plan of this network depends on {field}.")


def _steps(variation: Variation) -> list[str]:
    return [parse_change(text).value for text in variation.changes]


def _usable(network: Network, echelon: Echelon) -> int:
    return int(np.count_nonzero(network.status[network.nodes(echelon)] != Status.CLOSED))
