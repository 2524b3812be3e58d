"""Child processes that end with their parent, on any system and however the parent has ended.

The parent holds the child's standard input open, and the system closes it when the parent is gone.
A process id would not do: in a virtual environment on Windows, python.exe is a redirector that
starts the real interpreter, whose parent is then not the process that asked for it.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from threading import Thread
from typing import IO, Any


class Child(subprocess.Popen[bytes]):
    """A process with pipes for its input and output. Ctrl-C at the terminal does not reach it."""

    stdin: IO[bytes]
    stdout: IO[bytes]

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        super().__init__(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Windows ignores this, and has the flag below instead
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **options,
        )

    def tell(self, message: bytes) -> None:
        """Write to its input, which stays open. A child that has ended is told nothing."""
        with suppress(OSError, ValueError):
            self.stdin.write(message)
            self.stdin.flush()

    def release(self) -> None:
        """Close its input, at which it ends itself."""
        with suppress(OSError):
            self.stdin.close()

    def stop(self) -> None:
        """End it now. A kill may reach only a redirector, so its input is closed too."""
        self.kill()
        self.release()
        self.wait()


def start_module(name: str, **options: Any) -> Child:
    """Run a module in a fresh interpreter that finds the same packages as this one."""
    path = os.pathsep.join(map(str, sys.path))
    command = [sys.executable, "-P", "-m", name]
    return Child(command, env={**os.environ, "PYTHONPATH": path}, **options)


def parent_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: take the pipes from and to the parent out of everyone else's reach.

    What is printed then goes to standard error, and standard input is empty. On Windows, a library
    that looks at standard input as it loads would otherwise wait for the thread that reads it.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return source, sink


def end_with_parent(source: IO[bytes]) -> None:
    """In the child, once it has read its input: exit as soon as the parent's end is closed."""

    def watch() -> None:
        with suppress(OSError):
            while os.read(source.fileno(), 1):
                pass
        os._exit(0)

    Thread(target=watch, daemon=True).start()


def ending(status: int) -> str:
    """How a child has ended, in words."""
    return f"killed by signal {-status}" if status < 0 else f"exit status {status}"
