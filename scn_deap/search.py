"""From a network to its front."""

import sys
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from deap import base

from scn_deap.errors import InputWarning
from scn_deap.evolution.epoch import evolve, keeping_random, rated
from scn_deap.evolution.history import History, front_of
from scn_deap.evolution.islands import evolve_islands
from scn_deap.evolution.method import Method
from scn_deap.evolution.methods import Entries, Shipped, changed_entries, ready_method
from scn_deap.evolution.wishes import refuse_impossible, unmet_wish
from scn_deap.model.network import Network
from scn_deap.parallel.cluster import Cluster
from scn_deap.parallel.crew import Crew
from scn_deap.parallel.mapped import Mapped
from scn_deap.parallel.placement import Placement, open_crew
from scn_deap.parallel.worker import Call, Map, Recipe, holding, map_over
from scn_deap.settings import Settings, combine
from scn_deap.store.checkpoint import Checkpoint
from scn_deap.store.run import Run

BIG_NETWORK = 2000
"""From this many lanes up, the pool starts at once."""
MUSTER_SECONDS = 20.0
LOADING_SECONDS = 5.0
"""A method that takes longer than this to get ready has been compiling."""


@keeping_random()  # even importing Numba draws from it
def optimize(
    network: Network,
    settings: Settings | None = None,
    *,
    toolbox: base.Toolbox | None = None,
    workers: int | None = None,
    **fields: Any,
) -> Run:
    """Search for the cheapest plan at every service level.

    `fields` are those of `Settings`, and override `settings`. Entries that were registered anew on
    `toolbox` replace the method's own; the search then stays in this process unless `workers` is
    given. The result does not depend on `workers`. A wish that provably cannot be met raises
    `InputError`; one that the search has not met gives a warning.
    """
    settings = combine(settings or Settings(), fields).resolved()
    refuse_impossible(network, settings)
    changes = changed_entries(toolbox)
    if settings.method == "exact" and not changes:
        from scn_deap.exact.front import solve_front

        run = solve_front(network, settings)
    else:
        if "map" in changes or (changes and workers is None):
            workers = 1
        with crew_for(network, settings, workers, partial(print, file=sys.stderr)) as crew:
            run = search(network, settings, crew, changes)
    if shortfall := unmet_wish(run):
        warnings.warn(shortfall, InputWarning, stacklevel=2)
    return run


def crew_for(
    network: Network, settings: Settings, placement: Placement, warn: Callable[[str], None]
) -> AbstractContextManager[Crew]:
    """No more workers than there are islands, or with one island, individuals."""
    useful = settings.population if settings.islands == 1 else settings.islands
    at_once = len(network.lane_to) >= BIG_NETWORK and settings.islands != 1
    return open_crew(placement, useful or 1, warn, at_once=at_once)


def search(
    network: Network,
    settings: Settings,
    crew: Crew,
    changes: Entries | None = None,
    *,
    start: Checkpoint | None = None,
    on_compile: Callable[[], None] = lambda: None,
    watch: Callable[[History], None] = lambda _: None,
) -> Run:
    """Evolve the islands from `start` on. `watch` sees the history before and after each epoch."""
    history = History(network, settings, start)
    operators = Shipped(changes or {})
    own_map = operators.pop("map", None)
    recipe = Recipe(partial(ready_method, network, settings, operators))
    method = _get_ready(recipe, crew, history, on_compile)
    watch(history)
    with holding(recipe, method):
        stopped_by = _evolve(history, method, recipe, crew, own_map, watch)
    info = {
        "status": "interrupted" if stopped_by == "signal" else "complete",
        "stopped_by": stopped_by,
        **figures(history, crew),
        **({"changed_entries": sorted(changes)} if changes else {}),
    }
    population = tuple(one.fitness.values for island in history.islands for one in rated(island))
    front, cases = front_of(history.hall_of_fame, settings), _cases(method, history)
    return Run(network, settings, front, history.logbook, info, population, cases=cases)


def figures(history: History, crew: Crew) -> dict[str, Any]:
    """What run.json says of the work so far."""
    hosts = {
        host: {"workers": len(work.workers), "tasks": work.tasks, "seconds": round(work.seconds, 3)}
        for host, work in sorted(crew.work.items())
    }
    return {
        "generations": len(history.logbook),
        "evaluations": sum(history.logbook.select("evaluations")),
        "seconds": round(history.seconds, 3),
        "hosts": hosts,
    }


def _get_ready(
    recipe: Recipe, crew: Crew, history: History, on_compile: Callable[[], None]
) -> Method:
    """Build the method everywhere. Compiling is done here first, and while the clock stands."""
    from scn_deap.routing.jit import first_compile

    if compiling := first_compile():
        on_compile()
    else:
        crew.share(recipe)
    began = time.monotonic()
    method: Method = recipe.build()
    if (took := time.monotonic() - began) > LOADING_SECONDS or compiling:
        history.began += took
    if compiling:
        crew.share(recipe)
    if isinstance(crew.link, Cluster):
        limit = history.settings.time_limit
        crew.muster(min(MUSTER_SECONDS, limit / 10) if limit else MUSTER_SECONDS)
    return method


def _evolve(
    history: History,
    method: Method,
    recipe: Recipe,
    crew: Crew,
    own_map: Map | None,
    watch: Callable[[History], None],
) -> str:
    """Several islands go to the workers whole. A single one stays, and sends out its batches."""
    if len(history.islands) > 1:
        workers = Mapped(own_map, recipe) if own_map else crew
        return evolve_islands(history, workers, Call(recipe.key, evolve), watch)
    method.toolbox.register("map", own_map or crew.map)
    batches = partial(map_over, method.toolbox.map, recipe)
    return evolve_islands(history, Crew(), partial(evolve, method, map_over=batches), watch)


def _cases(method: Any, history: History) -> tuple[dict[str, float], ...]:
    if history.settings.method != "weighted":
        return ()
    from scn_deap.evolution.weighted import cases

    return cases(method, history.islands)
