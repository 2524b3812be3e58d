"""Decides where the work runs."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from scn_deap.errors import InputError
from scn_deap.parallel.attendance import Attendance, Say, say_nothing
from scn_deap.parallel.cluster import EXPOSURE, PATIENCE, Cluster, under_scoop
from scn_deap.parallel.cores import core_count
from scn_deap.parallel.hosts import Hosts
from scn_deap.parallel.launch import Launch
from scn_deap.parallel.link import Link
from scn_deap.parallel.local import LocalProcesses
from scn_deap.parallel.pool import WorkerPool

Placement = int | Hosts | None
"""A number of workers on this machine, a set of hosts, or None for what suits the work."""


@contextmanager
def open_pool(
    placement: Placement,
    useful: int,
    warn: Say,
    *,
    at_once: bool = False,
    tell: Say = say_nothing,
    cap: str = "",
    fork: bool = False,
) -> Iterator[WorkerPool]:
    """A pool for work that keeps `useful` workers busy. A default pool waits unless `at_once`.

    `tell` gets news that is no trouble. `cap` is the flag that sets `useful`, if there is one.
    With `fork`, local workers may be copies of this process, made once it is ready for the work.
    """
    link, say_cap = _link(placement, useful, fork), partial(_say_cap, cap, useful)
    if isinstance(link, Cluster):
        attendance = Attendance(warn, tell, delay=link.delay, on_complete=partial(say_cap, warn))
        if isinstance(link, Launch):
            attendance.own, attendance.required = link.own, True
        else:
            attendance.patience = PATIENCE
            warn(EXPOSURE)
    elif isinstance(placement, int):
        attendance = Attendance(warn)
        say_cap(warn, placement if link else 1)
    else:  # idle cores are worth a word only once the work is enough for a pool
        attendance = Attendance(warn, on_complete=lambda _: say_cap(tell, core_count()))
    with closing(WorkerPool(link, warn, attendance)) as pool:
        wanted = at_once or placement is not None or isinstance(link, Cluster)
        if isinstance(link, LocalProcesses) and link.forks:
            pool.start_with_first_task = wanted
        elif wanted:
            pool.start()
        yield pool


def check_placement(placement: Placement) -> None:
    if not (isinstance(placement, Hosts | None) or (isinstance(placement, int) and placement >= 1)):
        raise InputError(f"--workers: '{placement}' is not a whole number from 1 up.")


def _link(placement: Placement, useful: int, fork: bool) -> Link | None:
    if isinstance(placement, Hosts):
        return Launch(placement)
    scoop = sys.modules.get("scoop")
    if scoop and placement != 1 and under_scoop():
        return Cluster(max(scoop.SIZE - 1, 0))
    if scoop and scoop.IS_RUNNING:  # within a task of SCOOP, which has the cores already
        return None
    workers = min(placement or core_count(), useful)
    return LocalProcesses(workers - 1, fork=fork) if workers > 1 else None


def _say_cap(cap: str, useful: int, say: Say, workers: int) -> None:
    if cap and workers > useful:
        say(
            f"{cap} {useful} gives work to only {useful} of {workers} workers. "
            f"A run with {cap} {workers} would use them all."
        )
