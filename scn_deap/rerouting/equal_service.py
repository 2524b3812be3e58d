"""A plan for the front at a service level between its whole percents."""

import math
import time
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace

from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK, cheapest_reaching, non_dominated
from scn_deap.model.individual import Genome
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.rerouting.core import THOROUGH
from scn_deap.rerouting.routing import Rerouter
from scn_deap.store.run import Run


def with_plan_at(run: Run, deadline: float, on_search: Callable[[], None] = lambda: None) -> Run:
    """Add to a whole front the cheapest plan found for its baseline's service, if it has one."""
    if not (run.baseline and _may_grow(run, level := run.info["baseline"]["service_level"])):
        return run
    network, demand = run.network, Demand.of(run.network, run.settings.demand)
    above, plans = cheapest_reaching(run.front, level), [run.baseline]
    if above and above.service_level > level + SERVICE_SLACK:
        on_search()
        plans += _rerouted_neighbours(run, level, above.plan, deadline)
        if run.info["stopped_by"] == "solved" and level:
            run, optimum = _solved(run, level, deadline)
            plans += optimum
    genome = Genome(network, demand)
    rated = (genome.individual(plan) for plan in plans if not violations(network, demand, plan))
    reaching = [one for one in rated if one.fitness.values[1] >= level - SERVICE_SLACK]
    best = min(reaching, key=lambda one: one.fitness.values[0], default=None)
    if best is None or best.fitness.values[0] >= (above.total_cost if above else math.inf):
        return run
    hall = copy(run.hall_of_fame)
    hall.hold(non_dominated([*hall.items, best]))
    return replace(run, hall_of_fame=hall)


def _may_grow(run: Run, level: float) -> bool:
    """The paper's methods and a user's operators answer for their own fronts."""
    settings, info = run.settings, run.info
    own = settings.method in ("paper", "weighted") or "changed_entries" in info
    wanted = not settings.service and settings.budget is None and settings.against == "service"
    return (
        wanted and not own and level >= (settings.min_service or 0) and info["status"] == "complete"
    )


def _rerouted_neighbours(run: Run, level: float, number: int, deadline: float) -> Iterator[Plan]:
    """The sites of the plan with that number, and of the one before, brought to the level."""
    network, demand = run.network, Demand.of(run.network, run.settings.demand)
    for neighbour in reversed(run.front[max(number - 2, 0) : number]):
        if time.time() < deadline:
            rerouter = Rerouter(network, demand, THOROUGH, deadline, base=neighbour.flows)
            if plan := rerouter.route(level, neighbour.flows.options(network)).plan:
                yield plan


def _solved(run: Run, level: float, deadline: float) -> tuple[Run, list[Plan]]:
    """A front that is proven at every level gets a bound and an optimal plan at this one too."""
    from scn_deap.exact.epsilon_constraint import EpsilonConstraint

    solver = EpsilonConstraint(run.network, replace(run.settings, min_service=level), None)
    solver.hall_of_fame.update(run.hall_of_fame)
    for bound in run.bounds:
        solver.record(*bound)
    solver.solve_level(level, deadline)
    best = solver.cheapest(level)
    return replace(run, bounds=solver.bounds()), [best.plan] if best and best.plan else []
