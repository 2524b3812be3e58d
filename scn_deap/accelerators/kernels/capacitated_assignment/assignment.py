"""Customers on sites of limited capacity, and a descent by shifts and swaps.

Overload is allowed at a penalty. Only the customers of sites that have changed are looked at, and
only their nearest open sites, so a step costs the same in a network of any size.
"""

from typing import Any, NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.capacitated_assignment.problem import NONE, LocationProblem
from scn_deap.jit import inline, inner
from scn_deap.model.arrays import Ints, Records, record

# `over` is its load less its capacity, and `head` the first of its customers.
DEPOT = record(over=np.float64, head=np.int32, open=np.bool_)
# `before` is its site when the trial began, if it has `moved` since.
CUSTOMER = record(
    **dict.fromkeys(("site", "next", "last", "before"), np.int32), queued=np.bool_, moved=np.bool_
)
TOTALS = record(
    **dict.fromkeys(("cost", "overload", "slack", "tolerance", "work"), np.float64),
    **dict.fromkeys(("count", "queued", "moved"), np.int64),
)
_SITES_TRIED = 5


class Assignment(NamedTuple):
    """The totals' `slack` is the open capacity less all demand."""

    depots: Records
    customers: Records
    queue: Ints
    moved: Ints
    totals: Records


@inline
def place(problem: LocationProblem, state: Assignment, c: int, s: int) -> None:
    """Move a customer to a site, or to NONE."""
    customers, totals, size = state.customers, state.totals[0], problem.size[c]
    customer = customers[c]
    if not customer.moved:
        customer.moved, customer.before, state.moved[totals.moved] = True, customer.site, c
        totals.moved += 1
    if customer.site != NONE:
        depot = state.depots[customer.site]
        totals.cost -= problem.cost[c, customer.site]
        totals.overload += overload(depot, -size)
        depot.over -= size
        if customer.last == NONE:
            depot.head = customer.next
        else:
            customers[customer.last].next = customer.next
        if customer.next != NONE:
            customers[customer.next].last = customer.last
    customer.site = s
    if s != NONE:
        depot = state.depots[s]
        totals.cost += problem.cost[c, s]
        totals.overload += overload(depot, size)
        depot.over += size
        customer.next, customer.last = depot.head, NONE
        if depot.head != NONE:
            customers[depot.head].last = c
        depot.head = c


@inline
def overload(depot: Any, added: float) -> float:
    """What a change of load adds to a site's overload."""
    return float(max(depot.over + added, 0.0) - max(depot.over, 0.0))


@inline
def toggle(problem: LocationProblem, state: Assignment, s: int) -> None:
    """Open a site or close it. Its customers stay where they are."""
    totals, sign = state.totals[0], -1 if state.depots[s].open else 1
    state.depots[s].open = sign > 0
    totals.cost += sign * problem.sites[s].fixed_cost
    totals.slack += sign * problem.sites[s].capacity
    totals.count += sign


@inline
def enqueue(state: Assignment, c: int) -> None:
    if not state.customers[c].queued:
        state.customers[c].queued, state.queue[state.totals[0].queued] = True, c
        state.totals[0].queued += 1


@inline
def enqueue_site(state: Assignment, s: int) -> None:
    c = state.depots[s].head
    while c != NONE:
        enqueue(state, c)
        c = state.customers[c].next


@inner
def descend(problem: LocationProblem, state: Assignment, weight: float) -> None:
    """Give the queued customers, in random order, their best shift or swap, until none pays.

    One without a site gets the best.
    """
    totals, customers, cost = state.totals[0], state.customers, problem.cost
    while totals.queued:
        at = int(np.random.random() * totals.queued)
        totals.queued -= 1
        c, state.queue[at] = state.queue[at], state.queue[totals.queued]
        customers[c].queued = False
        home, size = customers[c].site, problem.size[c]
        own = 0.0 if home == NONE else cost[c, home]
        leaving = 0.0 if home == NONE else weight * overload(state.depots[home], -size)
        best, host, guest, tried, steps = (
            np.inf if home == NONE else -totals.tolerance,
            NONE,
            NONE,
            0,
            0,
        )
        for s in problem.nearest[c]:
            depot = state.depots[s]
            steps += 1
            if not depot.open or s == home:
                continue
            change = cost[c, s] - own
            if change + leaving + weight * overload(depot, size) < best:
                best, host, guest = change + leaving + weight * overload(depot, size), s, NONE
            other = NONE if home == NONE else depot.head
            while other != NONE:
                difference, swap = (
                    size - problem.size[other],
                    change + cost[other, home] - cost[other, s],
                )
                swap += weight * (
                    overload(depot, difference) + overload(state.depots[home], -difference)
                )
                if swap < best:
                    best, host, guest = swap, s, other
                other = customers[other].next
                steps += 3
            tried += 1
            if tried == _SITES_TRIED:
                break
        totals.work += 30 + 2 * steps
        if host != NONE:
            place(problem, state, c, host)
            enqueue_site(state, host)
            if guest != NONE:
                place(problem, state, guest, home)
            if home != NONE:
                enqueue_site(state, home)
