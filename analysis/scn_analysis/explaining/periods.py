"""One plan from period to period: what changes, what is paid, and what runs full."""

from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import capacities
from scn_analysis.explaining.limits import AT_BOUND, limit_use
from scn_analysis.explaining.priced import PricedPlan
from scn_deap.model.arrays import Flags, Floats, totals
from scn_deap.model.costs import lane_costs, lost_revenue
from scn_deap.model.design import CLOSED, turns


class Event(NamedTuple):
    """A site 'opens', 'closes', 'grows', 'shrinks' or 'changes'. `paid` is not discounted."""

    period: int
    site: int
    change: str
    option: str
    paid: float


class AtCapacity(NamedTuple):
    """Names of what is at its limit in one period. `stores` were full at the end of the last."""

    sites: list[str]
    products: list[str]
    stores: list[str]
    lanes: list[str]
    limits: list[str]


def events(plan: PricedPlan) -> list[Event]:
    """In order of time, counting from today. Today's options are not known."""
    network, design, options = plan.network, plan.ledger.design, plan.network.all_options
    opens, closes = turns(network, plan.is_open)
    before = np.vstack([design[:1], design[:-1]])
    rebuilt = (design != before) & (design != CLOSED) & (before != CLOSED)
    old, new = options.capacity[before], options.capacity[design]
    kinds = {"opens": opens, "closes": closes, "grows": new > old, "shrinks": new < old}
    change = np.select(list(kinds.values()), list(kinds), "changes")
    paid = plan.ledger.investment() + plan.ledger.fixed() * closes
    return [
        Event(*at, str(change[at]), "" if closes[at] else options.names[design[at]], paid[at])
        for period, site in np.argwhere(opens | closes | rebuilt).tolist()
        for at in [(period, site)]
    ]


def spending(plan: PricedPlan) -> Floats:
    """What is paid in each period, not discounted."""
    network, ledger = plan.network, plan.ledger
    freight = totals(plan.flows.period_index, lane_costs(network, plan.flows), network.period_count)
    parts = (
        *(ledger.fixed(), ledger.investment(), ledger.handling(), ledger.co2_cost()),
        *(ledger.stock_cost(), ledger.safety_stock_cost(), ledger.cycle_stock_cost()),
    )
    return np.asarray(freight / network.discount + np.sum(parts, axis=(0, 2)))


def earnings(plan: PricedPlan) -> Floats:
    """Each period's revenue, not discounted."""
    nothing = plan.flows.empty(plan.network)
    most, lost = (lost_revenue(plan.network, plan.demand, it) for it in (nothing, plan.flows))
    return np.asarray((most - lost).sum(axis=1))


def at_capacity(plan: PricedPlan, period: int) -> AtCapacity:
    network, ledger, then = plan.network, plan.ledger, plan.network.timeline[period]
    names, products = network.names, then.all_products
    sites = _reaches(ledger.load[period], capacities(network, ledger.design)[period])
    sites &= plan.is_open[period]
    work = _reaches(ledger.work[period], products.capacity) & (ledger.work[period] > 0)
    kept = plan.flows.held(network)[period - 1] @ products.size * bool(period or network.cyclic)
    (when, lane), _, load, _ = plan.flows.lane_use(network)
    lanes = lane[(when == period) & _reaches(load, then.all_lane_terms.capacity[lane])]
    return AtCapacity(
        [names[site] for site in np.flatnonzero(sites)],
        [f"{products.names[product]} at {names[site]}" for site, product in np.argwhere(work)],
        [names[site] for site in np.flatnonzero(_reaches(kept, network.storage) & (kept > 0))],
        [f"{names[network.lane_from[it]]} to {names[network.lane_to[it]]}" for it in lanes],
        [use.name for use in limit_use(plan, period) if not use.room],
    )


def _reaches(amounts: Floats, most: Floats) -> Flags:
    return amounts >= most * (1 - AT_BOUND)
