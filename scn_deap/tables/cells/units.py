"""The network's units, and what each column of numbers measures."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple, cast, get_args

from scn_deap.model.units import Period
from scn_deap.tables.cells.unit_words import (
    KM,
    METRIC_MASSES,
    US_MASSES,
    Unit,
)
from scn_deap.tables.schema import of_kind, spec_of
from scn_deap.tables.vocabulary import (
    FLOW_COLUMNS,
    SITE_TABLES,
)

CURRENCY, PERIOD = "currency", "period"
# Products' own units, their common size and a site's load need not be counted alike.
OWN, SIZE, LOAD = "products' unit", "unit of goods", "unit of load"
_OF_PRODUCTS = ("demand", "demand_sd", "price")
_BY_SIZE = of_kind("stock", "stock_cost")


class Stated(NamedTuple):
    """A unit and its place. It is `firm` if a setting or the demand gives it."""

    unit: str
    where: str
    firm: bool = False


class Subject(NamedTuple):
    """Some numbers: their column, what their goods are counted in, and their place."""

    table: str
    name: str
    measure: str
    where: str

    @property
    def kind(self) -> str:
        spec = spec_of(self.table, self.name)
        return spec.kind if spec else ""

    @property
    def is_later(self) -> bool:
        """Earlier releases left such a column out, so its unit must not get a file refused."""
        spec = spec_of(self.table, self.name)
        return spec is not None and "later" in spec.traits

    @property
    def is_flow(self) -> bool:
        return self.name in FLOW_COLUMNS and self.table not in ("vehicles", "rates")


@dataclass
class Measures:
    """The network's units: for each kind, the first that was stated.

    Others are converted only to a firm one, as numbers without a unit are in that.
    """

    stated: dict[str, Stated] = field(default_factory=dict)
    # Which of OWN and LOAD differ from SIZE.
    apart: Collection[str] = ()
    periods: float = 1.0
    # Every currency, unit of goods and unit of distance that the input names.
    seen: set[str] = field(default_factory=set)

    def see(self, unit: Unit) -> None:
        self.seen.update(unit.currencies, (unit.goods, unit.distance))

    @property
    def in_miles(self) -> bool:
        """Whether miles are the only unit of distance that is named."""
        return self.seen & KM.keys() == {"miles"}

    @property
    def us_tons(self) -> bool:
        """Whether a ton is 2,000 lb: beside American masses, and no metric ones."""
        return bool(self.seen & US_MASSES.keys()) and not self.seen & METRIC_MASSES.keys()

    @property
    def looks_american(self) -> bool:
        return bool(self.seen & {*US_MASSES, "miles", "feet"})

    def unit(self, kind: str) -> str:
        return self.stated[kind].unit if kind in self.stated else ""

    @property
    def period(self) -> Period:
        """Hours are read as days."""
        stated = self.unit(PERIOD)
        return cast(Period, stated) if stated in get_args(Period) else "day"

    def subject(self, table: str, name: str, where: str, by_product: bool) -> Subject:
        own = name != "usage" and (table == "site_products" or name in _OF_PRODUCTS)
        own |= table == "shipments" and by_product
        if own or (by_product and name == "unit_cost"):
            measure = OWN
        else:
            at_site = table in (*SITE_TABLES, "site_options", "site_products")
            measure = LOAD if at_site and name not in _BY_SIZE else SIZE
        return Subject(table, name, measure if measure in self.apart else SIZE, where)
