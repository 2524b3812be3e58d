"""The relaxed problem, laid out for the kernels.

Relaxed are: that each order gets what it buys; the capacities of the sites that ship to other
sites, and of the lanes between them; and the volume that may come from afar. Each such *row* has a
multiplier. What is left falls apart into one knapsack for each site that delivers, a selection of
sites for each echelon, and the cheapest orders to buy. For facility location, see Cornuéjols,
Sridharan and Thizy (European Journal of Operational Research 50, 1991).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.model.arrays import Floats, Ints, Records, record, totals
from scn_deap.model.chords import chord_errors

# Its arcs lead to retailers, and its lanes come from other sites. `unit_cost` is its least.
SITE = record(
    unit_cost=np.float64,
    heaviest=np.float64,  # the highest usage
    first_option=np.int32,
    end_option=np.int32,
    first_arc=np.int32,
    end_arc=np.int32,
    first_lane=np.int32,
    end_lane=np.int32,
    row=np.int32,
    source=np.bool_,
)
HANDLING = record(usage=np.float64, limit=np.float64, row=np.int32)
ARC = record(cost=np.float64, most=np.float64, order=np.int32, product=np.int16, far=np.int16)
SUPPLY_LANE = record(capacity=np.float64, origin=np.int32, row=np.int32)
# No lane brings an order more than the larger of `usual` and what it buys.
ORDER = record(floor=np.float64, usual=np.float64, first_segment=np.int32, end_segment=np.int32)
SHARED_FLOOR = record(sales=np.float64, first_segment=np.int32, end_segment=np.int32)
# A row's `scale` is a usual size of its subgradient; its multiplier is at least `least`.
ROW = record(scale=np.float64, least=np.float64)
NO_ROW = -1
"""The last row stands for all that need none. Its multiplier stays zero."""
FAR_ROW = -2


class RelaxedProblem(NamedTuple):
    """The first rows are those of the orders."""

    sites: Records
    options: Records
    handling: Records
    arcs: Records
    supply_lanes: Records
    supply_cost: Floats
    orders: Records
    segments: Records
    shared_floors: Records
    echelons: Records
    rows: Records
    by_distance: bool


class Goal(NamedTuple):
    """A service level: the sales above the floors, or the most volume from afar.

    Some cheapest plan ships between `least_volume` and `most_volume`. Where orders are
    `indivisible`, each comes in full from one site.
    """

    sales: float
    far: float
    least_volume: float
    most_volume: float
    indivisible: bool


class Relaxation:
    """If `valid`, its bounds are proofs. Otherwise it guesses at lane charges and deliveries."""

    def __init__(self, instance: Instance, *, valid: bool) -> None:
        self.instance, demand = instance, instance.demand
        self.valid = valid or not (instance.has_charges or demand.uncertain)
        self._errors = chord_errors(demand, instance.first_segment, instance.segments) * valid
        network, lanes = instance.network, instance.lanes
        self._indivisible = not (
            network.split_sourcing or network.products or np.isfinite(lanes["capacity"]).any()
        )
        self._rows: list[tuple[Floats, Floats]] = []
        self._add_rows(np.maximum(demand.expected * demand.size, instance.floor), 0.0)
        cost = instance.cost + (instance.least_rates if valid else instance.charge_rates)[:, None]
        self._cost, self.error = cost, 0.0 if self.valid else instance.estimate_error
        """The share by which a bound may be too high."""
        inner = int(np.searchsorted(instance.lanes["end"], instance.site_count))
        arcs, first_arc = self._arcs(cost, inner)
        sites, handling = self._sites(instance.lanes[:inner], first_arc)
        supply_lanes = self._supply_lanes(inner)
        self._add_rows(np.zeros(2), 0.0)
        rows = np.zeros(sum(len(scale) for scale, _ in self._rows), ROW)
        rows["scale"], rows["least"] = map(np.concatenate, zip(*self._rows, strict=True))
        self.problem = RelaxedProblem(
            sites,
            instance.options,
            handling,
            arcs,
            supply_lanes,
            cost[:inner].copy(),
            self._orders(),
            instance.segments,
            self._shared_floors(),
            instance.echelons,
            rows,
            instance.by_distance,
        )

    def goal(self, service: float) -> Goal:
        """For this much service: its level times all demand."""
        instance = self.instance
        floors = float(instance.floor.sum())
        sales = 0.0 if instance.by_distance else service - instance.floor_sales - self._errors.sum()
        sales = max(float(sales), float(self.problem.shared_floors["sales"].sum()))
        sold, volumes = self._sales_curve
        least = floors + float(np.interp(sales, sold, volumes))
        exactly = not (instance.has_minimums or instance.demand.uncertain)
        most = least if exactly else float(instance.ceiling.sum())
        all_in_full = least >= instance.ceiling.sum() - instance.tolerance
        return Goal(
            min(sales, float(sold[-1])),
            (instance.demand.total - service) * instance.by_distance,
            least - instance.tolerance,
            most + instance.tolerance,
            bool(all_in_full and self._indivisible),
        )

    @property
    def least_sales(self) -> float:
        """What the retailers' floors take."""
        return self.instance.floor_sales + float(self.problem.shared_floors["sales"].sum())

    @cached_property
    def _sales_curve(self) -> tuple[Floats, Floats]:
        """Sales above the floors, and the least volumes that they take."""
        segments = self.instance.segments
        segments = segments[np.argsort(-segments["slope"], kind="stable")]
        length = np.append(0.0, segments["end"] - segments["start"])
        return np.cumsum(length * np.append(0.0, segments["slope"])), length.cumsum()

    def first_multipliers(self, goal: Goal) -> Floats:
        """Prices as if each site's fixed cost were spread over its capacity."""
        problem, instance = self.problem, self.instance
        options, sites, arcs = problem.options, problem.sites, problem.arcs
        load = np.minimum(
            options["capacity"], goal.most_volume * sites["heaviest"][options["site"]]
        )
        spread = options["fixed_cost"] / np.where(load > 0, load, np.inf)
        ordinary = instance.ordinary_fixed_costs == options["fixed_cost"]
        rate = options["unit_cost"] + spread.clip(max=spread.max(initial=0.0, where=ordinary))
        rate = np.where(options["open"] & instance.allowed, rate, np.inf)
        rate = np.minimum.reduceat(rate, sites["first_option"])
        prices = instance.landed(rate[:, None] * problem.handling["usage"], self._cost)
        last, arcs = problem.echelons[-1], arcs[arcs["cost"] < instance.prohibitive]
        if 0 < last["most"] < last["end"] - last["first"]:  # not every order gets its nearest site
            counts = np.bincount(arcs["order"], minlength=len(prices)).clip(1)
            mean = totals(arcs["order"], arcs["cost"], len(prices)) / counts
            above = (mean - arcs["cost"].min(initial=np.inf)).clip(0)
            prices += above / (1 + np.sqrt(last["most"]))
        multipliers = problem.rows["least"].copy()
        dearest = prices.max(initial=0.0, where=prices < np.inf)
        multipliers[: len(prices)] = np.minimum(prices, 2 * dearest + instance.dearest_unit)
        relaxed = (sites["row"] != NO_ROW) & np.isfinite(rate)
        multipliers[sites["row"][relaxed]] = rate[relaxed]
        return np.asarray(multipliers)

    def _add_rows(self, scale: Floats, least: Floats | float) -> Ints:
        first = sum(len(scale) for scale, _ in self._rows)
        self._rows.append((scale, np.broadcast_to(least, len(scale))))
        return first + np.arange(len(scale))

    def _arcs(self, cost: Floats, inner: int) -> tuple[Records, Ints]:
        """By site, then by product."""
        instance = self.instance
        lane, product = np.nonzero(np.isfinite(cost[inner:]))
        order = np.lexsort((product, instance.lanes["origin"][inner + lane]))
        lane, product = inner + lane[order], product[order]
        lanes, arcs = instance.lanes, np.zeros(len(lane), ARC)
        arcs["cost"], arcs["product"] = cost[lane, product], product
        arcs["most"], arcs["far"] = (
            lanes["capacity"][lane],
            ~lanes["near"][lane] & instance.by_distance,
        )
        arcs["order"] = instance.orders_at(lanes["end"][lane], product)
        origin = lanes["origin"][lane]
        # Of modes side by side, one without a limit makes the dearer ones needless.
        order = np.lexsort((arcs["cost"], arcs["far"], arcs["order"], product, origin))
        arcs, origin = arcs[order], origin[order]
        same = (np.diff(origin) == 0) & (np.diff(arcs["order"]) == 0) & (np.diff(arcs["far"]) == 0)
        unlimited = arcs["most"] >= instance.ceiling[arcs["order"]]
        kept = np.append(True, ~(same & unlimited[:-1]))[: len(arcs)]
        return arcs[kept], np.searchsorted(origin[kept], np.arange(instance.site_count + 1))

    def _sites(self, supply: Records, first_arc: Ints) -> tuple[Records, Records]:
        instance, options = self.instance, self.instance.options
        sites, first = np.zeros(instance.site_count, SITE), instance.first_option
        first_lane = np.searchsorted(supply["end"], np.arange(len(sites) + 1))
        for name, starts in (("option", first), ("arc", first_arc), ("lane", first_lane)):
            sites[f"first_{name}"], sites[f"end_{name}"] = starts[:-1], starts[1:]
        unit_cost = np.where(options["open"], options["unit_cost"], np.inf)
        sites["unit_cost"] = np.minimum.reduceat(unit_cost, first[:-1])
        sites["source"], sites["heaviest"] = instance.network.is_source, instance.usage.max(axis=1)
        handling = np.zeros(instance.usage.shape, HANDLING)
        handling["usage"] = np.maximum(instance.usage, 1e-15 * instance.usage.max(initial=1.0))
        handling["limit"] = instance.limit
        sites["row"] = handling["row"] = NO_ROW

        upstream = np.bincount(supply["origin"], minlength=len(sites)) > 0
        capacity = np.maximum.reduceat(options["capacity"], first[:-1])[upstream]
        scale = capacity * sites["heaviest"][upstream]
        sites["row"][upstream] = self._add_rows(scale, sites["unit_cost"][upstream])
        wanted = totals(instance.network.orders.product, instance.ceiling, instance.product_count)
        limited = upstream[:, None] & (instance.limit > 0) & (instance.limit < wanted)
        handling["row"][limited] = self._add_rows(instance.limit[limited], 0.0)
        return sites, handling

    def _supply_lanes(self, count: int) -> Records:
        given, lanes = self.instance.lanes[:count], np.zeros(count, SUPPLY_LANE)
        limited = given["capacity"] <= self.instance.most_load[:count]
        lanes["origin"], lanes["row"] = given["origin"], NO_ROW
        lanes["capacity"][limited] = given["capacity"][limited]
        lanes["row"][limited] = self._add_rows(given["capacity"][limited], 0.0)
        return lanes

    def _orders(self) -> Records:
        instance, demand = self.instance, self.instance.demand
        orders = np.zeros(len(instance.floor), ORDER)
        usual = demand.size * demand.usual
        orders["floor"], orders["usual"] = instance.floor, instance.ceiling if self.valid else usual
        orders["first_segment"], orders["end_segment"] = (
            instance.first_segment[:-1],
            instance.first_segment[1:],
        )
        return orders

    def _shared_floors(self) -> Records:
        instance, demand = self.instance, self.instance.demand
        retailers = np.flatnonzero(demand.shared_floor)
        floors = np.zeros(len(retailers), SHARED_FLOOR)
        errors = totals(demand.retailer, self._errors, len(demand.shared_floor))
        floors["sales"] = np.maximum(demand.shared_floor - errors, 0.0)[retailers]
        for name, ends in (("first_segment", retailers), ("end_segment", retailers + 1)):
            floors[name] = instance.first_segment[np.searchsorted(demand.retailer, ends)]
        return floors
