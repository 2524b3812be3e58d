"""Results as they come: a journal, and from it a CSV file, Markdown tables and a plot."""

import json
import math
import os
import platform
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from benchmarking.parts import PARTS
from benchmarking.plot import plot_excess
from benchmarking.reference import Reference, cost_at
from scn_deap.atomic import write_text
from scn_deap.store.exports import write_csv

Result = dict[str, Any]

COLUMNS = {
    "mean_excess": ("Mean excess", "{:.3f}%"),
    "worst_excess": ("Worst excess", "{:.3f}%"),
    "over_bound": ("Over bound", "{:.2f}%"),
    "missed_levels": ("Levels missed", "{:g}"),
    "seconds": ("Wall s", "{:.1f}"),
    "cpu_seconds": ("CPU s", "{:.1f}"),
    "peak_megabytes": ("Peak MB", "{:.0f}"),
    "generations": ("Generations", "{:g}"),
    "plans": ("Plans", "{:g}"),
    "all_levels_seconds": ("All levels after s", "{:.1f}"),
    "gap": ("Own gap", "{:.2f}%"),
}
_COST, _EFFORT = list(COLUMNS)[:4], list(COLUMNS)[4:7]
_SHOWN = {
    "compare": [*_COST, "gap", *_EFFORT],
    "race": [*_COST, *_EFFORT],
    **{part: [*_COST, "gap", *_EFFORT] for part in ("kinds", "shapes", "sizes")},
    "ablation": ["mean_excess", "generations"],
    "plain": [*_COST, *_EFFORT, "generations"],
    "gaussian": [*_EFFORT, "generations"],
    "steering": ["cpu_seconds"],
    "growth": ["missed_levels", *list(COLUMNS)[4:]],
}
_KEY = ("part", "network", "label", "time_limit", "seed", "workers")
_RELATIVE = ("shapes", "sizes", "ablation")
"""The parts whose networks have no known costs."""
_STEERED_LEVELS = (0.9, 0.92, 0.94, 0.96, 0.98, 1.0)


class Results:
    """Adds to what the folder holds. A job that is run again replaces its earlier result."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._journal = folder, folder / "results.jsonl"

    def add(self, result: Result) -> None:
        with self._journal.open("a", encoding="utf-8") as file:
            file.write(json.dumps(result | {"network": Path(result["network"]).name}) + "\n")
        header = [*_KEY, *COLUMNS]
        rows = [[one.get(column) for column in header] for one in self._all()]
        write_csv(self._folder / "results.csv", [header, *rows])
        write_text(self._folder / "results.md", self.markdown(PARTS))

    def markdown(self, parts: Iterable[str]) -> str:
        by_part = _grouped(self._all(), "part")
        sections = [
            f"## {part}\n\n{PARTS[part].__doc__}\n\n{_table(part, by_part[part,])}\n"
            for part in parts
            if (part,) in by_part
        ]
        machine = (
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        )
        return "\n".join([*sections, f"Medians over the runs. Machine: {machine}.\n"])

    def plot(self) -> None:
        """Each solver's longest limit, and of its seeds the one with the median result."""
        compared = [one for one in self._all() if one["part"] == "compare"]
        compared.sort(key=lambda one: one["time_limit"] or 0)
        traces: dict[str, dict[str, list[Result]]] = defaultdict(dict)
        for (network, label, _), runs in _grouped(compared, *_KEY[1:4]).items():
            runs.sort(key=lambda one: _or_worst(one["mean_excess"]))
            traces[network][label] = runs[len(runs) // 2]["trace"]
        if traces:
            plot_excess(traces, self._folder / "excess.png")

    def _all(self) -> list[Result]:
        lines = self._journal.read_bytes().splitlines() if self._journal.exists() else []
        results = [runs[-1] for runs in _grouped(map(json.loads, lines), *_KEY).values()]
        for (part, _), runs in _grouped(results, "part", "network").items():
            if part in _RELATIVE:
                _against_the_best(runs)
        return results


def _against_the_best(runs: list[Result]) -> None:
    """Set each run's excess over the cheapest plans of all of them."""
    levels, points = runs[0]["levels"], [point for run in runs for point in run["points"]]
    best = {at: cost for at in levels if (cost := cost_at(points, at)) < math.inf}
    for run in runs:
        run |= Reference(tuple(best), best, {}).excess(run["points"])._asdict()


def describe(result: Result) -> str:
    shown = (name for name in _SHOWN[result["part"]] if result[name] is not None)
    return ", ".join(f"{COLUMNS[name][0]} {_cell([result], name)}" for name in shown)


def _table(part: str, results: list[Result]) -> str:
    rows = []
    for on_network in _grouped(results, "network").values():
        groups = list(_grouped(on_network, "label", "time_limit", "workers").values())
        rows += [_row(part, runs, groups[0]) for runs in groups]
    header = [name for name in rows[0] if any(row[name] != "-" for row in rows)]
    lines = [header, ["---"] * len(header), *([row[name] for name in header] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _row(part: str, runs: list[Result], first: list[Result]) -> dict[str, str]:
    one = runs[0]
    row = {
        "Network": one["network"],
        "Solver": one["label"],
        "Limit s": f"{one['time_limit']:g}" if one["time_limit"] else "-",
        "Workers": str(one["workers"])
        if one["solver"] in ("default", "paper", "weighted")
        else "1",
        "Runs": str(len(runs)),
    }
    row |= {COLUMNS[name][0]: _cell(runs, name) for name in _SHOWN[part]}
    if part == "race":
        row["Came close"] = f"{sum(run['close'] for run in runs)} of {len(runs)}"
    if part in ("race", "plain", "gaussian"):
        ratio = _median(runs, "cpu_seconds") / max(_median(first, "cpu_seconds"), 0.01)
        row["CPU over the first row's"] = f"{ratio:.1f}×"
    if part == "steering":
        for level in _STEERED_LEVELS:
            cost = median(cost_at(run["points"], level) for run in runs)
            row[f"Cost at {level:.0%}"] = f"{cost:,.0f}" if cost < math.inf else "no plan"
    return row


def _cell(runs: Sequence[Result], name: str) -> str:
    value = _median(runs, name)
    return COLUMNS[name][1].format(round(value, 6) + 0.0) if value < math.inf else "-"


def _median(runs: Sequence[Result], name: str) -> float:
    return median(_or_worst(run.get(name)) for run in runs)


def _or_worst(value: float | None) -> float:
    return math.inf if value is None else value


def _grouped(results: Iterable[Result], *keys: str) -> dict[tuple[Any, ...], list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[tuple(result[key] for key in keys)].append(result)
    return groups
