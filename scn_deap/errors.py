"""The errors that are the user's to mend, and words for them."""

import errno
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_MOST_SUGGESTED = 20
DOUBT = "Until that is settled, the figures may be wrong."
"""The end of each warning on which the figures depend. Such warnings go before the results."""


class InputError(ValueError):
    """Bad input or usage. Each of `problems` says where it lies and how to mend it."""

    warnings: tuple[str, ...] = ()
    """What may explain the problems."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join([*self.problems, *(f"warning: {text}" for text in self.warnings)])


class FileInUse(InputError):
    """A file cannot be replaced or removed. On Windows, that is so while a program has it open."""


class InputWarning(UserWarning):
    """Input that was read, but perhaps not as the user meant it."""


class RunError(RuntimeError):
    """A run failed for a reason outside the program, such as a full disk or a lost host."""


def failure_text(error: BaseException) -> str:
    """Sentences on what went wrong outside the program, with the remedy if there is one."""
    number = error.errno if isinstance(error, OSError) else None
    if isinstance(error, MemoryError) or number == errno.ENOMEM:
        return (
            "Out of memory. Close other programs, use fewer --workers or a machine with more "
            "memory, or give the network fewer lanes, as with the setting max_delivery_km."
        )
    if isinstance(error, OSError) and error.strerror:
        where = f"{error.filename}: " if error.filename else ""
        remedy = " Free some space on that disk." if number in _DISK_FULL else ""
        return f"{where}{error.strerror}.{remedy}"
    return f"{str(error).rstrip('.')}."


@contextmanager
def writing_to(path: Path, remedy: str = "Choose another place with --out.") -> Iterator[None]:
    """A place that cannot be written is the user's to mend. A full disk stays an OSError."""
    try:
        yield
    except OSError as error:
        if error.errno in _DISK_FULL:
            raise
        raise InputError(f"{path}: cannot write here ({error.strerror}). {remedy}") from None


def is_interrupt(error: BaseException) -> bool:
    """Whether it comes of Ctrl-C. Within a kernel, Numba turns that into a SystemError."""
    return KeyboardInterrupt in (type(error), type(error.__cause__))


def suggestion(word: str, known: Iterable[str]) -> str:
    """Point from an unknown word to the nearest known one, or else list the first few."""
    names = list(known)
    if nearest := get_close_matches(word, names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    more = ", ..." if len(names) > _MOST_SUGGESTED else ""
    return f"Use one of: {', '.join(names[:_MOST_SUGGESTED])}{more}."


def listing(names: Sequence[str], most: int = 6) -> str:
    """Such as 'A, B and C', or 'A, B and 7 more'."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
