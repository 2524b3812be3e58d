"""Local search where capacities never bind: add, drop or swap a site, the best move first.

This is Whitaker's fast interchange with the gain, loss and extra tables of Resende and Werneck
(Annals of Operations Research 150, 2007). A move updates them only for the customers it affects.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.capacitated_assignment.problem import NONE, LocationProblem
from scn_deap.jit import inner, kernel, overdue
from scn_deap.model.arrays import Flags, Floats, Ints, Records, record

_CUSTOMER = record(cost=np.float64, fallback=np.float64, first=np.int32, second=np.int32)


class _Tables(NamedTuple):
    """Opening i saves `gain[i]`, and closing r costs `loss[r]`. Both at once save `extra` more."""

    opened: Flags
    customers: Records
    gain: Floats
    loss: Floats
    extra: Floats


@kernel
def interchange(problem: LocationProblem, start: Flags, deadline: float) -> tuple[Ints, float]:
    """Each customer's site at a local optimum near `start`, and the work."""
    sites, count = problem.sites, len(start)
    customers = np.zeros(len(problem.size), _CUSTOMER)
    tables = _Tables(
        start.copy(), customers, np.zeros(count), np.zeros(count), np.zeros((count, count))
    )
    opened, work, total = tables.opened, 2.0 * count * count, 0.0
    for s, site in enumerate(sites):
        opened[s] = site.forced or (opened[s] and site.usable)
    for c in range(len(customers)):
        work += _enter(problem, tables, c)
        total += problem.cost[c, problem.nearest[c, 0]] + sites[problem.nearest[c, 0]].fixed_cost
    for _ in range(10 * count + 100):
        added, dropped, steps = _best_move(problem, tables, 1e-12 * (total + problem.unserved))
        if (added == NONE and dropped == NONE) or overdue(deadline):
            break
        for s in (added, dropped):
            if s != NONE:
                opened[s] = s == added
        for c, customer in enumerate(customers):
            nearer = added != NONE and problem.cost[c, added] < customer.fallback
            if nearer or (dropped != NONE and dropped in (customer.first, customer.second)):
                work += _account(problem, tables, c, -1.0) + _enter(problem, tables, c)
        work += steps + 4 * len(customers)
    chosen = np.empty(len(customers), np.int64)
    for c, customer in enumerate(customers):
        chosen[c] = customer.first
    return chosen, work


@inner
def _enter(problem: LocationProblem, tables: _Tables, c: int) -> float:
    """Find a customer's two nearest open sites, and add it to the tables."""
    customer = tables.customers[c]
    customer.first = customer.second = NONE
    customer.cost = customer.fallback = problem.unserved
    for s in problem.nearest[c]:
        if problem.cost[c, s] >= problem.unserved:
            break
        if tables.opened[s] and customer.first != NONE:
            customer.second, customer.fallback = s, problem.cost[c, s]
            break
        if tables.opened[s]:
            customer.first, customer.cost = s, problem.cost[c, s]
    return _account(problem, tables, c, 1.0)


@inner
def _account(problem: LocationProblem, tables: _Tables, c: int, sign: float) -> float:
    customer, work = tables.customers[c], 20.0
    if customer.first != NONE:
        tables.loss[customer.first] += sign * (customer.fallback - customer.cost)
    for s in problem.nearest[c]:
        cost = problem.cost[c, s]
        if cost >= customer.fallback:
            break
        tables.gain[s] += sign * max(customer.cost - cost, 0.0)
        if customer.first != NONE:
            tables.extra[customer.first, s] += sign * (customer.fallback - max(cost, customer.cost))
        work += 6
    return work


@inner
def _best_move(problem: LocationProblem, tables: _Tables, least: float) -> tuple[int, int, float]:
    """The sites to add and to drop, and the work. A broken limit on their number comes first."""
    sites, opened, count = problem.sites, tables.opened, 0
    for s in range(len(sites)):
        count += opened[s]
    within = problem.fewest <= count <= problem.most
    added, dropped, best = NONE, NONE, least if within else -np.inf
    for s, site in enumerate(sites):
        if not opened[s]:
            saving = tables.gain[s] - site.fixed_cost
            if site.usable and count < problem.most and saving > best:
                added, dropped, best = s, NONE, saving
        elif not site.forced:
            saving = site.fixed_cost - tables.loss[s]
            if count > problem.fewest and saving > best:
                added, dropped, best = NONE, s, saving
            for other in range(len(sites) if within else 0):
                swapped = (
                    saving + tables.gain[other] + tables.extra[s, other] - sites[other].fixed_cost
                )
                if swapped > best and not opened[other] and sites[other].usable:
                    added, dropped, best = other, s, swapped
    return added, dropped, 1.5 * count * len(sites)
