"""One writer for each run folder. The system frees the lock when its process dies."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from scn_deap.atomic import LEFTOVERS, tidy
from scn_deap.errors import InputError, writing_to
from scn_deap.store.layout import LOCK, NETWORK, PLOTS

PATIENCE = 0.3
"""Seconds to wait for the lock, since `is_live` holds it for a moment."""
_held_here: set[Path] = set()


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Make a folder, prove that it takes new files, hold its lock, and clear up after a kill."""
    lock = FileLock(folder / LOCK, timeout=PATIENCE, thread_local=False)
    with writing_to(folder, "Use a folder that you may write to."):
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile, which on Windows tries other names without end where it lacks the right.
        probe = folder / f".probe.{os.getpid()}.part"
        probe.touch()
        probe.unlink(missing_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{folder}: another process is writing this run. Wait for it, or use another "
                "folder."
            ) from None
    _held_here.add(resolved := folder.resolve())
    try:
        for place in (folder, folder / NETWORK, folder / PLOTS):
            tidy(place)
        yield
    finally:
        _held_here.discard(resolved)
        lock.release()
        with suppress(OSError):
            (folder / LOCK).touch()  # it marks the folder as a run's, and Windows has removed it


def tidy_if_free(folder: Path) -> None:
    """Clear up after a kill in a folder that is not to be written again."""
    if any(folder.glob(LEFTOVERS)):
        with suppress(InputError), holding(folder):
            pass


def is_live_elsewhere(folder: Path) -> bool:
    """Whether another process than this one holds the folder's lock."""
    return folder.resolve() not in _held_here and is_live(folder)


def is_live(folder: Path) -> bool:
    """Whether a process holds the folder's lock. This writes nothing."""
    try:
        with (folder / LOCK).open("rb") as file:
            # filelock itself would open the file for writing, which a read-only folder refuses.
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError as error:
        return sys.platform == "win32" and isinstance(error, PermissionError)
    return False
