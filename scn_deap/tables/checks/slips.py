"""Values that can be read, but are probably slips."""

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.transport import great_circle_km, on_unit_sphere
from scn_deap.model.units import KM_IN
from scn_deap.tables.cells.table import Table
from scn_deap.tables.findings import Findings
from scn_deap.tables.locating.table_set import Tables
from scn_deap.tables.readers.lane_ends import legs
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.vocabulary import fold

# A place is far off if it is this many times as far from the middle as the median place is, and
# this many km from any that is not. A swap must bring it this many times nearer to one.
_FAR, _FAR_KM, _NEARER = 4, 300, 8
# Fewer places show no pattern. Of many, a sample stands for the usual ones, to bound the work.
_LEAST_PLACES, _SAMPLE, _MOST_FAR = 4, 200, 5000
# Blanks are odd if there are at least this many filled cells for each.
_FILLED_COSTS, _FILLED_CAPACITIES = 2, 3
_BLANK_MEANS = {
    "capacity": ("no limit", "unlimited"),
    **dict.fromkeys(("fixed_cost", "unit_cost", "holding_cost"), ("no cost", "0")),
}
# Half a distance table lists at least this many pairs of towns: half of all pairs, or else many.
# At most this share of them runs both ways.
_LEAST_PAIRS, _MANY_PAIRS, _BOTH_WAYS_SHARE = 3, 10, 0.1
_SHOWN = 5


def check_slips(
    network: Network, tables: Tables, both_ways: bool | None, findings: Findings
) -> None:
    """Of a network without errors."""
    _check_coordinates(network, tables.nodes, findings)
    _check_blanks(network, tables.nodes, tables.site_options)
    if labels := list(dict.fromkeys(table.label for table, _ in tables.lanes if len(table))):
        _check_half_table(network, both_ways, listing(labels), findings)


def _check_coordinates(network: Network, nodes: Nodes, findings: Findings) -> None:
    latitude, longitude = network.latitude, network.longitude
    placed = np.flatnonzero(~np.isnan(latitude + longitude))
    if len(placed) < _LEAST_PLACES:
        return
    points = on_unit_sphere(latitude, longitude)
    sample = points[:, _sample(placed)]
    typical = np.quantile(_km(sample, sample), 0.5, axis=1, method="lower")
    middle = sample[:, [typical.argmin()]]
    far = _km(points[:, placed], middle)[:, 0] > _FAR * typical.min()
    odd, usual = placed[far][:_MOST_FAR], points[:, _sample(placed[~far])]
    off = _km(points[:, odd], usual).min(axis=1)
    swapped = _km(on_unit_sphere(longitude[odd], latitude[odd]), usual).min(axis=1)
    at_zero = (latitude[odd] == 0) & (longitude[odd] == 0) & (off > _NEARER * typical.min())
    slips = np.flatnonzero((off > _FAR_KM) & ((off > _NEARER * swapped) | at_zero))
    for at in slips[:_SHOWN].tolist():
        node = int(odd[at])
        unit = network.distance_unit
        near, away = (f"{km[at] / KM_IN[unit]:,.0f} {unit}" for km in (swapped, off))
        remedy = f"With latitude and longitude swapped it is {near}: check both."
        findings.warn(
            nodes.where(node, "latitude"),
            f"'{network.names[node]}' lies {away} from the other places. "
            f"{'If 0, 0 stands for unknown, type its place.' if at_zero[at] else remedy}",
        )
    if len(slips) > _SHOWN:
        names = listing([network.names[node] for node in odd[slips[_SHOWN:]].tolist()])
        findings.warn(nodes.where(int(odd[slips[_SHOWN]]), "latitude"), f"so it is with {names}.")


def _check_blanks(network: Network, nodes: Nodes, options: Table | None) -> None:
    """A closed site does not matter, nor do a site's own figures where options replace them."""
    matters = network.status != Status.CLOSED
    own = matters.copy()
    if network.options:
        own[network.options.site] = False
    for echelon, table in nodes.tables.items():
        for name in _BLANK_MEANS if echelon < Echelon.RETAILER else ():
            _check_column(table, name, "name", own[network.nodes(echelon)])
    if options:
        later = np.ones(len(options), np.bool_)
        _check_column(options, "capacity", "site", later)
        # A site's first option is often to stay as it is, at no further cost.
        later[np.unique(options.distinct("site")[1], return_index=True)[1]] = False
        _check_column(options, "fixed_cost", "site", later)


def _check_half_table(
    network: Network, both_ways: bool | None, where: str, findings: Findings
) -> None:
    """Of the lanes among towns that are places in two echelons."""
    names = [fold(name) for name in network.names]
    if both_ways is False or len(set(names)) == len(names):
        return
    for leg in legs(network.echelon):
        origins, ends = (set(names[network.nodes(echelon)]) for echelon in leg)
        towns = {name: at for at, name in enumerate(sorted(origins & ends))}
        if len(towns) < _LEAST_PAIRS:
            continue
        town = np.array([towns.get(name, -1) for name in names], np.int16)
        start = np.where(network.echelon == leg[0], town, -1)[network.lane_from]
        end = np.where(network.echelon == leg[1], town, -1)[network.lane_to]
        listed, among = np.zeros((len(towns), len(towns)), np.bool_), (start >= 0) & (end >= 0)
        listed[start[among], end[among]] = True
        pairs, both = np.triu(listed | listed.T, 1).sum(), np.triu(listed & listed.T, 1).sum()
        dense = 4 * pairs >= len(towns) * (len(towns) - 1) and pairs >= _LEAST_PAIRS
        if (dense or pairs >= _MANY_PAIRS) and both <= _BOTH_WAYS_SHARE * pairs:
            there, back = _ends(network, among & ~listed[end, start])
            findings.warn(
                where,
                f"{pairs - both:,} pairs of towns are listed one way only, such as '{there}' to "
                f"'{back}', so there is no lane back. If the costs hold in both directions, add "
                "the setting both_ways with the value yes; no confirms it as it is.",
            )
        if dense and not listed.diagonal().any():
            there, _ = _ends(network, among)
            findings.warn(
                where,
                f"no lane leads from a town to itself, so '{there}' and the others cannot be "
                "served from their own sites. If they can, add those lanes, with 0 if free.",
            )


def _ends(network: Network, lanes: Flags) -> tuple[str, str]:
    """Of the first of them."""
    lane = lanes.argmax()
    return network.names[network.lane_from[lane]], network.names[network.lane_to[lane]]


def _check_column(table: Table, name: str, key: str, matters: Flags) -> None:
    blank = table.blank(name)
    rows = np.flatnonzero(blank & matters)
    least = _FILLED_CAPACITIES if name == "capacity" else _FILLED_COSTS
    if not len(rows) or np.count_nonzero(~blank) < least * len(rows):
        return
    if name != "capacity" and not table.numbers(name, 0.0).any():
        return
    meaning, word = _BLANK_MEANS[name]
    who = listing([f"'{table.text(key, row)}'" for row in rows.tolist()])
    table.reading.findings.warn(
        table.where(name, rows[0]),
        f"blank for {who} among filled ones, and read as {meaning}. If that is meant, type {word}.",
    )


def _sample(numbers: Ints) -> Ints:
    return numbers[:: 1 + len(numbers) // _SAMPLE]


def _km(points: Floats, others: Floats) -> Floats:
    return great_circle_km(points[:, :, None], others[:, None, :])
