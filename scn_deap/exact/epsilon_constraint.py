"""The ε-constraint method: plans and lower bounds for many service levels, in one time limit.

Haimes, Lasdon and Wismer (1971), "On a bicriterion formulation of the problems of integrated
system identification and system optimization".
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from deap import tools

from scn_deap.exact.parameters import PARAMETERS
from scn_deap.exact.tasks import LevelResult, LevelSolver, LevelTask
from scn_deap.formulation.subproblem import Restriction, Subproblem, service_needed
from scn_deap.model.front import SERVICE_SLACK, WHOLE_PERCENTS, HallOfFame
from scn_deap.model.individual import Genome, Individual
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP, gap, lower_bound
from scn_deap.settings import Settings
from scn_deap.solving.stages import StagedSolve, level_within_reach
from scn_deap.store.run import Bound

OnLevel = Callable[[int, int], None]
"""Takes the number of levels that are done, and of all levels."""


def wanted_levels(network: Network, settings: Settings) -> list[float]:
    """The levels that a run asks for: the one that it names first, then from coarse to fine.

    Level zero is the cheapest plan that serves all demand, or the most profitable one.
    """
    if settings.service:
        return [settings.service]
    floor, steps = settings.min_service or 0.0, PARAMETERS.level_steps
    lowest = [floor] if floor or network.serves_all or network.objective == "profit" else []
    coarse_first = [level for step in steps for level in WHOLE_PERCENTS[::-step] if level > floor]
    return list(dict.fromkeys([*lowest, *coarse_first]))


class EpsilonConstraint:
    """Whenever it is stopped, `hall_of_fame` and `bounds()` hold all that it has found."""

    def __init__(self, network: Network, settings: Settings, time_limit: float | None) -> None:
        self.deadline = time.time() + (math.inf if time_limit is None else time_limit)
        self.hall_of_fame = HallOfFame(settings.wished_levels)
        self._network, self._budget = network, settings.budget
        self.logbook = tools.Logbook()
        self.logbook.header = ["level", "total_cost", "lower_bound", "finished", "seconds"]
        self.logbook.log_header = False  # DEAP cannot print a header without records
        self._began, self._solver = time.monotonic(), LevelSolver(network, settings.demand)
        self._demand = self._solver.demand
        self._genome = Genome(network, self._demand)
        self._bounds: dict[float, float] = {}

    def cheapest(self, level: float) -> Individual | None:
        reaching = (m for m in self.hall_of_fame if m.fitness.values[1] >= level - SERVICE_SLACK)
        return next(reaching, None)

    def record(self, level: float, bound: float) -> None:
        self._bounds[level] = max(self._bounds.get(level, 0.0), bound)

    def bounds(self) -> tuple[Bound, ...]:
        """A bound that a feasible plan refutes is a numerical failure, and is dropped."""
        sound = [
            (level, min(bound, cost))
            for level, bound in sorted(self._bounds.items())
            if bound <= (cost := self._cost(level)) * (1 + 10 * CLOSED_GAP)
        ]
        best = (Bound(level, lower_bound(sound, level) or 0.0) for level, _ in sound)
        return tuple(bound for bound in best if bound.lower_bound or not self._cost(bound[0]))

    def next_deadline(self, shares: int = PARAMETERS.time_shares) -> float:
        """The deadline for one of some subproblems that share the time left."""
        now = time.time()
        return now + (self.deadline - now) / shares

    def sweep(
        self, levels: Sequence[float], on_level: OnLevel | None = None, *, evenly: bool = False
    ) -> bool:
        """Solve levels in order, then those again that ran out of time. Tell if all are done.

        A level gets a third of the time left, or with `evenly` as much as each after it.
        """
        shares = len(levels) if evenly else PARAMETERS.time_shares
        pending, done = list(levels), 0
        while pending and time.time() < self.deadline:
            unfinished = []
            for at, level in enumerate(pending):
                if self.solve_level(level, self.next_deadline(min(len(pending) - at, shares))):
                    done += 1
                else:
                    unfinished.append(level)
                if on_level:
                    on_level(done, len(levels))
            if unfinished == pending:
                break
            pending = unfinished
        return not pending

    def gap_at(self, level: float) -> float:
        """Infinite without a plan or a bound. A level without a gap gets a bound of its own."""
        known = lower_bound(self._bounds.items(), level)
        found = gap(self._cost(level), known)
        if known is not None and found == 0:
            self.record(level, known)
        return math.inf if found is None else found

    def task(self, level: float, deadline: float, start: Plan | None = None) -> LevelTask:
        """The task of solving a level from all that is known."""
        cheapest = self.cheapest(level)
        starts = tuple(plan for plan in (cheapest and cheapest.plan, start) if plan)
        known = lower_bound(self._bounds.items(), level) or 0.0
        return LevelTask(level, deadline, starts=starts, bound=known)

    def merge(self, result: LevelResult, others: Iterable[float] = ()) -> None:
        """Keep a task's plan and bound, and what its slope proves for some other levels."""
        self._offer(result.plan)
        self.record(result.level, result.bound)
        if result.slope is not None:
            needed = service_needed(self._demand, result.level)
            for other in others:
                more = result.slope * (service_needed(self._demand, other) - needed)
                self.record(other, result.bound + more - PARAMETERS.slope_error * abs(more))
        if result.interrupted:
            raise KeyboardInterrupt

    def solve_level(self, level: float, deadline: float, start: Plan | None = None) -> bool:
        """Find and prove the cheapest plan that reaches a level. Tell if that is finished."""
        if not self.gap_at(level):
            return True
        if start is None and time.time() >= deadline:
            return False
        self.merge(result := self._solver(self.task(level, deadline, start)))
        cost = self._cost(level)
        self.logbook.log_header = True
        self.logbook.record(
            level=level,
            total_cost=cost if cost < math.inf else None,
            lower_bound=min(result.bound, cost) if result.bound < math.inf else None,
            finished=result.finished,
            seconds=round(time.monotonic() - self._began, 3),
        )
        return result.finished

    def reroute(self, level: float) -> None:
        """Without any proof, bring the next plan above a level down to it."""
        if time.time() < self.deadline and (above := self.cheapest(level)) and above.plan:
            solve = StagedSolve(self._network, self._demand, Subproblem(level), self.deadline)
            solve.start_from(above.plan)
            self._offer(solve.plan)

    def maximise_service(
        self, within: Restriction | None = None
    ) -> tuple[Individual | None, float]:
        """The plan of highest service within the budget, and a level that no such plan exceeds."""
        problem = Subproblem(None, self._budget, within or Restriction())
        solve = StagedSolve(self._network, self._demand, problem, self.next_deadline())
        solve.run()
        top = self._genome.individual(solve.plan) if solve.plan else None
        return top, -solve.bound / self._demand.total

    def solve_level_of(self, individual: Individual) -> bool:
        """Solve the level of a plan from `maximise_service`, which took no heed of cost."""
        network, plan, level = self._network, individual.plan, individual.fitness.values[1]
        if plan is not None:
            level = level_within_reach(network, self._demand, plan)
        is_empty = level <= SERVICE_SLACK and not network.serves_all
        return is_empty or self.solve_level(level, self.next_deadline(), plan)

    def _cost(self, level: float) -> float:
        cheapest = self.cheapest(level)
        return math.inf if cheapest is None else float(cheapest.fitness.values[0])

    def _offer(self, plan: Plan | None) -> None:
        """A plan that merely equals a known one stays out, so that the front keeps its own."""
        if plan is not None:
            individual = self._genome.individual(plan)
            cost, service = individual.fitness.values
            if cost < self._cost(service) * (1 - 1e-10):
                self.hall_of_fame.update([individual])
