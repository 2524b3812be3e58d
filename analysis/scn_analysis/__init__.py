"""Analysis of saved runs: choosing a plan, indicators, plots and the report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scn_analysis import plots
    from scn_analysis.choice import Choice
    from scn_analysis.comparison import compare
    from scn_analysis.fuzzy import fuzzy_rank
    from scn_analysis.indicators import best_front, measure
    from scn_analysis.selection import select
    from scn_analysis.simulation import simulate
    from scn_deap.store.folder import load_run

__all__ = [
    "Choice",
    "best_front",
    "compare",
    "fuzzy_rank",
    "load_run",
    "measure",
    "plots",
    "select",
    "simulate",
]

# Imported on first use, so that choosing a plan never waits for Matplotlib.
_HOMES = {
    "Choice": "scn_analysis.choice",
    "best_front": "scn_analysis.indicators",
    "compare": "scn_analysis.comparison",
    "fuzzy_rank": "scn_analysis.fuzzy",
    "load_run": "scn_deap.store.folder",
    "measure": "scn_analysis.indicators",
    "select": "scn_analysis.selection",
    "simulate": "scn_analysis.simulation",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("scn_analysis.plots")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
