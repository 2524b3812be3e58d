"""Files that are either whole or untouched, alone or several together, even after a kill.

One file is replaced by one rename. Several go through a *switch*, a hidden folder beside them:

1. Each file gives way to a link that leads through the switch to its former content.
2. One rename turns the switch, and with it all the links, to the new content.
3. Each link gives way to the file that it leads to.

So any program that reads the files finds them all old or all new. Step 3 is also what undoes
step 1 after a failure, and what `settle` does after a kill. Where there are no links, as on
Windows, a file is missing from step 1 to step 3.
"""

import errno
import json
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from scn_deap.errors import FileInUse

RETRY_PAUSES = (0.02, 0.1, 0.4)
"""Seconds. On Windows, a reader or a virus scanner keeps a file from being moved for a moment."""
LEFTOVERS = ".*.[0-9]*.part*"
"""The hidden names of what is being written."""
_SWITCH, _CHANGES = "all.switch", "changes.json"

Drafts = dict[Path, Path | None]
"""What is to take the place of each file. None removes it."""
_pending: ContextVar[Drafts | None] = ContextVar("pending", default=None)


class _Change(NamedTuple):
    """A file, and the hidden places of its two contents. Either content may not exist."""

    path: Path
    old: Path
    new: Path


@contextmanager
def together() -> Iterator[Drafts]:
    """What `replacing` and `remove` do within it takes effect at its end: all of it, or nothing.

    Within another, it takes effect with that one.
    """
    outer, drafts = _pending.get(), Drafts()
    token = _pending.set(drafts)
    try:
        yield drafts
        if outer is None:
            _commit(drafts)
        else:
            _discard(outer.get(path) for path in drafts)
            outer.update(drafts)
            drafts.clear()
    finally:
        _pending.reset(token)
        _discard(drafts.values())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` once it is whole on disk."""
    with together() as drafts:
        draft = drafts[path] = _beside(path)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        except OSError as error:
            if error.errno:
                error.filename = str(path)
            raise


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def remove(path: Path) -> None:
    """Remove a file, if it is there."""
    with together() as drafts:
        drafts[path] = None


def upcoming(path: Path) -> Path | None:
    """Where to read what a file will hold once `together` ends. None if there will be no file."""
    return (_pending.get() or {}).get(path, path if path.is_file() else None)


def check_replaceable(paths: Iterable[Path]) -> None:
    """Windows refuses to move an open file even onto itself. Elsewhere, that does nothing."""
    for path in filter(Path.is_file, paths):
        _move(path, path, path)


def settle(folder: Path) -> bool:
    """Wait for the switches that may reach into a folder, and finish those of dead processes.

    False if one stays, as in a folder that is read-only.
    """
    for switch in _switches(folder):
        with suppress(OSError, ValueError, TypeError), _holding(switch):
            _finish(switch)
    return not _switches(folder)


def tidy(folder: Path) -> None:
    """Remove all that killed processes left in a folder. No other may be writing there."""
    for path in list(folder.glob(LEFTOVERS)) if settle(folder) else ():
        shutil.rmtree(path, ignore_errors=True)
        _discard([path])


def _switches(folder: Path) -> list[Path]:
    places = (real := Path(os.path.realpath(folder))).parent, real
    return [it.parent for place in places for it in place.glob(f".all.*.part.switch/{_CHANGES}")]


def _commit(drafts: Drafts) -> None:
    for folder in {path.parent for path in drafts}:
        settle(folder)
    check_replaceable(drafts)
    due = {
        path: draft
        for path, draft in drafts.items()
        if draft or (os.path.lexists(path) and not path.is_dir())
    }
    for path, draft in due.items():
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
        if draft and len(due) == 1:
            return _move(draft, path, path)
    if due:
        changes = [_Change(path, _beside(path), it or _beside(path)) for path, it in due.items()]
        root = os.path.commonpath([path.parent.absolute() for path in due])
        with _holding(switch := _beside(Path(root, _SWITCH))):
            try:
                has_links = _prepare(switch, changes)
                drafts.clear()  # they are the switch's now
                _turn(switch, changes, has_links)
            finally:
                _finish(switch)
    return None


@contextmanager
def _holding(switch: Path) -> Iterator[None]:
    """Hold a switch's lock, which tells that its process lives. A finished switch is removed."""
    from filelock import FileLock  # it is slow to import

    try:
        with FileLock(switch / "lock", thread_local=False):
            yield
    finally:
        if not (switch / _CHANGES).exists():
            shutil.rmtree(switch, ignore_errors=True)


def _prepare(switch: Path, changes: list[_Change]) -> bool:
    """Set a switch to the old contents, with `next` ready to turn it. True if it has links."""
    try:
        for side in ("old", "new"):
            (switch / side).mkdir()
            for number, change in enumerate(changes):
                _link(switch / side / str(number), getattr(change, side), switch / side)
        _link(switch / "now", switch / "old", switch)
        _link(switch / "next", switch / "new", switch)
    except OSError:
        (switch / "next").touch()
    names = [
        (path.absolute().relative_to(switch.parent).as_posix(), old.name, new.name)
        for path, old, new in changes
    ]
    (switch / "draft").write_text(json.dumps(names))
    _move(switch / "draft", switch / _CHANGES, switch)
    return (switch / "next").is_symlink()


def _turn(switch: Path, changes: list[_Change], has_links: bool) -> None:
    for number, (path, old, new) in enumerate(changes):
        if has_links:
            with suppress(OSError):
                os.link(path, old, follow_symlinks=False)
        if os.path.lexists(path) and not os.path.lexists(old):
            _move(path, old, path)
        if has_links:
            link = new.with_name(f"{new.name}.link")
            _link(link, switch / "now", path.parent, str(number))
            _move(link, path, path)
    _move(switch / "next", switch / "now", switch)


def _finish(switch: Path) -> None:
    """Put plain files in place: the new ones if the switch has turned, and else the old."""
    try:
        names = json.loads((switch / _CHANGES).read_bytes())
    except FileNotFoundError:
        return
    has_turned = not os.path.lexists(switch / "next")
    for name, *hidden in names:
        path = switch.parent / name
        old, new = map(path.with_name, hidden)
        if not (old.match(LEFTOVERS) and new.match(LEFTOVERS)):
            raise ValueError(f"{switch} names files that are not its own")
        is_link = path.is_symlink() and switch.name in path.readlink().parts
        if is_link or not os.path.lexists(path):
            if os.path.lexists(content := new if has_turned else old):
                _move(content, path, path)
            elif is_link:
                path.unlink()
        _discard([old, new, new.with_name(f"{new.name}.link")])
    (switch / _CHANGES).unlink()


def _link(link: Path, target: Path, seen_from: Path, *within: str) -> None:
    """A relative link, so that the folder may be moved."""
    if sys.platform == "win32":  # most users lack the right, and no rename replaces such a link
        raise OSError(errno.ENOTSUP, os.strerror(errno.ENOTSUP))
    way = os.path.relpath(os.path.realpath(target.parent), os.path.realpath(seen_from))
    link.symlink_to(Path(way, target.name, *within))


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


def _discard(paths: Iterable[Path | None]) -> None:
    for path in filter(None, paths):
        with suppress(OSError):
            path.unlink()


def _beside(path: Path) -> Path:
    """A process number would not do: in a container, a killed process had the same."""
    return path.with_name(f".{path.stem}.{int.from_bytes(os.urandom(4))}.part{path.suffix}")
