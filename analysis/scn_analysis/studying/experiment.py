"""The summary of an experiment, whose runs lie in FOLDER/<network>/<setting>/seed-<n>/."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from os import PathLike
from pathlib import Path

import numpy as np

from scn_analysis.plots.style import save_figure
from scn_analysis.studying.attainment import plot_attainment
from scn_analysis.studying.indicators import Indicators, best_front, measure, points
from scn_analysis.studying.significance import FEWEST_SEEDS, RankTest, rank_tests
from scn_deap.atomic import remove, together
from scn_deap.errors import InputError
from scn_deap.model.arrays import Floats
from scn_deap.store.exports import write_csv
from scn_deap.store.folder import load_run, read_info
from scn_deap.text import to_cell

MEASURES = (*Indicators._fields, "seconds")
SUMMARY_FILES = ("runs.csv", "summary.csv", "rank_tests.csv", "attainment-*.png")
MOST_NAMED = 5
_HUGE = 1e300


@dataclass(frozen=True, eq=False)
class Result:
    """As much of a complete run as the summary needs."""

    seed: int
    demand: str
    service_km: float | None
    front: Floats
    seconds: float


@together()
def summarize_experiment(folder: str | PathLike[str]) -> str:
    """Write runs.csv, summary.csv, rank_tests.csv and attainment plots; return a short text.

    A network's runs are measured against the best front of them all. Only complete runs count.
    """
    folder = Path(folder)
    results, left_out = _collect(folder)
    runs: list[Sequence[object]] = [("network", "setting", "seed", *MEASURES)]
    spreads: list[Sequence[object]] = [
        ("network", "setting", "indicator", "runs", "median", "min", "q1", "q3", "max")
    ]
    tests: list[Sequence[object]] = [("network", *RankTest._fields)]
    lines = []
    for network, settings in results.items():
        plot = folder / f"attainment-{network}.png"
        found = np.concatenate([result.front for group in settings.values() for result in group])
        if not found[:, 1].any():
            remove(plot)
            lines.append(
                f"{network}: no run found a plan{' with any service' if len(found) else ''}."
            )
            continue
        scores = _scores(settings)
        for setting, table in scores.items():
            rows = zip(settings[setting], table.tolist(), strict=True)
            runs += [(network, setting, result.seed, *row) for result, row in rows]
            columns = zip(MEASURES, table.T, strict=True)
            spreads += [(network, setting, name, len(table), *_spread(c)) for name, c in columns]
        ranked = rank_tests(scores)
        tests += [(network, *test) for test in ranked]
        fronts = {name: [result.front for result in group] for name, group in settings.items()}
        save_figure(plot_attainment(network, fronts), plot)
        lines += _describe(network, settings, scores, ranked)
    for name, written in (("runs", runs), ("summary", spreads), ("rank_tests", tests)):
        write_csv(folder / f"{name}.csv", ([*map(_cell, row)] for row in written))
    if left_out:
        more = f", and {len(left_out) - MOST_NAMED} more" if left_out[MOST_NAMED:] else ""
        lines.append(f"Left out: {', '.join(left_out[:MOST_NAMED])}{more}.")
    files = f"In {folder}: summary.csv, runs.csv, rank_tests.csv and attainment-<network>.png"
    return "\n".join([*lines, files if results else "No run is complete."])


def _collect(folder: Path) -> tuple[dict[str, dict[str, list[Result]]], list[str]]:
    """The complete runs by network and setting, and what became of the rest of the grid."""
    seeds = {path: path.name.removeprefix("seed-") for path in folder.glob("*/*/seed-*")}
    cells = {path: int(seed) for path, seed in seeds.items() if seed.isdecimal()}
    if not cells:
        raise InputError(f"{folder}: no runs in <network>/<setting>/seed-<n>/ to summarise.")
    results: dict[str, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    left_out = []
    for network, setting, seed in product(
        sorted({path.parts[-3] for path in cells}),
        sorted({path.parts[-2] for path in cells}),
        sorted(set(cells.values())),
    ):
        cell = f"{network}/{setting}/seed-{seed}"
        outcome = _load(folder / cell, seed)
        if isinstance(outcome, Result):
            results[network][setting].append(outcome)
        else:
            left_out.append(f"{cell} ({outcome})")
    return results, left_out


def _load(folder: Path, seed: int) -> Result | str:
    if not any(folder.glob("[!.]*")):
        return "missing"
    try:
        if (status := read_info(folder)["status"]) != "complete":
            return "unfinished" if status == "running" else str(status)
        run = load_run(folder)
    except InputError:
        return "unreadable"
    seconds = run.info.get("seconds", np.nan)
    return Result(seed, run.settings.demand, run.network.service_km, points(run), seconds)


def _scores(settings: dict[str, list[Result]]) -> dict[str, Floats]:
    """For each setting, `[run, measure]`."""
    reference = best_front(result.front for group in settings.values() for result in group)
    return {
        name: np.array([(*measure(result.front, reference), result.seconds) for result in group])
        for name, group in settings.items()
    }


def _spread(values: Floats) -> list[float]:
    """Median, least, quartiles and greatest. NumPy cannot interpolate towards infinity."""
    marks = np.quantile(np.minimum(values, _HUGE), [0.5, 0, 0.25, 0.75, 1])
    return list(np.where(marks > _HUGE / 10, np.inf, marks).tolist())


def _describe(
    network: str,
    settings: dict[str, list[Result]],
    scores: dict[str, Floats],
    tests: Sequence[RankTest],
) -> Iterator[str]:
    width = max(map(len, [*scores, "setting"]))
    yield f"{network}: medians, against the best front of all its runs"
    yield f"  {'setting':{width}}  runs" + "".join(f"{name:>13}" for name in MEASURES)
    for setting, table in scores.items():
        *medians, seconds = (_spread(column)[0] for column in table.T)
        figures = "".join(f"{median:13.6f}" for median in medians)
        yield f"  {setting:{width}}  {len(table):4}{figures}{seconds:13.1f}"
    clear = [test for test in tests if test.indicator == "hypervolume" and test.better]
    for test in clear:
        worse = test.first if test.better == test.second else test.second
        yield f"  {test.better} beats {worse} on hypervolume (p = {test.p_holm:.2g})."
    if tests and not clear:
        few = (
            " It needs four seeds or more." if max(map(len, scores.values())) < FEWEST_SEEDS else ""
        )
        yield f"  The rank test finds no difference in hypervolume.{few}"
    if len({result.demand for group in settings.values() for result in group}) > 1:
        yield "  These settings model demand differently, so their service levels do not compare."
    if len({result.service_km for group in settings.values() for result in group}) > 1:
        yield "  These settings differ in service_km, so their service levels do not compare."


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}"
    return to_cell(value) if isinstance(value, str) else value
