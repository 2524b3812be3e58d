"""`scn-deap compare`: runs side by side."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_analysis.wording import (
    amount,
    blocks,
    capitalised,
    change,
    co2_text,
    cost_text,
    level_word,
    paragraph,
    profit_text,
    share,
    table,
    with_option,
    within_km,
)
from scn_deap.atomic import together
from scn_deap.cli.terminal import say, warn
from scn_deap.errors import listing, writing_to
from scn_deap.settings import parse_level

if TYPE_CHECKING:
    from scn_analysis.studying.comparison import Comparison, Plans, SiteChanges

MOST_NAMES = 30


def compare(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="Two or more run folders; the first is the base."),
    ],
    service: Annotated[
        str | None,
        typer.Option(
            metavar="LEVEL", help="Compare the sites here; by default at the base's chosen plan."
        ),
    ] = None,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The fronts as .png or .svg. A page and a workbook get its name."
        ),
    ] = Path("compare.png"),
) -> None:
    """Show runs side by side: fronts, costs and sites."""
    from scn_analysis.plots.style import save_figure
    from scn_analysis.studying import comparison
    from scn_analysis.sweeps.runs import files_of_others, write_runs
    from scn_deap.store.overwriting import spare_runs_and_networks

    page = out.parent / f"{out.stem}.html"
    out = out.with_suffix(".png") if out.suffix in (".html", ".xlsx") else out
    for path in (out, page, page.with_suffix(".xlsx")):
        spare_runs_and_networks(path, "--out")
    level = None if service is None else parse_level(service)
    result = comparison.compare(folders, service=level)
    warnings, theirs = _unlike(result), files_of_others(page)
    with writing_to(out), together():
        save_figure(result.plot(), out)
        written = [] if theirs else write_runs(result.runs, level, warnings, page)
    if theirs:
        warnings.append(
            f"no page or workbook is written, as {theirs[0]} is no comparison. Give another --out."
        )
    for warning in warnings:
        warn(warning)
    parts = _runs(result), _highest(result), _costs(result), *_sites(result)
    files = [f"{kind}: {path}" for kind, path in zip(("Page", "Workbook"), written, strict=False)]
    say(blocks(*parts, [*files, f"Plot of the fronts: {out}"]))


def _is_co2(result: "Comparison") -> bool:
    return all(run.network.co2_range for run in result.runs.values())


def _top(result: "Comparison") -> str:
    return "least CO2" if _is_co2(result) else "highest service"


def _runs(result: "Comparison") -> list[str]:
    from scn_analysis.breakdown import profits

    has_co2 = any(run.network.has_co2 for run in result.runs.values())
    rows = [["Run", "Changes", "Plan", "Service", result.units.money_label("Total cost")]]
    has_profit = any(run.network.objective == "profit" for run in result.runs.values())
    rows[0] += [result.units.money_label("Profit")] * has_profit + ["CO2"] * has_co2
    for name, run in result.runs.items():
        rows.append([name, "; ".join(run.info.get("changes", ())) or "-"])
        if plan := result.recommended.get(name):
            rows[-1] += [str(plan.plan), share(plan.service_level), amount(plan.total_cost)]
            earned = profits(run)
            rows[-1] += [amount(earned[plan.plan - 1]) if earned else "-"] * has_profit
            rows[-1] += ["-" if plan.co2 is None else co2_text(plan.co2)] * has_co2
        else:
            rows[-1].append("none")
    km, *others = {run.network.service_km for run in result.runs.values()}
    unit = next(iter(result.runs.values())).network.distance_unit
    near = "" if others or km is None else within_km(km, unit)
    meaning = near and f" (service is the share of demand {near})"
    return [f"Chosen plans{meaning}", table(rows, left=2)]


def _costs(result: "Comparison") -> list[str]:
    base, *others = result.runs
    compared = list(filter(result.is_like_base, others))
    traded = "CO2 cut" if result.runs[base].network.co2_range else "service"
    rows = [[capitalised(traded), base]]
    for name in others:
        rows[0] += [name, "Difference"] if name in compared else [name]
    for level, costs in (result.profits or result.costs).items():
        first = costs[base]
        rows.append([share(level), "-" if first is None else amount(first)])
        for name in others:
            rows[-1].append("-" if (cost := costs[name]) is None else amount(cost))
            if name in compared:
                rows[-1].append("" if cost is None or first is None else change(cost, first))
    searched = all(result.searched(name, min(result.costs)) for name in result.runs)
    blank = "no plan reaches it" + ("" if searched else ", or the run searched only higher levels")
    currency = f", in {result.units.currency}" if result.units.currency else ""
    service = f"equal {traded}" if compared == others else f"each run's own measure of {traded}"
    return [
        f"{'Profit' if result.profits else 'Cost'} at {service}{currency} (-: {blank})",
        table(rows),
    ]


def _highest(result: "Comparison") -> list[str]:
    from scn_deap.model.network import Echelon

    lines = [f"Plans of {_top(result)}"]
    for name, plan in result.highest.items():
        cost = cost_text(plan.total_cost, result.runs[name].network.units)
        if result.profits:
            cost = profit_text(result.worth(name, plan.total_cost), result.runs[name].network.units)
        what = share(plan.level) if plan.co2_avoided is None else co2_text(plan.co2 or 0.0)
        lines.append(f"  {name}: plan {plan.plan}, {what} at {cost}")
        for kind, echelon in (("Plants", Echelon.PLANT), ("DCs", Echelon.DC)):
            if built := result.open_options(name, echelon, result.highest):
                sites = listing([with_option(*site) for site in built.items()], MOST_NAMES)
                lines.append(paragraph(f"{kind}: {sites}", "    "))
    return lines


def _sites(result: "Comparison") -> list[list[str]]:
    """At the highest service first, since a plan that serves less may close what that needs."""
    base, plans = next(iter(result.runs)), result.plans_like_base()
    level = (
        f"Sites at {share(result.service)} {level_word(result.runs[base].network)}, against {base}"
    )
    if plans == result.highest:
        return [[level, *_differences(result, plans)]]
    return [
        [f"Sites at the {_top(result)}, against {base}", *_differences(result, result.highest)],
        [level, *_differences(result, plans)],
    ]


def _differences(result: "Comparison", plans: "Plans") -> list[str]:
    from scn_analysis.studying.comparison import site_changes

    lines = []
    for name, changes in site_changes(plans).items():
        if changes is not None:
            text = "; ".join(_moves(result, name, changes, plans)) or "the same sites"
        elif not result.is_like_base(name):
            text = "this level means something else there"
        elif unsearched := [
            run for run in (next(iter(plans)), name) if not result.searched(run, result.service)
        ]:
            text = f"{listing(unsearched)} searched only higher levels"
        else:
            text = "no plan reaches this level"
        lines.append(paragraph(f"{name}: {text}", "  "))
    return lines


def _moves(result: "Comparison", name: str, changes: "SiteChanges", plans: "Plans") -> list[str]:
    from scn_deap.model.network import Echelon

    plants, dcs = (result.open_options(name, tier, plans) for tier in (Echelon.PLANT, Echelon.DC))
    top = result.highest[name]
    needed = f"not used here, but needed for {share(top.level)}"
    moves = {}
    for kind, built, opens, closes, at_top in (
        ("plants", plants, changes.opens_plants, changes.closes_plants, top.open_plants),
        ("DCs", dcs, changes.opens_dcs, changes.closes_dcs, top.open_dcs),
    ):
        moves[f"{kind} opened"] = [with_option(site, built[site]) for site in opens]
        moves[f"{kind} closed"] = [site for site in closes if site not in at_top]
        moves[f"{kind} {needed}"] = [site for site in closes if site in at_top]
    moves["options changed"] = [
        f"{site} from {before or 'no option'} to {after or 'no option'}"
        for site, before, after in result.option_changes(plans)[name]
    ]
    return [f"{move}: {listing(names, MOST_NAMES)}" for move, names in moves.items() if names]


def _unlike(result: "Comparison") -> list[str]:
    from scn_analysis.studying.comparison import service_meaning

    found = []
    if not all(map(result.is_like_base, result.runs)):
        each = "; ".join(f"in {name}, {service_meaning(run)}" for name, run in result.runs.items())
        found.append(
            f"the runs define service differently, so their levels do not compare: {each}."
        )
    found += _unlike_units(result)
    found += [
        f"{name} did not finish, so its costs may be too high."
        for name, run in result.runs.items()
        if run.info.get("status", "complete") != "complete"
    ]
    return found


def _unlike_units(result: "Comparison") -> list[str]:
    networks = {name: run.network for name, run in result.runs.items()}
    periods = "days" if all(it.units.period == "day" for it in networks.values()) else "periods"
    differences = {
        f"{periods}, so their costs may cover different horizons": {
            name: it.units.horizon(it.horizon) for name, it in networks.items()
        },
        "unit, so their quantities may not compare": {
            name: it.units.unit for name, it in networks.items()
        },
        "currency, so their costs may not compare": {
            name: it.units.currency for name, it in networks.items()
        },
    }
    return [
        f"the runs differ in {what}: "
        + "; ".join(f"{name} has {value or 'none'}" for name, value in values.items())
        + "."
        for what, values in differences.items()
        if len(set(values.values())) > 1
    ]
