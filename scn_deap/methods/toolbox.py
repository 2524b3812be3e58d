"""Builds the method that the settings name, with the toolbox entries that a user has changed."""

import pickle
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from copy import deepcopy
from functools import partial
from importlib import import_module
from typing import Any

from deap import base

from scn_deap.errors import InputError
from scn_deap.islands.method import Method
from scn_deap.islands.stopping import StallParameters
from scn_deap.methods.memetic import local_search
from scn_deap.methods.own_fitness import OwnEvaluate, objective_names
from scn_deap.model.network import Network
from scn_deap.settings import Settings

Entries = Mapping[str, Callable[..., Any]]

_MODULES = {
    "memetic": "memetic.method",
    "paper": "penalised.paper",
    "weighted": "penalised.weighted",
}
"""Imported on demand, since each loads kernels of its own."""
_running: ContextVar[Entries] = ContextVar("running")
"""The default entries of the run that is calling one of a user's."""


def make_toolbox(network: Network, settings: Settings | None = None) -> base.Toolbox:
    """The DEAP toolbox of a method. Entries registered anew take effect in `optimize`."""
    return method_for(network, (settings or Settings()).resolved()).toolbox


def method_for(network: Network, settings: Settings) -> Method:
    """The method, with its toolbox marked so that `changed_entries` can tell what is new."""
    method = _build(network, settings)
    toolbox = method.toolbox
    for name, entry in _entries(toolbox).items():
        if _module_of(entry).partition(".")[0] not in ("builtins", "copy", "deap"):
            toolbox.register(name, _Default(name, entry))
            getattr(toolbox, name).__doc__ = entry.__doc__
    toolbox.defaults = _entries(toolbox)
    return method


def changed_entries(toolbox: base.Toolbox | None) -> dict[str, Callable[..., Any]]:
    """The entries that were registered since `method_for`, or on a toolbox of the user's own."""
    if toolbox is None:
        return {}
    if not isinstance(toolbox, base.Toolbox):
        raise InputError("toolbox must be a deap.base.Toolbox, such as make_toolbox returns.")
    defaults = getattr(toolbox, "defaults", None)
    changes = {
        name: entry
        for name, entry in _entries(toolbox).items()
        if (
            entry is not defaults.get(name)
            if defaults
            else getattr(entry, "func", entry) not in (map, deepcopy)
        )
    }
    further = objective_names(getattr(toolbox, "objectives", ()))
    if "evaluate" in changes:
        changes["evaluate"] = OwnEvaluate(changes["evaluate"], further)
    elif further:
        raise InputError(
            "toolbox.objectives needs an evaluate of your own that gives their values."
        )
    return changes


def ready_method(network: Network, settings: Settings, changes: Entries) -> Method:
    """The method of a run, with its kernels loaded and the user's entries in place."""
    method = method_with(network, settings, changes)
    if warm_up := getattr(method, "warm_up", None):
        warm_up()
    return method


def method_with(network: Network, settings: Settings, changes: Entries) -> Method:
    method = _build(network, settings)
    defaults = _entries(method.toolbox)
    for name, entry in changes.items():
        method.toolbox.register(name, _call_changed, defaults, entry)
    return method


def kernel_packages(network: Network, settings: Settings) -> list[str]:
    """Those whose kernels the method calls on this network."""
    return (
        local_search.kernel_packages(network, settings)
        if settings.method == "memetic"
        else ["penalised"]
    )


def stall_rule(network: Network, settings: Settings) -> StallParameters:
    """How long the method is given to improve its front."""
    if settings.method == "memetic":
        return local_search.stall_rule(network, settings)
    return StallParameters()


class Shipped(dict[str, Callable[..., Any]]):
    """Changed entries that any map can carry, lambdas and closures too."""

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        import cloudpickle

        try:
            return pickle.loads, (cloudpickle.dumps(dict(self)),)
        except Exception as error:
            raise InputError(
                f"The toolbox's {', '.join(self)} cannot be sent to other processes ({error}). "
                "Use workers=1, or entries that hold no open file, lock or connection."
            ) from None


def _build(network: Network, settings: Settings) -> Method:
    if settings.method == "exact":
        raise InputError("The method 'exact' is a solver, not an evolution: it has no toolbox.")
    module = import_module(f"scn_deap.methods.{_MODULES[settings.method]}")
    method: Method = getattr(module, settings.method.title())(network, settings)
    return method


def _entries(toolbox: base.Toolbox) -> dict[str, Callable[..., Any]]:
    return {name: entry for name, entry in vars(toolbox).items() if callable(entry)}


def _module_of(entry: Callable[..., Any]) -> str:
    while isinstance(entry, partial):
        entry = entry.func
    return getattr(entry, "__module__", None) or ""


def _call_changed(defaults: Entries, entry: Callable[..., Any], /, *args: Any, **kw: Any) -> Any:
    token = _running.set(defaults)
    try:
        return entry(*args, **kw)
    finally:
        _running.reset(token)


class _Default:
    """A default entry as users get it. Wrapped and used in a run, it becomes that run's own.

    So it follows the run's settings, and travels to a worker without the method's arrays.
    """

    __slots__ = ("entry", "name")

    def __init__(self, name: str, entry: Callable[..., Any] | None = None) -> None:
        self.name, self.entry = name, entry

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        entry = _running.get({}).get(self.name, self.entry)
        if entry is None:
            raise InputError(f"This method's toolbox has no entry '{self.name}'.")
        return entry(*args, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Default, (self.name,)
