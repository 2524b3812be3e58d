"""Real runs of the command line, in processes of their own."""

import json
import os
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

RUNS = Path(__file__).parents[1] / "runs"
SCN_DEAP = (sys.executable, "-m", "scn_deap")
SCOOP = (sys.executable, "-m", "scoop")
HANG = 300
"""Seconds after which a test gives up. No test measures time."""


class Started:
    """A command, and all that it starts, known by a mark in their environment."""

    def __init__(self, command, folder):
        self.mark, self._log = uuid.uuid4().hex, folder / f"log-{uuid.uuid4().hex}"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | {"SCN_DEAP_TEST_MARK": self.mark},
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def family(self, *words):
        """Its living processes whose command holds these words."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                marked = process.environ().get("SCN_DEAP_TEST_MARK") == self.mark
                if marked and set(words) <= set(process.cmdline()):
                    found.append(process)
        return found

    def until(self, holds):
        """Wait for something that must happen while the command runs."""
        wait_for(lambda: holds() or self.process.poll() is not None)
        assert self.process.poll() is None, f"it has ended already:\n{self.output}"

    def finish(self):
        """Its exit status, once none of its processes is left."""
        status = self.process.wait(HANG)
        wait_for(lambda: not self.family())
        return status


@contextmanager
def started(*command, folder):
    run = Started(command, folder)
    try:
        yield run
    finally:
        for process in run.family():
            with suppress(psutil.Error):
                process.kill()
        run.process.wait()


def wait_for(holds):
    end = time.monotonic() + HANG
    while not holds():
        assert time.monotonic() < end, "it hangs"
        time.sleep(0.05)


def info(folder):
    path = folder / "run.json"
    return json.loads(path.read_text()) if path.exists() else {}


def workers_in(folder):
    """How many workers have done something, by the last checkpoint."""
    return sum(work["workers"] for work in info(folder).get("hosts", {}).values())


def course(folder):
    """The files of the front, and all of the search's course but its times.

    Any two searches may end in the same front; they hardly pass through the same populations.
    """
    records = json.loads((folder / "logbook.json").read_text())["records"]
    files = [(folder / name).read_bytes() for name in ("front.csv", "flows.csv", "population.csv")]
    return files, [record | {"seconds": 0} for record in records]
