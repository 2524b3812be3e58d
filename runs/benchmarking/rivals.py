"""Other NSGA-II programs on the paper's variables, with the `paper` method's compiled decoder."""

import math
import random
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np
from deap import base, creator, tools

from benchmarking.reference import Points
from benchmarking.trial import Trial
from scn_deap.methods.penalised.method import Assessment
from scn_deap.methods.penalised.paper import Paper
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.costs import objectives
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.individual import FULL, Individual
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations

OVERHANG = 0.1
"""Real variables reach this far beyond 0 and 1, so that a site can be closed or run full."""


class Problem:
    """Keeps the cheapest feasible individual ever evaluated for each reference level."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.paper = trial, Paper(trial.network, trial.settings("paper"))
        self.paper.warm_up()
        self.size = len(self.paper.genome.scale)
        self._best: dict[int, tuple[Assessment, Ints]] = {}

    def assess(self, genes: Ints) -> Assessment:
        found = self.paper.assess(genes)
        if not found.violation:
            level = bisect_right(self.trial.reference.levels, found.service_level + SERVICE_SLACK)
            if level not in self._best or found < self._best[level][0]:
                self._best[level] = found, genes
        return found

    def assess_real(self, variables: Floats) -> Assessment:
        return self.assess(np.rint(FULL * variables.clip(0, 1)).astype(np.int64))

    def generations(self) -> Iterator[int]:
        """Count the generations after the first, until the limit on them or on time."""
        trial, limit = self.trial, self.paper.settings.generations or math.inf
        trial.generations = 1
        while trial.generations < limit and not trial.time_is_up:
            yield trial.generations
            trial.generations += 1
            trial.note(lambda: [found[:2] for found, _ in self._best.values()])

    def front(self) -> Points:
        network, demand = self.paper.network, self.paper.demand
        plans = (
            Plan.from_flows(self.paper.decode(genes).flows) for _, genes in self._best.values()
        )
        return [objectives(network, demand, p) for p in plans if not violations(network, demand, p)]


def pymoo_nsga2(trial: Trial) -> Points:
    """With pymoo's own operators, removal of duplicates and handling of constraints."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.core.termination import NoTermination

    problem = Problem(trial)

    class Network(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, rows: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            cost, service, violation = np.array([problem.assess_real(row) for row in rows]).T
            out["F"], out["G"] = np.column_stack([cost, -service]), violation

    network = Network(n_var=problem.size, n_obj=2, n_ieq_constr=1, xl=-OVERHANG, xu=1 + OVERHANG)
    trial.start()
    algorithm = NSGA2(pop_size=problem.paper.size)
    algorithm.setup(network, termination=NoTermination(), seed=trial.job.seed)
    algorithm.next()
    for _ in problem.generations():
        algorithm.next()
    return problem.front()


def pygmo_nsga2(trial: Trial) -> Points:
    """pygmo's NSGA-II takes no constraints, so it gets the `paper` method's penalties."""
    import pygmo

    problem = Problem(trial)

    class Network:
        def fitness(self, variables: Floats) -> tuple[float, float]:
            cost, service = problem.paper.penalised(problem.assess_real(variables))
            return cost, -service

        def get_bounds(self) -> tuple[list[float], list[float]]:
            return [-OVERHANG] * problem.size, [1 + OVERHANG] * problem.size

        def get_nobj(self) -> int:
            return 2

    trial.start()
    population = pygmo.population(Network(), problem.paper.size, seed=trial.job.seed)
    algorithm = pygmo.algorithm(pygmo.nsga2(gen=1, m=1 / problem.size, seed=trial.job.seed))
    for _ in problem.generations():
        population = algorithm.evolve(population)
    return problem.front()


def plain_deap(trial: Trial) -> Points:
    """The `paper` method as DEAP's examples would have it: lists, `deepcopy`, the default sort."""
    problem = Problem(trial)
    paper, toolbox = problem.paper, base.Toolbox()
    creator.create("CostAndService", base.Fitness, weights=(-1.0, 1.0))
    creator.create("Bits", list, fitness=creator.CostAndService)

    def evaluated(individuals: list[Any]) -> list[Any]:
        for bits in individuals:
            bits.fitness.values = paper.penalised(problem.assess(Individual(bits).genes))
        return individuals

    random.seed(trial.job.seed)
    trial.start()
    first = [creator.Bits(paper.toolbox.individual()) for _ in range(paper.size)]
    population = tools.selNSGA2(evaluated(first), paper.size)
    for _ in problem.generations():
        offspring = list(map(toolbox.clone, tools.selTournamentDCD(population, paper.size)))
        for one, other in zip(offspring[::2], offspring[1::2], strict=True):
            if random.random() < (paper.settings.crossover or 0.0):
                paper.toolbox.mate(one, other)
            paper.toolbox.mutate(one)
            paper.toolbox.mutate(other)
        population = tools.selNSGA2(population + evaluated(offspring), paper.size)
    return problem.front()
