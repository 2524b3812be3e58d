"""The work on one service level as a pure task, which can run on any worker."""

import math
import time
from typing import NamedTuple

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Subproblem
from scn_deap.model.demand import Demand, DemandModel
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.solving import scaling
from scn_deap.solving.stages import StagedSolve


class LevelTask(NamedTuple):
    """It ends `seconds` after it begins, and at the latest when `time.time()` is `deadline`.

    `starts` are plans that reach the level, and `bound` is what is proven for it already.
    A `linear` task solves only the LP relaxation.
    """

    level: float
    deadline: float
    seconds: float = math.inf
    starts: tuple[Plan, ...] = ()
    bound: float = 0.0
    linear: bool = False


class LevelResult(NamedTuple):
    """A lower bound, and the cheapest plan found. `finished` is false if time ran out.

    A `slope` bounds other levels too: it is the cost of one more unit of service, by size.
    """

    level: float
    bound: float
    finished: bool
    plan: Plan | None = None
    slope: float | None = None
    interrupted: bool = False


class LevelSolver:
    """Call it with a task. It keeps nothing from one call to the next."""

    def __init__(self, network: Network, demand: DemandModel) -> None:
        self.network, self.demand = network, Demand.of(network, demand)

    def __call__(self, task: LevelTask) -> LevelResult:
        """Ctrl-C gives what is known by then, marked as `interrupted`."""
        deadline = min(task.deadline, time.time() + task.seconds)
        if task.linear:
            return self._relax(task.level, deadline)
        solve = StagedSolve(self.network, self.demand, Subproblem(task.level), deadline)
        solve.bound = task.bound
        try:
            for plan in task.starts:
                solve.start_from(plan)
            finished = solve.run()
        except KeyboardInterrupt:
            return LevelResult(task.level, solve.bound, False, solve.plan, interrupted=True)
        return LevelResult(task.level, solve.bound, finished, solve.plan)

    def _relax(self, level: float, deadline: float) -> LevelResult:
        if time.time() >= deadline:
            return LevelResult(level, 0.0, False)
        known = Approximations(self.network, self.demand)
        linear = Formulation(self.network, self.demand, known, Subproblem(level), Form.LINEAR)
        answer = scaling.solve(linear, deadline)
        slope = None if answer.prices is None else float(answer.prices[-1]) / linear.model.unit
        return LevelResult(level, answer.bound, answer.finished, slope=slope)
