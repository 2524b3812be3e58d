"""Supply chain network design: the cheapest plan for every service level."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scn_deap.version import __version__ as __version__

if TYPE_CHECKING:
    from scn_deap.errors import InputError, InputWarning
    from scn_deap.methods.toolbox import make_toolbox
    from scn_deap.model.network import Network
    from scn_deap.running.api import optimize, resume
    from scn_deap.settings import Settings
    from scn_deap.siting.api import greenfield
    from scn_deap.store.run import Run
    from scn_deap.tables.load import load_network

__all__ = [
    "InputError",
    "InputWarning",
    "Network",
    "Run",
    "Settings",
    "greenfield",
    "load_network",
    "make_toolbox",
    "optimize",
    "resume",
]

# Imported on first use, so that `--help` and scn_analysis never load the search or Numba.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Network": "model.network",
    "Run": "store.run",
    "Settings": "settings",
    "greenfield": "siting.api",
    "load_network": "tables.load",
    "make_toolbox": "methods.toolbox",
    "optimize": "running.api",
    "resume": "running.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
