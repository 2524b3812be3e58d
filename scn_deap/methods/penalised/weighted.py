"""The weighted-sum method: each island is a single-objective search with its own weights."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from deap import tools

from scn_deap.islands.method import Generation, Island, Spread
from scn_deap.methods.penalised.method import PenalisedSearch
from scn_deap.model.individual import Individual
from scn_deap.model.network import Network
from scn_deap.settings import Settings

_LEAST_SERVICE = 1e-6
"""Below this, the score follows the tangent of 1 / service."""


class RestartParameters(NamedTuple):
    """An island starts afresh after `patience` generations without a gain of `least_gain`."""

    patience: int = 25
    least_gain: float = 1e-3


RESTART = RestartParameters()


class Weighted(PenalisedSearch):
    """A population soon converges to one set of sites, so an island that stalls starts afresh.

    Its memory holds the `champion`'s genes from earlier starts, and the score at the last
    `progress` with the generations since.
    """

    def __init__(self, network: Network, settings: Settings) -> None:
        super().__init__(network, settings)
        self.toolbox.register("score", self.score)
        self.toolbox.register("tournament", self.by_merit, tools.selTournament, tournsize=2)
        self.toolbox.register("select", self.by_merit, tools.selBest)

    def by_merit(
        self,
        selection: Callable[..., list[Individual]],
        individuals: list[Individual],
        k: int,
        **keywords: Any,
    ) -> list[Individual]:
        """A DEAP selection on `merit`. Outside a run, the first pair of weights gives it."""
        self._scored(Island(0), [one for one in individuals if not hasattr(one, "merit")])
        return selection(individuals, k, **{"fit_attr": "merit"} | keywords)

    def weights(self, island: Island) -> tuple[float, float]:
        pairs = self.settings.weight_pairs
        return pairs[island.index % len(pairs)]

    def score(self, individual: Individual, weights: tuple[float, float]) -> float:
        """The weighted sum of cost and 1 / service, each over its typical value. Low is good.

        With service itself in the sum, the best plan for a high weight on cost would be empty.
        """
        cost, service = individual.fitness.values[:2]
        typical_cost, typical_service = self.typical
        # Penalties can push service below zero. There 1 / service goes on along its tangent.
        least = max(service, _LEAST_SERVICE)
        inverse = (2 * least - service) / least**2
        return float(weights[0] * cost / typical_cost + weights[1] * typical_service * inverse)

    def step(self, island: Island, spread: Spread, deadline: float) -> Generation:
        mark, idle = island.memory.get("progress", (np.inf, 0))
        if idle >= RESTART.patience:
            island.memory["champion"] = self.best(island).genes
            island.population, mark = [], np.inf
        generation = super().step(island, spread, deadline)
        score = self.toolbox.score(island.population[0], self.weights(island))
        progress = (score, 0) if score < mark * (1 - RESTART.least_gain) else (mark, idle + 1)
        island.memory["progress"] = np.array(progress, dtype=float)
        return generation

    def best(self, island: Island) -> Individual:
        """The individual with the lowest score, of this start and the earlier ones."""
        rivals = list(island.population)
        if "champion" in island.memory:
            rivals.append(champion := Individual())
            champion.genes = island.memory["champion"]
            champion.fitness.values = self.fitness(champion)
        return min(rivals, key=partial(self.toolbox.score, weights=self.weights(island)))

    def parents(self, island: Island) -> list[Individual]:
        return list(self.toolbox.tournament(self._scored(island, island.population), self.size))

    def survivors(self, island: Island, offspring: list[Individual]) -> list[Individual]:
        everyone = self._scored(island, island.population + offspring)
        return list(self.toolbox.select(everyone, self.size))

    def _scored(self, island: Island, individuals: list[Individual]) -> list[Individual]:
        """Give each the `merit` that DEAP's selections maximise."""
        weights = self.weights(island)
        for individual in individuals:
            vars(individual)["merit"] = -self.toolbox.score(individual, weights)
        return individuals


def cases(method: Weighted, islands: Sequence[Island]) -> tuple[dict[str, float], ...]:
    """The best individual for each pair of weights, without penalties, and its violation."""
    rows = []
    for island in islands:
        if island.population:
            weights = method.weights(island)
            row = {"cost_weight": weights[0], "service_weight": weights[1]}
            rows.append(row | method.assess(method.best(island).genes)._asdict())
    return tuple(rows)
