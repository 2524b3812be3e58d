"""Compiles kernels with Numba, and caches them so that only the first run compiles."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numba

from scn_deap.kernel_cache import KernelCache, is_cached

Function = TypeVar("Function", bound=Callable[..., object])
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_INNER = {"_nrt": False, **_UNWRAPPED}


def first_compile(packages: Iterable[str]) -> bool:
    """Whether the kernels of any of these packages are not cached yet."""
    return not all(map(is_cached, packages))


def _compile(function: Function, **options: object) -> Function:
    compiled = numba.njit(error_model="numpy", **options)(function)
    *_, package, module = function.__module__.split(".")
    compiled._cache = KernelCache(package, f"{module}.{function.__name__}")
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on its first call."""
    return _compile(function, no_cfunc_wrapper=True)


def allocating(function: Function) -> Function:
    """Compile a kernel that only kernels call. It needs no wrapper, which is slow to compile."""
    return _compile(function, **_UNWRAPPED)


def inner(function: Function) -> Function:
    """Like `allocating`, for a kernel that neither makes nor returns an array.

    It skips reference counting, which would otherwise cost more than the work itself.
    """
    return _compile(function, **_INNER)


def inline(function: Function) -> Function:
    """Like `inner`, for a short kernel whose arguments would take longer to pass than it runs."""
    return _compile(function, forceinline=True, **_INNER)


def ready(function: Any, *arguments: object) -> None:
    """Compile a kernel for such arguments, or load it from the cache."""
    function.compile(tuple(map(numba.typeof, arguments)))
