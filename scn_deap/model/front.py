"""The front: a bounded Hall of Fame, and its plans as a planner reads them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise

import numpy as np
from deap import tools

from scn_deap.model.arrays import Floats
from scn_deap.model.costs import CostParts, Ledger, co2_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.individual import Individual
from scn_deap.model.network import COUNTED, Network
from scn_deap.model.plan import Plan

WHOLE_PERCENTS = tuple(percent / 100 for percent in range(1, 101))
SERVICE_SLACK = 1e-10
"""A plan reaches a level if it is no further below it than this."""
TRADE_OFFS = 100
"""With further objectives, the most plans that are kept besides those best in one of them."""
_LEAST_SAVING = 1e-9
"""A corner lies below the line by more than this share of the cost."""


class HallOfFame(tools.ParetoFront):  # type: ignore[misc]
    """A DEAP `ParetoFront` of bounded size, cheapest plan first.

    It keeps the cheapest plan that reaches each whole percent and each of `levels`, the cheapest
    of all, the plan of highest service, and between each two of those at most one corner.
    With further objectives it also keeps the best in each at those levels, and some trade-offs.
    """

    items: list[Individual]

    def __init__(self, levels: Iterable[float] = ()) -> None:
        super().__init__()
        self.levels = sorted({0.0, *WHOLE_PERCENTS, *levels})

    def update(self, population: Iterable[Individual]) -> None:
        """Offer feasible individuals. Of two equal ones, the earlier stays."""
        front = non_dominated([*self.items, *population])
        kept = self._kept(np.array([member.fitness.values for member in front])) if front else []
        held = set(map(id, self.items))
        chosen = (front[index] for index in kept)
        self.hold(member if id(member) in held else member.clone() for member in chosen)

    def hold(self, members: Iterable[Individual]) -> None:
        """Take exactly these members, cheapest first. `update` might drop some of them."""
        self.items = list(members)
        self.keys = [member.fitness for member in reversed(self.items)]

    def _kept(self, values: Floats) -> list[int]:
        rows, marks = self._best_at_levels(values, 0)
        corners = [
            low + at
            for low, high in pairwise(marks)
            if (at := _corner(values[rows[low : high + 1], :2]))
        ]
        kept = {rows[at] for at in marks + corners}
        for objective in range(2, values.shape[1]):
            rows, marks = self._best_at_levels(values, objective)
            kept.update(rows[at] for at in marks)
        return sorted(kept.union(_trade_offs(values, kept) if values.shape[1] > 2 else ()))

    def _best_at_levels(self, values: Floats, objective: int) -> tuple[list[int], list[int]]:
        """The rows of the front in one objective and service, and each level's place in them."""
        rows, services = [], [-1.0]
        for row in np.lexsort((-values[:, 1], values[:, objective])).tolist():
            if values[row, 1] > services[-1] + SERVICE_SLACK:
                rows.append(row)
                services.append(values[row, 1])
        marks = {bisect_left(services, level - SERVICE_SLACK) - 1 for level in self.levels}
        return rows, sorted({min(mark, len(rows) - 1) for mark in marks})


def non_dominated(individuals: Iterable[Individual]) -> list[Individual]:
    """Those that no other equals or beats, cheapest first. Empty plans are left out."""
    front, best = [], -1.0
    ordered = sorted(individuals, key=lambda one: one.fitness.wvalues, reverse=True)
    if any(len(one.fitness.wvalues) > 2 for one in ordered):
        serving = [
            one for one in ordered if one.fitness.wvalues[1] > SERVICE_SLACK or _all_far(one)
        ]
        return unbeaten(serving)
    for individual in ordered:
        service = individual.fitness.wvalues[1]
        if service > best + SERVICE_SLACK and (service > SERVICE_SLACK or _all_far(individual)):
            front.append(individual)
            best = service
    return front


def unbeaten(individuals: Sequence[Individual]) -> list[Individual]:
    """Those that no other beats and no earlier one equals, in any number of objectives."""
    import moocore  # slow to import

    count = max((len(one.fitness.wvalues) for one in individuals), default=0)
    first = {one.fitness.wvalues: one for one in reversed(individuals)}
    distinct = [one for values, one in first.items() if len(values) == count]
    if not distinct:
        return []
    flags = moocore.is_nondominated([one.fitness.wvalues for one in distinct], maximise=True)
    kept = set(map(id, compress(distinct, flags)))
    return [one for one in individuals if id(one) in kept]


def _trade_offs(values: Floats, kept: set[int]) -> Iterator[int]:
    """One row after another, each the furthest from all that are kept by then."""
    span = np.ptp(values, axis=0)
    points = values / np.where(span > 0, span, 1.0)
    distance = np.linalg.norm(points[:, None] - points[sorted(kept)], axis=2).min(axis=1)
    for _ in range(min(TRADE_OFFS, len(points) - len(kept))):
        yield (row := int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(points - points[row], axis=1))


def _all_far(individual: Individual) -> bool:
    """With service by distance, a plan may deliver everything and still have no service."""
    plan = individual.plan
    return individual.fitness.wvalues[1] == 0 and plan is not None and len(plan.lanes) > 0


def _corner(stretch: Floats) -> int:
    """The index of the plan furthest below the line from the first to the last; 0 if none is.

    Such a plan stands just before a jump in cost: its sites run full.
    """
    if len(stretch) < 3:
        return 0
    cost, service = stretch.T
    saving = np.interp(service, service[[0, -1]], cost[[0, -1]]) - cost
    return int(saving.argmax()) if saving.max() > _LEAST_SAVING * cost[-1] else 0


@dataclass(frozen=True, eq=False)
class FrontPlan:
    """One row of front.csv. `fill_rate` is None where the network gives no `demand_sd`.

    `fitness` is what a run's own `evaluate` gave, if it had one. All else is the model's.
    `costs` and `further_costs` add up to the total. `co2` is None where the network has no factors.
    In a run against CO2, `co2_avoided` is the share of the way from the cheapest plan to the least.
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
    further_costs: Mapping[str, float] = field(default_factory=dict)
    co2: float | None = None
    co2_avoided: float | None = None

    @property
    def level(self) -> float:
        """What the front trades against cost, and its bounds are stated for."""
        return self.service_level if self.co2_avoided is None else self.co2_avoided


def describe(
    network: Network, members: Iterable[Individual], demand: Demand, *, own_fitness: bool = False
) -> tuple[FrontPlan, ...]:
    """Number the plans of a Hall of Fame from 1, and work out their figures.

    With `own_fitness`, the members' fitness is a user's, and not the model's.
    """
    gaussian = Demand.of(network, "gaussian")
    front = []
    for number, member in enumerate(members, 1):
        plan = member.plan
        assert plan is not None, "only individuals with a plan enter the Hall of Fame"
        opened = np.flatnonzero(plan.open_sites(network))
        plants, dcs = (
            tuple(network.names[site] for site in opened if network.echelon[site] == echelon)
            for echelon in COUNTED
        )
        fill = gaussian.service_level(plan.filled(network)) if gaussian.uncertain else None
        values = member.fitness.values
        cost, level = objectives(network, demand, plan) if own_fitness else values
        service, avoided = (1.0, level) if network.co2_range else (level, None)
        ledger, co2 = Ledger(network, plan), co2_of(network, plan) if network.has_co2 else None
        head = number, cost, service, fill, ledger.parts(), plants, dcs, plan
        front.append(
            FrontPlan(*head, values * own_fitness, ledger.further_parts(demand), co2, avoided)
        )
    return tuple(front)


def fullest_of(front: Sequence[FrontPlan]) -> FrontPlan:
    """The plan of highest service. With a fitness of the user's, it need not be the last."""
    return max(front, key=lambda plan: plan.level)


def cheapest_reaching(front: Sequence[FrontPlan], level: float) -> FrontPlan | None:
    return next((plan for plan in front if plan.level >= level - SERVICE_SLACK), None)
