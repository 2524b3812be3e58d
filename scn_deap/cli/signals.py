"""Ctrl-C and SIGTERM, and what a command says when it is stopped."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from scn_deap.cli.terminal import note
from scn_deap.errors import FileInUse, RunError, failure_text
from scn_deap.islands.epoch import interrupted

INTERRUPTED = 130
"""The exit status after a signal."""
ECHO_SECONDS = 1.0
"""Launchers pass a Ctrl-C on, so signals this close together count as one."""


@contextmanager
def on_signals(can_wait: Callable[[], bool] = lambda: False) -> Iterator[None]:
    """A signal sets `interrupted`. It raises KeyboardInterrupt unless the work `can_wait` for that.

    A second Ctrl-C does not wait.
    """
    first = 0.0

    def handle(number: int, _frame: object) -> None:
        nonlocal first
        if not interrupted.is_set():
            first = time.monotonic()
            interrupted.set()
            if not can_wait():
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - first > ECHO_SECONDS:
            raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    if hasattr(signal, "SIGBREAK"):  # Ctrl-Break on Windows
        numbers.append(signal.SIGBREAK)
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    former = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        interrupted.clear()
        for number, handler in former.items():
            signal.signal(number, handler)


@contextmanager
def advising(advice: Callable[[], str]) -> Iterator[None]:
    """End the command with `advice` after a signal, or after a failure outside the program."""
    try:
        yield
    except KeyboardInterrupt:
        note(f"Interrupted. {advice()}")
        raise typer.Exit(INTERRUPTED) from None
    except (OSError, RunError, FileInUse, MemoryError) as error:
        raise RunError(f"{failure_text(error)} {advice()}") from None
