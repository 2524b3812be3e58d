"""One SCOOP worker of our own launcher.

It takes the place of SCOOP's bootstrap, which opens its port before it runs any code of ours, and
loads a script with `load_module()`, which Python 3.15 no longer has.
"""

import os
import socket
import traceback
from collections.abc import Callable
from typing import Any

from scn_deap.errors import RunError
from scn_deap.parallel.child import end_with_parent, parent_pipes
from scn_deap.parallel.reports import Order, Report

CONNECT_SECONDS = 10.0


def main() -> None:
    source, sink = parent_pipes()
    order = Order.read(source)
    end_with_parent(source)
    try:
        name, work = _connect(order)
        Report.WORKER_UP.send(sink, name)
        work()
    except Exception as error:
        text = str(error) if isinstance(error, RunError) else _last_line(error)
        Report.WORKER_ENDED.send(sink, "", f"{text.rstrip('.')}.")
    os._exit(1)


def _connect(order: Order) -> tuple[str, Callable[[], Any]]:
    """The worker's name, and SCOOP's loop, which runs what the broker and the coordinator send."""
    import scoop
    from scoop import _types, futures
    from scoop.broker.structs import BrokerInfo

    from scn_deap.parallel.closed import ClosedCommunicator
    from scn_deap.parallel.curve import Key

    key = Key(*order.key)
    _check_reach(order.address, order.ports[0])
    scoop.IS_RUNNING, scoop.IS_ORIGIN, scoop.SIZE = True, False, 2
    scoop.BROKER = BrokerInfo(order.address, *order.ports, order.address)
    scoop.MAIN_MODULE = __file__  # without one, it would wait to be sent a script
    communicator = ClosedCommunicator(key)
    _types.Communicator = lambda: communicator
    return scoop.worker.decode(), lambda: futures._startup(None)


def _check_reach(address: str, port: int) -> None:
    """ZeroMQ would try for ever, and in silence."""
    try:
        socket.create_connection((address, port), CONNECT_SECONDS).close()
    except OSError as error:
        raise RunError(
            f"it cannot reach the coordinator at {address}, port {port} "
            f"({error.strerror or error}). Give the right address with --external-hostname, or "
            "let the firewall pass the coordinator's ephemeral ports, of which each run gets "
            "others. Linux lists them in /proc/sys/net/ipv4/ip_local_port_range."
        ) from None


def _last_line(error: Exception) -> str:
    return " ".join(traceback.format_exception_only(error)[-1].split())


if __name__ == "__main__":
    main()
