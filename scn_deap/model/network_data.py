"""What is stated of a network, as arrays, and how it differs from period to period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.attributes import by, fill_blanks, same, taken
from scn_deap.model.limits import Limits
from scn_deap.model.options import SiteOptions
from scn_deap.model.periods import PERIODS_A_YEAR, Periods, Phasing
from scn_deap.model.products import NO_BILLS, Bills, ProductRates, Products
from scn_deap.model.shipped import Shipped
from scn_deap.model.transport import (
    NO_VEHICLES,
    LaneTerms,
    Vehicles,
)
from scn_deap.model.units import DAILY, Units


@dataclass(frozen=True, eq=False)
class History:
    """Daily demand as recorded: `quantity[day, retailer]`, NaN where nothing is known."""

    dates: tuple[str, ...]
    quantity: Floats


@dataclass(frozen=True, eq=False, repr=False)
class NetworkData:
    """Nodes and the lanes between them.

    Nodes are numbered by echelon: suppliers, plants, DCs (together the *sites*), then retailers.
    Retailer `r` is node `site_count + r`. A lane leads from a site to any other node.
    Names are unique within an echelon.

    The fields from `products` on go beyond the paper's model, and each may be absent.
    """

    # One entry for each node. Coordinates are NaN where not given.
    names: tuple[str, ...]
    echelon: Ints
    latitude: Floats
    longitude: Floats
    # One entry for each site. A DC's `unit_cost` is its holding cost; no limit is infinity.
    # A site with options has their largest capacity and their least fixed cost here.
    capacity: Floats
    fixed_cost: Floats
    unit_cost: Floats
    status: Ints
    # One entry for each retailer, with products summed by size.
    demand: Floats
    demand_sd: Floats
    min_service: Floats
    # One entry for each lane. The cost is by size; NaN: it carries only products with a rate.
    lane_from: Ints
    lane_to: Ints
    lane_cost: Floats

    horizon: float = 1.0
    split_sourcing: bool = False
    max_plants: int | None = None
    max_dcs: int | None = None
    history: History | None = None

    products: Products | None = None
    per_product_sourcing: bool = False
    options: SiteOptions | None = None
    min_throughput: Floats = by("site")
    min_plants: int = 0
    min_dcs: int = 0
    vehicles: Vehicles = NO_VEHICLES
    lane_terms: LaneTerms | None = None
    listed_km: Floats | None = None
    road_factor: float = 1.0
    service_km: float | None = None

    # Today's network: the sites that are open now and may be closed, what closing each costs,
    # and the site that serves each retailer now, or -1.
    existing: Flags | None = None
    closing_cost: Floats | None = None
    current_source: Ints | None = None
    lost_sale_cost: float | None = None
    # `horizon` counts periods, whatever their length.
    units: Units = DAILY

    # What the reader had doubts about. A run keeps them.
    warnings: tuple[str, ...] = ()
    # The mapping by which the input's titles were read, as CSV. A run keeps it.
    mapping: str = ""
    # The folder or workbook that it was read from, and the mapping's file. Nothing overwrites them.
    read_from: tuple[str, ...] = ()

    # A site's status before a what-if changed it, which holds in today's network; else -1.
    status_today: Ints = by("site", blank=-1)

    limits: Limits | None = None
    bills: Bills = NO_BILLS

    # With periods, the fields above describe a typical one, with the mean demand, and `horizon`
    # is their number. See `timeline`.
    periods: Periods | None = None
    phasing: Phasing = "none"
    discount_rate: float = 0.0
    investment: Floats = by("site")

    # A site with neither `storage` nor `stock_cost` keeps no stock, but for a product with a cost
    # of its own. With products, the first and the last stock stand in `products`.
    storage: Floats = by("site", blank=np.nan)
    stock_cost: Floats = by("site", blank=np.nan)
    initial_stock: Floats = by("site")
    final_stock: Floats = by("site")
    cyclic: bool = False
    lead_time: Floats = by("site")
    order_cost: Floats = by("site")
    stock_service: float = 0.95

    site_co2: Floats = by("site")
    lane_co2: Floats = by("lane", blank=np.nan)
    co2_per_unit_km: float = 0.0
    max_co2: float | None = None
    co2_price: float = 0.0
    # In a run against CO2, that of the cheapest plan and the least. Levels lie between the two.
    co2_range: tuple[float, float] | None = None

    # With products, the prices stand in `products`.
    objective: Literal["cost", "profit"] = "cost"
    price: Floats = by("retailer")

    shipped: Shipped | None = None
    # That of pages and messages, km or mi. All lengths here are in km.
    distance_unit: str = "km"

    def __post_init__(self) -> None:
        counts = {"site": self.site_count, "retailer": len(self.demand), "lane": len(self.lane_to)}
        fill_blanks(self, counts)

    @cached_property
    def timeline(self) -> tuple[Self, ...]:
        """A network for each period, with the same nodes, lanes and products.

        Where the periods are alike, it is just this one, which counts `horizon` times.
        """
        if self.periods is None:
            return (self,)
        alone = {"periods": None, "horizon": 1.0}
        return tuple(replace(self, **{**changes, **alone}) for changes in self.periods.changes)

    def stacked(self, attribute: str) -> NDArray[Any]:
        """An attribute of each period, such as "all_products.usage", along a first axis."""
        stacks: dict[str, NDArray[Any]] = self.__dict__.setdefault("_stacks", {})
        if attribute not in stacks:
            first, *others = map(attrgetter(attribute), self.timeline)
            if all(other is first for other in others):
                stacks[attribute] = np.broadcast_to(first, (1 + len(others), *np.shape(first)))
            else:
                stacks[attribute] = np.stack([first, *others])
        return stacks[attribute]

    @property
    def period_count(self) -> int:
        """The length of `timeline`."""
        return len(self.periods.names) if self.periods else 1

    @property
    def repeats(self) -> float:
        """How often each period of `timeline` counts."""
        return self.horizon / self.period_count

    @cached_property
    def discount(self) -> Floats:
        """What money in each period is worth in the first."""
        years = np.arange(self.period_count) / PERIODS_A_YEAR[self.units.period]
        return np.asarray((1 + self.discount_rate) ** -years)

    def over(self, names: Sequence[str], timeline: Sequence[Self]) -> Self:
        """As the typical one of these periods."""
        varying = [it.name for it in fields(self) if it.name not in ("periods", "horizon")]
        changes = tuple(
            {
                it: getattr(one, it)
                for it in varying
                if not same(getattr(one, it), getattr(self, it))
            }
            for one in timeline
        )
        return replace(self, periods=Periods(tuple(names), changes), horizon=float(len(names)))

    def edited(self, edit: Callable[[Self], Self]) -> Self:
        """With the same edit made in each period, and in the typical one."""
        if self.periods is None:
            return edit(self)
        typical = edit(replace(self, periods=None))
        return typical.over(self.periods.names, [edit(period) for period in self.timeline])

    @property
    def site_count(self) -> int:
        return len(self.capacity)

    def with_lanes(self, kept: Flags) -> Self:
        """With only some of its lanes, which keep their order."""
        if self.periods:
            return self.edited(lambda period: period.with_lanes(kept))
        terms, products, km = self.lane_terms, self.products, self.listed_km
        if terms:
            terms = LaneTerms(*(getattr(terms, column.name)[kept] for column in fields(terms)))
        if products:
            (lane, product, cost), stays = products.rates, kept[products.rates.lane]
            rates = ProductRates(kept.cumsum()[lane[stays]] - 1, product[stays], cost[stays])
            products = replace(products, rates=rates)
        return replace(
            self,
            lane_from=self.lane_from[kept],
            lane_to=self.lane_to[kept],
            lane_cost=self.lane_cost[kept],
            listed_km=None if km is None else km[kept],
            lane_terms=terms,
            products=products,
            **taken(self, "lane", kept),
        )
