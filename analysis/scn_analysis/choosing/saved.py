"""The choice that a run's folder holds in selection.json."""

import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

from scn_analysis.choosing.select import select
from scn_deap.errors import InputError
from scn_deap.model.front import FrontPlan
from scn_deap.store.folder import load_run
from scn_deap.store.layout import SELECTION
from scn_deap.store.run import Run
from scn_deap.text import command


def open_run(source: Run | str | PathLike[str]) -> tuple[Run, Path | None]:
    """A run, and its folder if it comes from one."""
    return (source, None) if isinstance(source, Run) else (load_run(source), Path(source))


def recommended_plan(run: Run, folder: Path | None) -> FrontPlan:
    """The plan of the folder's report, which may follow other preferences than the run's own."""
    if folder is None or not (path := folder / SELECTION).exists():
        return run.front[select(run).plan - 1]
    try:
        return {plan.plan: plan for plan in run.front}[json.loads(path.read_bytes())["plan"]]
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"{path} names no plan of this run. Make it again with `{command('report', folder)}`."
        ) from None


def saved_preferences(folder: Path) -> dict[str, Any]:
    """Those of the saved choice, which `scn-deap report` may have changed since the run."""
    try:
        saved = json.loads((folder / SELECTION).read_bytes())
        preferences = {name: saved[name] for name in ("weights", "scale", "sets", "width")}
        preferences["budget"] = math.inf if saved["budget"] is None else saved["budget"]
        preferences["lost_sale_cost"] = saved.get("lost_sale_cost", "none")
        # Lost sales drop the default floor. Only the second opinion shows whether there was one.
        fuzzy_floor = saved.get("fuzzy", saved)["floor"]
        if saved["floor_reason"] == "min_service" or fuzzy_floor == 0:
            preferences["min_service"] = saved["floor"]
    except (OSError, ValueError, LookupError, TypeError):
        return {}
    return preferences
