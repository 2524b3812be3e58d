"""A run's key, and ZeroMQ sockets that talk only to those who hold it.

CURVE (ZeroMQ RFC 25 and 26) encrypts each connection and proves both of its ends. All processes of
a run use one key pair on both sides, and even its public half stays among them.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from hmac import compare_digest
from threading import Thread
from typing import Any, Self

import zmq
from zmq.utils import z85

from scn_deap.errors import RunError

HANDSHAKE_MS = 600_000
"""Long, because a client is admitted by a Python thread, which has to wait for a running kernel."""


@dataclass(frozen=True)
class Key:
    """Both halves are in Z85. A `Key` cannot be made where ZeroMQ could not enforce it."""

    public: str = field(repr=False)
    secret: str = field(repr=False)

    def __post_init__(self) -> None:
        _require_curve()

    @classmethod
    def fresh(cls) -> Self:
        _require_curve()
        public, secret = zmq.curve_keypair()
        return cls(public.decode(), secret.decode())

    def as_server(self, socket: zmq.Socket[bytes]) -> None:
        """For the socket's later calls of `bind`. Its context needs `guard`."""
        socket.setsockopt(zmq.HANDSHAKE_IVL, HANDSHAKE_MS)
        socket.setsockopt_string(zmq.CURVE_SECRETKEY, self.secret)
        socket.setsockopt(zmq.CURVE_SERVER, 1)

    def as_client(self, socket: zmq.Socket[bytes]) -> None:
        """For the socket's later calls of `connect`. A port that it has bound stays as it is."""
        socket.setsockopt(zmq.HANDSHAKE_IVL, HANDSHAKE_MS)
        socket.setsockopt_string(zmq.CURVE_SECRETKEY, self.secret)
        socket.setsockopt_string(zmq.CURVE_PUBLICKEY, self.public)
        socket.setsockopt_string(zmq.CURVE_SERVERKEY, self.public)

    def guard(self, context: zmq.Context[Any]) -> None:
        """Let the context's servers admit this key alone (ZAP, RFC 27), until it is terminated.

        pyzmq's own authenticator needs an event loop that Windows does not have by default.
        """
        # Not `context.socket`: `destroy` would then close it from another thread.
        requests: zmq.Socket[bytes] = zmq.Socket(context, zmq.REP)
        requests.setsockopt(zmq.LINGER, 0)
        requests.bind("inproc://zeromq.zap.01")
        own = z85.decode(self.public)

        def answer() -> None:
            with requests, suppress(zmq.ContextTerminated):
                while True:
                    version, number, _, _, _, mechanism, *keys = requests.recv_multipart()
                    known = mechanism == b"CURVE" and compare_digest(b"".join(keys), own)
                    status = b"200" if known else b"400"
                    requests.send_multipart([version, number, status, b"", b"", b""])

        Thread(target=answer, daemon=True).start()


def _require_curve() -> None:
    if not zmq.has("curve"):
        raise RunError(
            "this machine's ZeroMQ has no CURVE, so the run's ports could not be closed. Install "
            "pyzmq from its wheel: pip install --force-reinstall --only-binary :all: pyzmq"
        )
