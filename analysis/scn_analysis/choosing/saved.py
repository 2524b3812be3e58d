"""The choice that a run's folder holds in selection.json."""

import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

from scn_analysis.choosing.leading import leading_plan
from scn_analysis.choosing.select import select
from scn_deap.model.front import FrontPlan
from scn_deap.store import schema
from scn_deap.store.damage import made_again
from scn_deap.store.folder import load_run
from scn_deap.store.individuals import is_as_saved
from scn_deap.store.info import Damaged
from scn_deap.store.layout import SELECTION
from scn_deap.store.run import Run


def open_run(source: Run | str | PathLike[str]) -> tuple[Run, Path | None]:
    """A run, and its folder if it comes from one."""
    return (source, None) if isinstance(source, Run) else (load_run(source), Path(source))


def recommended_plan(run: Run, folder: Path | None) -> FrontPlan:
    """The plan of the folder's choice, which may follow other preferences than the run's own."""
    return (folder and saved_plan(run, folder)) or run.front[select(run).plan - 1]


def leading_in(run: Run, folder: Path) -> FrontPlan:
    """The plan that the folder's report leads with."""
    chosen, choice = recommended_plan(run, folder), select(run, **saved_preferences(folder))
    return run.front[leading_plan(run, choice) - 1] if choice.plan == chosen.plan else chosen


def saved_plan(run: Run, folder: Path) -> FrontPlan | None:
    """None if the folder holds no choice."""
    if (saved := _read(folder)) is None:
        return None
    for plan in run.front[saved["plan"] - 1 : saved["plan"]]:
        if all(is_as_saved(getattr(plan, it), saved[it]) for it in ("total_cost", "service_level")):
            return plan
    raise Damaged(f"{folder / SELECTION} names no plan of this run. {made_again('report', folder)}")


def saved_preferences(folder: Path) -> dict[str, Any]:
    """Those of the saved choice, which `scn-deap report` may have changed since the run."""
    if (saved := _read(folder)) is None:
        return {}
    preferences = {name: saved[name] for name in ("weights", "scale", "sets", "width")}
    preferences["budget"] = math.inf if saved["budget"] is None else saved["budget"]
    preferences["lost_sale_cost"] = saved.get("lost_sale_cost", "none")
    # Lost sales drop the default floor. Only the second opinion shows whether there was one.
    if saved["floor_reason"] == "min_service" or saved.get("fuzzy", saved)["floor"] == 0:
        preferences["min_service"] = saved["floor"]
    return preferences


def _read(folder: Path) -> dict[str, Any] | None:
    try:
        saved: dict[str, Any] = json.loads((path := folder / SELECTION).read_bytes())
        schema.check(saved, schema.Selection)
    except FileNotFoundError:
        return None
    except ValueError as error:
        raise Damaged(f"{path} is damaged ({error}). {made_again('report', folder)}") from None
    return saved
