"""Where each line of the shipments starts and ends, and the retailers that only they name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.column import Column, numbered
from scn_deap.tables.cells.names import NameIndex, check_count
from scn_deap.tables.cells.rows import Rows, grouped
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.records.gazetteer import Place, plain, region_code
from scn_deap.tables.records.places import COORDINATES
from scn_deap.tables.vocabulary import ECHELONS, MOST_RETAILERS, fold, key

_WHERE = (*Place._fields, *COORDINATES)


class Routes(NamedTuple):
    """The nodes of each line, or -1. `give_demand`: no other table gives the demand."""

    rows: Rows
    origin: Ints
    end: Ints
    give_demand: bool


def texts_in(rows: Rows, column: str) -> tuple[list[str], Ints]:
    """A column's different texts, whatever their case and spacing, and which each row has."""
    number: dict[str, tuple[int, str]] = {}
    parts = []
    for table in rows.tables:
        texts, codes = [""], np.zeros(len(table), np.int64)
        if column in table.columns:
            texts, codes = table.distinct(column)
        tidy = str if table.reading.verbatim or column == "shipment" else fold
        found = [number.setdefault(tidy(text), (len(number), text))[0] for text in texts]
        parts.append(np.array(found, np.int64)[codes])
    return [text for _, text in number.values()], np.concatenate(parts)


def warn_of_twins(rows: Rows, column: str, kind: str) -> None:
    """Where no table lists the names, a stray full stop would make a new one."""
    (names, codes), first = texts_in(rows, column), dict[str, str]()
    twins = [at for at, name in enumerate(names) if first.setdefault(key(name), name) != name]
    for at in twins[:1]:
        table, row = rows.locate(int((codes == at).argmax()))
        more = f", as are {len(twins) - 1:,} more such pairs" * (len(twins) > 1)
        table.reading.findings.warn(
            table.where(column, row),
            f"'{names[at]}' and '{first[key(names[at])]}' look alike, but are read as two {kind}"
            f"{more}. If they are one, spell them the same.",
        )


def read_routes(
    rows: Rows, sites: Nodes, listed: Table | None, complete: bool, give_demand: bool
) -> tuple[Routes, Table]:
    """Also the retailers: the `listed` ones, and if the shipments give the demand, all others.

    Unless `complete`, an unknown site may be in a table that is not read.
    """
    starts, start, origin = _sites_named(rows, "from", sites)
    faulty = (origin < 0) & (complete | np.array([not name for name in starts])[start])
    rows.reject("from", faulty, lambda row: sites.index.unknown(starts[start[row]], "site"))
    known = [] if listed is None else [listed.text("name", row) for row in range(len(listed))]
    names, codes, site = _sites_named(rows, "to", sites)
    index, blank = NameIndex(known), np.array([not name for name in names])[codes]
    rows.reject("to", blank, lambda _: "blank. Name a retailer or a site, or delete the row.")
    retailer = np.array([index.find(name).get(0, -1) for name in names], np.int64)[codes]

    # A customer may have the name of its town, as a site does.
    echelon = np.append(sites.echelon, -1)
    passes_on = np.isin(site, origin) & (site != origin) & (retailer < 0)
    at_site = (site >= 0) & ((echelon[site] > echelon[origin]) | passes_on)
    at_site |= (site >= 0) & (_stated(rows, "to") >= 0)
    looped = at_site & (site == origin)
    rows.reject("to", looped, lambda _: "a shipment cannot end where it starts. Delete the row.")
    place, new = _place_numbers(rows), np.flatnonzero((retailer < 0) & ~at_site & ~blank)
    added: list[str] = []
    if len(new) and give_demand:
        warn_of_twins(rows, "to", "retailers")
        added, which = _new_retailers(rows, new, names, codes, place)
        retailer[new] = len(known) + which
    if len(new) and known:
        who = listing([f"'{names[code]}'" for code in np.unique(codes[new]).tolist()])
        fate = "added as retailers" if give_demand else f"left out, in {len(new):,} rows"
        table, row = rows.locate(int(new[0]))
        table.reading.findings.warn(
            table.where("to", row), f"not among the retailers, so {fate}: {who}."
        )
    retailer[at_site] = -1
    end = np.where(at_site, site, np.where(retailer < 0, -1, sites.site_count + retailer))
    table = _retailers(rows, listed, added, retailer, place)
    return Routes(rows, origin, end, give_demand), table


def _stated(rows: Rows, side: str) -> Ints:
    return np.concatenate([table.choices(f"{side}_type", ECHELONS, -1) for table in rows.tables])


def _sites_named(rows: Rows, side: str, sites: Nodes) -> tuple[list[str], Ints, Ints]:
    """The names, each row's name, and its site or -1. Of a plant and a DC, it is the DC."""
    (names, codes), stated = texts_in(rows, side), _stated(rows, side)
    found = [sites.index.find(name) for name in names]
    nodes = [[*(it.get(e, -1) for e in Echelon), max(it.values(), default=-1)] for it in found]
    return names, codes, np.array(nodes, np.int64)[codes, stated]


def _place_numbers(rows: Rows) -> Ints:
    """The same for the rows of one place, and -1 for those that give none."""
    present = [name for name in _WHERE if any(table.fills(name) for table in rows.tables)]
    # A town's customers stay together, whatever their street.
    telling = [it for it in present if it in ("city", "region")] if "city" in present else present
    keys = np.zeros(sum(map(len, rows.tables)), np.int64)
    given: Flags = keys > 0
    for name in present:
        texts, codes = texts_in(rows, name)
        given |= np.array([bool(text) and name not in ("region", "country") for text in texts])[
            codes
        ]
        if name in telling:
            tidy = {"region": region_code, "city": plain}.get(name, str)
            same = numbered(list(map(tidy, texts)))[1][codes]
            keys = np.unique(keys * len(texts) + same, return_inverse=True)[1]
    return np.where(given, keys, -1)


def _new_retailers(
    rows: Rows, new: Ints, names: Sequence[str], codes: Ints, place: Ints
) -> tuple[list[str], Ints]:
    """Their names, and the one of each new row. A name has a retailer for each of its places."""
    name, place = codes[new], place[new]
    usual = np.full(len(names), -1)
    usual[name[place >= 0][::-1]] = place[place >= 0][::-1]
    first, which = grouped(name * (place.max() + 2) + np.where(place < 0, usual[name], place) + 1)
    check_count(
        rows.tables[0].label, len(first), MOST_RETAILERS, "retailers", "Merge them by town."
    )
    shared = np.bincount(name[first]) > 1

    def title(at: int) -> str:
        if not shared[name[at]]:
            return str(names[name[at]])
        table, row = rows.locate(int(new[(which == which[at]).argmax() if place[at] < 0 else at]))
        parts = ("city", "region") if table.fills("city") else _WHERE
        where = [table.text(it, row) for it in parts if it in table.columns]
        return f"{names[name[at]]} ({', '.join(filter(None, where))})"

    if shared.any():
        who = listing([f"'{names[code]}'" for code in np.flatnonzero(shared).tolist()])
        table, row = rows.locate(int(new[shared[name].argmax()]))
        text = f"{who} got goods in several places, and each of those is a retailer."
        table.reading.findings.warn(table.where("to", row), text)
    return list(map(title, first.tolist())), which


def _retailers(
    rows: Rows, listed: Table | None, added: Sequence[str], retailer: Ints, place: Ints
) -> Table:
    """Each cell keeps its place in the input, for messages."""
    shipments = rows.tables[0]
    if listed is None:
        listed = replace(shipments.only(np.empty(0, np.int64)), columns={}, unread={})
    count = len(listed) + len(added)
    line = np.full(count, -1)  # each one's first, with a place if there is any
    for chosen in (retailer >= 0, (retailer >= 0) & (place >= 0)):
        found, first = np.unique(retailer[chosen], return_index=True)
        line[found] = np.flatnonzero(chosen)[first]
    unplaced = np.all([listed.blank(it) for it in ("city", "postcode", *COORDINATES)], axis=0)
    taken = np.flatnonzero(np.r_[unplaced, np.ones(len(added), bool)] & (line >= 0))
    taken = taken[(taken >= len(listed)) | (place[line[taken]] >= 0)]
    if not len(taken):
        return listed
    cells = [rows.locate(row) for row in line[taken].tolist()]
    given = [it for it in _WHERE if any(it in table.columns for table in rows.tables)]
    columns = {
        name: _longer(listed, name, len(added)) for name in ("name", *listed.columns, *given)
    }
    for at, (table, row) in zip(taken.tolist(), cells, strict=True):
        sources = {it: it for it in given} | ({"name": "to"} if at >= len(listed) else {})
        for name, source in sources.items():
            column = columns[name]
            assert column.places is not None and not isinstance(column.title, str)
            if source in table.columns:
                column.cells[at] = table.columns[source].cells[row]
                column.title[at] = table.columns[source].title
                column.places[at] = f"{table.label}, row {table.row_numbers[row]}"
    columns["name"].cells[len(listed) :] = added
    numbers = [table.row_numbers[row] for table, row in cells[len(cells) - len(added) :]]
    row_numbers = np.r_[listed.row_numbers, numbers].astype(np.int64)
    return replace(listed, row_numbers=row_numbers, columns=columns, kind="retailers", unread={})


def _longer(table: Table, name: str, more: int) -> Column:
    """A copy of a column, with blanks below it. Names and places get a title for each cell."""
    blanks = np.full(more, "", dtype=object)
    column = table.columns.get(name, Column(name, np.full(len(table), "", dtype=object)))
    places = [f"{table.label}, row {row}" for row in table.row_numbers] + [table.label] * more
    title = column.title
    if name in ("name", *_WHERE) or not isinstance(title, str):
        title = np.r_[np.broadcast_to(np.array(title, dtype=object), len(table)), blanks + name]
    return replace(
        column,
        title=title,
        cells=np.r_[column.cells, blanks],
        row_units=None if column.row_units is None else np.r_[column.row_units, blanks],
        places=np.array(places, dtype=object),
    )
