"""Rate cards: their rows, and what they charge for shipments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.transport import trips_for
from scn_deap.tables.cells.column import numbered
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.vocabulary import fold

LEGS = ("inbound", "outbound", "direct", "transfer")
ANY_LEG = len(LEGS)
CHARGES = ("unit_cost", "cost_per_km", "min_charge")
_LEG_WORDS = {leg: at for at, leg in enumerate(LEGS)} | {"all": ANY_LEG, "any": ANY_LEG}
_NUMBERS = ("to_km", "from_km", "from_quantity", "capacity", *CHARGES)


@dataclass(frozen=True, eq=False)
class Card:
    """One entry for each row. `bands` are the different `to_km` in rising order.

    `per_unit_km` is a `unit_cost` whose unit is also per km. `last` is the last band's cell.
    """

    leg: int
    bands: Floats
    band: Ints
    from_quantity: Floats
    capacity: Floats
    unit_cost: Floats
    per_unit_km: Floats
    cost_per_km: Floats
    min_charge: Floats
    last: str

    def charges(self, sizes: Floats, size: Ints, lane: Ints, km: Floats) -> Floats:
        """For shipments that each have one of the `sizes`, and one of the lanes of these `km`.

        Infinite beyond the last band.
        """
        band = np.searchsorted(self.bands, km)[lane]
        by_distance = self.cost_per_km + self.per_unit_km > 0
        # What does not depend on the km within a band is worked out once for all lanes.
        flat = np.full((len(self.bands) + 1, len(sizes)), np.inf)
        for row in np.flatnonzero(~by_distance).tolist():
            flat[self.band[row]] = np.minimum(flat[self.band[row]], self._charge(row, sizes, 0.0))
        least: Floats = flat[band, size]
        for row in np.flatnonzero(by_distance).tolist():
            at = np.flatnonzero(band == self.band[row])
            least[at] = np.minimum(least[at], self._charge(row, sizes[size[at]], km[lane[at]]))
        return least

    def _charge(self, row: int, size: Floats, km: Floats | float) -> Floats:
        loads = np.maximum(trips_for(size, self.capacity[row]), 1)
        rate = self.unit_cost[row] + self.per_unit_km[row] * km
        charge = (
            rate * np.maximum(size, self.from_quantity[row]) + loads * self.cost_per_km[row] * km
        )
        return np.asarray(np.maximum(loads * self.min_charge[row], charge))


def read_cards(tables: Sequence[Table]) -> list[Card]:
    rows, specs = Rows(tables), SCHEMA["rates"]
    found = {name: np.concatenate([it.amounts(specs[name]) for it in tables]) for name in _NUMBERS}
    leg = np.concatenate([table.choices("leg", _LEG_WORDS, ANY_LEG) for table in tables])
    per_km = np.concatenate([table.is_per_km("unit_cost") for table in tables])
    for table in tables:
        free = np.all([table.blank(name) for name in CHARGES], axis=0)
        column = next((name for name in CHARGES if name in table.columns), "unit_cost")
        table.reject(
            column, free, lambda _: "no charge. Give a unit_cost, cost_per_km or min_charge."
        )
    names = [
        (fold(table.text("name", row)) if "name" in table.columns else "") or table.label
        for table in tables
        for row in range(len(table))
    ]
    unrated = np.concatenate([it.blank("unit_cost") & it.blank("cost_per_km") for it in tables])
    keys, card = numbered(list(zip(names, leg.tolist(), strict=True)))
    cards = []
    for number, (_, own_leg) in enumerate(keys):
        at = np.flatnonzero(card == number)
        own = {name: values[at] for name, values in found.items()}
        _check_bands(rows, at, own)
        if (flat := unrated[at] & (own["min_charge"] > 0)).any() and not unrated[at].all():
            table, row = rows.locate(int(at[flat.argmax()]))
            table.reading.findings.doubt(
                table.where(next(it for it in CHARGES if it in table.columns), row),
                "blank, unlike other rows of its card, so any quantity goes for the min_charge. "
                "If that is meant, type 0.",
            )
        bands, band = np.unique(own.pop("to_km"), return_inverse=True)
        table, last = rows.locate(int(at[band.argmax()]))
        rate, _ = own.pop("unit_cost"), own.pop("from_km")
        own |= {"unit_cost": rate * ~per_km[at], "per_unit_km": rate * per_km[at]}
        cards.append(Card(own_leg, bands, band, **own, last=table.where("to_km", last)))
    return cards


def _check_bands(rows: Rows, at: Ints, card: dict[str, Floats]) -> None:
    """No two rows of a card may hold for the same distance, weight break and vehicle."""
    keys = card["from_quantity"], card["capacity"]
    order, faults = np.lexsort((card["to_km"], *keys)).tolist(), []
    for before, row in pairwise(order):
        end = card["to_km"][before]
        overlaps = card["to_km"][row] == end or card["from_km"][row] < end * (1 - 1e-9)
        if overlaps and all(key[before] == key[row] for key in keys):
            faults.append((int(at[row]), int(at[before]), not math.isnan(card["from_km"][row])))
    for row, other, has_start in sorted(faults)[:1]:
        table, index = rows.locate(row)
        column = next((it for it in ("to_km", "from_quantity") if it in table.columns), "name")
        table.reading.findings.error(
            table.where("from_km" if has_start else column, index),
            f"this band and weight break overlap those of {rows.place(other)}"
            + f", as do {len(faults) - 1:,} more rows" * (len(faults) > 1)
            + ". Keep one, or give the rows of each carrier a name of their own.",
        )
