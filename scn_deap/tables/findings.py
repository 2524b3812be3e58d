"""Collects all that is wrong with an input, so that it can be mended in one go."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from scn_deap.errors import DOUBT, InputError
from scn_deap.tables.locating.meanings import Meaning


class TooLarge(InputError):
    """Over a size limit. Reading stops there, to refuse quickly."""


@dataclass
class Findings:
    """`notes` say how records were read, and `places` whether each one that was found is in doubt.

    `passed_over` names what plainly is no part of a network, such as a column of notes.

    `proposed` has a row of a mapping for each title that could not be placed, and
    `dispensable` one to ignore each title that may mean something else than it was taken for.
    """

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    places: dict[tuple[float, float], bool] = field(default_factory=dict)
    passed_over: list[str] = field(default_factory=list)
    proposed: list[Meaning] = field(default_factory=list)
    dispensable: list[Meaning] = field(default_factory=list)

    def error(self, where: str, text: str) -> None:
        self.errors.append(f"{where}: {text}")

    def warn(self, where: str, text: str) -> None:
        self.warnings.append(f"{where}: {text}")

    def doubt(self, where: str, text: str) -> None:
        """A warning about a guess that changes the figures if it is wrong."""
        self.warn(where, f"{text} {DOUBT}")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError and go on after the block."""
        try:
            yield
        except TooLarge:
            raise
        except InputError as error:
            self.errors.extend(error.problems)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*dict.fromkeys(self.errors))
