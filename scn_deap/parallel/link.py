"""What a pool needs of the way to its workers, and what it hears from them."""

from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol


class Arrived(NamedTuple):
    """The worker can be sent tasks. It has joined once it has answered one."""

    worker: Hashable
    host: str


class Answered(NamedTuple):
    worker: Hashable
    reply: bytes


class Lost(NamedTuple):
    worker: Hashable
    why: str = "the connection broke."


class Absent(NamedTuple):
    """So many workers of a host will never arrive."""

    host: str
    why: str
    workers: int = 1


Event = Arrived | Answered | Lost | Absent


class Link(Protocol):
    """Carries tasks to `serve` in other processes, of which it expects `size`. Sends never wait."""

    size: int

    def start(self) -> None: ...
    def send(self, worker: Any, message: bytes) -> None: ...
    def receive(self, timeout: float) -> list[Event]: ...
    def close(self) -> None: ...
