"""The front: a bounded Hall of Fame, and its plans as a planner reads them."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from deap import tools

from scn_deap.model.demand import Demand
from scn_deap.model.individual import Individual
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import CostParts, Plan, cost_parts

WHOLE_PERCENTS = tuple(percent / 100 for percent in range(1, 101))
SERVICE_SLACK = 1e-10
"""A plan reaches a level if it is no further below it than this."""


class HallOfFame(tools.ParetoFront):  # type: ignore[misc]
    """A DEAP `ParetoFront` of bounded size, cheapest plan first.

    It keeps the cheapest plan that reaches each whole percent and each of `levels`, the cheapest
    of all, the plan of highest service, and between each two of those at most one corner.
    """

    def __init__(self, levels: Iterable[float] = ()) -> None:
        super().__init__()
        self.levels = sorted({0.0, *WHOLE_PERCENTS, *levels})

    def update(self, population: Iterable[Individual]) -> None:
        """Offer feasible individuals. Of two equal ones, the earlier stays."""
        front = non_dominated([*self.items, *population])
        services = [member.fitness.values[1] for member in front]
        marks = {bisect_left(services, level - SERVICE_SLACK) for level in self.levels}
        kept = sorted({min(mark, len(front) - 1) for mark in marks}) if front else []
        corners = [
            low + at for low, high in pairwise(kept) if (at := _corner(front[low : high + 1]))
        ]
        held = set(map(id, self.items))
        chosen = (front[index] for index in sorted(kept + corners))
        self.items: list[Individual] = [m if id(m) in held else m.clone() for m in chosen]
        self.keys = [member.fitness for member in reversed(self.items)]


def non_dominated(individuals: Iterable[Individual]) -> list[Individual]:
    """Those that no other equals or beats, cheapest first. Empty plans are left out."""
    front, best = [], -1.0
    for individual in sorted(individuals, key=lambda one: one.fitness.wvalues, reverse=True):
        service = individual.fitness.wvalues[1]
        if service > best + SERVICE_SLACK and (service > SERVICE_SLACK or _all_far(individual)):
            front.append(individual)
            best = service
    return front


def _all_far(individual: Individual) -> bool:
    """With service by distance, a plan may deliver everything and still have no service."""
    plan = individual.plan
    return individual.fitness.wvalues[1] == 0 and plan is not None and len(plan.lanes) > 0


def _corner(stretch: Sequence[Individual]) -> int:
    """The index of the plan furthest below the line from the first to the last; 0 if none is.

    Such a plan stands just before a jump in cost: its sites run full.
    """
    if len(stretch) < 3:
        return 0
    cost, service = np.array([member.fitness.values for member in stretch]).T
    saving = np.interp(service, service[[0, -1]], cost[[0, -1]]) - cost
    return int(saving.argmax()) if saving.max() > 1e-9 * cost[-1] else 0


@dataclass(frozen=True, eq=False)
class FrontPlan:
    """One row of front.csv. `fill_rate` is None where the network gives no `demand_sd`.

    `fitness` is what a run's own `evaluate` gave, if it had one. All else is the model's.
    """

    plan: int
    total_cost: float
    service_level: float
    fill_rate: float | None
    costs: CostParts
    open_plants: tuple[str, ...]
    open_dcs: tuple[str, ...]
    flows: Plan
    fitness: tuple[float, ...] = ()


def describe(network: Network, members: Iterable[Individual]) -> tuple[FrontPlan, ...]:
    """Number the plans of a Hall of Fame from 1, and work out their figures."""
    gaussian = Demand.of(network, "gaussian")
    front = []
    for number, member in enumerate(members, 1):
        plan = member.plan
        assert plan is not None, "only individuals with a plan enter the Hall of Fame"
        opened = np.flatnonzero(plan.open_sites(network))
        plants, dcs = (
            tuple(network.names[site] for site in opened if network.echelon[site] == echelon)
            for echelon in (Echelon.PLANT, Echelon.DC)
        )
        fill = gaussian.service_level(plan.filled(network)) if gaussian.uncertain else None
        cost, service = member.fitness.values
        parts = cost_parts(network, plan)
        front.append(FrontPlan(number, cost, service, fill, parts, plants, dcs, plan))
    return tuple(front)


def cheapest_reaching(front: Sequence[FrontPlan], level: float) -> FrontPlan | None:
    return next((plan for plan in front if plan.service_level >= level - SERVICE_SLACK), None)
