"""Runs the islands, epoch after epoch, until the search stops.

There is no barrier: an island begins its next epoch as soon as it and the islands that send it
migrants have ended their last. The history takes in whole epochs in order, and only it decides
when the front is done, so the result is that of islands that go in lockstep.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from scn_deap.islands import migration
from scn_deap.islands.epoch import Epoch, Outcome, interrupted
from scn_deap.islands.history import History
from scn_deap.islands.method import Island
from scn_deap.parallel.pool import Answers
from scn_deap.parallel.worker import Instant

EPOCHS_AHEAD = 3
"""No island is more epochs than this ahead of the history."""
GRACE_SECONDS, GRACE_SHARE = 1.0, 0.04
"""How long after the time limit workers' answers are still awaited: the larger of these."""


class Workers(Protocol):
    """The part of a `WorkerPool` that the islands need."""

    @property
    def size(self) -> int: ...
    @property
    def busy(self) -> bool: ...
    def submit(self, key: Any, function: Callable[[Any], Any], item: Any, rank: int) -> None: ...
    def collect(self, *, working: bool) -> Answers: ...
    def forget(self, *, begun: bool) -> None: ...


@dataclass
class _Round:
    """One epoch of all islands. `before` holds those that have ended the epoch before it."""

    generations: range
    before: dict[int, Island]
    begun: dict[int, list[dict[str, int]]] = field(default_factory=dict)
    outcomes: dict[int, Outcome] = field(default_factory=dict)


def evolve_islands(
    history: History,
    workers: Workers,
    evolve: Callable[[Epoch], Outcome],
    watch: Callable[[History], None],
    is_proven: Callable[[History], bool] = lambda _: False,
) -> str:
    """Extend the history, and return what stopped the search.

    A proof that the front is optimal ends it, unless a number of generations is set.
    """

    def is_done() -> str | None:
        if history.settings.generations is None and history.logbook and is_proven(history):
            return "proof"
        return "stalled" if history.stall.reached else None

    limit = history.settings.time_limit or math.inf
    end = Instant(time.time() + limit - history.seconds)
    schedule = _Schedule(history)
    done = is_done()
    while not (reason := _reason_to_stop(done, schedule, end)):
        for epoch in schedule.ready(end, workers.size):
            key = epoch.generations, epoch.island.index
            workers.submit(key, evolve, epoch, epoch.generations.start)
        schedule.file(workers.collect(working=True))
        while not done and schedule.pass_on(whole=True):
            watch(history)
            done = is_done()
    if reason in ("time limit", "signal"):
        last_call = end + max(GRACE_SECONDS, GRACE_SHARE * limit)
        workers.forget(begun=False)
        schedule.file(workers.collect(working=False))
        while workers.busy and time.time() < last_call and not interrupted.is_set():
            schedule.file(workers.collect(working=False))
        while schedule.pass_on(whole=False):
            watch(history)
    workers.forget(begun=True)
    return reason


def _reason_to_stop(done: str | None, schedule: "_Schedule", end: float) -> str | None:
    if schedule.has_answers and interrupted.is_set():
        return "signal"
    if not schedule.rounds:
        return "generations"
    return done or ("time limit" if schedule.has_answers and time.time() >= end else None)


class _Schedule:
    """The epochs that are under way, the oldest first."""

    def __init__(self, history: History) -> None:
        self.history, self.settings = history, history.settings
        self.count = len(history.islands)
        self.rounds: list[_Round] = []
        self.has_answers = bool(history.logbook)
        self._done = len(history.logbook)
        self._open_round(dict(enumerate(history.islands)))

    def ready(self, end: float, workers: int) -> Iterator[Epoch]:
        """The epochs that can begin now. Each leaves time for the islands that come after it."""
        for round_ in self.rounds[:EPOCHS_AHEAD]:
            done = round_.generations.start - 1
            for index in sorted(round_.before.keys() - round_.begun.keys()):
                sources = migration.sources(self.settings, index, done)
                if all(source in round_.before for source in sources):
                    turns = math.ceil((self.count - len(round_.begun)) / workers)
                    senders = [round_.before[source] for source in sources]
                    island, round_.begun[index] = migration.receive(
                        round_.before[index], senders, self.settings, done
                    )
                    yield Epoch(island, self.settings.seed, round_.generations, end, 1 / turns)

    def file(self, answers: Answers) -> None:
        for (generations, index), outcome in answers:
            self.has_answers = True
            at = [round_.generations for round_ in self.rounds].index(generations)
            self.rounds[at].outcomes[index] = outcome
            if at + 1 < len(self.rounds) or self._open_round({}):
                self.rounds[at + 1].before[index] = outcome.island

    def pass_on(self, *, whole: bool) -> bool:
        """Give the oldest epoch to the history if all its islands have answered, or else any."""
        if not self.rounds or len(self.rounds[0].outcomes) < (self.count if whole else 1):
            return False
        round_ = self.rounds.pop(0)
        indexes = sorted(round_.outcomes)
        migrations = [entry for index in indexes for entry in round_.begun[index]]
        self.history.add([round_.outcomes[index] for index in indexes], migrations)
        return True

    def _open_round(self, before: dict[int, Island]) -> bool:
        """An epoch ends at a multiple of the interval, wherever a resumed run began.

        The first generation is an epoch of its own, so that a whole front is there soon.
        """
        interval = (self.settings.migration_interval or 1) if self.count > 1 and self._done else 1
        last = (self._done // interval + 1) * interval
        last = min(last, self.settings.generations or last)
        if last <= self._done:
            return False
        self.rounds.append(_Round(range(self._done + 1, last + 1), before))
        self._done = last
        return True
