"""Brute force for tiny networks with any rules, under mean demand.

It shares no code with the product, and reads only the plain fields of each period. Each choice is
tried in all its values: a site's timetable, a customer's source, a lane's trips, and the arc that
a circle loses. `linprog` finds the quantities. A choice not yet made restricts nothing and costs
nothing, so a branch can be dropped once it is no better than the best.
"""

import math
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product
from statistics import NormalDist

import numpy as np
from scipy.optimize import linprog

from scn_deap.model.network import Echelon, Status
from tests.oracles import TINY, Optimum
from tests.wide_oracle import CLOSED, lane_of, options_of

USED = 1e-7


def general_brute_force(network, levels):
    """The least cost at each level, and the highest service. A plan may deliver nothing."""
    case = _Case(network)
    highest = -case.best(None, {})
    if highest == -math.inf:
        return Optimum([None] * len(levels), None)
    return Optimum([case.best(at, {}) if at <= highest + TINY else None for at in levels], highest)


def may_reach(network, level):
    """Whether it does with no choice made."""
    return _Case(network).solve(level, {})[0] < math.inf


class _Case:
    """A linear expression is a vector over the unknowns. Arrays of them are by period first."""

    def __init__(self, network):
        self.network, self.periods = network, network.timeline
        products, self.sites = network.all_products, network.site_count
        self.size, count = products.size, len(self.periods)
        shapes = [
            (count, it, len(self.size)) for it in (len(network.lane_to), self.sites, self.sites)
        ]
        unknowns = np.eye(sum(map(math.prod, shapes)))
        parts = np.split(unknowns, np.cumsum(list(map(math.prod, shapes)))[:-1])
        self.flow, self.made, self.stock = (
            it.reshape(*of, -1) for it, of in zip(parts, shapes, strict=True)
        )
        self.sent, self.got = (
            np.einsum("nl,tlpv->tnpv", np.arange(len(network.names))[:, None] == ends, self.flow)
            for ends in (network.lane_from, network.lane_to)
        )
        self.repeats = 1 if network.periods else network.horizon
        self.worth = (1 + network.discount_rate) ** -np.arange(count, dtype=float)  # all are years
        self.today = (network.status == Status.OPEN) | (
            network.existing is not None and network.existing
        )
        self.work, self.rules, self.constant = np.zeros_like(self.made), [], 0.0
        self.cost, self.co2 = np.zeros((2, count, len(unknowns)))
        self.served, self.total = np.zeros(len(unknowns)), 0.0
        self.lanes = [[lane_of(one, at) for at in range(len(one.lane_to))] for one in self.periods]
        for t, period in enumerate(self.periods):
            self._add_lanes(t, period)
            self._add_sites(t, period)
            self._add_retailers(t, period)
        usage = np.array([period.all_products.usage for period in self.periods])
        self.loads = self.work * usage[..., None]

    def _add_lanes(self, t, period):
        prices = period.lane_cost[:, None] * self.size
        prices[period.all_products.rates[:2]] = period.all_products.rates.cost
        for number, lane in enumerate(self.lanes[t]):
            flow, km, own = self.flow[t, number], period.listed_km[number], period.lane_co2[number]
            self.rules += [
                (self.size @ flow, 0, lane.capacity),
                (np.isnan(prices[number]) @ flow, 0, 0),
            ]
            self.cost[t] += np.nan_to_num(prices[number]) @ flow
            self.co2[t] += (
                self.size @ flow * (period.co2_per_unit_km * km if math.isnan(own) else own)
            )
            if period.lane_to[number] >= self.sites and km <= (period.service_km or math.inf):
                self.served += self.size @ flow

    def _add_sites(self, t, period):
        products, bills = period.all_products, list(zip(*period.bills, strict=True))
        for site, k in np.ndindex(products.handled.shape):
            is_plant, handled = period.echelon[site] == Echelon.PLANT, products.handled[site, k]
            builds = is_plant and any(built == k for built, _, _ in bills)
            is_part = is_plant and any(part == k for _, part, _ in bills)
            makes = handled and (builds or period.echelon[site] == period.echelon[0])
            used = sum(q * self.made[t, site, p] for p, part, q in bills if part == k and is_plant)
            made, sent, got, stock = (
                it[t, site, k] for it in (self.made, self.sent, self.got, self.stock)
            )
            work = made if makes else got if is_plant and not is_part else sent
            keeps = self._keeps(site) and (handled or is_part)
            is_first = t == 0 and not period.cyclic
            gain = got + made - sent - used - stock + self.stock[t - 1, site, k] * (not is_first)
            start = -products.initial_stock[site, k] * keeps * is_first
            self.rules += [
                (gain, start, start),
                (work, 0, products.capacity[site, k] if handled else 0),
            ]
            self.rules += [(it, 0, 0) for it, may in ((made, makes), (stock, keeps)) if not may]
            self.work[t, site, k] = work
            self.cost[t] += products.unit_cost[site, k] * work
            self.cost[t] += np.nan_to_num(period.stock_cost[site]) * self.size[k] * stock
            self.co2[t] += period.site_co2[site] * products.usage[site, k] * work
        for site in np.flatnonzero(~np.isnan(period.storage)):
            self.rules.append((self.size @ self.stock[t, site], 0, period.storage[site]))

    def _keeps(self, site):
        network = self.network
        return (
            bool(network.periods)
            and not np.isnan([network.storage[site], network.stock_cost[site]]).all()
        )

    def _add_retailers(self, t, period):
        products = period.all_products
        for retailer, (demand, got) in enumerate(
            zip(products.demand, self.got[t, self.sites :], strict=True)
        ):
            self.rules += [(one, 0, most) for one, most in zip(got, demand, strict=True)]
            share = 1 if period.service_km else period.min_service[retailer]
            self.rules.append((self.size @ got, share * demand @ self.size, math.inf))
            self.total += demand @ self.size
            if period.objective == "profit":
                self.cost[t] -= products.order_price[retailer] @ got
                self.constant += (
                    self.worth[t] * self.repeats * products.order_price[retailer] @ demand
                )

    def best(self, level, choices, best=math.inf):
        """The least cost at a level; without one, the highest service, negated."""
        value, solution = self.solve(level, choices)
        if value >= best - TINY:
            return best
        for choice, values in self._open_choices(level, choices, solution):
            for one in values:
                best = self.best(level, choices | {choice: one}, best)
            return best
        return min(best, value + (level is not None) * self._inventory(solution))

    def _open_choices(self, level, choices, solution):
        """The choices that a solution calls for, each with all its values."""
        network, used = self.network, self.flow @ solution > USED
        for site in range(self.sites):
            if ("site", site) not in choices:
                yield ("site", site), self._timetables(site)
        for t, k in np.ndindex(len(self.periods), len(self.size)):
            order = TopologicalSorter()
            for lane in np.flatnonzero(used[t, :, k]):
                order.add(network.lane_to[lane], network.lane_from[lane])
            try:
                order.prepare()
            except CycleError as error:
                yield ("circle", (t, k, len(choices))), list(pairwise(error.args[1]))
        times = [None] if network.phasing == "none" else range(len(self.periods))
        kinds = range(len(self.size)) if network.per_product_sourcing else [None]
        for customer in product(times, range(self.sites, len(network.names)), kinds):
            origins = set(network.lane_from[(used & self._arriving(*customer)).any(axis=(0, 2))])
            is_open = len(origins) > 1 or (
                origins and network.lead_time.any() | network.order_cost.any()
            )
            if is_open and not network.split_sourcing and ("source", customer) not in choices:
                yield (
                    ("source", customer),
                    np.unique(network.lane_from[network.lane_to == customer[1]]),
                )
        for t, number in zip(*np.nonzero(used.any(axis=2)), strict=True):
            lane, load = self.lanes[t][number], self.size @ self.flow[t, number] @ solution
            charged = level is not None and (lane.fixed_cost or lane.trip_cost)
            counted = charged or (network.max_co2 and lane.trip_load < math.inf)
            if (counted or load < lane.min_load - USED) and ("trips", (t, number)) not in choices:
                most = max(math.ceil((3 * self.total / len(self.periods) + 10) / lane.trip_load), 1)
                yield ("trips", (t, number)), range(most + 1) if counted else [0, most]

    def _timetables(self, site):
        network, states = self.network, []
        for period in self.periods:
            status, count = period.status[site], len(options_of(period, site))
            states.append(
                [
                    *range(count * int(status != Status.CLOSED)),
                    *[CLOSED] * int(status != Status.OPEN),
                ]
            )
        for timetable in product(*states):
            is_open = [self.today[site], *(state is not CLOSED for state in timetable)]
            sizes = [
                options_of(network, site)[state].capacity
                for state in timetable
                if state is not CLOSED
            ]
            allowed = {
                "none": len(set(timetable)) == 1,
                "once": sum(a != b for a, b in pairwise(is_open)) <= 1 and sizes == sorted(sizes),
            }
            if allowed.get(network.phasing, True) or network.echelon[site] == Echelon.SUPPLIER:
                yield timetable

    def _arriving(self, time, retailer, kind):
        t, lane, k = np.indices(self.flow.shape[:3])
        return (
            (self.network.lane_to[lane] == retailer)
            & (time is None or t == time)
            & (kind is None or k == kind)
        )

    def solve(self, level, choices):
        network, rules, cost = self.network, list(self.rules), self.cost.copy()
        paid, emitted = np.zeros((2, len(self.periods)))
        for (kind, which), value in choices.items():
            if kind == "site":
                self._choose_site(which, value, rules, cost, paid)
            elif kind == "source":
                others = self._arriving(*which) & (network.lane_from != value)[:, None]
                rules.append((self.flow[others].sum(axis=0), 0, 0))
            elif kind == "circle":
                lanes = (network.lane_from == value[0]) & (network.lane_to == value[1])
                rules.append((self.flow[which[0], lanes, which[1]].sum(axis=0), 0, 0))
            else:
                (t, number), lane = which, self.lanes[which[0]][which[1]]
                load = self.size @ self.flow[which]
                rules.append(
                    (load, lane.min_load, value * lane.trip_load) if value else (load, 0, 0)
                )
                paid[t] += (
                    bool(value) * lane.fixed_cost / len(self.periods) + value * lane.trip_cost
                )
                if lane.trip_load < math.inf:
                    per_km = network.vehicles.co2_per_km[network.lane_terms.vehicle[number]]
                    emitted[t] += self.repeats * value * per_km * network.listed_km[number]
        rules += self._counts_and_limits(choices)
        if network.max_co2 is not None:
            rules.append(
                (self.repeats * self.co2.sum(axis=0), -math.inf, network.max_co2 - emitted.sum())
            )
        objective = self.repeats * self.worth @ (cost + network.co2_price * self.co2)
        constant = self.constant + self.worth @ (paid + network.co2_price * emitted)
        if level is None:
            objective, constant = -self.served / self.total, 0.0
        else:
            rules.append((self.served, level * self.total, math.inf))
        rows, least, most = map(np.array, zip(*rules, strict=True))
        limits = np.concatenate([most, -least])
        finite = np.isfinite(limits)
        result = linprog(objective, np.vstack([rows, -rows])[finite], limits[finite])
        assert result.status in (0, 2), result.message
        return (constant + result.fun, result.x) if result.status == 0 else (math.inf, None)

    def _choose_site(self, site, timetable, rules, cost, paid):
        was_open = self.today[site]
        for t, (period, state) in enumerate(zip(self.periods, timetable, strict=True)):
            if state is CLOSED:
                rules.append(
                    (sum(it[t, site].sum(axis=0) for it in (self.sent, self.got, self.stock)), 0, 0)
                )
                paid[t] += (
                    was_open and period.closing_cost is not None and period.closing_cost[site]
                )
            else:
                option, load = options_of(period, site)[state], self.loads[t, site].sum(axis=0)
                rules.append((load, period.min_throughput[site], option.capacity))
                cost[t] += option.unit_cost * load
                paid[t] += (
                    option.fixed_cost / len(self.periods) + (not was_open) * period.investment[site]
                )
            was_open = state is not CLOSED
        products = self.network.all_products
        is_plant = self.network.echelon[site] == Echelon.PLANT
        for k, final in enumerate(
            products.final_stock[site] if was_open and self._keeps(site) else ()
        ):
            if products.handled[site, k] or (is_plant and k in self.network.bills.component):
                rules.append((self.stock[-1, site, k], final, math.inf))

    def _counts_and_limits(self, choices):
        """A site that is not chosen yet counts as open or closed, whichever helps."""
        network, nothing = self.network, np.zeros(len(self.served))
        for t, period in enumerate(self.periods):
            states = [choices.get(("site", site), "?" * (t + 1))[t] for site in range(self.sites)]
            ends = np.array([(it not in (CLOSED, "?"), it is not CLOSED) for it in states], float)
            for tier, least, most in (
                (Echelon.PLANT, network.min_plants, network.max_plants),
                (Echelon.DC, network.min_dcs, network.max_dcs),
            ):
                fewest, all_ = ends[network.echelon[: self.sites] == tier].sum(axis=0)
                yield nothing, least - all_, math.inf if most is None else most - fewest
            limits = period.limits
            for limit in range(len(limits.names)) if limits else ():
                total, opened, rows = (
                    nothing.copy(),
                    np.zeros(self.sites),
                    np.flatnonzero(limits.limit == limit),
                )
                for row in rows:
                    site, to, kind, weight = (
                        limits.site[row],
                        limits.to[row],
                        limits.product[row],
                        limits.weight[row],
                    )
                    sites, kinds = (
                        np.isin(-1, it) | (np.arange(n) == it)
                        for it, n in ((site, self.sites), (kind, len(self.size)))
                    )
                    lanes = sites[network.lane_from] & ((network.lane_to == to) | (to == -1))
                    counted = [
                        (self.size * kinds) @ self.flow[t, lanes].sum(axis=0),
                        kinds @ self.loads[t, sites].sum(axis=0),
                        (self.size * kinds) @ self.stock[t, sites].sum(axis=0),
                        nothing,
                    ]
                    total += weight * counted[limits.counts[row]]
                    opened += weight * sites * (limits.counts[row] == 3)
                low, high = np.sort(opened[:, None] * ends, axis=1).sum(axis=0)
                yield total, limits.min[rows].max() - high, limits.max[rows].min() - low

    def _inventory(self, solution):
        network, total, z = self.network, 0.0, NormalDist().inv_cdf(self.network.stock_service)
        for t, site, k in np.ndindex(self.made.shape[:3]):
            if network.lead_time[site] or network.order_cost[site]:
                products, lanes = (
                    self.periods[t].all_products,
                    np.flatnonzero(network.lane_from == site),
                )
                sent, retailer = (
                    self.flow[t, lanes, k] @ solution,
                    network.lane_to[lanes] - self.sites,
                )
                share = sent / np.maximum(products.demand[retailer, k], TINY)
                variance, rate = (
                    max(share @ products.demand_sd[retailer, k] ** 2, 0),
                    network.stock_cost[site] * self.size[k],
                )
                safety = rate * z * math.sqrt(network.lead_time[site] * variance)
                cycle = math.sqrt(2 * network.order_cost[site] * rate * max(sent.sum(), 0))
                total += self.worth[t] * self.repeats * (safety + cycle)
        return total
