"""Which two places a row of lanes joins."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.names import look_up, names_used
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.vocabulary import ECHELONS, KINDS, NODE_TABLES, echelon_named, words

Leg = tuple[Echelon, ...]

_OTHER_END = {"from": "to", "to": "from", "from_type": "to_type", "to_type": "from_type"}


class LaneTable(NamedTuple):
    """`title` is the name of its sheet, which may say between which echelons its lanes run."""

    table: Table
    title: str


def steps(echelon: Ints) -> list[Leg]:
    """The legs from each echelon present to the next."""
    return list(pairwise(map(Echelon, np.unique(echelon))))


def legs(echelon: Ints) -> list[Leg]:
    """The pairs of echelons that goods usually pass between."""
    return list(dict.fromkeys([*steps(echelon), (Echelon.PLANT, Echelon.RETAILER)]))


def lane_ends(
    part: LaneTable, nodes: Nodes, complete: bool, *, tiers: bool = True
) -> tuple[Ints, Ints]:
    """The nodes of each lane, from the one leg on which both of its names are found; else -1.

    With `tiers`, names that fit none of the usual legs may be those of any two sites.
    """
    table, title = part
    leg = _leg(title)
    origins, ends = (_Candidates(table, side, nodes, complete) for side in ("from", "to"))
    origin, end = np.full((2, len(table)), -1, dtype=np.int64)
    readings = np.zeros(len(table), dtype=np.int8)
    allowed = legs(nodes.echelon)

    def read_on(some: list[Leg], rows: Flags | bool) -> None:
        for first, second in (pair for pair in some if pair[0] in nodes.echelon):
            start, stop = origins.nodes(first), ends.nodes(second)
            fits = (start >= 0) & (stop >= 0) & rows
            origin[fits], end[fits] = start[fits], stop[fits]
            readings[fits] += 1

    read_on([leg] if leg in allowed else allowed, True)
    if (unclear := readings > 1).any():
        readings[unclear] = 0
        read_on([pair for pair in allowed if _suits(pair, table, title)], unclear)
        readings[unclear & (readings == 0)] = 2

    if tiers and leg not in allowed:
        sites = np.unique(nodes.echelon[: nodes.site_count]).tolist()
        read_on(list(product(map(Echelon, sites), repeat=2)), readings == 0)
    looped = (readings == 1) & (origin == end)
    table.reject("to", looped, lambda _: "a lane cannot end where it starts. Delete the row.")

    def lane(row: int) -> str:
        return f"from {origins.describe(row)} to {ends.describe(row)}"

    last = [NODE_TABLES[a] for a, b in allowed if a in nodes.echelon and b == Echelon.RETAILER]
    ways = f"site to site, and from {listing(last)} to retailers"
    rule = (
        f"This table is for {' to '.join(map(NODE_TABLES.__getitem__, leg))}."
        if leg in allowed
        else ""
    )
    impossible = (readings == 0) & origins.known & ends.known & complete
    table.reject(
        "to",
        impossible,
        lambda row: f"no lane can run {lane(row)}. {rule or f'Lanes run from {ways}.'}",
    )
    table.reject(
        "to",
        readings > 1,
        lambda row: (
            f"the lane {lane(row)} is ambiguous. Rename one place, add the columns from_type and "
            "to_type, or move it to a table named like 'lanes plants to dcs'."
        ),
    )
    origin[(readings != 1) | looped] = -1
    return origin, end


def with_ways_back(parts: Sequence[LaneTable], nodes: Nodes) -> list[LaneTable]:
    """Their rows, and each of them reversed where that is a lane that no row gives."""

    dated = names_used([table for table, _ in parts], "period")

    def keys(table: Table, title: str) -> Ints:
        quiet = table.quietly()
        origin, end = lane_ends(LaneTable(quiet, title), nodes, True, tiers=False)
        start, stop = lane_ends(LaneTable(quiet, title), nodes, True)
        level = (start >= 0) & (nodes.echelon[start] == nodes.echelon[stop])
        origin, end = np.where(level, start, origin), np.where(level, stop, end)
        period = look_up(quiet, "period", dated, needed=False) if quiet.fills("period") else -1
        found = (origin * len(nodes.names) + end) * (len(dated) + 1) + period + 1
        return np.where(origin >= 0, found, -1)

    listed, ways = [keys(*part) for part in parts], []
    for (table, title), there in zip(parts, listed, strict=True):
        columns = {_OTHER_END.get(name, name): column for name, column in table.columns.items()}
        reverse = keys(back := replace(table, columns=columns), title)
        added = (reverse >= 0) & ~np.isin(reverse, np.concatenate(listed))
        ways += [(table.only((there >= 0) | (reverse < 0)), title), (back.only(added), title)]
    return [LaneTable(*way) for way in ways if len(way[0])]


def _leg(title: str) -> Leg:
    """The two echelons in a title such as 'lanes plants to dcs'; empty if it has none."""
    ends = tuple(sorted(_echelons(title)))
    return ends if len(ends) == 2 else ()


def _echelons(title: str) -> set[Echelon]:
    return {echelon for word in words(title) if (echelon := echelon_named(word)) is not None}


def _suits(leg: Leg, table: Table, title: str) -> bool:
    """Whether titles such as 'inbound', or 'DC' above the ends, allow lanes on this leg."""
    said, delivers = words(title), leg[1] == Echelon.RETAILER
    for side, echelon in zip(("from", "to"), leg, strict=True):
        above = table.columns[side].title
        if isinstance(above, str) and len(named := _echelons(above)) == 1 and echelon not in named:
            return False
    if "direct" in said:
        return leg == (Echelon.PLANT, Echelon.RETAILER)
    if "outbound" in said:
        return leg == (Echelon.DC, Echelon.RETAILER)
    return not (delivers and "inbound" in said)


class _Candidates:
    """The nodes that one end of each lane could be."""

    def __init__(self, table: Table, side: str, nodes: Nodes, complete: bool) -> None:
        self._names, self._codes = table.distinct(side)
        self._found = [nodes.index.find(name) for name in self._names]
        self.known = np.array(list(map(bool, self._found)), dtype=bool)[self._codes]
        self._stated = table.choices(f"{side}_type", ECHELONS, -1)
        unknown = cache(lambda code: nodes.index.unknown(self._names[code], "site or retailer"))
        faulty = ~self.known if complete else table.blank(side)
        table.reject(side, faulty, lambda row: unknown(self._codes[row]))

    def nodes(self, echelon: Echelon) -> Ints:
        named = np.array([found.get(echelon, -1) for found in self._found], dtype=np.int64)
        return np.where((self._stated < 0) | (self._stated == echelon), named[self._codes], -1)

    def describe(self, row: int) -> str:
        code, stated = self._codes[row], self._stated[row]
        kinds = [stated] if stated >= 0 else self._found[code]
        return f"{' or '.join(KINDS[Echelon(kind)] for kind in kinds)} '{self._names[code]}'"
