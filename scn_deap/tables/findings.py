"""Collects all that is wrong with an input, so that it can be mended in one go."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches

from scn_deap.errors import InputError, suggestion
from scn_deap.tables.vocabulary import Synonyms, spellings


class TooLarge(InputError):
    """Over a size limit. Reading stops there, to refuse quickly."""


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _units: dict[str, tuple[str, str]] = field(default_factory=dict)

    def error(self, where: str, text: str) -> None:
        self.errors.append(f"{where}: {text}")

    def warn(self, where: str, text: str) -> None:
        self.warnings.append(f"{where}: {text}")

    def unknown(self, where: str, kind: str, key: str, known: Synonyms, had: Iterable[str]) -> None:
        """An unknown column or setting: an error if it looks like a slip for one that is absent."""
        absent = {k: name for k, (name, _) in spellings(known).items() if name not in set(had)}
        near = get_close_matches(key, absent, 1, 0.82 if kind == "column" else 0.7)
        if near := near or [k for k in absent if len(k) > 7 and k in key]:
            hint = f"Did you mean '{absent[near[0]]}'? Rename or delete it."
            self.error(where, f"unknown {kind}. {hint}")
        else:
            self.warn(where, f"unknown {kind}, left out. {suggestion(key, known)}")

    def agree(self, where: str, kind: str, unit: str) -> None:
        """Nothing is converted, so there must be one currency, one period and one unit of goods."""
        first, there = self._units.setdefault(kind, (unit, where))
        if unit != first:
            self.error(where, f"the {kind} is {unit}, but {first} in {there}. Convert to one.")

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
