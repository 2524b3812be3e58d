"""What the `paper` and `weighted` methods share: penalised fitness, and a plain generation."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from deap import base, tools

from scn_deap.accelerators.instance import Instance
from scn_deap.islands.method import Generation, Island, Spread
from scn_deap.methods.own_fitness import even_out, first_generation
from scn_deap.methods.penalised import operators
from scn_deap.methods.penalised.decoding import Decoder
from scn_deap.model.arrays import Ints
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK, unbeaten
from scn_deap.model.individual import FULL, Genome, Individual
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.settings import Settings

PENALTY = 1000.0
"""Breaking a constraint by 0.1% of all demand outweighs a typical plan's cost, and all service."""
_BITS_IN_A_BATCH = 200_000
"""Offspring are evaluated in batches of about this size, each a task for a worker."""


class Assessment(NamedTuple):
    """`violation` sums the broken constraints and preferences, each as a fraction of its scale."""

    total_cost: float
    service_level: float
    violation: float


class PenalisedSearch(ABC):
    """A genetic algorithm on site quantities. A subclass says who breeds and who survives."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.network, self.settings = network, settings.resolved()
        self.demand = Demand.of(network, settings.demand)
        self.genome = Genome(network, self.demand)
        self.decode = Decoder(self.genome)
        self._prohibitive = Instance(network, self.demand).prohibitive, self.demand.total
        self._decode_capped = self.decode.repriced(*self._prohibitive, share=1.0)
        self.size = self.settings.population or 0
        self._floor = max(settings.wished_levels, default=0.0)
        self.toolbox = self._make_toolbox()

    @abstractmethod
    def parents(self, island: Island) -> list[Individual]:
        """Choose `size` parents."""

    @abstractmethod
    def survivors(self, island: Island, offspring: list[Individual]) -> list[Individual]:
        """Choose the next population."""

    def warm_up(self) -> None:
        """Compile the decoder, or load it from the cache."""
        self.decode(np.zeros(len(self.genome.scale), dtype=np.int64))

    @cached_property
    def typical(self) -> tuple[float, float]:
        """The scales of cost and service: their values with every gene at half.

        Prohibitive costs are left out.
        """
        decode = self.decode.repriced(*self._prohibitive, share=0.0)
        decoded = decode(np.full(len(self.genome.scale), FULL // 2))
        return decoded.cost or 1.0, self.demand.service_level(decoded.delivered) or 1.0

    def assess(self, genes: Ints, decode: Decoder | None = None) -> Assessment:
        _, delivered, cost, broken = (decode or self.decode)(genes)
        service = self.demand.service_level(delivered)
        violation = sum(broken.tolist()) / self.demand.total
        violation += max(self._floor - SERVICE_SLACK - service, 0.0)
        if self.settings.budget is not None:
            violation += max(cost - self.settings.budget, 0.0) / self.typical[0]
        return Assessment(cost, service, violation)

    def evaluate(self, individual: Individual) -> tuple[float, float]:
        return self.penalised(self.assess(individual.genes))

    @property
    def has_own_fitness(self) -> bool:
        return bool(self.toolbox.evaluate.func != self.evaluate)

    def fitness(self, individual: Individual) -> tuple[float, ...]:
        """What the toolbox gives. A user's `evaluate` sees the plan too, feasible or not.

        Otherwise prohibitive costs are capped, so that their size does not vie with the penalties.
        """
        if not self.has_own_fitness:
            return self.penalised(self.assess(individual.genes, self._decode_capped))
        individual = individual.clone()
        individual.plan = Plan.from_flows(self.decode(individual.genes).flows)
        return tuple(self.toolbox.evaluate(individual))

    def penalised(self, assessment: Assessment) -> tuple[float, float]:
        """Cost and service with penalties. Service above `--service` earns nothing."""
        cost, service, violation = assessment
        service = min(service, self.settings.service or 1.0)
        return cost + PENALTY * violation * self.typical[0], service - PENALTY * violation

    def step(self, island: Island, spread: Spread, deadline: float) -> Generation:
        """One generation. It is short, so the deadline is left to the caller."""
        even_out(island.population)
        if island.population:
            offspring = self._breed(island)
        else:
            offspring = first_generation(self.toolbox, self.size)
        size = math.ceil(_BITS_IN_A_BATCH / self.genome.bits)
        batches = [offspring[at : at + size] for at in range(0, len(offspring), size)]
        for batch, answers in zip(batches, spread(_evaluate, batches), strict=True):
            for child, values in zip(batch, answers, strict=True):
                child.fitness.values = values
        even_out(offspring + island.population)
        found = list(self._with_plans(_unbeaten(offspring, island.population)))
        island.population = self.survivors(island, offspring)
        return Generation(len(offspring), found)

    def _breed(self, island: Island) -> list[Individual]:
        """Cross and mutate. A child that repeats a member or a sibling is dropped."""
        toolbox, rate = self.toolbox, self.settings.crossover or 0.0
        children = [toolbox.clone(parent) for parent in self.parents(island)]
        for at in range(1, len(children), 2):
            if random.random() < rate:
                children[at - 1], children[at] = toolbox.mate(children[at - 1], children[at])
        mutants = (toolbox.mutate(child)[0] for child in children)
        known = set(map(bytes, island.population))
        distinct = {bytes(child): child for child in mutants}
        return [child for bits, child in distinct.items() if bits not in known]

    def _with_plans(self, individuals: Sequence[Individual]) -> Iterator[Individual]:
        """Copies of the feasible ones, with their plans and without the method's own penalties."""
        for individual in individuals:
            decoded = self.decode(individual.genes)
            plan = Plan.from_flows(decoded.flows)
            sound = decoded.delivered.any() and not decoded.broken.any()
            if sound and not violations(self.network, self.demand, plan):
                twin = individual.clone()
                twin.plan = plan
                model = objectives(self.network, self.demand, plan)
                twin.fitness.values = self._own(twin, model) if self.has_own_fitness else model
                if twin.fitness.values[1] > 0:
                    yield twin

    def _own(self, individual: Individual, model: tuple[float, float]) -> tuple[float, ...]:
        """A user's fitness, with the model's figure for each that it took from the default."""
        (cost, service, *further), default = individual.fitness.values, self.evaluate(individual)
        return (
            model[0] if cost == default[0] else cost,
            model[1] if service == default[1] else service,
            *further,
        )

    def _make_toolbox(self) -> base.Toolbox:
        settings, toolbox = self.settings, base.Toolbox()
        toolbox.register("individual", operators.random_individual, self.genome.bits)
        toolbox.register("population", tools.initRepeat, list, toolbox.individual)
        toolbox.register("evaluate", self.evaluate)
        toolbox.register("clone", Individual.clone)
        if settings.operators == "binary":
            toolbox.register("mate", tools.cxTwoPoint)
            toolbox.register("mutate", operators.binary_mutation, rate=settings.mutation)
        else:
            crossover, mutation = settings.crossover_index, settings.mutation_index
            toolbox.register("mate", operators.simulated_binary_crossover, index=crossover)
            toolbox.register(
                "mutate", operators.polynomial_mutation, rate=settings.mutation, index=mutation
            )
        return toolbox


def _evaluate(method: PenalisedSearch, batch: list[Individual]) -> list[tuple[float, ...]]:
    return [method.fitness(individual) for individual in batch]


def _unbeaten(offspring: list[Individual], population: list[Individual]) -> list[Individual]:
    """The offspring that no one equals or beats in all objectives, cheapest first."""
    new = set(map(id, offspring))
    best = (one for one in unbeaten(population + offspring) if id(one) in new)
    return sorted(best, key=lambda one: one.fitness.wvalues, reverse=True)
