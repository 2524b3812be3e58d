"""The tables that set today and the scenarios side by side, for the page and the workbook."""

from collections.abc import Callable
from typing import Any

from scn_analysis.reporting.answer import Sheet
from scn_analysis.reporting.columns import COUNT, KM, MONEY, SHARE, TEXT, Column, joined
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.outcome import DISTANCES, Figures, Outcome
from scn_analysis.sweeps.view import View
from scn_analysis.wording import KINDS, SHOWN_PARTS, capitalised, with_option
from scn_deap.model.units import KM_IN

MOST_DISTANCES, COVERED_SHARE = 4, 0.75


def cost_parts(comparison: SweepComparison, view: View) -> Sheet:
    label = comparison.units.money_label
    parts = zip(
        SHOWN_PARTS, zip(*(it.parts for it in view.shown.values()), strict=True), strict=True
    )
    columns = [Column(name, MONEY, costs) for name, costs in parts if any(costs)]
    total = _column(view, "Total cost", MONEY, lambda plan: plan.total_cost)
    return Sheet("Cost by part", [_names(view)._replace(title=label("Scenario")), *columns, total])


def service(comparison: SweepComparison, view: View) -> Sheet:
    """Distances are left out where the scenarios give them in different units."""
    unit, *others = {one.distance_unit for one in view.shown}
    columns = [_names(view), _column(view, "Service", SHARE, lambda plan: plan.service_level)]
    if not others:
        means = [it.mean_km and it.mean_km / KM_IN[unit] for it in view.shown.values()]
        columns += [Column(f"Mean distance ({unit})", KM, means), *_within(view, unit)]
    stock = f"Mean stock ({comparison.units.unit})".removesuffix(" ()")
    if any(plan.stock for plan in view.shown.values()):
        columns.append(_column(view, stock, MONEY, lambda plan: plan.stock))
    return Sheet("Service", [*columns, _column(view, "CO2 (kg)", MONEY, lambda plan: plan.co2)])


def site_changes(comparison: SweepComparison, view: View, outcome: Outcome) -> dict[str, list[str]]:
    """Against today, or else against the first scenario, which lists its sites as today does."""
    (first, base), plan = next(iter(view.shown.items())), view.shown[outcome]
    built = {site: with_option(site.name, option) for site, option in plan.sites.items()}
    if outcome is first:
        return {
            f"{capitalised(KINDS[echelon])}s": [built[site] for site in plan.open(echelon)]
            for echelon in comparison.echelons
        }
    return {
        "Opens": [built[site] for site in built if site not in base.sites],
        "Closes": [site.name for site in base.sites if site not in built],
        "Rebuilds": [built[s] for s in built if base.sites.get(s, plan.sites[s]) != plan.sites[s]],
    }


def overview(comparison: SweepComparison, view: View) -> Sheet:
    """A row for every scenario, also for one without a plan."""
    label, first = comparison.units.money_label, next(iter(view.shown))
    moves = {one: site_changes(comparison, view, one) for one in view.plans if one is not first}

    def of(title: str, style: str, cell: Callable[[Outcome], Any]) -> Column:
        return Column(title, style, [cell(it) if it.plans else None for it in comparison.rows])

    def sites(verb: str) -> Column:
        return of(verb, TEXT, lambda one: joined(moves.get(one, {}).get(verb, ())))

    def note(one: Outcome) -> str | None:
        if not one.plans:
            return f"{capitalised(one.status)}: {one.reason}"
        return "Less service than today" if view.serves_less(one) else None

    def open_sites(one: Outcome) -> str | None:
        return joined(
            [with_option(it.name, option) for it, option in view.shown[one].sites.items()]
        )

    columns = [
        Column("Scenario", TEXT, [one.name for one in comparison.rows]),
        of("Plan", COUNT, lambda one: view.shown[one].plan or None),
        of("Service", SHARE, lambda one: view.shown[one].service_level),
        of(label("Total cost"), MONEY, lambda one: view.shown[one].total_cost),
        of(label("Lost sales"), MONEY, lambda one: view.shown[one].lost_sales),
        of(label("Profit"), MONEY, lambda one: view.shown[one].profit),
        of(label("Today, repriced"), MONEY, comparison.repriced.get),
        of(label("Gain on today" if view.by_profit else "Saving"), MONEY, view.saving),
        of("CO2 (kg)", MONEY, lambda one: view.shown[one].co2),
        *map(sites, ("Opens", "Closes", "Rebuilds")),
        of("Open sites", TEXT, open_sites),
        Column("Changes", TEXT, [joined(one.scenario.changes) for one in comparison.rows]),
        Column("Note", TEXT, list(map(note, comparison.rows))),
    ]
    return Sheet(view.title, columns)


def _names(view: View) -> Column:
    return Column("Scenario", TEXT, [one.name for one in view.shown])


def _column(view: View, title: str, style: str, cell: Callable[[Figures], Any]) -> Column:
    return Column(title, style, list(map(cell, view.shown.values())))


def _within(view: View, unit: str) -> list[Column]:
    """The longest round distances that add something, up to one that holds most deliveries."""
    plans = view.shown.values()
    columns, last = [], None
    for at, distance in enumerate(DISTANCES):
        shares = [plan.within[at] if plan.within else None for plan in plans]
        if any(shares) and shares != last:
            columns.append(Column(f"Within {distance:,} {unit}", SHARE, last := shares))
        if all(share is None or share >= COVERED_SHARE for share in shares):
            break
    return columns[-MOST_DISTANCES:]
