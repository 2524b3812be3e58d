"""Compiles kernels with Numba, and caches them so that only the first run compiles."""

import ctypes
import math
import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from typing import Any, NoReturn, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import event
from numba.extending import overload

from scn_deap.errors import InputError
from scn_deap.kernel_cache import KernelCache, is_cached

Function = TypeVar("Function", bound=Callable[..., object])
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_INNER = {"_nrt": False, **_UNWRAPPED}
GRACE = 0.5
"""The seconds past a deadline for which a step that has begun may still run to its end."""
# Kernels call the clock by name, because code that holds an address cannot be cached.
_CLOCK = ctypes.CFUNCTYPE(ctypes.c_double)(time.time)
binding.add_symbol("scn_deap_clock", ctypes.cast(_CLOCK, ctypes.c_void_p).value)
_now = numba.types.ExternalFunction("scn_deap_clock", numba.float64())


def overdue(deadline: float) -> bool:
    """Whether a step must break off. Kernels can ask too."""
    return time.time() > deadline + GRACE


@overload(overdue, strict=False, jit_options={"_nrt": False})  # type: ignore[untyped-decorator]
def _overdue(deadline: object) -> Callable[[float], bool]:
    return lambda deadline: deadline < math.inf and _now() > deadline + GRACE


def timing_compiler(report: Callable[[float], None]) -> AbstractContextManager[None]:
    """Reports the seconds that were spent on compiling within it, if any."""
    return cast(AbstractContextManager[None], event.install_timer("numba:compile", report))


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
