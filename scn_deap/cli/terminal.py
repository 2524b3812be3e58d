"""Results go to standard output, everything else to standard error."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scn_deap.errors import InputWarning
from scn_deap.text import printable


def say(text: str = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    note(f"warning: {text}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show an `InputWarning` like any other warning of a command, without a line of source."""
    usual = warnings.showwarning

    def show(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, InputWarning):
            warn(str(message))
        else:
            usual(message, *where, **more)

    with warnings.catch_warnings():  # it also forgets what an earlier command has shown
        warnings.showwarning = show
        yield
