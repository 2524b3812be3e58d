"""The solvers. Run as a module, this does the job given as JSON and prints its figures."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial

from benchmarking import rivals
from benchmarking.reference import CLOSE_MEAN, CLOSE_WORST, Points
from benchmarking.trial import Job, Trial
from scn_deap.exact.epsilon_constraint import EpsilonConstraint
from scn_deap.formulation.subproblem import Form, Subproblem
from scn_deap.islands.epoch import interrupted
from scn_deap.islands.history import History
from scn_deap.methods.toolbox import ready_method
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.individual import Individual
from scn_deap.search import pool_for, search
from scn_deap.solving.stages import StagedSolve


def evolve(method: str, trial: Trial) -> Points:
    """What `optimize` does, with an eye on the front."""
    network, settings = trial.network, trial.settings(method)
    ready_method(network, settings, {})  # loads the libraries and the kernels

    def watch(history: History) -> None:
        if history.logbook:
            front = partial(_points, history.hall_of_fame)
            trial.note(front)
            if trial.job.race and (trial.time_is_up or trial.reference.excess(front()).close):
                interrupted.set()

    trial.start()
    with pool_for(network, settings, trial.job.workers, partial(print, file=sys.stderr)) as pool:
        run = search(network, settings, pool, watch=watch)
    trial.generations, trial.bounds = len(run.logbook), run.bounds
    return _points(run.hall_of_fame)


def highs(trial: Trial) -> Points:
    """`--method exact` at the reference levels alone, which share the time limit."""
    trial.start()
    solver = EpsilonConstraint(trial.network, trial.settings("exact"), trial.job.time_limit)
    front = partial(_points, solver.hall_of_fame)
    solver.sweep(trial.reference.levels, lambda *_: trial.note(front), evenly=True)
    trial.bounds = solver.bounds()
    return front()


def highs_race(trial: Trial, *, staged: bool) -> Points:
    """Stop each level at the first plan that is close enough, or at the time limit.

    What one level does not use of the mean excess allowed goes to the levels after it. If not
    `staged`, HiGHS gets the strong formulation as it stands.
    """
    network, costs = trial.network, sorted(trial.reference.costs.items())
    demand, allowed, points = Demand.of(network, "mean"), CLOSE_MEAN * len(costs), []
    trial.start()
    for done, (level, cost) in enumerate(costs):
        excess = min(CLOSE_WORST, max(allowed, 0.0) / (len(costs) - done))
        deadline = time.time() + (trial.job.time_limit or math.inf)
        solve = StagedSolve(network, demand, Subproblem(level), deadline, cost * (1 + excess / 100))
        if staged:
            solve.run()
        else:
            solve.solve(Form.FULL)
        if solve.plan:
            points.append(objectives(network, demand, solve.plan))
            allowed -= min(100 * (solve.value / cost - 1), excess)
        above = f"{solve.value / cost - 1:.3%} above" if solve.plan else "no plan"
        print(f"  level {level:g}: {above}, {trial.seconds:.1f} s so far", file=sys.stderr)
    return points


def _points(individuals: Iterable[Individual]) -> Points:
    return [individual.fitness.values for individual in individuals]


SOLVERS: dict[str, Callable[[Trial], Points]] = {
    "default": partial(evolve, "memetic"),
    "paper": partial(evolve, "paper"),
    "weighted": partial(evolve, "weighted"),
    "highs": highs,
    "highs-staged": partial(highs_race, staged=True),
    "highs-plain": partial(highs_race, staged=False),
    "pymoo": rivals.pymoo_nsga2,
    "pygmo": rivals.pygmo_nsga2,
    "plain-deap": rivals.plain_deap,
}

if __name__ == "__main__":
    trial = Trial(Job(**json.loads(sys.argv[1])))
    print(json.dumps(trial.figures(SOLVERS[trial.job.solver](trial))))
