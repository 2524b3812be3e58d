"""A run's CSV files. The same result always gives the same bytes."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from scn_deap.atomic import replacing, write_text
from scn_deap.model.front import FrontPlan, cheapest_reaching
from scn_deap.model.plan import CostParts
from scn_deap.model.proof import gap
from scn_deap.store import layout
from scn_deap.store.individuals import plain
from scn_deap.store.run import Bound, Run
from scn_deap.text import to_cell

_SITE_COLUMNS = ("open_plants", "open_dcs")


def write_exports(run: Run, folder: Path) -> None:
    write_csv(folder / layout.FRONT, _front_rows(run))
    _write_flows(run, folder / layout.FLOWS)
    optional: dict[str, Sequence[dict[str, object]] | Sequence[dict[str, float]]] = {
        layout.POPULATION: [{"total_cost": c, "service_level": s} for c, s in run.population],
        layout.BOUNDS: [_bound_row(bound, run.front) for bound in run.bounds],
        layout.CASES: run.cases,
    }
    for name, rows in optional.items():
        if rows:
            write_csv(folder / name, [list(rows[0]), *(list(row.values()) for row in rows)])
        else:
            (folder / name).unlink(missing_ok=True)


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    write_text(path, text.getvalue())


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of one of the optional files; none if the run has no such file."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _front_rows(run: Run) -> Iterable[Sequence[object]]:
    fill = ["fill_rate"] if run.network.demand_sd.any() else []
    yield ["plan", "total_cost", "service_level", *fill, *CostParts._fields, *_SITE_COLUMNS]
    for plan in run.front:
        shares = (share for share in (plan.service_level, plan.fill_rate) if share is not None)
        yield [
            plan.plan,
            _money(plan.total_cost),
            *(f"{share:.12f}" for share in shares),
            *map(_money, plan.costs),
            *("; ".join(map(to_cell, getattr(plan, column))) for column in _SITE_COLUMNS),
        ]


def _write_flows(run: Run, path: Path) -> None:
    """There may be millions of rows, so each name is quoted once and each plan written at once."""
    network = run.network
    cells = np.array([_quoted(to_cell(name)) + "," for name in network.names], dtype=object)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write("plan,from,to,quantity\n")
        for plan in run.front:
            lanes, start = plan.flows.lanes, f"{plan.plan},"
            ends = cells[network.lane_from[lanes]] + cells[network.lane_to[lanes]]
            rows = zip(ends.tolist(), plain(plan.flows.quantity), strict=True)
            file.write("".join([f"{start}{lane}{quantity}\n" for lane, quantity in rows]))


def _bound_row(bound: Bound, front: Sequence[FrontPlan]) -> dict[str, object]:
    plan = cheapest_reaching(front, bound.service_level)
    return {
        **bound._asdict(),
        "plan": plan and plan.plan,
        "total_cost": plan and _money(plan.total_cost),
        "gap": plan and gap(plan.total_cost, bound.lower_bound),
    }


def _money(amount: float) -> str:
    return np.format_float_positional(amount, precision=12, fractional=False, trim="-")


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if set(cell) & set(',"\r\n') else cell
