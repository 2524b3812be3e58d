"""run.json, and the words for a run folder that cannot be read."""

import csv
import json
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from scn_deap.atomic import settle, write_text
from scn_deap.errors import InputError
from scn_deap.settings import Settings
from scn_deap.store import digests, schema
from scn_deap.store.layout import (
    CHECKPOINT,
    EXPORTS,
    INFO,
    LOCK,
    NETWORK,
    RESULT_FILES,
    SWEEP,
    present,
)
from scn_deap.store.lock import is_live_elsewhere
from scn_deap.text import command
from scn_deap.version import __version__

FORMAT = 3
_PACKAGES = ("deap", "numpy", "numba", "scoop", "highspy", "moocore", "scikit-fuzzy")
_START_AGAIN = "Restore the folder from a copy, or give the run's command again with --force."
_MISREADINGS = (
    *(ValueError, LookupError, TypeError, AttributeError, AssertionError),
    *(ArithmeticError, RecursionError, csv.Error),
)
_DECISIVE = (
    *("method", "seed", "generations", "time_limit", "demand"),
    *("service", "min_service", "budget", "weights"),
)
"""Settings that every format has, and for which no default may stand in."""
_CHANCE_NAMES = 3
"""So many of a user's own files may happen to have the names of a run's."""


class Damaged(InputError):
    """A file of a run is missing, or is not as it was written."""


def write_info(folder: Path, settings: Settings, info: dict[str, Any]) -> None:
    """Write run.json. A run that was loaded keeps the versions that made it."""
    fixed = {"format": FORMAT, "seed": settings.seed, "settings": asdict(settings)}
    whole = {"format": FORMAT, "status": "complete", "versions": _versions(), "warnings": []}
    plain = json.loads(as_json(whole | info | fixed))
    write_text(folder / INFO, as_json(digests.sealed(plain), indent=2))


def read_info(folder: Path) -> dict[str, Any]:
    """All of run.json, of a format that this version reads."""
    settle(folder)
    if not (folder / INFO).is_file():
        raise InputError(f"{folder}: {_why_no_run(folder)}")
    with reading(folder / INFO) as path:
        info: dict[str, Any] = json.loads(path.read_bytes())
        if isinstance(info["format"], int) and info["format"] > FORMAT:
            raise InputError(
                f"{folder}: this run has format {info['format']}, and scn-deap {__version__} "
                f"reads up to format {FORMAT}. Upgrade scn-deap."
            )
        schema.check(info, schema.Info)
    return info


def settings_in(folder: Path, info: dict[str, Any]) -> Settings:
    with reading(folder / INFO):
        saved = {name: _tuples(value) for name, value in info["settings"].items()}
        if unknown := sorted(saved.keys() - asdict(Settings()).keys()):
            raise InputError(
                f"{folder / INFO}: scn-deap {__version__} does not know the setting "
                f"'{unknown[0]}'. Upgrade scn-deap."
            )
        if lacking := [name for name in _DECISIVE if name not in saved]:
            raise KeyError(lacking[0])
        try:
            return Settings(**saved)
        except InputError as error:
            raise ValueError(error.problems[0]) from None


def stamp(path: Path) -> tuple[int, int] | None:
    """Changes whenever a file is replaced. None if it is not there."""
    settle(path.parent)
    with suppress(OSError):
        return (status := path.stat()).st_ino, status.st_mtime_ns
    return None


def holds_run(folder: Path) -> bool:
    """Whether a run wrote here, even if it never finished or has been damaged since."""
    if (folder / LOCK).exists():
        return True
    with suppress(OSError, ValueError, TypeError):
        return {"format", "status", "settings"} <= set(json.loads((folder / INFO).read_bytes()))
    return len(present(folder, RESULT_FILES)) > _CHANCE_NAMES


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """Turn what goes wrong with one of a run's files into a message with its remedy."""
    try:
        yield path
    except InputError:
        raise
    except FileNotFoundError:
        raise Damaged(f"{path} is missing. {remedy(path)}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its rights.") from None
    except _MISREADINGS as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise Damaged(f"{path} is damaged ({cause}). {remedy(path)}") from None


def remedy(lacking: Path) -> str:
    """What to do about a part of a run. Resuming needs run.json and network/, and no other."""
    folder = lacking.parent
    if is_live_elsewhere(folder):
        return "The run is still going: wait until it ends."
    if lacking.name in (INFO, NETWORK) or not (call := resume_call(folder)):
        return _START_AGAIN
    if lacking.name in EXPORTS:
        return f"`{call}` writes it again."
    how = "from the checkpoint" if (folder / CHECKPOINT).exists() else "by a new search"
    return f"`{call}` makes it again, {how}. Or: {_START_AGAIN}"


def how_to_go_on(folder: Path) -> str:
    """After a run has stopped or failed, which may have been before it wrote run.json."""
    if call := resume_call(folder):
        return f"To go on: {call}"
    return "To start again, give the run's command with --force."


def resume_call(folder: Path) -> str:
    """The command or Python call that resumes a run; empty if none would."""
    try:
        info = read_info(folder)
        settings_in(folder, info)
    except InputError:
        return ""
    if info.get("entries"):
        return f"scn_deap.resume({str(folder)!r}, toolbox=toolbox)"
    if set(info.get("changed_entries", ())) - {"map"}:  # an earlier version kept no record of them
        return ""
    return command("resume", folder)


def as_json(data: object, indent: int | None = None) -> str:
    """JSON text, with NumPy's values as plain ones."""
    separators = None if indent else (",", ":")
    return json.dumps(data, indent=indent, separators=separators, default=_plain) + "\n"


def _plain(value: Any) -> Any:
    return value.tolist()


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _why_no_run(folder: Path) -> str:
    if not folder.is_dir():
        return "no such run folder. Give the folder that `scn-deap run` wrote (its --out)."
    if (folder / SWEEP).exists():
        return "this is a sweep, not a run. Give the folder of one of its scenarios."
    if not holds_run(folder):
        return f"not a run folder: it has no {INFO}. Give the folder that `scn-deap run` wrote."
    if is_live_elsewhere(folder):
        return "the run is only starting: try again in a moment."
    return f"the run is half written: it has no {INFO}. {_START_AGAIN}"


@cache
def _versions() -> dict[str, str]:
    versions = {"scn-deap": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
