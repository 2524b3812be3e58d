"""Gives coordinates to the sites and retailers that name a place instead."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from scn_deap.errors import InputError, listing
from scn_deap.model.arrays import Ints
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.records.gazetteer import (
    CREDIT,
    Match,
    Place,
    Unplaced,
    country_code,
    learnt_regions,
    locate,
    plain,
    region_code,
)

COORDINATES = ("latitude", "longitude")
_SHOWN = 20  # unknown or doubtful places. The search for near names is slow.


def with_coordinates(
    tables: Mapping[Echelon, Table], inputs: Inputs, country: str, needed: bool
) -> dict[Echelon, Table]:
    """From the places table, or else the gazetteer. Unless `needed`, a fault is a warning."""
    unplaced = (table.only(_unplaced(table)) for table in tables.values())
    regions = learnt_regions({place for table in unplaced for place in _places(table, country)})
    finder = _Finder(inputs, country, needed, regions)
    located = {echelon: finder.located(table) for echelon, table in tables.items()}
    if counts := [f"{count:,} {source}" for source, count in finder.found.items()]:
        credit = f" {CREDIT}." * ("in the gazetteer" in finder.found)
        doubtful = f", of which {finder.doubts:,} doubtful" * bool(finder.doubts)
        inputs.findings.notes.append(f"Places found: {listing(counts)}{doubtful}.{credit}")
    return located


def _unplaced(table: Table) -> Ints:
    """The rows that name a place, and have no coordinates."""
    named = ~(table.blank("city") & table.blank("postcode"))
    return np.flatnonzero(named & table.blank("latitude") & table.blank("longitude"))


def _places(table: Table, country: str) -> list[Place]:
    columns = [
        [table.text(name, row) if name in table.columns else "" for row in range(len(table))]
        for name in Place._fields
    ]
    places = map(Place, *columns)
    return [it if it.country else it._replace(country=country) for it in places]


def _key(place: Place) -> Place:
    country = country_code(place.country) or plain(place.country)
    postcode = plain(place.postcode).lstrip("0")
    return Place(plain(place.city), region_code(place.region), country, postcode)


class _Finder:
    def __init__(
        self, inputs: Inputs, country: str, needed: bool, regions: Mapping[tuple[str, str], str]
    ) -> None:
        self.findings, self.country, self.needed = inputs.findings, country, needed
        self.found: Counter[str] = Counter()
        self.doubts, self._locate, self._regions = 0, cache(locate), regions
        self._faults: set[Place] = set()
        # The rows of the places table, by their postcode and by their city.
        self._listed: dict[str, list[tuple[Place, Match]]] = {}
        if table := inputs.optional("places"):
            self._list(table)

    def located(self, table: Table) -> Table:
        if not len(rows := _unplaced(table)):
            return table
        blank = np.full(len(table), "", dtype=object)
        columns = {name: table.columns.get(name, Column(name, blank)) for name in COORDINATES}
        cells = np.array([column.cells for column in columns.values()])
        for row, place in zip(rows.tolist(), _places(table.only(rows), self.country), strict=True):
            if match := self._match(place, table, row):
                cells[:, row] = match[:2]
            elif self.needed:  # so that no further errors come of it
                cells[:, row] = 0.0
        filled = {n: replace(columns[n], cells=it) for n, it in zip(columns, cells, strict=True)}
        return replace(table, columns={**table.columns, **filled})

    def _list(self, table: Table) -> None:
        points = np.array([table.numbers(name) for name in COORDINATES]).T.tolist()
        unnamed = table.blank("city") & table.blank("postcode")
        table.reject("city", unnamed, lambda _: "blank. Give a city or a postcode.")
        for row, place in enumerate(map(_key, _places(table, ""))):
            match, rows = (
                Match(*points[row]),
                self._listed.setdefault(place.postcode or place.city, []),
            )
            if dict(rows).get(place, match) != match and not math.isnan(sum(points[row])):
                text = "this place is listed above with other coordinates. Keep one."
                self.findings.error(table.where("latitude", row), text)
            rows.append((place, match))
            if place.postcode and place.city:
                self._listed.setdefault(place.city, []).append((place, match))

    def _in_table(self, place: Place) -> Match | None:
        """The row that agrees in most columns, and differs in none that both fill."""
        key, fits = _key(place), dict[int, set[Match]]()
        rows = [row for it in (key.postcode, key.city) if it for row in self._listed.get(it, ())]
        for other, match in rows:
            shared = [a == b for a, b in zip(key, other, strict=True) if a and b]
            if all(shared):
                fits.setdefault(len(shared) + bool(other.postcode and key.postcode), set()).add(
                    match
                )
        if fits and len(fits[max(fits)]) > 1:
            raise Unplaced("city", f"'{place}' fits several rows of places. Say more of it.")
        return fits[max(fits)].pop() if fits else None

    def _match(self, place: Place, table: Table, row: int) -> Match | None:
        if place in self._faults:
            return None
        likely_region = self._regions.get((place.country, place.region), "")
        if len(self._faults) > _SHOWN and not self.needed:
            return None
        try:
            listed = self._in_table(place)
            match = listed or self._locate(place, likely_region)
        except Unplaced as fault:
            self._report(place, table.where(fault.args[0], row), fault.args[1])
            return None
        self.found["in the places table" if listed else "in the gazetteer"] += 1
        self.findings.places[match.latitude, match.longitude] = bool(match.doubt)
        self.doubts += bool(match.doubt)
        if match.doubt and self.doubts <= _SHOWN:
            self.findings.warn(
                table.where("city", row),
                f"'{place}' is {match.doubt} If that is wrong, give its latitude and longitude.",
            )
        return match

    def _report(self, place: Place, where: str, text: str) -> None:
        self._faults.add(place)
        if len(self._faults) > _SHOWN and self.needed:
            more = f"{where}: more places are not found, from here on. Is the country right?"
            raise InputError(*dict.fromkeys(self.findings.errors), more)
        if len(self._faults) <= _SHOWN:
            (self.findings.error if self.needed else self.findings.warn)(where, text)
