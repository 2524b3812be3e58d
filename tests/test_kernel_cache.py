"""A cache that is damaged, full or open to others costs a compile, and nothing else."""

import errno
import importlib
import os
import re
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

from scn_deap import InputWarning, kernel_cache
from scn_deap.accelerators.kernels.min_cost_flow import route
from scn_deap.jit import first_compile, kernel


def doubled(number):
    return 2 * number


doubled.__module__ = route.__name__  # Numba imports that module when it loads the kernel


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    for remembering in (kernel_cache.cache_folder, kernel_cache._warn):
        remembering.cache_clear()
    yield tmp_path / "cache"
    kernel_cache.cache_folder.cache_clear()


def is_loaded():
    """As in a new process."""
    kernel_cache.cache_folder.cache_clear()
    compiled = kernel(doubled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


SOURCE = Path(kernel_cache.__file__).parent
KERNEL_MODULES = [
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts)
    for path in sorted(SOURCE.rglob("*.py"))
    if re.search("^@(kernel|allocating|inner|inline)$", path.read_text(), re.MULTILINE)
]


@pytest.mark.parametrize("name", KERNEL_MODULES)
def test_the_cache_follows_the_source_of_all_kernels_that_a_module_has_or_calls(name, monkeypatch):
    kernels = [
        it for it in vars(importlib.import_module(name)).values() if isinstance(it, Dispatcher)
    ]
    read = set()
    monkeypatch.setattr(Path, "read_bytes", lambda path: read.add(path) or b"")
    kernel_cache.cache_folder(name.split(".")[-2])
    assert kernels
    assert {Path(it.py_func.__code__.co_filename) for it in kernels} <= read


def test_only_the_first_run_compiles():
    assert first_compile(["min_cost_flow"])
    assert [is_loaded(), is_loaded()] == [False, True]
    assert not first_compile(["min_cost_flow"])


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:-50], lambda old: old[:999] + bytes(9) + old[1008:]],
    ids=["empty", "cut", "altered"],
)
def test_a_damaged_file_is_replaced(root, damage):
    is_loaded()
    [file] = root.glob("*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_a_full_disk_is_named_and_leaves_no_file(root, monkeypatch):
    def full(handle, mode):
        os.close(handle)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(kernel_cache.os, "fdopen", full)
    with pytest.warns(InputWarning, match="No space left.*NUMBA_CACHE_DIR"):
        assert not is_loaded()
    assert list(root.glob("*/*")) == []


def test_a_folder_that_cannot_be_made_is_done_without(root):
    root.write_text("a file")
    with pytest.warns(InputWarning, match="cannot be kept"):
        assert not is_loaded()


@pytest.mark.parametrize("pattern", ["cache", "cache/*"])
def test_nothing_is_loaded_from_a_folder_that_others_can_write_to(root, pattern):
    is_loaded()
    next(root.parent.glob(pattern)).chmod(0o777)
    with pytest.warns(InputWarning, match="Other users can write"):
        assert not is_loaded()


def test_nor_from_such_a_file(root):
    is_loaded()
    next(root.glob("*/*")).chmod(0o666)
    assert [is_loaded(), is_loaded()] == [False, True]


def test_a_private_folder_within_a_sticky_one_is_used(root):
    is_loaded()
    root.chmod(0o1777)
    assert is_loaded()
