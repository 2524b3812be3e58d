"""Tells whether a port of a test's own run completes ZeroMQ's handshake. No message is sent."""

import zmq
from zmq.utils.monitor import recv_monitor_message

from scn_deap.parallel.curve import Key
from tests.processes import HANG

OUTCOMES = (
    zmq.EVENT_HANDSHAKE_SUCCEEDED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_DISCONNECTED
    | zmq.EVENT_CONNECT_RETRIED
)


def admits(port, prepare):
    """Whether a client gets in, as a peer for tasks or as a listener for news."""
    with zmq.Context() as context:
        return any(_handshake(context, kind, port, prepare) for kind in (zmq.DEALER, zmq.SUB))


def admits_strangers(ports):
    """For each (address, port): whether a client gets in with no key, or with a wrong one."""
    strangers = (lambda socket: None, Key.fresh().as_client)
    return {port: any(admits(port, stranger) for stranger in strangers) for port in ports}


def _handshake(context, kind, port, prepare):
    with context.socket(kind) as socket, socket.get_monitor_socket(OUTCOMES) as monitor:
        socket.linger = 0
        prepare(socket)
        socket.connect("tcp://{}:{}".format(*port))
        assert monitor.poll(1000 * HANG), "it hangs"
        outcome = recv_monitor_message(monitor)["event"]
        socket.disable_monitor()
    assert outcome != zmq.EVENT_CONNECT_RETRIED, f"nothing listens on {port}"
    return outcome == zmq.EVENT_HANDSHAKE_SUCCEEDED
