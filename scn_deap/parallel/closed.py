"""SCOOP's broker and its communicator, with every port closed by a run's key from the start."""

from threading import Thread
from typing import Any

import zmq
from scoop._comm.scoopzmq import ZMQCommunicator
from scoop.broker.brokerzmq import Broker

from scn_deap.parallel.curve import Key


class ClosedBroker(Broker):  # type: ignore[misc]
    """Runs in `thread`, until a communicator sends it SCOOP's word for shutting down."""

    def __init__(self, key: Key) -> None:
        # SCOOP binds at once, so it gets addresses that exist only within this process.
        super().__init__("inproc://tasks", "inproc://news")
        self.task_socket.setsockopt(zmq.ROUTER_MANDATORY, 0)  # or a dead worker stops the broker
        key.guard(self.context)
        self.ports: list[int] = []
        for socket in (self.task_socket, self.info_socket):
            key.as_server(socket)
            self.ports.append(socket.bind_to_random_port("tcp://*"))
        self.thread = Thread(target=self.run, daemon=True)
        self.thread.start()

    def shutdown(self) -> None:
        self.context.destroy(linger=0)


class ClosedCommunicator(ZMQCommunicator):  # type: ignore[misc]
    """A process's sockets: two that connect to the broker, and one with a port for its peers."""

    def __init__(self, key: Key) -> None:
        self.key = key
        super().__init__()
        key.as_client(self.direct_socket)  # it is bound by now, and from here on only connects

    def createZMQSocket(self, sock_type: int) -> Any:
        socket = super().createZMQSocket(sock_type)
        if sock_type == zmq.ROUTER:
            self.key.guard(self.ZMQcontext)
            self.key.as_server(socket)
        else:
            self.key.as_client(socket)
        return socket

    def shutdown(self) -> None:
        """SCOOP would let any worker that fails shut down the broker, and so all the others."""

    def _reportFutures(self) -> None:
        """The pool keeps track of tasks, and SCOOP would use a socket from a second thread."""
