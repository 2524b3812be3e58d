"""Keeps compiled kernels on disk. A cache that cannot be trusted, read or written is done without.

Numba's own cache fails on a damaged file or a full disk, loads whatever another user has put in
its folder, and notices a change only in a kernel's own file, not in the kernels that it calls.
"""

import hashlib
import os
import pickle
import stat
import sys
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import mkstemp
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

from scn_deap.errors import InputWarning

_CALLS = {
    "facility_location": ("min_cost_flow", "lagrangian_bounds"),
    "single_sourcing": ("min_cost_flow", "lagrangian_bounds"),
}
"""The other packages whose kernels those of a package call."""
_SUFFIX, _DIGEST_BYTES = ".kernel", 32
_ELSEWHERE = "Every run will compile again. Set NUMBA_CACHE_DIR to a private folder with room."


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """A file for each signature of a function. It begins with a digest of its key and content."""

    def __init__(self, package: str, name: str) -> None:
        self._package, self._name = package, name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if folder := cache_folder(self._package):
            key = self._key(signature, context)
            with suppress(OSError), self._path(folder, key).open("rb") as file:
                digest, content = file.read(_DIGEST_BYTES), file.read()
                if _is_private(os.fstat(file.fileno())) and digest == _digest(key, content):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (folder := cache_folder(self._package)) and not compiled.library.has_dynamic_globals:
            key = self._key(signature, compiled.target_context)
            content = serialize.dumps(compiled._reduce())
            try:
                _replace(self._path(folder, key), _digest(key, content) + content)
            except OSError as error:
                _warn(f"The compiled search cannot be kept in {folder.parent} ({error.strerror}).")

    def _key(self, signature: Any, context: Any) -> bytes:
        return repr((self._name, signature, context.codegen().magic_tuple())).encode()

    def _path(self, folder: Path, key: bytes) -> Path:
        return folder / f"{self._name}-{hashlib.sha256(key).hexdigest()[:16]}{_SUFFIX}"


@cache
def cache_folder(package: str) -> Path | None:
    """A private folder named after the source of a package's kernels, if there can be one."""
    here = Path(__file__)
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    packages = (package, *_CALLS.get(package, ()))
    for name in ("jit.py", *(f"**/{name}/*.py" for name in packages)):
        for source in sorted(here.parent.glob(name)):
            digest.update(source.read_bytes())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scn-deap"))
    folder = root / f"{package}-{digest.hexdigest()[:16]}"
    try:
        root.mkdir(0o700, parents=True, exist_ok=True)
        folder.mkdir(0o700, exist_ok=True)
        if _is_private(root.stat(), shared_if_sticky=True) and _is_private(folder.stat()):
            return folder
        _warn(f"Other users can write to {root}, so no compiled code is loaded from it.")
    except OSError as error:
        _warn(f"The compiled search cannot be kept in {root} ({error.strerror}).")
    return None


def is_cached(package: str) -> bool:
    """Whether any of its kernels is."""
    folder = cache_folder(package)
    return folder is not None and any(folder.glob(f"*{_SUFFIX}"))


def _is_private(status: os.stat_result, *, shared_if_sticky: bool = False) -> bool:
    """Whether only this user and root can change it. Windows has no such bits to look at.

    In a sticky folder, such as /tmp, nobody can replace what another user has made.
    """
    if not hasattr(os, "getuid"):
        return True
    own_group = status.st_gid == os.getgid() == os.getuid()  # a group made for this user alone
    shared = status.st_mode & (stat.S_IWOTH | (0 if own_group else stat.S_IWGRP))
    sticky = shared_if_sticky and status.st_mode & stat.S_ISVTX
    return status.st_uid in (0, os.getuid()) and bool(sticky or not shared)


def _digest(key: bytes, content: bytes) -> bytes:
    return hashlib.sha256(key + content).digest()


def _replace(path: Path, content: bytes) -> None:
    handle, draft = mkstemp(dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@cache
def _warn(text: str) -> None:
    warnings.warn(f"{text} {_ELSEWHERE}", InputWarning, stacklevel=1)
