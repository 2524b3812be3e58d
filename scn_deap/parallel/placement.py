"""Decides where the work runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from scn_deap.errors import InputError
from scn_deap.parallel.cluster import EXPOSURE, Cluster, under_scoop
from scn_deap.parallel.crew import Crew, Link
from scn_deap.parallel.hosts import Hosts, Launch
from scn_deap.parallel.pool import Pool, core_count

Placement = int | Hosts | None
"""A number of workers on this machine, a set of hosts, or None for what suits the work."""


@contextmanager
def open_crew(
    placement: Placement, useful: int, warn: Callable[[str], None], *, at_once: bool = False
) -> Iterator[Crew]:
    """A crew for work that keeps `useful` workers busy. A default pool waits unless `at_once`."""
    link = _link(placement, useful)
    with closing(Crew(link, warn)) as crew:
        if isinstance(link, Cluster):
            warn(EXPOSURE)
        if at_once or placement is not None or isinstance(link, Cluster):
            crew.start()
        yield crew


def _link(placement: Placement, useful: int) -> Link | None:
    if isinstance(placement, Hosts):
        return Launch(placement)
    if placement is not None and not (isinstance(placement, int) and placement >= 1):
        raise InputError(f"--workers: '{placement}' is not a whole number from 1 up.")
    scoop = sys.modules.get("scoop")
    if scoop and placement != 1 and under_scoop():
        return Cluster(max(scoop.SIZE - 1, 0))
    if scoop and scoop.IS_RUNNING:  # within a task of SCOOP, which has the cores already
        return None
    workers = min(placement or core_count(), useful)
    return Pool(workers - 1) if workers > 1 else None
