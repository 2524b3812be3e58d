"""Measures how the islands scale: python runs/scaling.py. Run it on a quiet machine.

`--launchers` times only our closed launcher beside plain SCOOP, whose ports are open while it runs.
"""

import argparse
import hashlib
import json
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from scn_deap import Settings, load_network, optimize
from scn_deap.islands.history import History
from scn_deap.parallel.pool import Answers, WorkerPool
from scn_deap.search import search

HERE = Path(__file__).parent
PLAIN, CLOSED = "plain SCOOP, two", "closed SCOOP, two"
COMMANDS = {
    "one worker": ["-m", "scn_deap", "run", "--workers", "1"],
    "pool of two": ["-m", "scn_deap", "run", "--workers", "2"],
    PLAIN: ["-m", "scoop", "-q", "-n", "2", str(HERE / "optimize.py")],
    CLOSED: ["-m", "scn_deap", "run", "--hosts", "localhost", "localhost"],
}


class Timing(NamedTuple):
    """`seconds` covers the whole search, the start of its workers too; `busy` is their tasks'.

    `command_seconds` also covers the launcher, the reading of the network and the report.
    """

    seconds: float
    command_seconds: float
    busy: float
    front: str


def time_run(command: list[str], network: Path, generations: int) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "run")
        arguments = [str(network), "--generations", str(generations), "--out", str(out)]
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *command, *arguments], capture_output=True, text=True
        )
        took = time.perf_counter() - began
        if not (out / "front.csv").exists() or "did not join" in done.stderr:
            sys.exit(done.stderr)
        info = json.loads((out / "run.json").read_text())
        busy = sum(work["seconds"] for work in info["hosts"].values())
        front = hashlib.sha256((out / "front.csv").read_bytes()).hexdigest()
        return Timing(info["seconds"], took, busy, front)


def report_speed_up(names: list[str], network: Path, generations: int, repeats: int) -> None:
    """The speed-up is over the first command. Every second round goes backwards, against drift."""
    timings: dict[str, list[Timing]] = {name: [] for name in names}
    for repeat in range(repeats):
        for name in reversed(names) if repeat % 2 else names:
            timings[name].append(time_run(COMMANDS[name], network, generations))
    searches = {name: statistics.median(t.seconds for t in timings[name]) for name in names}
    commands = {name: statistics.median(t.command_seconds for t in timings[name]) for name in names}
    print(f"{network.name}, {generations} generations, median of {repeats}\n")
    print("| Workers | Seconds | Range | Speed-up | Workers busy, mean | Whole command |")
    print("|---|---|---|---|---|---|")
    for name, runs in timings.items():
        busy = statistics.median(timing.busy / timing.seconds for timing in runs)
        print(
            f"| {name} | {searches[name]:.1f} | {min(runs).seconds:.1f} to {max(runs).seconds:.1f} "
            f"| {searches[names[0]] / searches[name]:.2f}× | {busy:.2f} | {commands[name]:.1f} |"
        )
    print(
        f"\nBeside plain SCOOP, the closed launcher's search takes "
        f"{searches[CLOSED] / searches[PLAIN] - 1:+.1%}, and its whole command "
        f"{commands[CLOSED] / commands[PLAIN] - 1:+.1%}."
    )
    same = len({timing.front for runs in timings.values() for timing in runs}) == 1
    print(f"The fronts are {'byte-identical' if same else 'NOT the same'}.\n")


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return float(psutil.Process().memory_info().peak_wset / 1e6)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


class Metered(WorkerPool):
    """Works in process, but packs and unpacks all that would cross to a worker."""

    sent = received = 0
    workers_seconds = 0.0

    def submit(self, key: Any, function: Callable[[Any], Any], item: Any, rank: int = 0) -> None:
        self.sent += len(pickle.dumps((function, item)))
        super().submit(key, function, item, rank)

    def collect(self, *, working: bool = True) -> Answers:
        began = time.perf_counter()
        replies = [(key, pickle.dumps(answer)) for key, answer in super().collect(working=working)]
        self.workers_seconds += time.perf_counter() - began
        self.received += sum(len(reply) for _, reply in replies)
        return [(key, pickle.loads(reply)) for key, reply in replies]


def report_epochs(path: Path, generations: int) -> None:
    network, pool = load_network(path), Metered()
    settings = Settings(generations=generations).resolved()
    marks: list[tuple[int, float, float]] = []

    def watch(history: History) -> None:
        marks.append((len(history.logbook), time.perf_counter(), peak_megabytes()))

    search(network, settings, pool, watch=watch)
    epochs = len(marks) - 1
    work = pool.workers_seconds / epochs
    own = (marks[-1][1] - marks[0][1]) / epochs - work
    print(f"An epoch of all {settings.islands} islands, mean of {epochs}:\n")
    sent, received = (total / epochs / 1e3 for total in (pool.sent, pool.received))
    print(f"- sent {sent:,.0f} kB, received {received:,.0f} kB")
    print(f"- workers' time {work * 1e3:,.0f} ms, coordinator's time {own * 1e3:,.1f} ms")
    print(f"- with an island for each worker, the coordinator is full at {work / own:,.0f} workers")
    print("\n| Generation | Peak memory, MB |\n|---|---|")
    for tenth in (1, 2, 5, 10):
        generation, _, megabytes = marks[epochs * tenth // 10]
        print(f"| {generation} | {megabytes:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path, nargs="?", default=HERE / "networks" / "large")
    parser.add_argument("--generations", type=int, default=24, help="of each timed run")
    parser.add_argument("--repeats", type=int, default=1, help="of the timed runs")
    parser.add_argument("--long", type=int, default=40, help="generations of the metered run")
    parser.add_argument("--launchers", action="store_true", help="only the two kinds of SCOOP")
    arguments = parser.parse_args()
    optimize(load_network(), generations=1, workers=1)  # compiles, if that is still to do
    names = [PLAIN, CLOSED] if arguments.launchers else list(COMMANDS)
    report_speed_up(names, arguments.network, arguments.generations, arguments.repeats)
    if not arguments.launchers:
        report_epochs(arguments.network, arguments.long)


if __name__ == "__main__":
    main()
