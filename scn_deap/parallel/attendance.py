"""Accounts for the workers that a pool expects: how many have joined, and why the rest have not."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from scn_deap.errors import RunError, listing
from scn_deap.parallel.link import Absent

Say = Callable[[str], None]


def say_nothing(text: str) -> None:
    """For callers that want no messages."""


@dataclass
class Attendance:
    """`expected`, `joined` and `absent` count other processes; messages count as the user did.

    `own` is 1 if the coordinator is one of the workers that were asked for. If others are
    `required`, a run fails once none of them can join. A pool waits `patience` seconds at most for
    workers of which it has not heard, and `delay` says what may keep them. `on_complete` gets the
    number of workers when all are accounted for.
    """

    warn: Say = say_nothing
    tell: Say = say_nothing
    own: int = 1
    required: bool = False
    patience: float = math.inf
    delay: Callable[[], str] = str
    on_complete: Callable[[int], None] = lambda _: None
    expected: int = field(default=0, init=False)
    joined: int = field(default=0, init=False)
    absent: Counter[tuple[str, str]] = field(default_factory=Counter, init=False)
    _named: int = field(default=0, init=False)
    _concluded: bool = field(default=False, init=False)
    _went_on: bool = field(default=False, init=False)

    @property
    def complete(self) -> bool:
        return self.joined + self.absent.total() >= self.expected

    def miss(self, event: Absent) -> None:
        self.absent[event.host, event.why] += event.workers

    def review(self, expected: int) -> None:
        """Give each new cause of an absence at once, and the count when it is final."""
        self.expected = expected
        if self._concluded or not expected:
            return
        if self.required and self.complete and not self.joined:
            hosts = list(dict.fromkeys(host for host, _ in self.absent))
            host, why = next(iter(self.absent))
            raise RunError(
                f"no worker could be started on {listing(hosts)}, so {self._count()} joined. "
                f"On {host}, {why}"
            )
        for host, why in list(self.absent)[self._named :]:
            self.warn(f"a worker on {host} did not join: {why}")
        self._named = len(self.absent)
        if self.complete:
            self._concluded = True
            if self.absent:
                self.warn(f"only {self._count()} joined. The result will be the same.")
            else:
                self.tell(f"{self._count()} joined.")
            self.on_complete(self.own + self.joined)

    def go_on(self, preparing: list[str]) -> None:
        """The pool waits no longer. Workers on the hosts in `preparing` have yet to answer."""
        if not self.complete:
            self._went_on = True
            self.tell(f"{self._count()} joined so far; more may follow. {self._why(preparing)}")

    def close(self, preparing: list[str]) -> None:
        if self._went_on and not self.complete:
            self.warn(f"only {self._count()} joined before the end. {self._why(preparing)}")

    def _count(self) -> str:
        return f"{self.own + self.joined} of {self.own + max(self.expected, self.joined)} workers"

    def _why(self, preparing: list[str]) -> str:
        loading = f"Still loading or compiling on {listing(preparing)}. " if preparing else ""
        return (loading + self.delay()).strip()
