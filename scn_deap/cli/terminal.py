"""Results go to standard output, everything else to standard error."""

import sys

from scn_deap.text import printable


def say(text: str = "") -> None:
    print(printable(text))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
