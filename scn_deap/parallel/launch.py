"""Starts SCOOP on other hosts, with this process as its origin and every port closed.

SCOOP's launcher would leave its ports open, move the origin to the first host, pass paths through
a shell unquoted, skip the check of host keys, and lose the exit status.
"""

import socket
import subprocess
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from scn_deap.errors import InputError, listing
from scn_deap.parallel.cluster import Cluster
from scn_deap.parallel.cores import core_count
from scn_deap.parallel.hosts import Hosts, is_local
from scn_deap.parallel.link import Absent, Event, Lost
from scn_deap.parallel.reports import Order
from scn_deap.parallel.shell import Ended, Shell

CLOSING_SECONDS = 1.0
"""For the hosts to end their workers, and then for the broker to stop."""


class Launch(Cluster):
    """A `Link` that starts SCOOP's broker here and its workers over ssh, with a key of their own.

    If this machine is among the hosts, the coordinator is one of its workers, and `own` is 1.
    """

    def __init__(self, hosts: Hosts) -> None:
        self._hosts, self._counts, self.own = hosts, dict(hosts.counts), 0
        if here := next(filter(is_local, self._counts), None):
            self._counts[here], self.own = (self._counts[here] or core_count()) - 1, 1
            if not self._counts[here]:
                del self._counts[here]
        self._broker: Any = None
        self._shells: list[Shell] = []
        self._ended: SimpleQueue[Ended] = SimpleQueue()
        super().__init__(sum(count or 1 for count in self._counts.values()))

    def receive(self, timeout: float) -> list[Event]:
        events = super().receive(timeout)
        while not self._ended.empty():
            host, name, why = self._ended.get()
            if name in self._workers:
                events.append(Lost(name, why))
                continue
            events.append(Absent(host, why))
            if name:  # it may have taken a greeting, and its answer must no longer count
                self._workers.add(name)
                self._greet()
        self.size = sum(shell.size for shell in self._shells)
        return events

    def delay(self) -> str:
        if late := [shell.host for shell in self._shells if shell.starting]:
            return f"Still logging in or starting Python on {listing(late)}."
        return ""

    def close(self) -> None:
        """A host ends its workers when its standard input is closed."""
        for shell in self._shells:
            shell.process.release()
        end = time.monotonic() + CLOSING_SECONDS
        for shell in self._shells:
            with suppress(subprocess.TimeoutExpired):
                shell.process.wait(max(0.0, end - time.monotonic()))
            shell.process.stop()
        if self._socket:
            self._close_ports()

    def _connect(self) -> Any:
        import scoop
        from scoop.broker.structs import BrokerInfo

        from scn_deap.parallel.closed import ClosedBroker, ClosedCommunicator
        from scn_deap.parallel.curve import Key

        key, address = Key.fresh(), self._address()
        self._broker = ClosedBroker(key)
        scoop.BROKER = BrokerInfo("127.0.0.1", *self._broker.ports, address)
        scoop.IS_ORIGIN = True
        self._socket = ClosedCommunicator(key)
        for host, count in self._counts.items():
            order = Order(count, address, self._broker.ports, [key.public, key.secret])
            self._shells.append(Shell(host, self._hosts, order, self._ended.put))
        return self._socket

    def _address(self) -> str:
        address = self._hosts.address or _own_address(list(self._counts))
        try:
            socket.getaddrinfo(address, None)
        except (OSError, UnicodeError):
            raise InputError(
                f"'{address}' has no address. Give this machine's with --external-hostname."
            ) from None
        return address

    def _close_ports(self) -> None:
        import zmq
        from scoop._comm.scoopzmq import SHUTDOWN

        with suppress(zmq.ZMQError):
            self._socket.socket.send(SHUTDOWN, zmq.NOBLOCK)
        self._broker.thread.join(CLOSING_SECONDS)
        self._socket.ZMQcontext.destroy(linger=0)


def _own_address(hosts: list[str]) -> str:
    """This machine's address on the way to the first other host that is known. Nothing is sent."""
    remote = [host.rpartition("@")[2] for host in hosts if not is_local(host)]
    for host in remote:
        with suppress(OSError, UnicodeError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.connect((host, 22))
            return str(probe.getsockname()[0])
    return socket.gethostname() if remote else "127.0.0.1"
