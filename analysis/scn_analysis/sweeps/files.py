"""Writes the files that compare a sweep's scenarios."""

from collections.abc import Iterator
from pathlib import Path

from scn_analysis.choosing.select import select
from scn_analysis.plots.style import save_figure
from scn_analysis.reporting.files import holding_for
from scn_analysis.reporting.page import write_page
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.outcome import Figures, Outcome
from scn_analysis.sweeps.page import write_comparison_page
from scn_analysis.sweeps.plot import plot_sweep
from scn_analysis.sweeps.view import View
from scn_analysis.sweeps.workbook import write_comparison_workbook
from scn_analysis.wording import KINDS, with_option
from scn_deap.atomic import remove, together
from scn_deap.model.costs import FURTHER_COSTS
from scn_deap.model.network import Echelon
from scn_deap.store.exports import write_csv
from scn_deap.store.folder import load_run
from scn_deap.store.run import Run
from scn_deap.store.sweep import PAGE, PLOT, SITES, TABLE, WORKBOOK, Request
from scn_deap.text import to_cell

Row = dict[str, str | float | None]


@together()
def write_sweep_files(comparison: SweepComparison, folder: Path) -> None:
    """All or none, so that the page tells of a finished sweep. The caller holds the folder."""
    _write([_row(comparison, outcome) for outcome in comparison.outcomes], folder / TABLE)
    remove(folder / SITES)
    remove(folder / PLOT)
    remove(folder / WORKBOOK)
    if sites := list(_site_rows(comparison)):
        _write(sites, folder / SITES)
    if comparison.views:
        save_figure(plot_sweep(comparison), folder / PLOT)
        write_comparison_workbook(comparison, folder / WORKBOOK)
    about = _about(comparison.sweep.request)
    write_comparison_page(comparison, folder / PAGE, lambda name: load_run(folder / name), about)


def _about(request: Request) -> dict[str, str]:
    about = {
        "Input": request.input.name if request.input else "water",
        "Varied": " by ".join(request.vary),
        "In all scenarios": "; ".join(request.changes),
        "Search": f"method {request.settings.method}, seed {request.settings.seed}",
    }
    return {label: text for label, text in about.items() if text}


def write_scenario_page(run: Run, folder: Path) -> None:
    """Only what the sweep's page links to: a whole report can take longer than a small search."""
    if not (path := folder / "report.html").exists():
        with holding_for(folder, run):
            write_page(Recommendation(run, select(run)), path)


def _row(comparison: SweepComparison, outcome: Outcome) -> Row:
    row: Row = {"scenario": outcome.name}
    if outcome.scenario.title:
        row["changes"] = "; ".join(outcome.scenario.changes)
    elif len(changes := outcome.scenario.changes) > 1:
        row |= {f"vary_{number}": change for number, change in enumerate(changes, 1)}
    row |= {"status": outcome.status, "reason": outcome.reason}
    row["folder"] = "" if outcome.scenario.impossible else outcome.folder
    if outcome.plans:
        row["compared_at"] = comparison.level
        for view in sorted(comparison.all_views, key=lambda view: view.kind != "like"):
            prefix = "" if view.kind == "like" else f"{view.kind}_"
            row |= {prefix + name: cell for name, cell in _cells(view, outcome).items()}
    return row


def _cells(view: View, outcome: Outcome) -> Row:
    plan = view.plans[outcome]
    cells: Row = {
        "plan": plan.plan,
        "service_level": plan.service_level,
        "total_cost": plan.total_cost,
        "difference": view.difference(outcome),
        "unit_cost": plan.unit_cost,
        "gap": plan.gap,
        **{
            name: cost
            for name, cost in plan.filed.items()
            if name not in FURTHER_COSTS or name in outcome.further_costs
        },
        **_sites(plan, Echelon.PLANT, "plants"),
        **_sites(plan, Echelon.DC, "dcs"),
    }
    optional = {
        "today_cost": outcome.baseline.total_cost if outcome.baseline else None,
        "saving": view.saving(outcome),
        "lost_sales": plan.lost_sales,
        "profit": plan.profit,
        "co2": plan.co2,
        "co2_avoided": plan.level if outcome.against_co2 else None,
        "safety_stock": plan.inventory.safety_stock if plan.inventory else None,
        "cycle_stock": plan.inventory.cycle_stock if plan.inventory else None,
    }
    return cells | {name: value for name, value in optional.items() if value is not None}


def _sites(plan: Figures, echelon: Echelon, title: str) -> Row:
    names = [with_option(site.name, plan.sites[site]) for site in plan.open(echelon)]
    return {title: len(names), f"open_{title}": "; ".join(names)}


def _site_rows(comparison: SweepComparison) -> Iterator[Row]:
    for view in comparison.all_views:
        for site, count in view.counts.items():
            yield {
                "view": view.kind,
                "site": site.name,
                "type": KINDS[site.echelon].lower(),
                "chosen_in": view.chosen(site),
                "scenarios": count,
                **{one.name: int(site in plan.sites) for one, plan in view.plans.items()},
            }


def _write(rows: list[Row], path: Path) -> None:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = ([_cell(row.get(title)) for title in titles] for row in rows)
    write_csv(path, [[*map(to_cell, titles)], *lines])


def _cell(value: str | float | None) -> str:
    return to_cell(value) if isinstance(value, str) else "" if value is None else f"{value:.12g}"
