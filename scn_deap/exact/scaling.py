"""Brings quantities and costs into the range in which HiGHS's absolute tolerances do no harm.

Units are powers of two, which lose no digits. Whatever is cut off or left out only relaxes a
program, so that its bound stays valid.
"""

import math
from typing import NamedTuple

import numpy as np

from scn_deap.exact import highs
from scn_deap.exact.parameters import SCALES
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.demand import Demand


def quantity_unit(demand: Demand) -> float:
    """The amount, by size, that a program counts as one."""
    orders = demand.size * demand.ceiling
    if not orders.any():
        return 1.0
    typical, (low, high) = float(orders.mean()), SCALES.plain_orders
    unit = 1.0 if low <= typical <= high else typical / SCALES.typical_order
    fine = max(orders[orders > 0].min() / SCALES.least_order, orders.sum() / SCALES.most_volume)
    return float(2.0 ** round(math.log2(min(unit, fine))))


def unit_within(value: float, low: float, high: float) -> float:
    """The unit nearest to one in which a value is at least `low`, and if it can, at most `high`."""
    if value <= 0:
        return 1.0
    coarsest, finest = math.floor(math.log2(value / low)), math.ceil(math.log2(value / high))
    return float(2.0 ** min(coarsest, max(finest, 0)))


class BudgetRow(NamedTuple):
    """`entries @ columns <= high`. The `barred` columns are too dear to be of any use."""

    entries: Floats
    high: float
    barred: Ints


def budget_row(cost: Floats, budget: float) -> BudgetRow:
    unit, dearest = unit_within(budget, *SCALES.budget), budget / SCALES.least_affordable
    entries = np.minimum(cost, dearest) / unit if budget else np.sign(cost)
    return BudgetRow(entries, budget / unit, np.flatnonzero(cost > dearest))


def solve(
    program: highs.Program,
    least: float,
    volume: float,
    deadline: float,
    start: Floats | None = None,
    target: float = -math.inf,
    **options: float | int,
) -> highs.Answer:
    """Solve a program whose columns are not negative, with an answer in its own costs.

    `least` is a low estimate of the size of its optimum, and `volume` the flow that it carries.
    The objective is scaled by those and not by its largest cost, which may stand for "never" and
    would drown the others. Costs far above the estimate are cut. Should a solution use them, the
    estimate was too low, and the program is solved again. A solution worth `target` ends the solve.
    """
    cost, volume = program.cost, max(volume, 1.0)
    size = max(least, volume * float(np.abs(cost[cost != 0]).min()) if cost.any() else 0.0)
    lowest = max(SCALES.objective[0], SCALES.cost_per_flow * volume)
    known, error = highs.Answer(), 0.0
    while True:
        unit = unit_within(size, lowest, SCALES.objective[1])
        cut = np.minimum(cost, SCALES.dearest * size)
        answer = highs.solve(
            program._replace(cost=cut / unit),
            deadline,
            start,
            objective_target=target / unit,
            **options,
        )
        bound = answer.bound * unit - error
        if answer.values is None:
            return known._replace(bound=max(bound, known.bound), finished=answer.finished)
        used = np.where(answer.values > SCALES.least_entry, answer.values, 0.0)
        if (cost - cut) @ used <= 0:
            prices = None if answer.prices is None else answer.prices * unit
            bound = bound if prices is not None else max(bound, known.bound)
            return answer._replace(bound=bound, prices=prices)
        known = highs.Answer(max(bound, known.bound), answer.values)
        size = max(SCALES.growth * size, float(cut @ used))
        error = SCALES.error * size  # the estimate may now be too high
