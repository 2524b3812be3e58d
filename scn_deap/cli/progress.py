"""Shows how far a run is: a bar on a terminal, and ever rarer plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from scn_deap.cli.terminal import note

Show = Callable[[str, float], None]
"""Takes a line of text and the share that is done."""
FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0
"""Seconds between plain lines. Each pause is twice the last."""


@contextmanager
def progress() -> Iterator[Show]:
    if not sys.stderr.isatty():
        yield _PlainLines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda text, done: bar.update(
            task, description=text, total=1, completed=min(done, 0.99)
        )


class _PlainLines:
    def __init__(self) -> None:
        self._due, self._pause = 0.0, FIRST_PAUSE

    def __call__(self, text: str, done: float) -> None:
        if (now := time.monotonic()) >= self._due:
            note(text)
            self._due, self._pause = now + self._pause, min(2 * self._pause, LONGEST_PAUSE)
