"""Which files belong to a run. Whatever else lies in its folder is the user's."""

from collections.abc import Iterable
from pathlib import Path

from scn_deap import atomic

INFO = "run.json"
LOCK = ".run.lock"
NETWORK = "network"
HALL_OF_FAME = "hall_of_fame.json"
LOGBOOK = "logbook.json"
FRONT = "front.csv"
FLOWS = "flows.csv"
SITES = "sites.csv"
STOCK = "stock.csv"
POPULATION = "population.csv"
BOUNDS = "bounds.csv"
CASES = "cases.csv"
CHECKPOINT = "checkpoint.npz"
BASELINE = "baseline_plan.json"
MAPPING = "mapping_used.csv"
OUTAGES, OUTAGES_PLOT = "outages.csv", "outages.png"
SELECTION = "selection.json"
PAGE = "report.html"
PLOTS = "plots"
SWEEP = "sweep.json"
"""It marks the folder of a sweep, which is no run."""

PLOT_NAMES = (
    *("front", "population", "memberships", "oas", "convergence", "costs", "flows"),
    *("map", "today", "objectives"),
)
PLOT_FORMATS = ("png", "svg")
_FIRST_TABLES = ("suppliers", "plants", "dcs", "retailers", "lanes", "settings", "demand_history")
FORMER_TABLES = {
    1: _FIRST_TABLES,
    2: (*_FIRST_TABLES, "products", "demand", "site_products", "site_options", "vehicles"),
}
"""Those that network/ could hold in each earlier format."""

# Patterns for `Path.glob`. SITES and STOCK are not among them, since such a file may be the user's.
RESULT_FILES = (
    *(INFO, HALL_OF_FAME, LOGBOOK, FRONT, FLOWS, POPULATION, BOUNDS, CASES, CHECKPOINT, BASELINE),
    MAPPING,
)
EXPORTS = (FRONT, FLOWS, SITES, STOCK)
LOADED = (HALL_OF_FAME, LOGBOOK, POPULATION, BOUNDS, CASES, BASELINE)
REPORT_FILES = (SELECTION, "front.png", "map.png", PAGE, "plans.xlsx")
PLOT_FILES = tuple(f"{PLOTS}/{name}.{suffix}" for name in PLOT_NAMES for suffix in PLOT_FORMATS)
VIEW_FILES = (*REPORT_FILES, OUTAGES, OUTAGES_PLOT, *PLOT_FILES)
RUN_FILES = (*RESULT_FILES, SITES, STOCK, *VIEW_FILES)


def present(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


def remove(folder: Path, patterns: Iterable[str]) -> None:
    """All of them or none."""
    with atomic.together():
        for path in present(folder, patterns):
            atomic.remove(path)
