"""An epoch of one island: the task that workers get. It depends on nothing but its input."""

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from threading import Event
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from scn_deap.islands.method import Island, Method
from scn_deap.model.front import non_dominated
from scn_deap.model.individual import Individual

MapOver = Callable[[Callable[[Method, Any], Any], list[Any]], list[Any]]
"""Calls `function(method, item)` for each item, perhaps in other processes."""

interrupted = Event()
"""Once this is set, the search in this process ends with the generation that it is in."""


@dataclass(frozen=True)
class Epoch:
    """The island may use `share` of the time that is left until `end` when its turn comes."""

    island: Island
    seed: int
    generations: range
    end: float = math.inf
    share: float = 1.0


class Step(NamedTuple):
    """One generation of one island. `figures` goes into the logbook."""

    found: list[Individual]
    figures: dict[str, Any]


class Outcome(NamedTuple):
    """An epoch that was cut short by the clock or a signal cannot be repeated."""

    island: Island
    steps: list[Step]
    cut_short: bool


def evolve(method: Method, epoch: Epoch, map_over: MapOver | None = None) -> Outcome:
    """Advance a copy of the island. Batches stay in this process unless `map_over` is given."""
    memory = {name: array.copy() for name, array in epoch.island.memory.items()}
    island = Island(epoch.island.index, epoch.island.population, memory)
    now = time.time()
    deadline = epoch.end if epoch.share == 1 else now + epoch.share * (epoch.end - now)
    steps: list[Step] = []
    for generation in epoch.generations:
        very_first = generation == 1 and island.index == 0
        if (interrupted.is_set() or time.time() > deadline) and not very_first:
            return Outcome(island, steps, cut_short=True)
        # Clones hold just what a checkpoint does, so it cannot matter where an epoch is cut.
        island.population = [individual.clone() for individual in island.population]
        seed = f"{epoch.seed} {island.index} {generation}"
        spread = partial(_spread, map_over or partial(_map_here, method), seed, count())
        with keeping_random():
            seed_random(seed)
            evaluations, found = method.step(island, spread, deadline)
        best = [individual.clone() for individual in non_dominated(found)]
        steps.append(Step(best, _figures(island, evaluations)))
    return Outcome(island, steps, cut_short=time.time() > deadline)


def extremes(individuals: Sequence[Individual]) -> dict[str, float | None]:
    """The span of a front's cost and service."""
    values = [one.fitness.values for one in individuals]
    return {
        f"{end.__name__}_{name}": end((row[at] for row in values), default=None)
        for at, name in enumerate(("cost", "service"))
        for end in (min, max)
    }


def rated(island: Island) -> list[Individual]:
    """The individuals that have a cost and a service level."""
    return [one for one in island.population if one.fitness.valid]


def _figures(island: Island, evaluations: int) -> dict[str, Any]:
    front = non_dominated(rated(island))
    head = {"island": island.index, "evaluations": int(evaluations), "front_size": len(front)}
    return head | extremes(front)


def _spread(
    map_over: MapOver,
    seed: str,
    batches: Iterator[int],
    function: Callable[[Any, Any], Any],
    tasks: Sequence[Any],
) -> list[Any]:
    batch = next(batches)
    seeded = [(function, f"{seed} {batch} {at}", task) for at, task in enumerate(tasks)]
    with keeping_random():
        return map_over(_run_seeded, seeded)


def _run_seeded(method: Method, item: tuple[Callable[[Any, Any], Any], str, Any]) -> Any:
    function, seed, task = item
    seed_random(seed)
    return function(method, task)


def _map_here(method: Method, function: Callable[[Any, Any], Any], items: list[Any]) -> list[Any]:
    return [function(method, item) for item in items]


def seed_random(seed: str) -> None:
    """Seed the global generators of `random` and `numpy.random`. DEAP draws from both."""
    random.seed(seed)
    np.random.seed(crc32(seed.encode()))


@contextmanager
def keeping_random() -> Iterator[None]:
    """Put both global generators back as they were."""
    state, numpy_state = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(state)
        np.random.set_state(numpy_state)
