"""Runs that were made apart, in the page and the workbook of a sweep."""

import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from scn_analysis.choosing.saved import saved_preferences
from scn_analysis.studying.comparison import service_meaning
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.outcome import Outcome
from scn_analysis.sweeps.page import write_comparison_page
from scn_analysis.sweeps.workbook import MARK, write_comparison_workbook
from scn_deap.errors import InputError
from scn_deap.settings import Settings
from scn_deap.store.run import Run
from scn_deap.store.sweep import Request, Scenario, Sweep


def write_runs(
    runs: Mapping[str, Run], service: float | None, warnings: Sequence[str], page: Path
) -> list[Path]:
    """The page, and the workbook of the same name. Each run is named by its folder."""
    base = next(iter(runs.values()))
    outcomes = tuple(_outcome(name, run, base) for name, run in runs.items())
    request = Request(None, None, (), (), Settings(service=service))
    sweep = Sweep(request, tuple(one.scenario for one in outcomes), tuple(warnings))
    comparison = SweepComparison(sweep, outcomes)
    in_folder = {one.folder: runs[one.name] for one in outcomes}
    write_comparison_page(comparison, page, in_folder.__getitem__, {"Runs": "; ".join(runs)})
    if not comparison.solved:
        return [page]
    write_comparison_workbook(comparison, page.with_suffix(".xlsx"))
    return [page, page.with_suffix(".xlsx")]


def files_of_others(page: Path) -> list[Path]:
    """Those that `write_runs` would replace, though no comparison made them."""
    paths = page, page.with_suffix(".xlsx")
    return [path for path in paths if path.exists() and not _is_marked(path)]


def _is_marked(path: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if path.suffix != ".xlsx":
            return f'content="{MARK}"'.encode() in path.read_bytes()
        with zipfile.ZipFile(path) as book:
            return MARK.encode() in book.read("docProps/core.xml")
    return False


def _outcome(name: str, run: Run, base: Run) -> Outcome:
    scenario = Scenario(tuple(run.info.get("changes", ())), "", is_base=run is base, title=name)
    folder = Path(name).absolute()
    try:
        outcome = Outcome.of(scenario, str(folder), run, **saved_preferences(folder))
    except InputError as error:
        return Outcome(scenario, str(folder), "not found", error.problems[0])
    if run.network.co2_range and base.network.co2_range:  # as in a sweep, each has its own range
        return outcome
    return replace(outcome, is_unlike=service_meaning(run) != service_meaning(base))
