"""Choosing a plan, and writing the files that a planner reads."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from scn_analysis.choosing.result import Choice
from scn_analysis.choosing.saved import open_run
from scn_analysis.choosing.select import select
from scn_analysis.plots import NothingToPlotError, plot_front, plot_map, save_figure
from scn_analysis.reporting.page import write_page
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.workbook import write_workbook
from scn_deap.atomic import remove, together, write_text
from scn_deap.errors import InputError
from scn_deap.store.folder import inspect_run
from scn_deap.store.info import as_json, holds_run
from scn_deap.store.layout import INFO, PAGE, REPORT_FILES, SELECTION, present
from scn_deap.store.lock import holding
from scn_deap.store.overwriting import direct, spare_input
from scn_deap.store.run import Run


def write_report(
    run: Run | str | PathLike[str], folder: str | PathLike[str], **preferences: Any
) -> Choice:
    """Choose a plan, and write selection.json, front.png, report.html and plans.xlsx.

    A network with coordinates also gets map.png.

    `run` is a run or a run folder, and `preferences` are the keywords of `select`. If no plan
    meets them, nothing is written. `folder` is made if need be, and an earlier report in it is
    replaced. A folder that holds another run is refused.
    """
    run, folder = open_run(run)[0], direct(Path(folder))
    spare_input(run.network.read_from, present(folder, REPORT_FILES), folder)
    choice = select(run, **preferences)
    with holding_for(folder, run):
        write_files(Recommendation(run, choice, folder if holds_run(folder) else None), folder)
    return choice


@together()
def write_files(recommendation: Recommendation, folder: Path) -> None:
    """All of them or none. The caller holds the folder."""
    run, choice = recommendation.run, recommendation.choice
    write_text(folder / SELECTION, as_json(choice.to_json(), indent=2))
    save_figure(plot_front(run, choice), folder / "front.png")
    try:
        save_figure(plot_map(run, recommendation.plan.plan), folder / "map.png")
    except NothingToPlotError:
        remove(folder / "map.png")
    write_page(recommendation, folder / PAGE)
    write_workbook(recommendation, folder / "plans.xlsx")


@contextmanager
def holding_for(folder: Path, run: Run) -> Iterator[None]:
    """Only a run's folder is locked, since a lock would mark any other as one."""
    try:
        with holding(folder) if (theirs := holds_run(folder)) else nullcontext():
            if theirs and (folder / INFO).exists() and not _same_front(run, inspect_run(folder)[0]):
                raise InputError(
                    f"{folder} holds another run, which this report would not match. Choose "
                    "another folder, or first replace that run with run.save(folder, force=True)."
                )
            folder.mkdir(parents=True, exist_ok=True)
            yield
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot write here ({error.strerror}). Use another folder."
        ) from None


def _same_front(run: Run, other: Run) -> bool:
    return (
        run.network.names == other.network.names
        and len(run.front) == len(other.front)
        and all(
            (ours.total_cost, ours.service_level) == (theirs.total_cost, theirs.service_level)
            and np.array_equal(ours.flows.lanes, theirs.flows.lanes)
            and np.allclose(ours.flows.quantity, theirs.flows.quantity)
            for ours, theirs in zip(run.front, other.front, strict=True)
        )
    )
