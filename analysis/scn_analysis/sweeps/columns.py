"""The columns of a view, as the terminal and the page show them."""

from typing import NamedTuple

from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.outcome import Outcome
from scn_analysis.sweeps.view import View
from scn_analysis.wording import KINDS, amount, capitalised, change, per_unit, share


class Column(NamedTuple):
    """A `minor` one gives way where room is short."""

    title: str
    cells: dict[Outcome, str]
    minor: bool = False


def columns_of(comparison: SweepComparison, view: View, *, brief: bool = False) -> list[Column]:
    """`brief` gives differences as percentages alone."""
    units, plans = comparison.units, view.shown.items()
    levels = {one: share(plan.level) for one, plan in plans}
    costs = {
        one: amount(plan.profit or 0.0) if view.by_profit else amount(plan.total_cost)
        for one, plan in plans
    }
    columns = [
        Column(
            "CO2 cut" if comparison.against_co2 else "Service", levels, minor=view.kind == "like"
        ),
        Column(units.money_label("Profit" if view.by_profit else "Cost"), costs),
    ]
    if view.with_lost_sales:
        columns.append(Column("With lost sales", {o: amount(view.worth(o)) for o in view.shown}))
    if any(one.saves for one in view.plans):
        savings = {one: _saving(view, one, brief) for one in view.plans}
        columns.append(Column("Gain on today" if view.by_profit else "Saving", savings))
    if view.reference:
        differences = {one: _difference(view, one, brief) for one in view.plans}
        columns.append(Column("Diff." if brief else "Difference", differences))
    per = capitalised(per_unit(units))
    unit_costs = {o: "-" if plan.unit_cost is None else amount(plan.unit_cost) for o, plan in plans}
    columns.append(Column(per if units.unit else "Per unit", unit_costs, minor=True))
    if any(plan.co2 is not None for _, plan in plans):
        emitted = {one: amount(plan.co2 or 0.0) for one, plan in plans}
        columns.append(Column("CO2 (kg)", emitted, minor=not comparison.against_co2))
    for echelon in comparison.echelons:
        counts = {one: str(len(plan.open(echelon))) for one, plan in plans}
        minor = echelon != comparison.echelons[-1]
        columns.append(Column(f"{capitalised(KINDS[echelon])}s", counts, minor))
    return columns


def inventory_table(comparison: SweepComparison) -> list[tuple[str, ...]]:
    """The scenarios' stock against their number of DCs: a header and rows, or nothing."""
    rows = [
        (one.name, str(dcs), *map(amount, inventory)) for dcs, inventory, one in comparison.pooling
    ]
    cost = comparison.units.money_label("Their cost")
    return [("Scenario", "DCs in use", "Safety stock", "Cycle stock", cost), *rows] if rows else []


def _saving(view: View, outcome: Outcome, brief: bool) -> str:
    if (saving := view.saving(outcome)) is None:
        return ""
    if view.serves_less(outcome) and not (view.with_lost_sales or view.by_profit):
        return "less service"
    before = view.cost(outcome) + saving
    return amount(saving) + (
        "" if brief or view.by_profit or not before else f" ({saving / before:.1%})"
    )


def _difference(view: View, outcome: Outcome, brief: bool) -> str:
    if view.reference is None or (difference := view.difference(outcome)) is None:
        return ""
    if outcome is view.reference:
        return view.reference_word
    base = view.worth(view.reference)
    full = change(view.worth(outcome), base)
    if view.by_profit:  # a share of a profit near zero says nothing
        return "+" * (difference > 0) + amount(difference)
    return f"{difference / base:+.1%}" if brief and base and difference else full
