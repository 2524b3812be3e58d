"""The judge's checks: each way in which a plan can break the model or the planner's rules.

Nothing here is shared with the formulation, so that each checks the other.
"""

from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.costs import co2_of, freight_rates
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED, SLACK, slack, turns
from scn_deap.model.limits import Limits
from scn_deap.model.network import COUNTED_TABLES, Echelon, Network, Status
from scn_deap.model.plan import Plan

Faults = Iterator[str]


def violations(network: Network, demand: Demand, plan: Plan) -> list[str]:
    """Words for each fault; empty if the plan is feasible."""
    case = _Case(network, demand, plan)
    checks = [*_ALWAYS, *(_ADDED[name] for name in network.additions if name in _ADDED)]
    return list(dict.fromkeys(fault for check in checks for fault in check(case)))


class _Case:
    """A plan with the amounts that several checks need, by period and site."""

    def __init__(self, network: Network, demand: Demand, plan: Plan) -> None:
        self.network, self.demand, self.plan = network, demand, plan
        self.work, self.surplus = plan.work(network)
        self.loads = self.work * network.stacked("all_products.usage")
        self.load = self.loads.sum(axis=2)
        self.design = plan.options(network, self.load)
        self.is_open = self.design != CLOSED

    def during(self, period: int) -> str:
        return f" in {self.network.periods.names[period]}" if self.network.periods else ""

    def nodes(self, broken: Flags, fault: str, first: int = 0) -> Faults:
        """`broken` is by period and node, and perhaps by product."""
        for period, node in np.argwhere(broken)[:, :2] if broken.any() else ():
            yield f"{self.network.names[first + node]} {fault}{self.during(period)}"

    def lanes(self, at: tuple[Ints, Ints], broken: Flags, fault: str) -> Faults:
        network = self.network
        for period, lane in zip(at[0][broken], at[1][broken], strict=True):
            origin, end = (network.names[it[lane]] for it in (network.lane_from, network.lane_to))
            yield f"{origin}->{end} {fault}{self.during(period)}"


def _sites(case: _Case) -> Faults:
    network, load, status = case.network, case.load, case.network.stacked("status")
    capacity = network.stacked("capacity")
    if case.plan.design is not None:
        capacity = np.take_along_axis(network.stacked("all_options.capacity"), case.design, axis=1)
    yield from case.nodes(load > capacity + slack(network, load), "is over capacity")
    margin = slack(network, case.work if network.passes_through else 100 * case.work.max())
    yield from case.nodes(case.surplus < -margin, "ships more than it receives")
    yield from case.nodes(case.is_open & (status == Status.CLOSED), "is closed but used")
    if network.additions:
        yield from case.nodes(case.surplus > margin, "ships less than it receives")


def _openings(case: _Case) -> Faults:
    network, plan = case.network, case.plan
    if plan.design is not None:
        ends = plan.at_nodes(network, network.lane_from) + plan.at_nodes(network, network.lane_to)
        used = (ends[:, : network.site_count] + plan.held(network)).any(axis=2)
        yield from case.nodes(used & ~case.is_open, "is used but not open")
        forced = network.stacked("status") == Status.OPEN
        yield from case.nodes(forced & ~case.is_open, "must be open")
        foreign = network.all_options.site[case.design] != np.arange(network.site_count)
        yield from case.nodes(case.is_open & foreign, "has another site's option")
    for echelon, sites in COUNTED_TABLES.items():
        count = case.is_open[:, network.nodes(echelon)].sum(axis=1)
        if count.max() > network.site_limit(echelon):
            yield f"more sites are open than max_{sites} allows"
        if count.min() < network.site_minimum(echelon):
            yield f"fewer sites are open than min_{sites} asks for"


def _retailers(case: _Case) -> Faults:
    network, demand, filled = case.network, case.demand, case.plan.filled(case.network)

    def retailers(broken: Ints, fault: str) -> Faults:
        for period, retailer in zip(*np.divmod(broken, len(network.demand)), strict=True):
            yield f"{network.names[network.site_count + retailer]} {fault}{case.during(period)}"

    margin, short = slack(network, filled), "demand" if network.serves_all else "min_service"
    over = filled > demand.ceiling + margin
    yield from retailers(demand.retailer[over], "gets more than it can sell")
    under = demand.retailer[filled < demand.floor - margin]
    if demand.shared_floor.any():
        sold = demand.by_retailer(demand.sales(filled))
        under = np.append(under, np.flatnonzero(sold < demand.shared_floor - slack(network, sold)))
    yield from retailers(under, f"gets less than its {short}")
    if network.whole and np.any(case.plan.quantity != np.rint(case.plan.quantity)):
        yield "a quantity is not whole"


def _sources(case: _Case) -> Faults:
    network, plan = case.network, case.plan
    if network.split_sourcing:
        return
    last = network.lane_to[plan.lanes] >= network.site_count
    origins = network.lane_from[plan.lanes[last]]
    customer = ends = network.lane_to[plan.lanes[last]]
    if network.per_product_sourcing:
        customer = customer * len(network.all_products.names) + plan.product_index[last]
    if network.phasing != "none":
        customer = customer * network.period_count + plan.period_index[last]
    source = np.empty(customer.max(initial=0) + 1, np.int64)
    source[customer] = origins
    for retailer in ends[source[customer] != origins]:
        yield f"{network.names[retailer]} has more than one source"


def _lanes(case: _Case) -> Faults:
    network, plan = case.network, case.plan
    if network.products or network.periods:
        barred, at = np.isnan(freight_rates(network, plan)), (plan.period_index, plan.lanes)
        yield from case.lanes(at, barred, "does not carry a product that is sent")
    if network.lane_terms is not None:
        at, _, load, _ = plan.lane_use(network)
        most, least = (
            network.stacked(f"all_lane_terms.{it}")[at] for it in ("capacity", "min_load")
        )
        yield from case.lanes(at, load > most + slack(network, load), "is over capacity")
        yield from case.lanes(at, load < least - slack(network, load), "is under its min_load")


def _products(case: _Case) -> Faults:
    network, work, first = case.network, case.work, case.network.site_count
    unhandled = (work > 0) & ~network.stacked("all_products.handled")
    yield from case.nodes(unhandled, "does not handle a product that passes")
    over = work > network.stacked("all_products.capacity") + slack(network, work)
    yield from case.nodes(over, "is over its capacity for a product")
    got = case.plan.at_nodes(network, network.lane_to)[:, first:]
    yield from case.nodes(
        (got > 0) & (network.orders.number < 0), "gets what it did not order", first
    )


def _min_throughput(case: _Case) -> Faults:
    under = case.load < case.network.stacked("min_throughput") - slack(case.network, case.load)
    yield from case.nodes(case.is_open & under, "is under its min_throughput")


def _phasing(case: _Case) -> Faults:
    network, design = case.network, case.design
    changed = (design != design[0]) & (network.site_echelon != Echelon.SUPPLIER)
    if network.phasing == "none":
        yield from case.nodes(changed, "changes, though phasing is none,")
    elif network.phasing == "once":
        again = np.cumsum(np.add(*turns(network, case.is_open)), axis=0) > 1
        size = np.where(case.is_open, network.all_options.capacity[design], 0.0)
        shrunk = case.is_open & (size < np.maximum.accumulate(size))
        yield from case.nodes(again | shrunk, "turns back")


def _stock(case: _Case) -> Faults:
    network, held = case.network, case.plan.held(case.network)
    yield from case.nodes((held > 0) & ~network.keeps, "keeps what it cannot store")
    volume = held @ network.all_products.size
    yield from case.nodes(volume > network.storage + slack(network, volume), "is over its storage")
    final = network.all_products.final_stock * network.keeps * case.is_open[-1, :, None]
    for site in np.flatnonzero((held[-1] < final - slack(network, final)).any(axis=1)):
        yield f"{network.names[site]} ends with less than its final_stock"


def _circles(case: _Case) -> Faults:
    network, plan = case.network, case.plan
    inner = network.lane_to[plan.lanes] < network.site_count
    ends = network.lane_from[plan.lanes], network.lane_to[plan.lanes]
    order: TopologicalSorter[tuple[int, int, int]] = TopologicalSorter()
    for *key, origin, end in (
        np.array([plan.period_index, plan.product_index, *ends]).T[inner].tolist()
    ):
        order.add((*key, end), (*key, origin))
    try:
        order.prepare()
    except CycleError as error:
        period, _, site = error.args[1][0]
        yield f"a product flows in a circle through {network.names[site]}{case.during(period)}"


def _limits(case: _Case) -> Faults:
    for period, limits in enumerate(one.limits for one in case.network.timeline):
        if limits:
            limit, amount = _limit_terms(case, period, limits)
            total, size = (totals(limit, it, len(limits.names)) for it in (amount, abs(amount)))
            (least, most), margin = limits.bounds(), slack(case.network, 100 * size)
            for broken in np.flatnonzero((total < least - margin) | (total > most + margin)):
                yield f"the limit '{limits.names[broken]}' is broken{case.during(period)}"


def limit_sums(network: Network, demand: Demand, plan: Plan, period: int) -> Floats:
    """What each limit of a period adds up to."""
    if (limits := network.timeline[period].limits) is None:
        return np.zeros(0)
    return totals(*_limit_terms(_Case(network, demand, plan), period, limits), len(limits.names))


def _limit_terms(case: _Case, period: int, limits: Limits) -> tuple[Ints, Floats]:
    network, plan = case.network, case.plan
    now, held = plan.period_index == period, plan.held(network)[period] * network.all_products.size
    ends = network.lane_from[plan.lanes[now]], network.lane_to[plan.lanes[now]]
    site, product = np.indices(held.shape).reshape(2, -1)
    counted = [
        (plan.volume(network)[now], limits.terms("flow", *ends, plan.product_index[now])),
        (case.loads[period].ravel(), limits.terms("load", site, product=product)),
        (held.ravel(), limits.terms("stock", site, product=product)),
        (1.0 * case.is_open[period], limits.terms("open", np.arange(network.site_count))),
    ]
    terms = ((limit, weight * amounts[at]) for amounts, (limit, at, weight) in counted)
    limit, amount = map(np.concatenate, zip(*terms, strict=True))
    return limit, amount


def _max_co2(case: _Case) -> Faults:
    if co2_of(case.network, case.plan) > (case.network.max_co2 or 0.0) * (1 + SLACK):
        yield "its CO2 is above max_co2"


_ALWAYS = (_sites, _retailers, _sources, _lanes, _openings)
_ADDED: dict[str, Callable[[_Case], Faults]] = {
    "products": _products,
    "min_throughput": _min_throughput,
    "periods": _phasing,
    "stock": _stock,
    "tiers": _circles,
    "limits": _limits,
    "max_co2": _max_co2,
}
"""By the addition that calls for it."""
