"""`scn-deap report`, and the files and summary with which every run ends."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scn_deap.atomic import upcoming
from scn_deap.cli.choosing import (
    Budget,
    LostSaleCost,
    MinService,
    Scale,
    Sets,
    Weights,
    Width,
    read_preferences,
)
from scn_deap.cli.terminal import say
from scn_deap.errors import InputError
from scn_deap.store.layout import PAGE, REPORT_FILES
from scn_deap.text import command

if TYPE_CHECKING:
    from scn_deap.store.run import Run


def report(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    min_service: MinService = None,
    budget: Budget = None,
    weights: Weights = None,
    scale: Scale = None,
    sets: Sets = 4,
    width: Width = 1.0,
    lost_sale_cost: LostSaleCost = None,
) -> None:
    """Make a run's report and workbook again, with other preferences."""
    from scn_deap.store.folder import load_run, locked

    preferences = read_preferences(
        min_service, weights, lost_sale_cost, budget=budget, scale=scale, sets=sets, width=width
    )
    with locked(folder, REPORT_FILES):
        say(publish(load_run(folder), folder, **preferences))


def publish(run: "Run", folder: Path, **preferences: Any) -> str:
    """Choose a plan, write what a planner reads into the run's folder, and return the summary.

    The caller holds the folder. `preferences` go to `scn_analysis.select`; if they cannot be met,
    or the writing stops, no file changes.
    """
    from scn_deap.cli.signals import advising, on_signals

    with advising(lambda: _how_to_report(folder, preferences)), on_signals():
        return _publish(run, folder, preferences)


def _how_to_report(folder: Path, preferences: dict[str, Any]) -> str:
    state = "with its former report" if upcoming(folder / PAGE) else "but has no report yet"
    how = ", add any preferences to" if preferences else ""
    return f"The run is saved, {state}. To write the report{how}: {command('report', folder)}"


def _publish(run: "Run", folder: Path, preferences: dict[str, Any]) -> str:
    from scn_analysis import select
    from scn_analysis.reporting.files import write_files
    from scn_analysis.reporting.recommendation import Recommendation
    from scn_analysis.reporting.summary import summarise

    try:
        choice = select(run, **preferences)
    except InputError as error:
        again = f"`{command('report', folder)}` with other preferences chooses again"
        saved = f"The run is saved in {folder}" + (f"; {again}." if run.front else ".")
        raise InputError(*error.problems, saved) from None
    recommendation = Recommendation(run, choice, folder)
    write_files(recommendation, folder)
    return summarise(recommendation, folder)
