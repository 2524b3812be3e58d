"""Brings costs into the range in which HiGHS's absolute tolerances do no harm.

Whatever is cut off only relaxes a program, so that its bound stays valid.
"""

import math

import numpy as np

from scn_deap.formulation.builder import LEAST_ENTRY
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.units import unit_within
from scn_deap.model.arrays import Floats
from scn_deap.model.plan import Plan
from scn_deap.model.proof import cost_estimate
from scn_deap.solving import highs

DEAREST = 1e3
"""Costs are cut to so many times the estimate of the optimum."""
_OBJECTIVE = (1e3, 1e8)
"""The estimate is scaled into this range."""
_COST_PER_FLOW = 10.0
"""And to at least this for each unit of flow."""
_GROWTH, _ERROR = 10.0, 1e-8
"""An estimate that is too low grows by this factor, and the bound falls by that share of it."""


def estimate(formulation: Formulation, level: float | None) -> tuple[float, float]:
    """A low estimate of the size of its optimum at a level, and the flow that it carries."""
    model, cost = formulation.model, formulation.program.cost
    least, volume = model.demand.total, model.demand.total / model.unit
    if level is not None:
        volume = max(model.least_volume, level * volume)
        if not model.network.serves_all:
            level = volume * model.unit / model.demand.total
        least = cost_estimate(model.network, model.demand, level)
    volume = max(volume, 1.0)
    return max(least, volume * float(np.abs(cost[cost != 0]).min()) if cost.any() else 0.0), volume


def cost_unit(size: float, volume: float) -> float:
    return unit_within(size, max(_OBJECTIVE[0], _COST_PER_FLOW * volume), _OBJECTIVE[1])


def solve(
    formulation: Formulation,
    deadline: float,
    start: Plan | None = None,
    target: float = -math.inf,
    cutoff: float = math.inf,
    **options: float | int | str,
) -> highs.Answer:
    """In the model's own costs. One worth `target` is enough; none above `cutoff` is sought.

    The objective is scaled by an estimate and not by its largest cost, which may stand for "never"
    and would drown the others. Costs far above the estimate are cut. Should a solution use them,
    the estimate was too low, and the program is solved again. `options` are those of HiGHS.
    """
    program, offset, cost = formulation.program, formulation.offset, formulation.program.cost
    values: Floats | None = None if start is None else formulation.model.values(start)
    (size, volume), known, error = (
        estimate(formulation, formulation.model.problem.level),
        highs.Answer(),
        0.0,
    )
    while True:
        unit, cut = cost_unit(size, volume), np.minimum(cost, DEAREST * size)
        options["objective_target"] = (target - offset) / unit
        options["objective_bound"] = (cutoff - offset) / unit
        answer = highs.solve(program._replace(cost=cut / unit), deadline, values, **options)
        bound, work = min(answer.bound * unit + offset, cutoff) - error, known.work + answer.work
        if answer.values is None:
            return known._replace(
                bound=max(bound, known.bound), finished=answer.finished, work=work
            )
        used = np.where(answer.values > LEAST_ENTRY, answer.values, 0.0)
        if (cost - cut) @ used <= 0:
            prices = None if answer.prices is None else answer.prices * unit
            bound = bound if prices is not None else max(bound, known.bound)
            return answer._replace(bound=bound, prices=prices, work=work)
        known = highs.Answer(max(bound, known.bound), answer.values, work=work)
        size = max(_GROWTH * size, float(cut @ used))
        error = _ERROR * size  # the estimate may now be too high
