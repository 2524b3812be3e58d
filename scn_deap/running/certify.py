"""Bounds a run's plans on all workers: first by Lagrangian trees, and then by HiGHS.

The trees come within a percent in a fraction of HiGHS's time. Only HiGHS closes the last of a gap,
and only HiGHS knows every rule.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from scn_deap.accelerators.features import is_accelerated
from scn_deap.accelerators.proof import Claim, Prover
from scn_deap.errors import RunError, is_interrupt
from scn_deap.exact.certify import Certification, refuse_own_fitness
from scn_deap.exact.failure import SolverFailure
from scn_deap.exact.tasks import LevelSolver
from scn_deap.model.front import WHOLE_PERCENTS, cheapest_reaching
from scn_deap.model.proof import lower_bound
from scn_deap.parallel.placement import Placement, open_pool
from scn_deap.parallel.pool import WorkerPool
from scn_deap.parallel.worker import Call, Initializer, Instant, holding
from scn_deap.rerouting.equal_service import with_plan_at
from scn_deap.running.observer import Observer
from scn_deap.search import BIG_NETWORK
from scn_deap.store.run import Bound, Run


class TreeParameters(NamedTuple):
    time_share: float = 0.6
    """Of the time limit, at most."""
    gaps: tuple[float, ...] = (0.025, 0.008, 0.003)
    """One pass over the levels for each. A level whose tree gets stuck has no further turn."""
    patience: float = 3.0
    """A level may take so many times its even share of the time left."""
    tasks_per_worker: int = 2
    """One that runs, and one that waits while the coordinator computes."""


TREES = TreeParameters()
SOLVER_START_SECONDS = 1.0
"""The wait for the workers' solvers, as the first tasks are sized by the number of workers."""
LAST_PLAN_SECONDS = 2.0
"""After the limit, for the plan at the baseline's service, as its neighbours may be new."""


def certify(
    run: Run,
    time_limit: float,
    first: float | None = None,
    placement: Placement = None,
    observer: Observer | None = None,
) -> Run:
    """Add lower bounds and any cheaper plans. HiGHS begins with the level `first`.

    Ctrl-C keeps what is proven, and sets `info["certify"]["interrupted"]`.
    """
    refuse_own_fitness(run)
    observer = observer or Observer()
    provers = Initializer(partial(Prover, run.network, run.settings.demand))
    costs = _costs_to_bound(run) if is_accelerated(run.network) else {}
    prover = provers.build() if costs else None  # before the clock starts, as it may compile
    began, bounds, work = time.time(), list(run.bounds), None
    at_once = len(run.network.lane_to) >= BIG_NETWORK

    def result(*, interrupted: bool) -> Run:
        done = work or Certification(replace(run, bounds=tuple(bounds)), 0.0, first)
        after = done.result(interrupted=interrupted)
        after.info["certify"]["seconds"] = round(time.time() - began, 3)
        return with_plan_at(after, time.time() + LAST_PLAN_SECONDS)

    try:
        with open_pool(placement, len(run.front), observer.worker_warning, at_once=at_once) as pool:
            pool.least_patience = time_limit
            if prover:
                pool.share(provers)
                with holding(provers, prover):
                    end = Instant(began + TREES.time_share * time_limit)
                    bounds.extend(_by_trees(run, costs, pool, provers, end, observer))
            bounded = replace(run, bounds=tuple(bounds))
            work = Certification(bounded, Instant(began + time_limit), first)
            _by_highs(run, work, pool, observer)
    except RunError as error:
        raise SolverFailure(str(error), result(interrupted=True)) from error
    except (KeyboardInterrupt, SystemError) as error:
        if not is_interrupt(error):
            raise
        return result(interrupted=True)
    return result(interrupted=False)


def _by_trees(
    run: Run,
    costs: dict[float, float],
    pool: WorkerPool,
    provers: Initializer,
    end: Instant,
    observer: Observer,
) -> Iterator[Bound]:
    proven = {level: lower_bound(run.bounds, level) or 0.0 for level in costs}
    for gap in TREES.gaps:
        claimed = {level: cost / (1 + gap) for level, cost in costs.items()}
        waiting = [level for level in costs if proven[level] < claimed[level]]
        waiting.sort(key=lambda level: -proven[level] / costs[level])
        count, running = len(waiting), 0
        while running or (waiting and time.time() < end):
            most_running = TREES.tasks_per_worker * pool.size
            while waiting and running < most_running and (left := end - time.time()) > 0:
                seconds = TREES.patience * left * pool.size / (len(waiting) + TREES.patience)
                level = waiting.pop()
                claim = Claim(level, claimed[level], seconds, end)
                pool.submit(level, Call(provers.key, Prover.prove), claim)
                running += 1
            for level, bound in pool.collect():
                running -= 1
                proven[level] = max(proven[level], bound)
                if bound < claimed[level]:
                    del costs[level]
                observer.level(count - len(waiting) - running, count)
                yield Bound(level, min(bound, claimed[level] * (1 + gap)))


def _costs_to_bound(run: Run) -> dict[float, float]:
    """The cost at each level whose gap a tree could narrow."""
    plans = {level: cheapest_reaching(run.front, level) for level in _levels(run)}
    return {
        level: plan.total_cost
        for level, plan in plans.items()
        if plan and plan.total_cost > (lower_bound(run.bounds, level) or 0.0) * (1 + TREES.gaps[-1])
    }


def _levels(run: Run) -> list[float]:
    """The whole percents along the front, and the plans that lie well between two of them."""
    services = [plan.service_level for plan in run.front]
    lowest = min(services, default=1.0)
    levels = {*run.settings.wished_levels, *(it for it in WHOLE_PERCENTS if it > lowest - 0.01)}
    unit = 1 / float(run.network.demand.sum()) if run.network.whole else 1e-9
    return [*levels, *(it for it in services if not any(0 <= it - at < unit for at in levels))]


def _by_highs(run: Run, work: Certification, pool: WorkerPool, observer: Observer) -> None:
    solvers = Initializer(partial(LevelSolver, run.network, run.settings.demand))
    pool.share(solvers)
    with holding(solvers, solvers.build()):
        pool.wait_for_workers(SOLVER_START_SECONDS)
        while True:
            while work.running < pool.size and (task := work.next_task(pool.size)):
                pool.submit(task.level, Call(solvers.key, LevelSolver.__call__), task)
            if not work.running:
                return
            for _, result in pool.collect():
                work.merge(result)
                observer.level(*work.progress)
