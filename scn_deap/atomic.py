"""Files that are either whole or untouched, alone or several together."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from scn_deap.errors import FileInUse

RETRY_PAUSES = (0.02, 0.1, 0.4)
"""Seconds. On Windows, a reader or a virus scanner keeps a file from being moved for a moment."""

Drafts = dict[Path, Path | None]
"""What is to take the place of each file. None removes it."""
_pending: ContextVar[Drafts | None] = ContextVar("pending", default=None)


@contextmanager
def together() -> Iterator[Drafts]:
    """What `replacing` and `remove` do within it takes effect at its end: all of it, or nothing."""
    if (drafts := _pending.get()) is not None:
        yield drafts
        return
    drafts = {}
    token = _pending.set(drafts)
    try:
        yield drafts
        _commit(drafts)
    finally:
        _pending.reset(token)
        _discard(filter(None, drafts.values()))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` once it is whole on disk."""
    draft = _beside(path, "part")
    with together() as drafts:
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        except BaseException as error:
            _discard([draft])
            if isinstance(error, OSError) and error.errno:
                error.filename = str(path)
            raise
        drafts.pop(path, None)
        drafts[path] = draft


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def remove(path: Path) -> None:
    """Remove a file, if it is there."""
    with together() as drafts:
        drafts[path] = None


def check_replaceable(paths: Iterable[Path]) -> None:
    """Windows refuses to move an open file even onto itself. Elsewhere, that does nothing."""
    for path in filter(Path.is_file, paths):
        _move(path, path, path)


def _commit(drafts: Drafts) -> None:
    """Former files are moved aside, so that they can come back.

    The last one need not be, and so is never missing.
    """
    check_replaceable(drafts)
    last, former = next(reversed(drafts), None), []
    with ExitStack() as undo:
        for path, draft in drafts.items():
            if os.path.lexists(path) and not path.is_dir() and not (draft and path == last):
                former.append(aside := _beside(path, "part.old"))
                undo.callback(_put_back, aside, path)
                _move(path, aside, path)
            elif not os.path.lexists(path):
                undo.callback(_discard, [path])
            if draft:
                _move(draft, path, path)
        undo.pop_all()
    _discard(former)


def _move(source: Path, target: Path, named: Path) -> None:
    for pause in RETRY_PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    try:
        source.replace(target)
    except PermissionError:
        raise FileInUse(
            f"{named} is open in another program, such as Excel, or is protected. Close it, or "
            "allow changes to it, and try again."
        ) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(named)) from None


def _put_back(aside: Path, path: Path) -> None:
    if os.path.lexists(aside):
        aside.replace(path)


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _beside(path: Path, mark: str) -> Path:
    return path.with_name(f".{path.stem}.{os.getpid()}.{mark}{path.suffix}")
