"""What the coordinator and the processes that it starts on a host say over their pipes.

The host speaks first, so the key goes only to a program that has shown itself to be ours.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from typing import IO, Any, Self

_MARK = b"scn-deap reports "


@dataclass(frozen=True)
class Order:
    """How many workers a host is to start, where the broker is, and both halves of the key."""

    workers: int
    address: str
    ports: list[int]
    key: list[str] = field(repr=False)

    def line(self) -> bytes:
        return json.dumps(asdict(self)).encode() + b"\n"

    @classmethod
    def read(cls, source: IO[bytes]) -> Self:
        """Exit quietly if the parent has gone before it gave the order."""
        if not (line := source.readline()):
            raise SystemExit
        return cls(**json.loads(line))


class Report(StrEnum):
    PROLOG_DONE = auto()
    HOST_UP = auto()
    """With the host's number of cores."""
    WORKER_UP = auto()
    """With its name in SCOOP."""
    WORKER_ENDED = auto()
    """With its name, which is empty if it was never up, and the cause."""

    def line(self, *facts: str | int) -> bytes:
        return _MARK + json.dumps([self, *facts]).encode() + b"\n"

    def send(self, sink: IO[bytes], *facts: str | int) -> None:
        sink.write(self.line(*facts))
        sink.flush()


def read_reports(source: IO[bytes]) -> Iterator[tuple[Report, list[Any]]]:
    """Until the pipe ends. What a login script prints in between is passed over."""
    with source:
        for line in source:
            if (text := line.partition(_MARK)[2]).endswith(b"\n"):
                kind, *facts = json.loads(text)
                yield Report(kind), facts
