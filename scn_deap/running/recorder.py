"""Keeps a run's folder up to date while the run goes on."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from scn_deap.atomic import together
from scn_deap.errors import FileInUse, is_interrupt
from scn_deap.islands.epoch import interrupted
from scn_deap.islands.history import History
from scn_deap.parallel.pool import WorkerPool
from scn_deap.running.job import Job
from scn_deap.search import figures
from scn_deap.store import digests
from scn_deap.store.checkpoint import write_checkpoint
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.store.info import write_info
from scn_deap.store.run import Run
from scn_deap.store.saving import replace_network, vacating, write_run

CHECKPOINT_SHARE, CHECKPOINT_SECONDS = 0.02, 0.5
"""Checkpoints take this share of the time at most, and lie this far apart at least."""


class Recorder:
    """Without a folder, it writes nothing. `info` is run.json as of the last checkpoint."""

    def __init__(self, job: Job, folder: Path | None) -> None:
        self.info = dict(job.info)
        self._job, self._folder = job, folder
        self._fingerprint = fingerprint_of(job.network, job.settings) if folder else ""
        self._history: History | None = None
        self._checkpoint_due = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Make the folder resumable even before its first checkpoint, and note a bad end in it.

        A former run in the folder stays until this one's network/ and run.json take its place.
        """
        if self._folder:
            self.info["process"] = {"host": socket.gethostname(), "pid": os.getpid()}
            with together() if self._job.is_resumed else vacating(self._folder):
                replace_network(self._job.network, self._folder)
                self._write_status("running")
        try:
            yield
        except BaseException as error:
            stopped = is_interrupt(error)
            with suppress(OSError, FileInUse, MemoryError):
                if stopped:
                    self._write_status("interrupted")
                else:
                    self._write_status("failed", error=str(error) or repr(error))
            if stopped and not isinstance(error, KeyboardInterrupt):
                raise KeyboardInterrupt from None
            raise

    def go_on_with(self, job: Job) -> None:
        """The same job, once it has its range of CO2 and a first checkpoint."""
        self.info |= job.info
        if self._folder and job.checkpoint:
            self._fingerprint = fingerprint_of(job.network, job.settings)
            with together():
                write_checkpoint(job.checkpoint, self._folder, self._fingerprint)
                self._write_status("running")

    def epoch(self, history: History, pool: WorkerPool) -> None:
        self._history = history
        due = time.monotonic() >= self._checkpoint_due
        if due and history.logbook and not interrupted.is_set():
            self.checkpoint(pool)

    def checkpoint(self, pool: WorkerPool) -> None:
        if self._folder is None or self._history is None:
            return
        began = time.monotonic()
        self.info |= figures(self._history, pool)
        for host, earlier in self._job.info.get("hosts", {}).items():
            self.info["hosts"][host] = _summed(earlier, self.info["hosts"].get(host))
        with together():
            write_checkpoint(self._history.checkpoint(), self._folder, self._fingerprint)
            self._write_status("running")
        pause = (time.monotonic() - began) / CHECKPOINT_SHARE
        self._checkpoint_due = began + max(CHECKPOINT_SECONDS, pause)

    def info_of(self, run: Run) -> dict[str, Any]:
        """The search's account, with the job's own and with the hosts' work before a resume."""
        hosts = {"hosts": self.info["hosts"]} if "hosts" in self.info else {}
        outdated = {digests.KEY} if run.network.co2_range else {digests.KEY, "co2_range"}
        info = self.info | run.info | hosts
        return {key: it for key, it in info.items() if key not in outdated}

    def save(self, run: Run) -> None:
        if self._folder:
            write_run(run, self._folder)

    def _write_status(self, status: str, **more: str) -> None:
        if self._folder:
            write_info(self._folder, self._job.settings, {**self.info, "status": status, **more})


def _summed(earlier: dict[str, float], now: dict[str, float] | None) -> dict[str, float]:
    """A host's work before and after a resume."""
    if now is None:
        return earlier
    sums = {key: round(earlier[key] + now[key], 3) for key in ("tasks", "seconds")}
    return {"workers": max(earlier["workers"], now["workers"]), **sums}
