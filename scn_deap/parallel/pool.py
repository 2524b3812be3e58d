"""One interface to the workers, be they this process alone, a local pool or SCOOP's.

The coordinator is a worker too. Tasks are pure, so a task whose worker dies or falls silent is
simply run again, in the last resort by the coordinator: no loss can make a run hang.
"""

import math
import pickle
import socket
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from scn_deap.parallel.attendance import Attendance, Say, say_nothing
from scn_deap.parallel.link import Absent, Answered, Arrived, Link, Lost
from scn_deap.parallel.worker import Initializer, Reply, pack, prepare

Answers = list[tuple[Any, Any]]
POLL = 0.05
WORK_THAT_PAYS, TASK_THAT_PAYS = 2.0, 0.005
"""Seconds of work in all, and for the mean task, from which workers are worth starting."""
COPY_SECONDS = 0.5
"""The longest wait for the first word of a copy of this process."""
OVERDUE, FIRST_PATIENCE, FADING = 5.0, 10.0, 0.98
"""A task is overdue after so many times the longest so far, or before any after these seconds.
With each answer, the longest counts for this share of itself."""


@dataclass
class Work:
    """What the workers of one host have done."""

    workers: set[Hashable] = field(default_factory=set)
    tasks: int = 0
    seconds: float = 0.0


@dataclass
class _Task:
    key: Any
    function: Callable[[Any], Any]
    item: Any
    rank: int
    tries: int = 0


@dataclass
class _Worker:
    """`held` says when each task was sent. `silent` lasts until the next word from the worker.

    `clock_offset` is how far its clock runs ahead of the coordinator's.
    """

    host: str
    joined: bool = False
    preparing: int | None = None
    held: dict[int, float] = field(default_factory=dict)
    silent: bool = False
    clock_offset: float = -math.inf


class WorkerPool:
    """Takes tasks with `submit` and gives their answers with `collect`, in any order.

    Without a link it works in process. A link is started by `start`, or once the work pays for it.
    """

    def __init__(
        self,
        link: Link | None = None,
        warn: Say = say_nothing,
        attendance: Attendance | None = None,
    ) -> None:
        self.link, self.started, self.warn = link, False, warn
        self._attendance = attendance or Attendance(warn)
        self.least_patience, self.start_with_first_task = 1.0, False
        self.work: dict[str, Work] = defaultdict(Work)
        self._host = socket.gethostname()
        self._numbers = count()
        self._tasks: dict[int, _Task] = {}
        self._waiting: set[int] = set()
        self._workers: dict[Hashable, _Worker] = {}
        self._initializer: Initializer | None = None
        self._longest = 0.0

    @property
    def size(self) -> int:
        """The workers that can take a task now, the coordinator among them."""
        return 1 + len(self._able())

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def start(self) -> None:
        if self.link and not self.started:
            self.started = True
            self.link.start()

    def share(self, initializer: Initializer) -> None:
        """Have each worker, now or when it joins, build an object before it takes tasks."""
        self._listen(0)
        self._initializer = initializer
        for name in self._workers:
            self._prepare(name)

    def wait_for_workers(self, seconds: float) -> None:
        """Wait until each worker is ready or known to be absent, but no longer than this."""
        began = time.monotonic()
        self._listen(0)
        while (preparing := self._preparing()) or not self._attendance.complete:
            patience = seconds if preparing else min(seconds, self._attendance.patience)
            if time.monotonic() - began >= patience:
                self._attendance.go_on(preparing)
                return
            self._listen(POLL)

    def submit(self, key: Any, function: Callable[[Any], Any], item: Any, rank: int = 0) -> None:
        """Tasks begin by rank, and then in the order of this call."""
        if self.start_with_first_task and not self.started:
            self.start()
            began = time.monotonic()
            self._listen(0)
            while self._preparing() and time.monotonic() - began < COPY_SECONDS:
                self._listen(POLL)
        number = next(self._numbers)
        self._tasks[number] = _Task(key, function, item, rank)
        self._waiting.add(number)

    def collect(self, *, working: bool = True) -> Answers:
        """Some (key, answer) pairs, or none, after one task or a short wait at most."""
        if answers := self._listen(0):
            return answers
        if working:
            if not self._waiting:
                self._take_back_overdue()
            self._hand_out(depth=1)
            if self._waiting:
                number = self._next()
                self._hand_out(depth=2)  # nobody is served while the coordinator computes
                return self._run_here(number)
        return self._listen(POLL)

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Like the built-in, in a few batches for each worker."""
        items = list(items)
        self._listen(0)
        size = math.ceil(len(items) / (4 * self.size)) or 1
        for at in range(0, len(items), size):
            self.submit(at, partial(_each, function), items[at : at + size])
        batches: dict[int, list[Any]] = {}
        while self.busy:
            batches.update(self.collect())
        return [answer for at in sorted(batches) for answer in batches[at]]

    def forget(self, *, begun: bool) -> None:
        """Drop the tasks that wait, and perhaps those begun, whose answers are then ignored."""
        for number in list(self._tasks if begun else self._waiting):
            del self._tasks[number]
        self._waiting.clear()

    def close(self) -> None:
        if self.link and self.started:
            self.link.close()
            self._attendance.close(self._preparing())

    def _preparing(self) -> list[str]:
        """The hosts on which a worker is getting ready."""
        return sorted({w.host for w in self._workers.values() if w.preparing is not None})

    def _able(self) -> list[Hashable]:
        return [n for n, w in self._workers.items() if w.preparing is None and not w.silent]

    def _next(self) -> int:
        number = min(self._waiting, key=lambda number: (self._tasks[number].rank, number))
        self._waiting.remove(number)
        return number

    def _hand_out(self, depth: int) -> None:
        """Fill each worker up to `depth` tasks, the one that has been at it longest first."""
        free = [name for name in self._able() if len(self._workers[name].held) < depth]
        free.sort(key=lambda name: min(self._workers[name].held.values(), default=0.0))
        for name in free[: len(self._waiting)]:
            task = self._tasks[number := self._next()]
            task.tries += 1
            self._workers[name].held[number] = time.monotonic()
            self._send(name, number, task.function, task.item)

    def _prepare(self, name: Hashable) -> None:
        """Even with nothing to build, the answer tells that the worker is up, and its clock."""
        number = self._workers[name].preparing = next(self._numbers)
        self._send(name, number, prepare if self._initializer else bool, self._initializer)

    def _send(self, name: Hashable, number: int, function: Callable[[Any], Any], item: Any) -> None:
        assert self.link is not None
        self.link.send(name, pack(number, function, item, self._workers[name].clock_offset))

    def _run_here(self, number: int) -> Answers:
        task, began = self._tasks[number], time.perf_counter()
        answer = task.function(task.item)
        answers = self._accept(number, answer, None, time.perf_counter() - began)
        work = self.work[self._host]
        if work.seconds > max(WORK_THAT_PAYS, TASK_THAT_PAYS * work.tasks):
            self.start()
        return answers

    def _accept(self, number: int, answer: Any, name: Hashable, seconds: float) -> Answers:
        """The coordinator's name is None."""
        self._waiting.discard(number)
        self._longest = max(seconds, FADING * self._longest)
        work = self.work[self._host if name is None else self._workers[name].host]
        work.workers.add(name)
        work.tasks += 1
        work.seconds += seconds
        return [(self._tasks.pop(number).key, answer)]

    def _listen(self, timeout: float) -> Answers:
        if not (self.link and self.started):
            return []
        answers: Answers = []
        for event in self.link.receive(timeout):
            if isinstance(event, Arrived):
                self._workers[event.worker] = _Worker(event.host)
                self._prepare(event.worker)
            elif isinstance(event, Absent):
                self._attendance.miss(event)
            elif event.worker not in self._workers:
                continue
            elif isinstance(event, Answered):
                answers += self._read(event.worker, pickle.loads(event.reply))
            else:
                self._lose(event)
        self._attendance.review(self.link.size)
        return answers

    def _lose(self, event: Lost) -> None:
        worker = self._workers.pop(event.worker)
        if worker.joined:
            self._take_back(worker, "has died")
        else:
            self._attendance.miss(Absent(worker.host, event.why))

    def _read(self, name: Hashable, reply: Reply) -> Answers:
        worker = self._workers[name]
        # A reply is read some time after it was written, so the largest offset is the truest.
        worker.clock_offset = max(worker.clock_offset, reply.clock - time.time())
        worker.silent = False
        worker.held.pop(reply.number, None)
        if reply.failed and not worker.joined and isinstance(reply.answer, ImportError):
            self._lose(Lost(name, f"it lacks a package ({reply.answer})."))
            return []
        if reply.failed and (reply.number in self._tasks or reply.number == worker.preparing):
            raise reply.answer
        if reply.number == worker.preparing:
            worker.preparing = None
            self._attendance.joined += not worker.joined
            worker.joined = True
        if reply.number not in self._tasks:
            return []
        return self._accept(reply.number, reply.answer, name, reply.seconds)

    def _take_back_overdue(self) -> None:
        patience = self.least_patience + (OVERDUE * self._longest or FIRST_PATIENCE)
        for worker in self._workers.values():
            if not worker.silent and any(
                time.monotonic() - sent > patience * self._tasks[number].tries
                for number, sent in worker.held.items()
                if number in self._tasks
            ):
                self._take_back(worker, "does not answer")

    def _take_back(self, worker: _Worker, why: str) -> None:
        if not worker.silent:
            self.warn(f"a worker on {worker.host} {why}; the others take over its work.")
        worker.silent = True
        self._waiting |= worker.held.keys() & self._tasks.keys()


def _each(function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    return [function(item) for item in items]
