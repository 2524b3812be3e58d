"""The run function."""

import math
import time
from dataclasses import replace
from pathlib import Path

from scn_deap.accelerators.features import is_accelerated
from scn_deap.exact.bottleneck import with_bottleneck
from scn_deap.exact.failure import SolverFailure
from scn_deap.exact.proving import is_tiny, with_proofs
from scn_deap.islands.history import History, front_of
from scn_deap.model.front import HallOfFame
from scn_deap.parallel.pool import WorkerPool
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.running.recorder import Recorder
from scn_deap.running.today import Today
from scn_deap.search import pool_for, search
from scn_deap.store.run import Run


def execute(job: Job, folder: Path | None, observer: Observer) -> Run:
    """Prepare, search, checkpoint and save. The caller holds the folder, if there is one."""
    recorder = Recorder(job, folder)
    with recorder.running():
        today = Today(job, observer)
        warn, tell = observer.worker_warning, observer.worker_news
        with pool_for(
            job.network, job.settings, job.placement, warn, tell, own_entries=bool(job.operators)
        ) as pool:
            run = _find_front(today.search_job(), pool, recorder, observer)
            recorder.checkpoint(pool)
        same = job.saved and job.saved.network.co2_range == run.network.co2_range
        run = _with_saved(replace(run, info=recorder.info_of(run)), job.saved if same else None)
        run = with_bottleneck(today.added_to(run))
        recorder.save(run)
    return run


def _find_front(job: Job, pool: WorkerPool, recorder: Recorder, observer: Observer) -> Run:
    if job.settings.against == "co2" and not job.network.co2_range:
        from scn_deap.running.co2_range import RangeFinder

        finder = RangeFinder(job, pool, observer)
        if not (ranged := finder.ranged_job()):
            logbook = History(job.network, job.settings, None).logbook
            seconds = round(finder.seconds, 3)
            info = {"status": "complete", "stopped_by": "no plan", "seconds": seconds}
            return Run(job.network, job.settings, HallOfFame(), logbook, info)
        recorder.go_on_with(job := ranged)
    if job.settings.method == "exact" and not job.operators:
        from scn_deap.exact.front import solve_front

        try:
            return solve_front(job.network, job.settings, observer.level, job.checkpoint)
        except SolverFailure as failure:
            if failure.run:  # keep the levels that were solved
                recorder.save(replace(failure.run, info=recorder.info_of(failure.run)))
            raise

    def watch(history: History) -> None:
        observer.epoch(history)
        recorder.epoch(history, pool)

    began = time.time()
    run = search(
        job.network,
        job.settings,
        pool,
        job.operators,
        start=job.checkpoint,
        on_compile=observer.compiling,
        watch=watch,
    )
    return _proven(run, began) if _wants_proofs(job, run) else run


def _wants_proofs(job: Job, run: Run) -> bool:
    """Who sets the generations or swaps an operator wants to see what the search itself finds."""
    settings, network = job.settings, job.network
    is_default = settings.method == "memetic" and settings.demand == "mean" and not job.operators
    ended = run.info["stopped_by"] == "stalled" and bool(run.front)
    return is_default and ended and is_accelerated(network) and is_tiny(network)


def _proven(run: Run, began: float) -> Run:
    proven = with_proofs(run, began + (run.settings.time_limit or math.inf))
    return replace(proven, hall_of_fame=front_of(proven.hall_of_fame, run.settings))


def _with_saved(run: Run, saved: Run | None) -> Run:
    """Keep the solver's bounds, and the plans of the solver or of an epoch that was cut short.

    Otherwise the front of a resumed run must be that of a run that was never stopped.
    """
    if saved is None:
        return run
    solved = "certify" in saved.info or run.settings.method == "exact"
    solved |= saved.info.get("stopped_by") == "stalled" and is_tiny(run.network)
    if not (solved or run.info["stopped_by"] in ("time limit", "signal")):
        return run
    run.hall_of_fame.update(saved.hall_of_fame)
    best = {bound.service_level: bound for bound in sorted(run.bounds + saved.bounds)}
    front = front_of(run.hall_of_fame, run.settings)
    return replace(run, hall_of_fame=front, bounds=tuple(best.values()))
