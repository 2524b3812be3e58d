"""The evolutionary search: joins a method, its islands and the workers."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from scn_deap.islands.epoch import evolve, keeping_random, rated, seed_random
from scn_deap.islands.history import History, front_of
from scn_deap.islands.method import Method
from scn_deap.islands.schedule import evolve_islands
from scn_deap.methods.toolbox import Entries, Shipped, kernel_packages, ready_method, stall_rule
from scn_deap.model.network import Network
from scn_deap.parallel.cluster import Cluster
from scn_deap.parallel.mapped import Mapped
from scn_deap.parallel.placement import Placement, open_pool
from scn_deap.parallel.pool import WorkerPool
from scn_deap.parallel.worker import Call, Initializer, Map, holding, map_over
from scn_deap.settings import Settings
from scn_deap.store.checkpoint import Checkpoint
from scn_deap.store.run import Bound, Run

BIG_NETWORK = 2000
"""From this many lanes up, or with charges on lanes, the pool starts at once."""
JOINING_SECONDS = 20.0


def pool_for(
    network: Network,
    settings: Settings,
    placement: Placement,
    warn: Callable[[str], None],
    tell: Callable[[str], None] = lambda _: None,
    *,
    own_entries: bool = False,
) -> AbstractContextManager[WorkerPool]:
    """No more workers than there are islands, or with one island, individuals.

    A user's `own_entries` may hold files or connections, which a copy of this process would share.
    """
    useful = settings.population if settings.islands == 1 else settings.islands
    cap = "--population" if settings.islands == 1 else "--islands"
    heavy = len(network.lane_to) >= BIG_NETWORK or network.has_lane_charges
    at_once = heavy and settings.islands != 1
    return open_pool(
        placement, useful or 1, warn, at_once=at_once, tell=tell, cap=cap, fork=not own_entries
    )


def search(
    network: Network,
    settings: Settings,
    pool: WorkerPool,
    changes: Entries | None = None,
    *,
    start: Checkpoint | None = None,
    on_compile: Callable[[], None] = lambda: None,
    watch: Callable[[History], None] = lambda _: None,
) -> Run:
    """Evolve the islands from `start` on. `watch` sees the history before and after each epoch."""
    history = History(network, settings, start, stall_rule(network, settings))
    operators = Shipped(changes or {})
    own_map = operators.pop("map", None)
    initializer = Initializer(partial(ready_method, network, settings, operators))
    method = _get_ready(initializer, pool, history, on_compile)
    watch(history)
    with holding(initializer, method):
        stopped_by = _evolve(history, method, initializer, pool, own_map, watch)
    info = {
        "status": "interrupted" if stopped_by == "signal" else "complete",
        "stopped_by": stopped_by,
        **figures(history, pool),
    }
    population = tuple(one.fitness.values for island in history.islands for one in rated(island))
    proven = method.bounds(history.islands) if hasattr(method, "bounds") else {}
    bounds = tuple(Bound(*entry) for entry in proven.items())
    front, cases = front_of(history.hall_of_fame, settings), _cases(method, history)
    return Run(network, settings, front, history.logbook, info, population, bounds, cases)


def figures(history: History, pool: WorkerPool) -> dict[str, Any]:
    """What run.json says of the work so far."""
    hosts = {
        host: {"workers": len(work.workers), "tasks": work.tasks, "seconds": round(work.seconds, 3)}
        for host, work in sorted(pool.work.items())
    }
    return {
        "generations": len(history.logbook),
        "evaluations": sum(history.logbook.select("evaluations")),
        "seconds": round(history.seconds, 3),
        "hosts": hosts,
    }


def _get_ready(
    initializer: Initializer, pool: WorkerPool, history: History, on_compile: Callable[[], None]
) -> Method:
    """Build the method everywhere. Compiling is done here first, and while the clock stands."""
    from scn_deap.jit import first_compile, timing_compiler

    if compiling := first_compile(kernel_packages(history.network, history.settings)):
        on_compile()
    else:
        pool.share(initializer)
    began, compiled = time.monotonic(), list[float]()
    with timing_compiler(compiled.append):
        method: Method = initializer.build()
    history.began += time.monotonic() - began if compiling else sum(compiled)
    if compiling:
        pool.share(initializer)
    if isinstance(pool.link, Cluster):
        limit = history.settings.time_limit
        pool.wait_for_workers(min(JOINING_SECONDS, limit / 10) if limit else JOINING_SECONDS)
    return method


def _evolve(
    history: History,
    method: Method,
    initializer: Initializer,
    pool: WorkerPool,
    own_map: Map | None,
    watch: Callable[[History], None],
) -> str:
    """Several islands go to the workers whole. A single one stays, and sends out its batches."""
    is_proven = getattr(method, "is_proven", lambda _: False)
    if len(history.islands) > 1:
        workers = Mapped(own_map, initializer) if own_map else pool
        return evolve_islands(history, workers, Call(initializer.key, evolve), watch, is_proven)
    method.toolbox.register("map", own_map or pool.map)
    batches = partial(map_over, method.toolbox.map, initializer)
    here = partial(evolve, method, map_over=batches)
    return evolve_islands(history, WorkerPool(), here, watch, is_proven)


def _cases(method: Any, history: History) -> tuple[dict[str, float], ...]:
    if history.settings.method != "weighted":
        return ()
    from scn_deap.methods.penalised.weighted import cases

    with keeping_random():  # a user's evaluate may draw
        seed_random(f"{history.settings.seed} cases")
        return cases(method, history.islands)
