"""A supply chain network, and all that follows from its data."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network_data import NetworkData
from scn_deap.model.options import NO_OPTIONS, SiteOptions
from scn_deap.model.products import Arcs, Orders, Products
from scn_deap.model.released import also_named
from scn_deap.model.transport import (
    LaneTerms,
    great_circle_km,
    on_unit_sphere,
)


class Echelon(IntEnum):
    SUPPLIER = 0
    PLANT = 1
    DC = 2
    RETAILER = 3


COUNTED = (Echelon.PLANT, Echelon.DC)
"""The echelons whose open sites are counted, and can be limited in number."""
COUNTED_TABLES = {Echelon.PLANT: "plants", Echelon.DC: "dcs"}
"""Their names in the input, as in `max_dcs`."""


class Status(IntEnum):
    CONSIDER = 0
    OPEN = 1
    CLOSED = 2


@also_named(
    days="horizon",
    goods="all_products",
    builds="all_options",
    terms="all_lane_terms",
    least_load="min_throughput",
    shut_cost="cost_if_closed",
)
@dataclass(frozen=True, eq=False, repr=False)
class Network(NetworkData):
    """Nodes and the lanes between them, as frozen arrays. `NetworkData` lists the fields.

    `all_products`, `all_options` and `all_lane_terms` have their defaults filled in.
    """

    def nodes(self, echelon: Echelon) -> slice:
        """The numbers of one echelon's nodes."""
        return slice(self._first_nodes[echelon], self._first_nodes[echelon + 1])

    @cached_property
    def _first_nodes(self) -> list[int]:
        return list(np.searchsorted(self.echelon, np.arange(len(Echelon) + 1)).tolist())

    @property
    def site_echelon(self) -> Ints:
        return self.echelon[: self.site_count]

    @property
    def delivering_echelons(self) -> Ints:
        """For each lane to a retailer, the echelon of its origin."""
        return self.echelon[self.lane_from[self.lane_to >= self.site_count]]

    def count(self, echelon: Echelon) -> int:
        nodes = self.nodes(echelon)
        return int(nodes.stop - nodes.start)

    def site_limit(self, echelon: Echelon) -> int:
        """The most sites of an echelon that one plan may use."""
        limit = {Echelon.PLANT: self.max_plants, Echelon.DC: self.max_dcs}.get(echelon)
        return self.count(echelon) if limit is None else limit

    def site_minimum(self, echelon: Echelon) -> int:
        """The fewest sites of an echelon that one plan pays for."""
        return {Echelon.PLANT: self.min_plants, Echelon.DC: self.min_dcs}.get(echelon, 0)

    @cached_property
    def additions(self) -> tuple[str, ...]:
        """What it has beyond the paper's model, in the words of the input."""
        terms = self.lane_terms
        present = {
            "products": self.products is not None,
            "site_options": self.options is not None,
            "min_throughput": self.min_throughput.any(),
            "min_plants": self.min_plants,
            "min_dcs": self.min_dcs,
            "vehicles": terms and (terms.vehicle >= 0).any(),
            "lane capacity": terms and np.isfinite(terms.capacity).any(),
            "lane fixed_cost": terms and terms.fixed_cost.any(),
            "lane min_load": terms and terms.min_load.any(),
            "service_km": self.service_km is not None,
            "no DCs": not self.count(Echelon.DC),
            "limits": self.limits is not None,
            "periods": self.periods is not None,
            "investment": self.investment.any(),
            "stock": self.keeps.any(),
            "bom": len(self.bills.product),
            "tiers": not self.is_layered,
            "inventory": self.inventory_rate.any(),
            "max_co2": self.max_co2 is not None,
            "co2_price": self.co2_price,
            "profit": self.objective == "profit",
            "--against co2": self.co2_range is not None,
        }
        in_periods = {name for one in self.timeline if one is not self for name in one.additions}
        return tuple(name for name, there in present.items() if there or name in in_periods)

    @cached_property
    def is_source(self) -> Flags:
        """The sites of the first echelon present, which ship without receiving."""
        return np.asarray(self.site_echelon == self.echelon[0])

    @cached_property
    def is_layered(self) -> bool:
        """Whether each lane leads to the next echelon present, or from a plant to a retailer."""
        rank = np.cumsum([self.count(echelon) > 0 for echelon in Echelon])
        origin, end = self.echelon[self.lane_from], self.echelon[self.lane_to]
        direct = (origin == Echelon.PLANT) & (end == Echelon.RETAILER)
        return bool(np.all((rank[end] == rank[origin] + 1) | direct))

    @cached_property
    def passes_through(self) -> bool:
        """Whether all that a site ships is new, or else has just arrived as it is."""
        return not {"stock", "bom", "tiers"}.intersection(self.additions)

    @cached_property
    def open_today(self) -> Flags:
        """The sites whose status says that they are open now. No what-if about sites moves it."""
        existing = self.existing is not None and self.existing
        status = np.where(self.status_today < 0, self.status, self.status_today)
        return np.asarray((status == Status.OPEN) | existing)

    @cached_property
    def assembles(self) -> Flags:
        """By site and product, whether a plant builds it from its bill."""
        has_bill = np.isin(np.arange(len(self.all_products.names)), self.bills.product)
        is_plant = self.site_echelon[:, None] == Echelon.PLANT
        return np.asarray(self.all_products.handled & has_bill & is_plant)

    @cached_property
    def makes(self) -> Flags:
        """By site and product, whether it can begin there: bought, or built."""
        return self.assembles | (self.all_products.handled & self.is_source[:, None])

    @cached_property
    def takes(self) -> Flags:
        """By site and product, whether it may arrive. A plant's components need no row."""
        is_plant = self.site_echelon[:, None] == Echelon.PLANT
        return np.asarray(self.all_products.handled | (is_plant & ~self.counts_receipts))

    @cached_property
    def counts_receipts(self) -> Flags:
        """By site and product: a plant that only passes it on counts what it receives."""
        is_part = np.isin(np.arange(len(self.all_products.names)), self.bills.component)
        return np.asarray((self.site_echelon[:, None] == Echelon.PLANT) & ~is_part)

    @cached_property
    def keeps(self) -> Flags:
        """By site and product, whether it may be in stock at a period's end.

        Where the periods are alike, stock could only pile up, so none is carried.
        """
        products = self.all_products
        has_store = ~(np.isnan(self.storage) & np.isnan(self.stock_cost))
        carried = self.periods or products.initial_stock.any() or products.final_stock.any()
        stores = has_store[:, None] | ~np.isnan(self.stacked("all_products.stock_cost")).all(axis=0)
        return np.asarray(self.takes & stores & bool(carried))

    @cached_property
    def stock_rate(self) -> Floats:
        """By site and product, the cost of keeping one unit for one period."""
        own, by_size = map(np.nan_to_num, (self.all_products.stock_cost, self.stock_cost))
        return np.asarray(own + by_size[:, None] * self.all_products.size)

    @cached_property
    def inventory_rate(self) -> Floats:
        """`stock_rate` at the DCs that pay for safety stock or cycle stock, and else zero."""
        pays = (self.site_echelon == Echelon.DC) & (self.lead_time + self.order_cost > 0)
        return np.asarray(self.stock_rate * self.all_products.handled * pays[:, None])

    @cached_property
    def order_price(self) -> Floats:
        """By retailer and product, the revenue of one unit."""
        own = self.all_products.order_price
        return np.where(np.isnan(own), self.all_products.price, own)

    @cached_property
    def whole(self) -> bool:
        """Whether quantities are whole: without additions, if all demands and capacities are."""
        amounts = np.concatenate([self.demand, self.capacity])
        return not self.additions and bool(np.all(amounts == np.floor(amounts)))

    @cached_property
    def small_amount(self) -> float:
        """One unit, or the mean demand if that is less. Tolerances are shares of it."""
        return min(float(self.demand.mean()), 1.0) or 1.0

    @cached_property
    def shipping_cost(self) -> Floats:
        """What one unit a day on each lane costs over the horizon, with its origin's charge.

        That is all that a unit costs only without products, options and vehicles; see `arcs`.
        """
        return self.horizon * (self.lane_cost + self.unit_cost[self.lane_from])

    @cached_property
    def all_products(self) -> Products:
        """The products, or a nameless one."""
        return self.products or replace(
            Products.nameless(self.demand, self.demand_sd, self.site_count),
            order_price=self.price[:, None],
            initial_stock=self.initial_stock[:, None],
            final_stock=self.final_stock[:, None],
        )

    @cached_property
    def orders(self) -> Orders:
        wanted = (
            (self.all_products.demand > 0)
            | (self.all_products.demand_sd > 0)
            | (self.products is None)
        )
        retailer, product = np.nonzero(wanted)
        number = np.where(wanted, wanted.cumsum().reshape(wanted.shape) - 1, -1)
        return Orders(retailer, product, number)

    @cached_property
    def all_options(self) -> SiteOptions:
        """The options of all sites, at least one for each."""
        return (self.options or NO_OPTIONS).completed(
            self.capacity, self.fixed_cost, self.unit_cost
        )

    @cached_property
    def has_options(self) -> Flags:
        """The sites with several."""
        return np.bincount(self.all_options.site) > 1

    @cached_property
    def is_counted_by_limits(self) -> Flags:
        """The sites for which some limit asks whether they are open."""
        sites = np.arange(self.site_count)
        counted = (one.limits.terms("open", sites)[1] for one in self.timeline if one.limits)
        return np.isin(sites, np.concatenate([sites[:0], *counted]))

    @cached_property
    def cost_if_closed(self) -> Floats:
        """What each site costs if it is not open: the closing cost of an existing one."""
        if self.existing is None or self.closing_cost is None:
            return np.zeros(self.site_count)
        return self.closing_cost * self.existing

    @cached_property
    def opening_cost(self) -> Floats:
        """What each site costs more when open than when shut. It may be negative."""
        return self.fixed_cost + self.investment * ~self.open_today - self.cost_if_closed

    @cached_property
    def all_lane_terms(self) -> LaneTerms:
        return self.lane_terms or LaneTerms.free(len(self.lane_to))

    @cached_property
    def lane_link(self) -> Ints:
        """A number for each lane, which lanes side by side share."""
        return self.lane_from * len(self.names) + self.lane_to

    @cached_property
    def lane_km(self) -> Floats:
        """Each lane's length: as listed, else from coordinates, else NaN."""
        points = on_unit_sphere(self.latitude, self.longitude)
        km = self.road_factor * great_circle_km(points[:, self.lane_from], points[:, self.lane_to])
        listed = self.listed_km
        return km if listed is None else np.where(np.isnan(listed), km, listed)

    @property
    def serves_all(self) -> bool:
        """Whether all demand must be served, as the front is against distance or CO2."""
        return self.service_km is not None or self.co2_range is not None

    def co2_at(self, level: float) -> float:
        """The most that a plan of this level emits. A range without width has all at level one."""
        most, least = self.co2_range or (0.0, 0.0)
        return least * level + (most if most > least else 2 * least or 1.0) * (1 - level)

    @cached_property
    def is_near(self) -> Flags:
        """The lanes that reach a retailer within `service_km`."""
        if self.service_km is None:
            return np.zeros(len(self.lane_to), np.bool_)
        return (self.lane_to >= self.site_count) & (self.lane_km <= self.service_km)

    @cached_property
    def vehicle_capacity(self) -> Floats:
        """The load of one trip on each lane; infinite where no trips are counted."""
        return np.append(self.vehicles.capacity, np.inf)[self.all_lane_terms.vehicle]

    @cached_property
    def trip_cost(self) -> Floats:
        """What one trip a day on each lane costs over the horizon."""
        vehicles, used = self.vehicles, self.all_lane_terms.vehicle
        cost, per_km = (
            np.append(rate, 0.0)[used] for rate in (vehicles.cost_per_trip, vehicles.cost_per_km)
        )
        if per_km.any():
            cost += per_km * np.where(per_km > 0, self.lane_km, 0.0)
        return np.asarray(self.horizon * cost)

    @cached_property
    def freight_co2(self) -> Floats:
        """Of one unit of size on each lane."""
        by_distance = self.co2_per_unit_km * self.lane_km if self.co2_per_unit_km else 0.0
        return np.nan_to_num(np.where(np.isnan(self.lane_co2), by_distance, self.lane_co2))

    @cached_property
    def trip_co2(self) -> Floats:
        """Of one trip on each lane."""
        per_km = np.append(self.vehicles.co2_per_km, 0.0)[self.all_lane_terms.vehicle]
        return np.nan_to_num(per_km * self.lane_km) if per_km.any() else per_km

    @cached_property
    def work_co2(self) -> Floats:
        """By site and product, that of one unit of its work."""
        products = self.all_products
        return np.asarray(products.co2 + self.site_co2[:, None] * products.usage)

    @cached_property
    def has_co2(self) -> bool:
        return any(self.stacked(it).any() for it in ("freight_co2", "trip_co2", "work_co2"))

    @cached_property
    def has_lane_charges(self) -> bool:
        """Whether the cost or the feasibility of some lane jumps with its load."""
        terms = self.lane_terms
        return bool(terms and (terms.fixed_cost + terms.min_load + self.trip_cost).any())

    def freight(self, lanes: Ints, products: Ints) -> Floats:
        """The cost of one unit of each product on each lane; NaN where it is not carried."""
        if self.products is None:
            return self.lane_cost[lanes]
        cost = self.lane_cost[lanes] * self.products.size[products]
        if len(known := self._rate_keys):
            keys = lanes * len(self.products.names) + products
            at = np.minimum(np.searchsorted(known, keys), len(known) - 1)
            cost = np.where(known[at] == keys, self.products.rates.cost[at], cost)
        return cost

    @cached_property
    def _rate_keys(self) -> Ints:
        return (
            self.all_products.rates.lane * len(self.all_products.names)
            + self.all_products.rates.product
        )

    @cached_property
    def arcs(self) -> Arcs:
        """Sorted by lane, then by product."""
        products, handled = self.all_products, self.all_products.handled
        takes = np.vstack([self.takes, self.orders.number >= 0])
        lane, product = np.nonzero(handled[self.lane_from] & takes[self.lane_to])
        cost = self.freight(lane, product) + products.unit_cost[self.lane_from[lane], product]
        carried = ~np.isnan(cost)
        return Arcs(lane[carried], product[carried], self.horizon * cost[carried])

    @cached_property
    def arc_freight(self) -> Floats:
        """By period and arc, the cost of one unit; NaN where it is not carried then."""
        lane, product, _ = self.arcs
        return np.stack([period.freight(lane, product) for period in self.timeline])

    def __repr__(self) -> str:
        suppliers, plants, dcs, retailers = map(self.count, Echelon)
        return f"Network({suppliers=}, {plants=}, {dcs=}, {retailers=}, lanes={len(self.lane_to)})"
