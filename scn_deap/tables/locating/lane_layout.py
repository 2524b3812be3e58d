"""Lanes as lists and as matrices."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from scn_deap.errors import InputError, listing
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.cells.unit_words import read_unit
from scn_deap.tables.formats.sheet import HEADER_ROWS, Sheet, cell_text
from scn_deap.tables.locating.header import Header, find_header, holds_numbers
from scn_deap.tables.locating.lane_names import edges
from scn_deap.tables.locating.layout import list_table
from scn_deap.tables.locating.matrix import matrix_table
from scn_deap.tables.locating.titles import MAPPED, lengths_in, recognise
from scn_deap.tables.readers.lane_ends import LaneTable, legs
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.vocabulary import BARE_TOTAL, COLUMNS, SIDE_COLUMNS, fold, words

_ENDS = ("from", "to")
_NO_LANE = {"*", "no lane", "No lane", "NO LANE", "No Lane"}
# These may also stand for zero, or for a lane that is allowed.
_PERHAPS_NO_LANE = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", ".", "x", "X"}


def lane_list(sheet: Sheet, reading: Reading) -> Table | None:
    """The table, if the sheet has the titles of a list."""
    header = find_header(sheet, COLUMNS["lanes"])
    titles = header.columns.keys()
    is_list = titles >= set(_ENDS) and titles & {"unit_cost", "vehicle", "km", "shipment_size"}
    return _list(sheet, header, reading) if is_list else None


def lane_matrix(sheet: Sheet, nodes: Nodes, reading: Reading, has_rate: bool) -> Table:
    """Origins down the side and destinations along the top, or the other way round.

    `has_rate`: the setting cost_per_unit_km is given, so that a matrix may hold distances.
    """
    knows, header = nodes.index.knows, find_header(sheet, COLUMNS["lanes"])
    titles = header.columns.keys() - SIDE_COLUMNS["lanes"]
    if titles >= set(_ENDS) and not any(map(knows, header.titles)):
        return _list(sheet, header, reading)
    table = matrix_table(sheet, "lanes", (*_ENDS, "unit_cost"), knows, knows, reading)
    on_header = table is not None and table.columns["to"].row == sheet.row_numbers[header.row]
    if len(titles) > 1 and not on_header:  # a list after all, which lacks a column
        return _list(sheet, header, reading)
    if table is None and "unit_cost" in titles:
        costs = sheet.cells[header.last + 1 :, header.columns["unit_cost"][0]]
        if holds_numbers(costs):
            return _list(sheet, header, reading)
    if table is None:
        raise InputError(f"{sheet.label}: {_why_no_matrix(sheet, nodes)}")
    table = _without_marked(table)
    if _holds_distances(table, sheet, has_rate):
        table = _as_distances(table, sheet)
    down, along = (
        {echelon for name in table.distinct(end)[0] for echelon in nodes.index.find(name)}
        for end in ("from", "to")
    )
    usual = legs(nodes.echelon)
    if any(a in down and b in along for a, b in usual):
        return table
    if not any(a in along and b in down for a, b in usual):  # between sites, as from DCs to DCs
        return table.only(table.columns["from"].cells != table.columns["to"].cells)
    swapped = {"from": table.columns["to"], "to": table.columns["from"]}
    return replace(table, columns={**table.columns, **swapped})


def mentions(lists: Sequence[LaneTable], matrices: Sequence[Sheet]) -> Callable[[str], bool]:
    """Whether lanes name a place. In a matrix, a bare 'Total' heads its own totals."""
    names: set[str] = set()

    def mentioned(name: str) -> bool:
        if not names:
            ends = [table.distinct(end)[0] for table, _ in lists for end in ("from", "to")]
            sides = [e for s in matrices for e in (s.cells[:HEADER_ROWS], s.cells[:, :3])]
            labels = {cell_text(cell) for side in sides for cell in side.ravel().tolist()}
            places = [label for label in labels if not BARE_TOTAL.fullmatch(label)]
            names.update(fold(text) for texts in [*ends, places] for text in texts)
        return fold(name) in names

    return mentioned


def _list(sheet: Sheet, header: Header, reading: Reading) -> Table:
    side = SIDE_COLUMNS["lanes"]
    return _without_marked(list_table(sheet, COLUMNS["lanes"], _ENDS, reading, header, side))


def _without_marked(table: Table) -> Table:
    """Without the rows whose cost says that there is no such lane."""
    cells = table.columns["unit_cost"].cells.tolist() if "unit_cost" in table.columns else []
    if not (marks := (_NO_LANE | _PERHAPS_NO_LANE).intersection(cells)):
        return table
    if unsure := [row for row, cell in enumerate(cells) if cell in _PERHAPS_NO_LANE]:
        table.reading.findings.warn(
            table.where("unit_cost", unsure[0]),
            f"'{cells[unsure[0]]}' is read as no lane ({len(unsure):,} in all). Type * to confirm "
            "that, or 0 for a free lane.",
        )
    return table.only(np.array([cell not in marks for cell in cells]))


def _holds_distances(table: Table, sheet: Sheet, has_rate: bool) -> bool:
    """Without a rate to price them by, distances serve as the costs."""
    title = recognise(str(table.columns["from"].title), COLUMNS["lanes"], sheet.meanings)
    if title and title.name in ("km", "unit_cost"):
        return title.name == "km" and (has_rate or title.rank == MAPPED)
    unit = read_unit(table.columns["unit_cost"].unit)
    named = {"distance", "distances"} & set(words(sheet.meanings.sheet))
    return has_rate and not (unit.currencies or unit.goods) and bool(unit.distance or named)


def _as_distances(table: Table, sheet: Sheet) -> Table:
    """Their unit may stand alone in the corner, or in the sheet's name."""
    origins, ends, km = table.columns.values()
    if not read_unit(km.unit).as_length().distance:
        named = lengths_in(str(origins.title)) or lengths_in(sheet.meanings.sheet)
        km = replace(km, unit="; ".join([*named[:1], km.unit]))
    return replace(table, columns={"from": origins, "to": ends, "km": km})


def _why_no_matrix(sheet: Sheet, nodes: Nodes) -> str:
    sides = dict(zip(("down the side", "along the top"), edges(sheet), strict=True))
    unknown = {
        side: [name for name in names if not nodes.index.knows(name)]
        for side, names in sides.items()
    }
    if not any(unknown.values()):
        return (
            "found no lanes. Give the columns from, to and unit_cost, or a matrix with the "
            "origins down the first column and the destinations along the top."
        )
    names = " and ".join(f"{listing(some)} {side}" for side, some in unknown.items() if some)
    sites, retailers = nodes.names[: nodes.site_count], nodes.names[nodes.site_count :]
    return (
        f"as a matrix of lanes, it has unknown names: {names}. The sites are {listing(sites)}, "
        f"and the retailers {listing(retailers)}. Use the same names in both tables."
    )
