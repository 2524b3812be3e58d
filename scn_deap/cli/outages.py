"""`scn-deap outages`: what a plan loses when one of its sites is down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_analysis.wording import (
    KINDS,
    amount,
    blocks,
    cost_text,
    flow_title,
    paragraph,
    price_text,
    share,
    table,
    within_km,
)
from scn_deap.cli.terminal import say
from scn_deap.errors import InputError, listing, writing_to
from scn_deap.text import to_cell

if TYPE_CHECKING:
    from scn_deap.model.front import FrontPlan
    from scn_deap.model.network import Network
    from scn_deap.rerouting.outages import Outage
    from scn_deap.store.run import Run

MOST_ROWS = 40


def outages(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="Study this plan, not the recommended one.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the table and the plot here, not into RUN."),
    ] = None,
) -> None:
    """Take out each site of a plan in turn, and rank the sites by what is lost."""
    from scn_deap.store.overwriting import direct
    from scn_deap.store.saving import locked_for_views

    with locked_for_views(folder, out := direct(out or folder)):
        _study(folder, plan, out)


def _study(folder: Path, plan: int | None, out: Path) -> None:
    from scn_analysis.choosing.saved import leading_in, saved_preferences
    from scn_deap.atomic import check_replaceable, together
    from scn_deap.cli.progress import progress
    from scn_deap.rerouting.outages import outages as study
    from scn_deap.store import layout
    from scn_deap.store.folder import load_run
    from scn_deap.store.overwriting import is_network_of_run, spare_other_table

    run = load_run(folder)
    if not run.front:
        raise InputError(f"{folder} holds no plan, so it has no sites to take out.")
    if plan is not None and not 1 <= plan <= len(run.front):
        raise InputError(
            f"There is no plan {plan}: front.csv numbers the run's {len(run.front)} from 1."
        )
    chosen = leading_in(run, folder) if plan is None else run.front[plan - 1]
    network = run.network
    if isinstance(price := saved_preferences(folder).get("lost_sale_cost"), int | float):
        network = replace(network, lost_sale_cost=price)
    files = out / layout.OUTAGES, out / layout.OUTAGES_PLOT
    if is_network_of_run(out):
        raise InputError(f"--out: {out} holds the tables of a run. Choose another folder.")
    spare_other_table(files[0], "retailers_short", "--out")
    check_replaceable(files)
    with progress() as show:
        found = study(
            network,
            run.settings,
            chosen.flows,
            lambda done, total: show(f"site {done} of {total}", done / total),
        )
    say(blocks(_heading(network, chosen), [_table(network, found)], _remarks(network, found)))
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        with together():
            _write_table(network, chosen, found, files[0])
            _write_plot(network, chosen, found, files[1])
            if reported := out.samefile(folder) and (folder / layout.PAGE).exists():
                _add_to_report(run, folder)
    say(f"\nTable: {files[0]}\nPlot: {files[1]}")
    if reported:
        say(f"Report: {folder / layout.PAGE}")


def _add_to_report(run: "Run", folder: Path) -> None:
    from scn_analysis.choosing.saved import saved_preferences
    from scn_analysis.choosing.select import select
    from scn_analysis.reporting.page import write_page
    from scn_analysis.reporting.recommendation import Recommendation
    from scn_analysis.reporting.workbook import write_workbook
    from scn_deap.store.layout import PAGE

    report = Recommendation(run, select(run, **saved_preferences(folder)), folder)
    write_page(report, folder / PAGE)
    write_workbook(report, folder / "plans.xlsx")


def _heading(network: "Network", plan: "FrontPlan") -> list[str]:
    km, units = network.service_km, network.units
    service = "service" if km is None else f"of demand {within_km(km, network.distance_unit)}"
    return [
        f"Plan {plan.plan}: {share(plan.service_level)} {service} at a total cost of "
        f"{cost_text(plan.total_cost, units)}",
        paragraph(
            f"Each site in turn is down for {units.horizon(network.horizon)}, and the plan's "
            "deliveries go through its other sites, as they are built. Fixed costs stay.",
            "  ",
        ),
    ]


def _table(network: "Network", found: Sequence["Outage"]) -> str:
    units, shown = network.units, found[:MOST_ROWS]
    columns = {
        "Site down": [one.site for one in shown],
        "Type": [KINDS[one.echelon] for one in shown],
        "Service": [share(one.service_level) for one in shown],
        "Lost": [share(one.lost_service) for one in shown],
        flow_title("Lost sales", units): [amount(one.lost_sales) for one in shown],
        "Retailers short": [f"{one.retailers_short:,}" for one in shown],
        units.money_label("Added cost"): [_signed(one.added_cost) for one in shown],
    }
    if network.lost_sale_cost is not None:
        columns["With lost sales"] = [_signed(_with_lost_sales(network, one)) for one in shown]
    return table([list(columns), *zip(*columns.values(), strict=True)], left=2)


def _remarks(network: "Network", found: Sequence["Outage"]) -> list[str]:
    remarks = []
    if len(found) > MOST_ROWS:
        remarks.append(f"These are the worst {MOST_ROWS} of {len(found):,} sites.")
    if network.lost_sale_cost is not None:
        remarks.append(f"Lost sales count at {price_text(network.lost_sale_cost, network.units)}.")
    if network.objective == "profit":
        remarks.append("Added cost includes the revenue that is lost.")
    elif any(one.added_cost < 0 < one.lost_sales for one in found):
        remarks.append(
            "Added cost can be negative, since goods that are not delivered cost nothing."
        )
    if breaking := [one.site for one in found if one.below_min_service]:
        remarks.append(f"Some retailers fall below their min_service without: {listing(breaking)}.")
    if unproven := sum(not one.proven for one in found):
        remarks.append(
            f"For {unproven:,} of {len(found):,} sites, the new flows are the best that were "
            "found, and not proven optimal."
        )
    return list(map(paragraph, remarks))


def _signed(cost: float) -> str:
    return "+" * (cost > 0) + amount(cost)


def _with_lost_sales(network: "Network", outage: "Outage") -> float:
    return outage.added_cost + (network.lost_sale_cost or 0) * network.horizon * outage.lost_sales


def _write_table(
    network: "Network", plan: "FrontPlan", found: Sequence["Outage"], path: Path
) -> None:
    from scn_deap.store.exports import write_csv

    rows = [
        {
            "plan": plan.plan,
            "site": to_cell(one.site),
            "type": one.echelon.name.lower(),
            "load": one.load,
            "service_level": one.service_level,
            "lost_service": one.lost_service,
            "lost_sales": one.lost_sales,
            "retailers_short": one.retailers_short,
            "added_cost": one.added_cost,
            "with_lost_sales": ""
            if network.lost_sale_cost is None
            else _with_lost_sales(network, one),
            "below_min_service": to_cell("; ".join(one.below_min_service)),
            "proven": "yes" if one.proven else "no",
        }
        for one in found
    ]
    write_csv(path, [list(rows[0]), *(list(row.values()) for row in rows)])


def _write_plot(
    network: "Network", plan: "FrontPlan", found: Sequence["Outage"], path: Path
) -> None:
    from scn_analysis.plots.outages import plot_outages
    from scn_analysis.plots.style import save_figure

    counts, demand = Counter(one.site for one in found), float(network.demand.sum())
    rows = [
        (
            f"{one.site} ({KINDS[one.echelon]})" if counts[one.site] > 1 else one.site,
            one.lost_service,
            one.lost_sales / demand,
            one.added_cost,
        )
        for one in found
    ]
    save_figure(plot_outages(network, plan.plan, rows), path)
