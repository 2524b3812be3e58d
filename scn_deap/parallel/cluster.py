"""Workers that SCOOP has started, on any number of hosts.

SCOOP's own scheduler piles tasks on one worker, takes long tasks for lost, and waits a minute or
for ever for a dead worker. So its broker hands out just one greeting to each worker, which then
stops asking it for work. After that the pool addresses its futures to workers by name.
"""

import math
import os
import pickle
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Event as Flag
from threading import Thread
from typing import TYPE_CHECKING, Any, NamedTuple

from scn_deap.errors import RunError
from scn_deap.parallel.link import Answered, Arrived, Event, Lost
from scn_deap.parallel.worker import keep_to_one_thread, serve
from scn_deap.version import __version__

if TYPE_CHECKING:
    from scn_deap.parallel.curve import Key

EXPOSURE = (
    "SCOOP listens on all interfaces of every host, without authentication: whoever can reach its "
    "ports, which are random, can run code as you. `scn-deap run --hosts` closes them, and "
    "docs/clusters.md says how to fence them otherwise."
)
PATIENCE = 5.0
"""Seconds to wait for workers of SCOOP's own launcher, which never tells that one has died."""
SILENCE_MS = 30_000
"""A process ends when it has not heard from the broker for this long."""
SEND_TIMEOUT_MS = 1000

_dismissed: set[str] = set()
_watermarks: tuple[float, float] | None = None


def under_scoop() -> bool:
    """Whether this is the main program of a SCOOP launch, and not one of its tasks."""
    scoop = sys.modules.get("scoop")
    if not (scoop and scoop.IS_RUNNING and scoop.IS_ORIGIN):
        return False
    return bool(scoop._control.current.parentId == (-1, 0))


class Cluster:
    """A `Link` to the other workers of the SCOOP launch that this process coordinates."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._session = os.urandom(8).hex()
        self._socket: Any = None
        self._greetings = 0
        self._workers: set[bytes] = set()
        self._in_reach: set[bytes] = set()
        self._events: list[Event] = []
        self._closed = Flag()

    def start(self) -> None:
        import zmq

        self._socket = self._connect()
        self._socket.socket.setsockopt(zmq.SNDTIMEO, SEND_TIMEOUT_MS)
        for _ in range(self.size + 1):  # one to spare: SCOOP does not always know its size
            self._greet()

    def send(self, worker: bytes, message: bytes) -> None:
        self._call(worker, serve, message)

    def receive(self, timeout: float) -> list[Event]:
        from scoop._comm import Shutdown

        try:
            self._socket._poll(0 if self._events else 1000 * timeout)
            for future in self._socket.recvFuture():
                self._read(future)
        except Shutdown:
            self._events += map(Lost, self._workers)
        events, self._events = self._events, []
        return events

    def delay(self) -> str:
        """What may keep the workers that have not arrived."""
        if len(self._workers) >= self.size:
            return ""
        return "If one has died at its start, SCOOP's own output shows why."

    def close(self) -> None:
        self._closed.set()
        for worker in self._workers:
            self._call(worker, dismiss, self._session)

    def _connect(self) -> Any:
        import scoop

        if scoop.CONFIGURATION.get("backend") != "ZMQ":
            raise RunError("scn-deap needs SCOOP's ZMQ backend. Leave out --backend.")
        _end_with_broker(self._closed)
        return scoop._control.execQueue.socket

    def _greet(self) -> None:
        self._greetings += 1
        self._to_broker(_future(enlist, self._session))

    def _to_broker(self, future: Any) -> None:
        import zmq
        from scoop._comm.scoopzmq import TASK

        with suppress(zmq.ZMQError):
            self._socket.socket.send_multipart(
                [TASK, pickle.dumps(future.id), pickle.dumps(future)]
            )

    def _call(self, worker: bytes, function: Callable[[Any], Any], item: Any) -> None:
        """Send directly, or through the broker to a worker that has no direct connection."""
        import zmq
        from scoop._comm.scoopzmq import REPLY

        message = [REPLY, pickle.dumps(_future(function, item))]
        try:
            self._socket.direct_socket.send_multipart([worker, *message], flags=zmq.NOBLOCK)
            self._in_reach.add(worker)
        except zmq.ZMQError:
            if worker in self._in_reach:
                self._events.append(Lost(worker))
            else:
                with suppress(zmq.ZMQError):
                    self._socket.socket.send_multipart([*message, worker])

    def _read(self, future: Any) -> None:
        if not future.isDone:  # a greeting that the broker has handed back to us
            self._to_broker(future)
            return
        worker, answer = future.executor[0], future.resultValue
        if future.exceptionValue is not None:
            self._events.append(Lost(worker))
        elif isinstance(answer, bytes):
            self._events.append(Answered(worker, answer))
        elif answer is not None:
            self._admit(worker, _Handshake(*answer))

    def _admit(self, worker: bytes, handshake: "_Handshake") -> None:
        if handshake.version != __version__:
            raise RunError(
                f"the worker on {handshake.host} has scn-deap {handshake.version}, but this is "
                f"{__version__}. Install the same version on every host."
            )
        if handshake.session != self._session:
            return
        if worker in self._workers or len(self._workers) + 1 >= self._greetings:
            self._greet()
        if worker not in self._workers:
            self._workers.add(worker)
            self._events.append(Arrived(worker, handshake.host))


class _Handshake(NamedTuple):
    session: str
    host: str
    version: str


def enlist(session: str) -> tuple[str, str, str] | None:
    """Run by a worker as its first task. Every version must keep this name and this answer."""
    global _watermarks
    import scoop

    if session in _dismissed or scoop.IS_ORIGIN:
        return None
    queue = scoop._control.execQueue
    if _watermarks is None:
        _watermarks = queue.lowwatermark, queue.highwatermark
        keep_to_one_thread()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _end_with_broker(Flag(), getattr(queue.socket, "key", None))
    queue.lowwatermark, queue.highwatermark = -math.inf, math.inf
    return session, socket.gethostname(), __version__


def dismiss(session: str) -> None:
    """Give a worker back to SCOOP's scheduler, for the user's own futures."""
    import scoop

    _dismissed.add(session)
    if _watermarks:
        scoop._control.execQueue.lowwatermark, scoop._control.execQueue.highwatermark = _watermarks


def _future(function: Callable[[Any], Any], item: Any) -> Any:
    """A future that SCOOP does not keep track of, since the pool does."""
    from scoop import _control

    future = _control.Future((-1, 0), function, item)
    del _control.futureDict[future.id]
    return future


def _end_with_broker(unless: Flag, key: "Key | None" = None) -> None:
    """Send SIGTERM to this process once the launcher has been killed or its host is cut off."""
    import scoop
    import zmq

    def watch() -> None:
        with zmq.Context() as context, context.socket(zmq.SUB) as line:
            if key:
                key.as_client(line)
            line.setsockopt(zmq.IPV6, 1)
            line.setsockopt(zmq.LINGER, 0)
            line.setsockopt(zmq.HEARTBEAT_IVL, SILENCE_MS // 10)
            line.setsockopt(zmq.HEARTBEAT_TIMEOUT, SILENCE_MS)
            with line.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
                line.connect(f"tcp://{scoop.BROKER.hostname}:{scoop.BROKER.info_port}")
                while not unless.is_set() and not monitor.poll(500):
                    pass
                line.disable_monitor()
        if not unless.wait(0.5):  # time for an orderly shutdown to come first
            os.kill(os.getpid(), signal.SIGTERM)

    Thread(target=watch, daemon=True).start()
