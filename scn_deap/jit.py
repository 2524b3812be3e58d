"""Compiles kernels with Numba, and caches them so that only the first run compiles."""

from collections.abc import Callable, Collection
from typing import Any, NoReturn, TypeVar, cast

import numba

from scn_deap.errors import InputError
from scn_deap.kernel_cache import KernelCache, is_cached

Function = TypeVar("Function", bound=Callable[..., object])
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_INNER = {"_nrt": False, **_UNWRAPPED}


def first_compile(packages: Collection[str]) -> bool:
    """Whether the kernels of any of these packages are not cached yet.

    Raises `InputError` if they cannot be compiled.
    """
    if packages and numba.config.DISABLE_JIT:
        _refuse()
    return not all(map(is_cached, packages))


def _refuse(*_: object, **__: object) -> NoReturn:
    """Kernels read the fields of records as attributes, which plain NumPy does not."""
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this work needs compiled code. Unset that variable, or "
        "set it to 0."
    )


def _compile(function: Function, **options: object) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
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
    if function is _refuse:
        _refuse()
    function.compile(tuple(map(numba.typeof, arguments)))
