"""A run's CSV files. The same result always gives the same bytes."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scn_deap.atomic import remove, replacing, write_text
from scn_deap.errors import InputError, InputWarning
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.proof import gap
from scn_deap.store import digests, layout
from scn_deap.store.columns import (
    MAY_BE_BLANK,
    Columns,
    amount_names,
    flow_columns,
    front_columns,
    level_name,
    share_names,
    site_columns,
    stock_columns,
)
from scn_deap.store.individuals import plain
from scn_deap.store.info import read_info
from scn_deap.store.result import Bound, Result
from scn_deap.text import to_cell

_HEADERS = {
    layout.SITES: rb"plan,site,(period,)?option,load(,type)?\n",
    layout.STOCK: rb"plan,site,product,period,quantity(,type)?\n",
}


def write_exports(run: Result, folder: Path) -> None:
    write_csv(folder / layout.FRONT, _front_rows(run))
    _write_parts(folder / layout.FLOWS, flow_columns(run, _quoted))
    users = users_tables(folder)
    for name, columns in {layout.SITES: site_columns, layout.STOCK: stock_columns}.items():
        needed = name == layout.SITES or run.network.keeps.any()
        if name not in users and needed:
            _write_parts(folder / name, columns(run, _quoted))
        elif name not in users:
            remove(folder / name)
        elif needed:
            warnings.warn(
                f"{folder / name} is not a run's table, so it stays, and this run has no "
                f"{name}. Rename it before the next run or resume.",
                InputWarning,
                stacklevel=2,
            )
    objectives = "total_cost", level_name(run.network), *map(to_cell, run.fitness_names[2:])
    optional: dict[str, Sequence[dict[str, object]] | Sequence[dict[str, float]]] = {
        layout.POPULATION: [dict(zip(objectives, row, strict=False)) for row in run.population],
        layout.BOUNDS: [_bound_row(bound, run) for bound in run.bounds],
        layout.CASES: run.cases,
    }
    for name, rows in optional.items():
        if rows:
            write_csv(folder / name, [list(rows[0]), *(list(row.values()) for row in rows)])
        else:
            remove(folder / name)


def users_tables(folder: Path) -> list[str]:
    """Earlier formats left these names to the user. Its digest or its header tell a run's own."""

    def is_users(path: Path) -> bool:
        if not path.is_file():
            return path.exists()
        with suppress(InputError):
            if path.name in read_info(folder).get(digests.KEY, ()):
                return False
        with path.open("rb") as file:
            return not re.fullmatch(_HEADERS[path.name], file.readline())

    return [name for name in _HEADERS if is_users(folder / name)]


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    write_text(path, text.getvalue())


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of one of the optional files; none if the run has no such file."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    if not rows or any(None in row or None in row.values() for row in rows):
        raise ValueError("it lacks rows, or a row does not fit the header")
    return rows


def _front_rows(run: Result) -> Iterable[Sequence[object]]:
    columns = front_columns(run, to_cell)
    formats = dict.fromkeys(amount_names(run.network), _amount)
    formats |= dict.fromkeys(share_names(run.network), "{:.12f}".format)
    cells = [map(formats.get(name, str), values) for name, values in columns.items()]
    return [list(columns), *zip(*cells, strict=True)]


def _write_parts(path: Path, parts: Iterator[Columns]) -> None:
    """Names come quoted already, and each part is written at once: the csv module is too slow."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(next(parts)) + "\n")
        for part in parts:
            rows = map(",".join, zip(*map(_cells, part, part.values()), strict=True))
            file.write("\n".join([*rows, ""]))


def _cells(name: str, column: NDArray[Any]) -> Iterable[str]:
    if name in MAY_BE_BLANK:
        return ["" if value is None else str(value) for value in column]
    return column if column.dtype == object else map(str, plain(column))


def _bound_row(bound: Bound, run: Result) -> dict[str, object]:
    network, level = run.network, bound.service_level
    plan = cheapest_reaching(run.front, level)
    return {
        level_name(network): level,
        **({"max_co2": _amount(network.co2_at(level))} if network.co2_range else {}),
        "lower_bound": bound.lower_bound,
        "plan": plan and plan.plan,
        "total_cost": plan and _amount(plan.total_cost),
        "gap": plan and gap(plan.total_cost, bound.lower_bound),
    }


def _amount(amount: float) -> str:
    return np.format_float_positional(amount, precision=12, fractional=False, trim="-")


def _quoted(name: str) -> str:
    cell = to_cell(name)
    return '"{}"'.format(cell.replace('"', '""')) if set(cell) & set(',"\r\n') else cell
