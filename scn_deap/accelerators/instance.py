"""A network in the arrays that the local searches and the Lagrangian bounds read.

All quantities are *volumes*: units times their product's size. So lanes' loads and the service
level are plain sums. Costs are for the whole horizon.
"""

from functools import cached_property

import numpy as np

from scn_deap.accelerators.prohibitive import first_gap, marginal_rate
from scn_deap.accelerators.records import ECHELON, lanes_and_costs, site_options
from scn_deap.model.arrays import Flags, Floats, Ints, Records, rounded_up, totals
from scn_deap.model.chords import chords
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import LEAST_QUANTITY, Plan, without_noise
from scn_deap.model.transport import trips_for

_FEW_LANES = 100
"""Up to so many, `charge_rates` makes no guess: all designs can be tried, and it could rule out
the best."""
_DEAR_QUANTILE = 0.9
"""The lanes whose charges lie above this quantile count as outliers."""
_CHARGE_ERROR, _DELIVERY_ERROR = 0.03, 0.002
"""The shares of a cost by which guessed lane charges, and guessed Gaussian deliveries, may err."""
Design = Ints
"""For each site, its place in `Instance.options`."""


class Instance:
    def __init__(self, network: Network, demand: Demand) -> None:
        self.network, self.demand = network, demand
        self.site_count, self.product_count = network.site_count, len(network.all_products.names)
        products = network.all_products
        # By site and product.
        self.usage: Floats = products.usage / products.size
        self.limit: Floats = np.where(products.handled, products.capacity * products.size, 0.0)
        # By order.
        self.floor: Floats = demand.floor * demand.size
        self.ceiling: Floats = demand.ceiling * demand.size
        self.first_segment, self.segments = chords(demand)
        self.floor_sales = float(demand.sales(demand.floor) @ demand.size)
        self.by_distance = network.service_km is not None
        self.has_charges = network.has_lane_charges
        self.tolerance = 1e-11 * demand.total
        self.lanes, self.cost = lanes_and_costs(network, self.limit, self.ceiling)
        self.options = site_options(network, self.lanes, self.limit, self.usage, self.ceiling)
        self.first_option = np.searchsorted(self.options["site"], np.arange(self.site_count + 1))

    @cached_property
    def has_minimums(self) -> bool:
        return bool(self.network.min_throughput.any() or self.lanes["min_load"].any())

    @cached_property
    def dearest_unit(self) -> float:
        """No unit costs more on its way, fixed costs, trips and prohibitive costs aside."""
        return self._dearest_way(self.prohibitive) or self.prohibitive or 1.0

    def _dearest_way(self, limit: float) -> float:
        legs = self.cost, self._handling_rates
        return 3 * float(sum(rates.max(initial=0.0, where=rates < limit) for rates in legs))

    @cached_property
    def prohibitive(self) -> float:
        """From this cost for a unit on, a planner means "never". It must set no scale."""
        options, opened = self.options, self.options["open"] & self.allowed
        spread = options["fixed_cost"] / self._spread_over
        by_site = np.where(opened, spread + self._handling_rates, np.inf)
        by_site = np.minimum.reduceat(by_site, self.first_option[:-1])
        cheapest = self.landed(by_site[:, None], self.cost + self.least_rates[:, None])
        paid = [float(np.median(cheapest[cheapest < np.inf]))] if (cheapest < np.inf).any() else []
        least = np.minimum.reduceat(np.where(self.allowed, spread, np.inf), self.first_option[:-1])
        paid.append(least.max(initial=0.0, where=least < np.inf))  # whether it is open or not
        for tier in self.unavoidable:
            own = opened & (self.network.echelon[options["site"]] == tier)
            paid.append(marginal_rate(spread[own], options["max_volume"][own], self.demand.total))
        rates = self.cost.ravel(), self.least_rates, self._handling_rates, spread
        return first_gap(np.concatenate(rates), float(max(paid, default=0.0)))

    @cached_property
    def ordinary_fixed_costs(self) -> Floats:
        """Of each option, and zero in place of one that is prohibitive."""
        fixed = self.options["fixed_cost"]
        return np.asarray(fixed * (fixed < self.prohibitive * self._spread_over))

    @cached_property
    def _spread_over(self) -> Floats:
        volume = self.options["max_volume"]
        return np.where(volume > 0, volume, self.demand.total)

    @cached_property
    def _handling_rates(self) -> Floats:
        return np.asarray(self.options["unit_cost"] * self.usage.max(axis=1)[self.options["site"]])

    def landed(self, at_sites: Floats, on_lanes: Floats) -> Floats:
        """Each order's cheapest way, given what a unit of each product costs at each step."""
        network, origin, end = self.network, self.lanes["origin"], self.lanes["end"]
        price = np.full((len(network.names), self.product_count), np.inf)
        price[: self.site_count][network.is_source] = 0.0
        for tier in Echelon:
            lanes = np.flatnonzero(network.echelon[end] == tier)
            ends, starts = np.unique(end[lanes], return_index=True)
            arriving = (price[: self.site_count] + at_sites)[origin[lanes]] + on_lanes[lanes]
            price[ends] = np.minimum.reduceat(arriving, starts)
        return np.asarray(price[self.site_count + network.orders.retailer, network.orders.product])

    @cached_property
    def allowed(self) -> Flags:
        """The options that the rules leave, less those that cannot pay."""
        network, options = self.network, self.options
        site, closed = options["site"], self.first_option[:-1]
        unlimited = np.array([network.site_limit(tier) >= network.count(tier) for tier in Echelon])
        counted = np.array([network.site_minimum(tier) > 0 for tier in Echelon])
        tier, forced = network.site_echelon, network.status == Status.OPEN
        useful = (options["max_volume"] > 0) | (
            forced | counted[tier] | (network.cost_if_closed > 0)
        )[site]
        allowed = useful & options["open"] & (network.status != Status.CLOSED)[site]
        allowed &= (options["capacity"] >= network.min_throughput[site]) | forced[site]
        no_dearer = options["fixed_cost"] <= network.cost_if_closed[site]
        free = totals(site, allowed & no_dearer, self.site_count) > 0
        allowed[closed] = ~(forced | (free & unlimited[tier] & (network.min_throughput == 0)))
        return np.asarray(allowed)

    @cached_property
    def most_load(self) -> Floats:
        """The most that each lane can carry."""
        max_volume = np.maximum.reduceat(self.options["max_volume"], self.first_option[:-1])
        max_volume = np.concatenate([max_volume, self.demand.by_retailer(self.demand.ceiling)])
        lanes = self.lanes
        return np.asarray(
            np.minimum(lanes["capacity"], max_volume[[lanes["origin"], lanes["end"]]].min(0))
        )

    @cached_property
    def least_rates(self) -> Floats:
        """The least that each lane's charges can come to for a unit."""
        lanes, most = self.lanes, np.maximum(self.most_load, self.tolerance)
        trip_rates = lanes["trip_cost"] / np.minimum(lanes["vehicle"], most)
        return np.asarray(lanes["fixed_cost"] / most + trip_rates)

    @cached_property
    def charge_rates(self) -> Floats:
        """A guess at each lane's charges for a unit: as if it brought all a retailer wants."""
        lanes, demand = self.lanes, self.demand
        wanted = np.append(np.zeros(self.site_count), demand.by_retailer(demand.expected))
        load = np.minimum(self.most_load, wanted[lanes["end"]]).clip(self.tolerance)
        trips = np.maximum(trips_for(load, lanes["vehicle"]), 1.0)
        filled = (lanes["fixed_cost"] + trips * lanes["trip_cost"]) / load
        guessed = not self.network.split_sourcing and len(lanes) > _FEW_LANES
        return np.where((lanes["end"] >= self.site_count) & guessed, filled, self.least_rates)

    @cached_property
    def dearest_charge(self) -> float:
        """About the most that the charges of a lane come to for a unit."""
        rates = self.charge_rates[self.least_rates < self.prohibitive]
        return float(np.quantile(rates, _DEAR_QUANTILE)) if len(rates) else 0.0

    @cached_property
    def estimate_error(self) -> float:
        """The share by which a cost found with guessed charges and deliveries may be too high."""
        return _CHARGE_ERROR * self.has_charges + _DELIVERY_ERROR * self.demand.uncertain

    @cached_property
    def big_m(self) -> float:
        """No plan costs as much."""
        return self._dearest_plan(self.options["fixed_cost"], np.inf)

    @cached_property
    def ordinary_big_m(self) -> float:
        """No plan costs as much, unless it pays a prohibitive cost."""
        return self._dearest_plan(self.ordinary_fixed_costs, self.prohibitive)

    def _dearest_plan(self, fixed: Floats, limit: float) -> float:
        lanes, volume = self.lanes, float(self.ceiling.sum())
        charges = lanes["fixed_cost"] + lanes["trip_cost"] * (1 + self.most_load / lanes["vehicle"])
        charges = charges[self.least_rates < limit]
        return 1 + float(fixed.sum() + charges.sum() + volume * self._dearest_way(limit))

    @cached_property
    def most_service(self) -> float:
        """With everything delivered. The network may well carry less."""
        return float(self.demand.sales(self.demand.ceiling) @ self.demand.size)

    @cached_property
    def largest_design(self) -> Design:
        """Every site in its largest option, whatever the limits on their number."""
        return self.design_for(np.full(self.site_count, np.inf))

    def service_for(self, levels: Floats | float) -> Floats:
        """The least service that reaches these levels: whole, where sales are."""
        service = np.asarray(levels) * self.demand.total
        return np.asarray(rounded_up(service) if self._whole_sales else service)

    def serves_all(self, service: Floats) -> Flags:
        """Whether this service takes everything to be delivered."""
        return np.asarray(service >= self.most_service - self.tolerance)

    def level_for(self, service: Floats) -> Floats:
        """Its share of all demand, or the whole percent that asks for just this service."""
        percents = np.floor(100 * service / self.demand.total + 1e-9) / 100
        same = self.service_for(percents) == service
        return np.where(same, percents, service / self.demand.total)

    @property
    def _whole_sales(self) -> bool:
        return self.demand.whole and not self.demand.uncertain

    def design_for(self, loads: Floats) -> Design:
        """The allowed options that hold these loads at least cost, or come nearest to that."""
        options, load = self.options, np.minimum(loads, 1e300)[self.options["site"]]
        held = np.minimum(load, options["capacity"])
        cost = options["fixed_cost"] + options["unit_cost"] * held
        spilt = (load > 0) * (load > held * (1 + 1e-9)) / (1e-300 + held)
        order = np.lexsort((cost, spilt, ~self.allowed, options["site"]))
        return np.asarray(order[self.first_option[:-1]])

    def max_volume_of(self, design: Design) -> float:
        """No more can pass the tightest echelon of those that all volume passes."""
        network, max_volume = self.network, self.options["max_volume"][design]
        return min(
            (float(max_volume[network.nodes(tier)].sum()) for tier in self.unavoidable), default=0.0
        )

    @cached_property
    def unavoidable(self) -> list[Echelon]:
        """The echelons of sites that all volume passes."""
        network, lanes = self.network, self.lanes
        last = network.echelon[lanes["origin"][lanes["end"] >= self.site_count]]
        tiers = list(Echelon)[: Echelon.RETAILER]
        return [tier for tier in tiers if network.count(tier) and np.all(last >= tier)]

    @cached_property
    def echelons(self) -> Records:
        network, unavoidable = self.network, self.unavoidable
        rows = [
            (
                nodes.start,
                nodes.stop,
                network.site_minimum(tier),
                network.site_limit(tier),
                tier in unavoidable,
            )
            for tier in list(Echelon)[: Echelon.RETAILER]
            if (nodes := network.nodes(tier)).stop > nodes.start
        ]
        return np.array(rows, ECHELON)

    def orders_at(self, ends: Ints, products: Ints) -> Ints:
        """The order of a product at a node; -1 at a site."""
        retailers = ends - self.site_count
        return np.where(retailers >= 0, self.network.orders.number[retailers.clip(0), products], -1)

    def plan(self, lanes: Ints, flow: Floats) -> Plan:
        """From volumes by lane and product, on some of `self.lanes`."""
        least = max(LEAST_QUANTITY * self.network.small_amount, 1e-3 * self.tolerance)
        row, product = np.nonzero(flow > least)
        numbers = self.lanes["number"][lanes[row]].astype(np.int64)
        order = np.lexsort((product, numbers))
        quantity = without_noise(flow[row, product] / self.network.all_products.size[product])
        quantity = np.rint(quantity) if self.demand.whole else quantity
        products = None if self.network.products is None else product[order]
        return Plan(numbers[order], quantity[order], products)

    def volumes(self, plan: Plan) -> tuple[Ints, Floats]:
        """Undo `plan`."""
        lanes, row = np.unique(self._places[plan.lanes], return_inverse=True)
        flow = np.zeros((len(lanes), self.product_count))
        flow[row, plan.product_index] = plan.volume(self.network)
        return lanes, flow

    def design_of(self, plan: Plan) -> Design:
        """A plan's sites and options. Sites that are open for nothing stay so."""
        network, closed = self.network, self.first_option[:-1]
        built = plan.built(network) + np.arange(self.site_count) + 1
        return np.where(plan.open_sites(network) | ~self.allowed[closed], built, closed)

    @cached_property
    def _places(self) -> Ints:
        places = np.zeros(len(self.network.lane_to), np.int64)
        places[self.lanes["number"]] = np.arange(len(self.lanes))
        return places
