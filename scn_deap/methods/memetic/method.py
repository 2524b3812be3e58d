"""The default method, a memetic algorithm: NSGA-II with local search on every offspring.

For NSGA-II see Deb, Pratap, Agarwal and Meyarivan, IEEE Transactions on Evolutionary Computation
6, 2002.
"""

import math
import random
import time
from collections.abc import Sequence
from contextvars import ContextVar
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from deap import base, tools

from scn_deap.islands.epoch import keeping_random, seed_random
from scn_deap.islands.history import History
from scn_deap.islands.method import Generation, Island, Memory, Spread
from scn_deap.local_search.levels import split_into_bands
from scn_deap.local_search.protocol import Band, LocalSearch
from scn_deap.methods.memetic import variation
from scn_deap.methods.memetic.compiling import compile_search
from scn_deap.methods.memetic.local_search import local_search_for
from scn_deap.methods.memetic.surcharged.probes import Probe
from scn_deap.methods.memetic.surcharged.search import SurchargedSearch
from scn_deap.methods.memetic.surcharged.searches import SurchargedSearches
from scn_deap.methods.own_fitness import even_out, first_generation, is_rejected
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK, non_dominated
from scn_deap.model.individual import Genome, Individual
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import gap, lower_bound
from scn_deap.model.violations import violations
from scn_deap.settings import Settings

Searching = LocalSearch | SurchargedSearch

_BANDS_ON_ONE_ISLAND = 4
# Like DEAP's global `random`, this lets `toolbox.improve` take just an individual.
_current_band: ContextVar[Band] = ContextVar("band")


class Batch(NamedTuple):
    """Offspring for one band, before and after their improvement. It is one of `bands`."""

    band: int
    bands: int
    memory: Memory
    parents: list[Plan]
    individuals: list[Individual]
    deadline: float


class Memetic:
    """Each island searches its own band of service levels; a lone island has several."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.network, self.settings = network, settings
        self.demand = Demand.of(network, settings.demand)
        self.genome = Genome(network, self.demand)
        self.search = local_search_for(network, self.demand, settings)
        self.toolbox = self._default_toolbox()

    def _default_toolbox(self) -> base.Toolbox:
        sites, retailers = self.network.site_count - self.genome.first, len(self.network.demand)
        toolbox = base.Toolbox()
        toolbox.register("individual", variation.random_individual, sites, retailers)
        toolbox.register("population", tools.initRepeat, list, toolbox.individual)
        toolbox.register("clone", Individual.clone)
        toolbox.register("mate", variation.swap_genes)
        toolbox.register("mutate", variation.exchange_sites, sites=sites)
        if self.search.regional:
            toolbox.register("mate", variation.swap_parts, network=self.network)
            if self.settings.service == 1:
                toolbox.register("mutate", variation.exchange_in_region, network=self.network)
        toolbox.register("improve", self.improve)
        toolbox.register("evaluate", self.evaluate)
        toolbox.register("select", tools.selNSGA2)
        return toolbox

    def warm_up(self) -> None:
        """Compile the kernels, or load them from the cache."""
        compile_search(self.search, self.network, self.settings)
        _ = self.search.levels

    def step(self, island: Island, spread: Spread, deadline: float) -> Generation:
        size = self.settings.population or 0
        offspring = self._breed(island.population, size)
        islands = self.settings.islands or 1
        count = islands if islands > 1 else _BANDS_ON_ONE_ISLAND
        # Islands begin in turn. If time is short, the quickest band and the highest come first.
        bands = [-island.index] if islands > 1 else range(count)
        offspring.sort(key=lambda individual: self.genome.decode(individual)[1])
        cuts = np.linspace(0, size, len(bands) + 1).astype(int)
        parents = [one.plan for one in island.population if one.plan]
        batches = [
            Batch(
                band,
                count,
                _part(island.memory, f"{at}."),
                parents,
                offspring[cuts[at] : cuts[at + 1]],
                deadline,
            )
            for at, band in enumerate(bands)
        ]
        newcomers, found, island.memory = [], [], {}
        for at, (batch, feasible) in enumerate(spread(_improve_batch, batches)):
            island.memory |= {f"{at}.{name}": array for name, array in batch.memory.items()}
            newcomers += batch.individuals
            found += feasible
        even_out(newcomers + island.population)
        distinct = {one.fitness.values: one for one in newcomers + island.population}
        island.population = self.toolbox.select(list(distinct.values()), min(size, len(distinct)))
        return Generation(len(newcomers), found)

    def bounds(self, islands: Sequence[Island]) -> dict[float, float]:
        """For each level with one, the best lower bound that any band has proven."""
        rows = sorted(
            (round(level, 12), bound)
            for island in islands
            for name, proven in island.memory.items()
            if name.endswith(".bounds")
            for level, bound in proven.tolist()
        )
        bounds = accumulate((bound for _, bound in rows), max)
        return {level: bound for (level, _), bound in zip(rows, bounds, strict=True) if bound > 0}

    def is_proven(self, history: History) -> bool:
        """Whether the bounds show that the front is optimal at every level that is searched."""
        if self.toolbox.evaluate.func != self.evaluate:
            return False
        bounds = self.bounds(history.islands).items()
        points = [one.fitness.values for one in history.hall_of_fame]
        for level in self.search.levels["target"][::-1] / self.demand.total:
            cost = next((it for it, service in points if service >= level - SERVICE_SLACK), None)
            if cost is None or gap(cost, lower_bound(bounds, level) or 0.0) != 0:
                return False
        return True

    def improve(self, individual: Individual) -> tuple[Individual]:
        """Search from an individual's sites, and write the plan found back into its genes."""
        loads, service = self.genome.decode(individual)
        band = _current_band.get(None)
        band = band or self.search.band(self.search.levels_for(service), {}, math.inf)
        self.genome.write(individual, band.improve(loads, service))
        del individual.fitness.values
        return (individual,)

    def evaluate(self, individual: Individual) -> tuple[float, float]:
        """Total cost and service level. An individual without a plan is first given one."""
        plan = self.plan_for(individual)
        if isinstance(individual, Probe):
            return objectives(self.network, self.demand, plan)[0], 1.0
        if violations(self.network, self.demand, plan):
            return self.search.big_m, 0.0
        return objectives(self.network, self.demand, plan)

    def plan_for(self, individual: Individual) -> Plan:
        if (plan := individual.plan) is None:
            individual.plan = plan = self.search.plain_plan(*self.genome.decode(individual))
        return plan

    @cached_property
    def surcharged(self) -> SurchargedSearches:
        """It leaves the generators alone, so it cannot matter which task is the first to ask."""
        with keeping_random():
            seed_random(f"{self.settings.seed} probes")
            evaluate = self.toolbox.evaluate
            return SurchargedSearches(self.genome, self.settings, self.search, evaluate)

    def _breed(self, parents: list[Individual], count: int) -> list[Individual]:
        toolbox = self.toolbox
        if not parents:
            return first_generation(toolbox, count)
        offspring: list[Individual] = []
        while len(offspring) < count:
            pair = [toolbox.clone(_tournament(parents)) for _ in range(2)]
            crossed = random.random() < (self.settings.crossover or 0)
            for child in toolbox.mate(*pair) if crossed else pair:
                mutated = random.random() < (self.settings.mutation or 0)
                offspring += toolbox.mutate(child) if mutated else [child]
        return offspring[:count]


def _part(memory: Memory, prefix: str) -> Memory:
    return {name.removeprefix(prefix): it for name, it in memory.items() if name.startswith(prefix)}


def _tournament(parents: list[Individual]) -> Individual:
    one, two = random.choice(parents), random.choice(parents)
    return two if two.fitness.dominates(one.fitness) else one


def _improve_batch(method: Memetic, batch: Batch) -> tuple[Batch, list[Individual]]:
    """Improve and evaluate offspring. Also gives the candidates for the Hall of Fame."""
    if method.toolbox.evaluate.func != method.evaluate:
        return _improve_for_own_fitness(method, batch)
    batch = _search_band(method, method.search, batch)
    feasible = (one for one in batch.individuals if one.fitness.values[0] < method.search.big_m)
    return batch, non_dominated(one.clone() for one in feasible)


def _improve_for_own_fitness(method: Memetic, batch: Batch) -> tuple[Batch, list[Individual]]:
    """Each search gets half of the offspring. Only the real network's memory has true bounds."""
    surcharged, big_m = method.surcharged, method.search.big_m
    searches: dict[str, Searching] = {f"s{at}/": it for at, it in enumerate(surcharged.fixed)}
    searches[""] = method.search
    halves = [batch.individuals[at::2] or batch.individuals for at in range(2)]
    memory: Memory = {}
    done: list[Individual] = []
    for at, (prefix, search) in enumerate(searches.items()):
        own = {name: it for name, it in _part(batch.memory, prefix).items() if "/" not in name}
        offspring = halves[at % 2] if surcharged.fixed else batch.individuals
        searched = _search_band(method, search, batch._replace(memory=own, individuals=offspring))
        memory |= {prefix + name: array for name, array in searched.memory.items()}
        done += searched.individuals

    def feasible(individuals: list[Individual]) -> list[tuple[Individual, tuple[float, float]]]:
        figures = ((one, method.evaluate(one)) for one in individuals)
        return [(one, model) for one, model in figures if model[0] < big_m]

    judged = feasible(done)
    mispredicted = [one for one, model in judged if surcharged.mispredicts(one, model)]
    if mispredicted and time.time() < batch.deadline:
        pair = random.choice(mispredicted), random.choice(batch.individuals)
        if narrow := surcharged.avoiding(*pair):
            more = _search_band(method, narrow, batch._replace(memory={}, individuals=halves[0]))
            done += more.individuals
            judged += feasible(more.individuals)
    accepted = (
        one for one, model in judged if not is_rejected(one.fitness.values, model[1], big_m)
    )
    found = non_dominated(one.clone() for one in accepted)
    return batch._replace(memory=memory, parents=[], individuals=done), found


def _search_band(method: Memetic, search: Searching, batch: Batch) -> Batch:
    toolbox, done = method.toolbox, []
    levels = split_into_bands(search.levels, batch.bands)[batch.band]
    band = search.band(levels, batch.memory, batch.deadline, batch.parents)
    token = _current_band.set(band)
    try:
        for individual in batch.individuals:
            improved = toolbox.improve(individual.clone())
            done.append(improved if isinstance(improved, Individual) else improved[0])
            if band.late:
                break
    finally:
        _current_band.reset(token)
    for plan in band.new_best_plans():
        done.append(Individual())
        method.genome.write(done[-1], plan)
    for individual in done:
        method.plan_for(individual)
        individual.fitness.values = toolbox.evaluate(individual)
    return batch._replace(memory=band.memory(), parents=[], individuals=done)
