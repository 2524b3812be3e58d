"""A copy of this process as a child. It starts at once, with libraries and kernels loaded."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Lock


def can_fork() -> bool:
    """Only with a single thread is that safe, and only Linux tells of the libraries' threads."""
    with suppress(OSError):
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    return False


class Fork:
    """Calls `main` in a copy, with pipes for its input and output as a `Child` has them."""

    def __init__(self, main: Callable[[], None]) -> None:
        (its_input, to_it), (from_it, its_output) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(to_it, "wb"), os.fdopen(from_it, "rb")
        self._status: int | None = None
        self._waiting = Lock()
        try:
            self.pid = os.fork()
            if self.pid == 0:
                _become(main, its_input, its_output)
        finally:
            os.close(its_input)
            os.close(its_output)

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        with self._waiting:
            if self._status is None:
                try:
                    self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
                except ChildProcessError:  # the program ignores SIGCHLD, so no status is kept
                    self._status = 0
            return self._status


def _become(main: Callable[[], None], source: int, sink: int) -> None:
    """Let go of the parent's terminal, signal handlers, locks and files. This never returns."""
    try:
        os.setsid()
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        gc.freeze()  # no file of the parent's is finalised, and its memory stays shared
        os.dup2(source, 0)
        os.dup2(sink, 1)
        for name in list(Path("/proc/self/fd").iterdir()):
            if int(name.name) > 2:
                with suppress(OSError):
                    os.close(int(name.name))
        main()
    finally:
        os._exit(1)
