"""The choice that a run's folder holds in selection.json."""

import json
from os import PathLike
from pathlib import Path

from scn_analysis.choosing.select import select
from scn_deap.errors import InputError
from scn_deap.model.front import FrontPlan
from scn_deap.store.folder import load_run
from scn_deap.store.run import Run
from scn_deap.text import command


def open_run(source: Run | str | PathLike[str]) -> tuple[Run, Path | None]:
    """A run, and its folder if it comes from one."""
    return (source, None) if isinstance(source, Run) else (load_run(source), Path(source))


def recommended_plan(run: Run, folder: Path | None) -> FrontPlan:
    """The plan of the folder's report, which may follow other preferences than the run's own."""
    if folder is None or not (path := folder / "selection.json").exists():
        return run.front[select(run).plan - 1]
    try:
        return {plan.plan: plan for plan in run.front}[json.loads(path.read_bytes())["plan"]]
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"{path} names no plan of this run. Make it again with `{command('report', folder)}`."
        ) from None
