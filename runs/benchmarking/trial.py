"""One solver on one network, and the clock that it runs against."""

import math
import resource
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from benchmarking.reference import Points, Reference
from scn_deap import Settings, load_network

TRACE_SPACING = 1.15
"""The front is noted again once the clock has grown by this factor."""


@dataclass(frozen=True)
class Job:
    """`settings` are further fields of `Settings`. A `race` ends once the front is close."""

    part: str
    network: str
    solver: str
    label: str
    seed: int = 1
    time_limit: float | None = None
    workers: int = 2
    settings: dict[str, Any] = field(default_factory=dict)
    race: bool = False


class Trial:
    """The clock starts once the network is read and the solver's libraries are loaded."""

    def __init__(self, job: Job) -> None:
        self.job, self.network = job, load_network(job.network)
        self.reference = Reference.of(Path(job.network), job.settings.get("demand", "mean"))
        self.trace: list[dict[str, Any]] = []
        self.generations: int | None = None
        self.bounds: Sequence[tuple[float, float]] = ()
        self.start()

    def settings(self, method: str) -> Settings:
        job = self.job
        given: dict[str, Any] = {
            "method": method,
            "seed": job.seed,
            "service": self.reference.service,
        }
        limit = {"generations": 10**9} if job.race else {"time_limit": job.time_limit}
        return Settings(**given | limit | job.settings).resolved()

    def start(self) -> None:
        self._began, self._cpu = time.monotonic(), _cpu_seconds()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def time_is_up(self) -> bool:
        return self.seconds >= (self.job.time_limit or math.inf)

    def note(self, front: Callable[[], Points]) -> None:
        """Add to the trace, unless the last entry is recent."""
        if not self.trace or self.seconds > TRACE_SPACING * self.trace[-1]["seconds"]:
            self.trace.append({"seconds": self.seconds, **self.reference.excess(front())._asdict()})

    def figures(self, points: Points) -> dict[str, Any]:
        last = {"seconds": self.seconds, **self.reference.excess(points)._asdict()}
        cpu, trace = _cpu_seconds() - self._cpu, [*self.trace, last]
        whole = (entry["seconds"] for entry in trace if not entry["missed_levels"])
        return last | {
            "cpu_seconds": cpu,
            "peak_megabytes": _peak_kilobytes() / 1024,
            "all_levels_seconds": next(whole, None),
            "close": self.reference.excess(points).close,
            "generations": self.generations,
            "plans": len(points),
            "gap": self.reference.median_gap(points, self.bounds),
            "levels": self.reference.levels,
            "points": points,
            "trace": trace,
        }


def _cpu_seconds() -> float:
    """Of this process and all below it, whether they have ended or not."""
    total, this = 0.0, psutil.Process()
    for process in (this, *this.children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


def _peak_kilobytes() -> float:
    """Of the largest process, on Linux. `ru_maxrss` of this one would count in its parent's."""
    lines = Path("/proc/self/status").read_text().splitlines()
    own = next(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))
    return max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
