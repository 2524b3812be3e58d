"""Workers on this machine, spoken to over their standard input and output.

Each is a copy of the coordinator where that is safe. Else it is a fresh interpreter, as with
`spawn`, but one that never imports the user's script. There is no port, and a worker ends as soon
as its input does, however the coordinator has died.
"""

import os
import socket
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO

from scn_deap.parallel.child import Child, ending, parent_pipes, start_module
from scn_deap.parallel.fork import Fork, can_fork
from scn_deap.parallel.link import Absent, Answered, Arrived, Event, Lost
from scn_deap.parallel.worker import keep_to_one_thread, serve

_LENGTH = struct.Struct("!Q")
_PIPE_BYTES = 2**20


class LocalProcesses:
    """A `Link` to `size` child processes. With `fork`, they may be copies of this one."""

    def __init__(self, size: int, *, fork: bool = False) -> None:
        self.size, self.forks = size, fork and can_fork()
        self._processes: list[Child | Fork] = []
        self._outboxes: list[SimpleQueue[bytes]] = []
        self._events: SimpleQueue[Event] = SimpleQueue()

    def start(self) -> None:
        host = socket.gethostname()
        self.forks = self.forks and can_fork()
        for _ in range(self.size):
            try:
                self._processes.append(Fork(_work) if self.forks else start_module(__name__))
            except OSError as error:
                self._events.put(Absent(host, f"Python cannot be started ({error.strerror})."))
        for worker, process in enumerate(self._processes):  # no thread before the last fork
            self._events.put(Arrived(worker, host))
            self._outboxes.append(
                _connect(process.stdout, process.stdin, partial(self._hear, worker))
            )

    def send(self, worker: int, message: bytes) -> None:
        self._outboxes[worker].put(message)

    def receive(self, timeout: float) -> list[Event]:
        events = []
        with suppress(Empty):
            events.append(self._events.get(timeout=timeout))
            while True:
                events.append(self._events.get_nowait())
        return events

    def close(self) -> None:
        for process, outbox in zip(self._processes, self._outboxes, strict=False):
            process.kill()
            outbox.put(b"")
        for process in self._processes:
            process.wait()

    def _hear(self, worker: int, message: bytes) -> None:
        if message:
            self._events.put(Answered(worker, message))
        else:
            status = self._processes[worker].wait()
            self._events.put(Lost(worker, f"it has died ({ending(status)})."))


def _connect(
    source: IO[bytes], sink: IO[bytes], hear: Callable[[bytes], None]
) -> SimpleQueue[bytes]:
    """Read and write in threads, so that neither side waits while the other computes.

    An empty message stands for the end, in both directions.
    """
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # a whole task then passes in one go
            fcntl.fcntl(sink, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    outbox: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_read, args=(source, hear), daemon=True).start()
    Thread(target=_write, args=(sink, outbox), daemon=True).start()
    return outbox


def _read(source: IO[bytes], hear: Callable[[bytes], None]) -> None:
    with suppress(OSError, struct.error), source:
        while True:
            (length,) = _LENGTH.unpack(source.read(_LENGTH.size))
            if len(message := source.read(length)) < length:
                break
            hear(message)
    hear(b"")


def _write(sink: IO[bytes], outbox: SimpleQueue[bytes]) -> None:
    with suppress(OSError), sink:
        while message := outbox.get():
            sink.write(_LENGTH.pack(len(message)) + message)
            sink.flush()


def _work() -> None:
    keep_to_one_thread()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    outbox = _connect(*parent_pipes(), lambda task: inbox.put(task) if task else os._exit(0))
    try:
        while True:
            outbox.put(serve(inbox.get()))
    finally:
        os._exit(1)  # an orderly exit would wait for the thread that reads


if __name__ == "__main__":
    _work()
