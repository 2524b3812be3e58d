"""Brute force for tiny networks with additions and mean demand. It shares no code with the product.

It reads only a network's plain fields. Each choice is tried in all its values: a site's option, a
retailer's source, a lane's use and trips. `linprog` finds the quantities. A choice not yet made
restricts nothing and costs nothing, so a branch can be dropped once it is no better than the best.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from scn_deap.model.network import Echelon, Status
from tests.oracles import TINY, Optimum

CLOSED = None


class Option(NamedTuple):
    capacity: float
    fixed_cost: float
    unit_cost: float


class Lane(NamedTuple):
    capacity: float = math.inf
    fixed_cost: float = 0.0
    min_load: float = 0.0
    trip_load: float = math.inf
    trip_cost: float = 0.0


def options_of(network, site):
    options = network.options
    own = network.unit_cost[site]
    listed = [
        Option(options.capacity[at], options.fixed_cost[at], own if math.isnan(rate) else rate)
        for at, rate in enumerate(options.unit_cost if options else [])
        if options.site[at] == site
    ]
    return listed or [Option(network.capacity[site], network.fixed_cost[site], own)]


def lane_of(network, lane):
    terms, fleet = network.lane_terms, network.vehicles
    if terms is None:
        return Lane()
    limits = terms.capacity[lane], terms.fixed_cost[lane], terms.min_load[lane]
    if (vehicle := terms.vehicle[lane]) < 0 or math.isinf(fleet.capacity[vehicle]):
        return Lane(*limits)
    trip = fleet.cost_per_trip[vehicle] + fleet.cost_per_km[vehicle] * network.listed_km[lane]
    return Lane(*limits, fleet.capacity[vehicle], network.horizon * trip)


def wide_brute_force(network, levels):
    """The least cost at each level, and the highest service. A plan may deliver nothing."""
    case = _Case(network)
    highest = -case.best(None)
    if highest == -math.inf:
        return Optimum([None] * len(levels), None)
    costs = [case.best(level) if level <= highest + TINY else None for level in levels]
    return Optimum(costs, highest)


class _Case:
    """There is a quantity for each lane and product. `choices` maps (kind, which) to a value."""

    def __init__(self, network):
        self.network, products, sites = network, network.products, network.site_count
        size = products.size if products else np.ones(1)
        demand = products.demand if products else network.demand[:, None]
        self.lane, self.product = np.indices((len(network.lane_to), len(size))).reshape(2, -1)
        self.origin, self.end = network.lane_from[self.lane], network.lane_to[self.lane]
        self.size, self.total = size[self.product], float((demand @ size).sum())
        at = self.origin, self.product
        self.usage = products.usage[at] if products else self.size
        self.price = network.lane_cost[self.lane] * self.size
        self.barred = np.zeros(len(self.lane), bool)
        if products:
            for lane, product, cost in zip(*products.rates, strict=True):
                self.price[(self.lane == lane) & (self.product == product)] = cost
            self.barred = np.isnan(self.price) | ~products.handled[at]
            self.price = np.nan_to_num(self.price) + products.unit_cost[at]
        self.options = [options_of(network, site) for site in range(sites)]
        self.closing = np.zeros(sites)
        if network.closing_cost is not None:
            self.closing = network.closing_cost * network.existing
        self.lanes = [lane_of(network, lane) for lane in range(len(network.lane_to))]
        self.served = self.size * (self.end >= sites)
        if network.service_km is not None:
            self.served = self.served * (network.listed_km[self.lane] <= network.service_km)
        self.rules = list(self._rules(size, demand))

    def _rules(self, size, demand):
        """Those that no choice changes, as (row, least, most)."""
        network, sites = self.network, self.network.site_count
        for node, product in np.ndindex(len(network.names), len(size)):
            out, into = (
                1.0 * (e == node) * (self.product == product) for e in (self.origin, self.end)
            )
            if node >= sites:
                yield into, 0, demand[node - sites, product]
                continue
            if network.echelon[node] != network.echelon[0]:
                yield into - out, 0, 0
            if network.products:
                yield out, 0, network.products.capacity[node, product]
        for retailer, share in enumerate(network.min_service):
            least = (share if network.service_km is None else 1) * demand[retailer] @ size
            yield self.size * (self.end == sites + retailer), least, math.inf
        for number, lane in enumerate(self.lanes):
            yield self.size * (self.lane == number), 0, lane.capacity

    def best(self, level, choices=None, best=math.inf):
        """The least cost at a level; without one, the highest service, negated."""
        choices = choices or {}
        value, quantity = self._solve(level, choices)
        if value >= best - TINY:
            return best
        for choice, values in self._open_choices(level, choices, quantity):
            for one in values:
                if self._counts_can_hold(further := choices | {choice: one}):
                    best = self.best(level, further, best)
            return best
        return value if self._counts_can_hold(choices) else best

    def _counts_can_hold(self, choices):
        network = self.network
        for echelon, least, most in (
            (Echelon.PLANT, network.min_plants, network.max_plants),
            (Echelon.DC, network.min_dcs, network.max_dcs),
        ):
            made = [
                choices.get(("site", s), "") for s in np.flatnonzero(network.echelon == echelon)
            ]
            opened = sum(isinstance(one, Option) for one in made)
            if opened + made.count("") < least or (most is not None and opened > most):
                return False
        return True

    def _open_choices(self, level, choices, quantity):
        """The choices that these quantities call for, each with all its values."""
        network, used = self.network, quantity > TINY
        counted = {Echelon.PLANT: network.min_plants, Echelon.DC: network.min_dcs}
        for site, options in enumerate(self.options):
            forced = network.status[site] == Status.OPEN
            matters = (
                forced
                or used[self.origin == site].any()
                or counted.get(network.echelon[site])
                or self.closing[site]
            )
            if matters and ("site", site) not in choices:
                allowed = options * int(network.status[site] != Status.CLOSED)
                yield ("site", site), allowed + [CLOSED] * int(not forced)
        for retailer in (
            [] if network.split_sourcing else range(network.site_count, len(network.names))
        ):
            for product in np.unique(self.product) if network.per_product_sourcing else [None]:
                arriving = self._arriving(retailer, product)
                if len(set(self.origin[arriving & used])) > 1:
                    yield ("source", (retailer, product)), np.unique(self.origin[arriving])
        for number in np.unique(self.lane[used]):
            lane = self.lanes[number]
            charged = level is not None and (lane.fixed_cost or lane.trip_cost)
            if (charged or lane.min_load) and ("trips", number) not in choices:
                most = max(math.ceil(self.total / lane.trip_load), 1)
                yield ("trips", number), range(most + 1) if charged else [0, most]

    def _arriving(self, retailer, product):
        return (self.end == retailer) & (product is None or self.product == product)

    def _solve(self, level, choices):
        network, rules, barred, paid = self.network, list(self.rules), self.barred.copy(), 0.0
        rates = np.array([min(option.unit_cost for option in options) for options in self.options])
        for (kind, which), value in choices.items():
            if kind == "source":
                barred |= self._arriving(*which) & (self.origin != value)
            elif kind == "site" and value is CLOSED:
                barred |= self.origin == which
                paid += self.closing[which]
            elif kind == "site":
                least = 0 if network.min_throughput is None else network.min_throughput[which]
                rules.append((self.usage * (self.origin == which), least, value.capacity))
                rates[which], paid = value.unit_cost, paid + value.fixed_cost
            elif value == 0:
                barred |= self.lane == which
            else:
                lane = self.lanes[which]
                rules.append(
                    (self.size * (self.lane == which), lane.min_load, value * lane.trip_load)
                )
                paid += lane.fixed_cost + value * lane.trip_cost
        objective = network.horizon * (self.price + rates[self.origin] * self.usage)
        if level is None:
            objective, paid = -self.served / self.total, 0.0
        else:
            rules.append((self.served, level * self.total, math.inf))
        rows, least, most = map(np.array, zip(*rules, strict=True))
        limits = np.concatenate([most, -least])
        result = linprog(
            objective,
            np.vstack([rows, -rows])[np.isfinite(limits)],
            limits[np.isfinite(limits)],
            bounds=np.column_stack([0 * barred, np.where(barred, 0, np.inf)]),
        )
        assert result.status in (0, 2), result.message
        return (paid + result.fun, result.x) if result.status == 0 else (math.inf, None)
