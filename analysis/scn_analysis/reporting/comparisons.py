"""Tables that set plans beside one another."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from scn_analysis.explaining.distances import distances
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.explaining.step import Step
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import (
    KINDS,
    ROUND_LEVELS,
    SHOWN_PARTS,
    amount,
    change,
    difference,
    figure,
    flow_title,
    gap_text,
    km_text,
    level_title,
    per_unit,
    share,
)
from scn_deap.errors import listing
from scn_deap.model.front import FrontPlan, cheapest_reaching
from scn_deap.model.network import COUNTED, Echelon
from scn_deap.model.units import KM_IN

MOST_MOVES = 6

Table = list[tuple[str, ...]]
"""A header and rows, or nothing."""


class Row(NamedTuple):
    """One figure of several plans. A `part` is one of the total cost above it."""

    title: str
    kind: Literal["cost", "part", "share", "quantity", "count", "km", "fitness"]
    values: Sequence[float | None]

    @property
    def cells(self) -> list[str]:
        word = {"share": share, "km": _km, "fitness": figure}.get(self.kind, amount)
        return ["-" if value is None else word(value) for value in self.values]


def key_plans(recommendation: Recommendation) -> dict[PricedPlan, str]:
    """The plans that a decision is between, each once, with the reasons why it is among them."""
    like, fuzzy = recommendation.like_today, recommendation.choice.second_opinion
    roles = {
        "baseline": recommendation.today,
        "recommended": recommendation.chosen,
        "compromise": recommendation.compromise,
        "second opinion": fuzzy and recommendation.priced[fuzzy.plan - 1],
        "today's CO2" if recommendation.against_co2 else "today's service": like,
        "least CO2" if recommendation.against_co2 else "highest service": recommendation.fullest,
    }
    plans = sorted({plan for plan in roles.values() if plan}, key=lambda plan: plan.number or 0)
    return {plan: ", ".join(role for role in roles if roles[role] is plan) for plan in plans}


def side_by_side(recommendation: Recommendation) -> list[Row]:
    """The figures of the `key_plans`. A row that says nothing is left out."""
    network, units = recommendation.run.network, recommendation.units
    plans = list(key_plans(recommendation))
    unit = network.distance_unit
    far = [distances(network, plan.flows, recommendation.band_edges) for plan in plans]
    parts = zip(SHOWN_PARTS, zip(*(plan.parts for plan in plans), strict=True), strict=True)
    rows = [
        Row(flow_title("Delivered", units), "quantity", [plan.delivered for plan in plans]),
        Row(units.money_label("Total cost"), "cost", [plan.total_cost for plan in plans]),
        *(Row(name, "part", costs) for name, costs in parts),
        *(
            Row(units.money_label(name.title()), "cost", [getattr(plan, name) for plan in plans])
            for name in ("revenue", "profit")
            if network.objective == "profit"
        ),
        Row("CO2 (kg)", "quantity", [plan.co2 for plan in plans]),
        *_lost_sales(recommendation, plans),
        *(
            Row(name, "fitness", [recommendation.fitness(plan).get(name) for plan in plans])
            for name in recommendation.fitness_places
        ),
        Row(units.money_label(f"Cost {per_unit(units)}"), "cost", [p.unit_cost for p in plans]),
        Row(f"Mean distance ({unit})", "km", [one and one.mean / KM_IN[unit] for one in far]),
        Row(f"Longest distance ({unit})", "km", [one and one.longest / KM_IN[unit] for one in far]),
        *(
            Row(f"Open {KINDS[echelon]}s", "count", [len(plan.sites(echelon)) for plan in plans])
            for echelon in COUNTED
        ),
    ]
    service = Row(level_title(network), "share", [plan.level for plan in plans])
    return [service, *(row for row in rows if any(row.values) or row.kind in ("cost", "fitness"))]


def _lost_sales(recommendation: Recommendation, plans: Sequence[PricedPlan]) -> list[Row]:
    if not (lost_sales := recommendation.choice.lost_sales):
        return []
    figures = (
        (None, None)  # the baseline has no fitness
        if plan.number is None and recommendation.run.fitness_names
        else lost_sales.of_plan(plan.number, plan.total_cost, plan.service_level)
        for plan in plans
    )
    lost, both = zip(*figures, strict=True)
    titled = recommendation.units.money_label
    return [
        Row(titled("Lost sales"), "cost", lost),
        Row(titled(lost_sales.title), "cost", both),
    ]


def savings(step: Step) -> list[tuple[str, float, float, float]]:
    """Each cost part that occurs, and the total: before, after and saved."""
    before, after = step.before, step.after
    rows = [row for row in zip(SHOWN_PARTS, before.parts, after.parts, strict=True) if any(row[1:])]
    rows.append(("Total", before.total_cost, after.total_cost))
    return [(name, old, new, difference(old, new, before.total_cost)) for name, old, new in rows]


def savings_table(step: Step) -> Table:
    title = step.after.network.units.money_label("Cost part")
    rows = ((name, *map(amount, costs)) for name, *costs in savings(step))
    return [(title, step.before.title, step.after.title, "Saving"), *rows]


def moves_table(step: Step) -> Table:
    """The largest groups of retailers that move from the same sources to the same others."""
    groups: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for move in step.moves:
        ends = (listing(names, 3) or "not served" for names in (move.before, move.after))
        groups[tuple(ends)].append(move.quantity)
    ranked = sorted(groups.items(), key=lambda group: -sum(group[1]))
    if rest := [quantity for _, moved in ranked[MOST_MOVES:] for quantity in moved]:
        ranked[MOST_MOVES:] = [(("others", ""), rest)]
    rows = [(*ends, f"{len(moved):,}", amount(sum(moved))) for ends, moved in ranked]
    header = "Moves from", "To", "Retailers", step.after.network.units.flow_label
    return [header, *rows] if rows else []


def alternatives(recommendation: Recommendation) -> list[FrontPlan]:
    """The chosen plan among the cheapest for round levels: two below it, all above.

    Where every plan serves everyone, the cheapest of all joins them.
    """
    front, chosen = recommendation.run.front, recommendation.plan.plan
    plans = (
        cheapest_reaching(front, level) for level in (*ROUND_LEVELS, recommendation.fullest.level)
    )
    fuzzy = recommendation.choice.plan
    numbers = sorted({chosen, fuzzy, *(plan.plan for plan in plans if plan)})
    shown = numbers[max(numbers.index(fuzzy) - 2, 0) :]
    cheapest = [1] * recommendation.run.network.serves_all
    return [front[number - 1] for number in sorted({*cheapest, *shown})]


def alternatives_table(recommendation: Recommendation) -> Table:
    """A row for each of `alternatives`, if there is more than one."""
    run, chosen, plans = recommendation.run, recommendation.plan, alternatives(recommendation)
    if len(plans) < 2:
        return []
    gaps, label = recommendation.caveats.gaps, run.network.units.money_label
    priced = [recommendation.priced[plan.plan - 1] for plan in plans]
    worth = {
        plan.number: plan.total_cost if plan.profit is None else plan.profit for plan in priced
    }
    tonnes = [Step(*pair, recommendation.demand).tonne_cost for pair in pairwise(priced)]
    columns = {
        "Plan": [str(plan.plan) for plan in plans],
        "CO2 cut" if recommendation.against_co2 else "Service": [share(p.level) for p in plans],
        "Fill rate": [share(p.fill_rate or 0) for p in plans if recommendation.shows_fill_rate],
        label("Revenue"): [amount(plan.revenue) for plan in priced if plan.revenue is not None],
        label("Profit" if run.network.objective == "profit" else "Total cost"): [
            amount(value) for value in worth.values()
        ],
        "Difference": [
            "recommended" if number == chosen.plan else change(value, worth[chosen.plan])
            for number, value in worth.items()
        ],
        "CO2 (kg)": [amount(plan.co2) for plan in plans if plan.co2 is not None],
        label("Step, a tonne"): [
            "-" if cost is None else amount(cost)
            for cost in (None, *tonnes)
            if recommendation.against_co2
        ],
        **{
            name: [figure(plan.fitness[at]) for plan in plans]
            for name, at in recommendation.fitness_places.items()
        },
        "Plants": [str(len(p.open_plants)) for p in plans if run.network.count(Echelon.PLANT)],
        "DCs": [str(len(plan.open_dcs)) for plan in plans if run.network.count(Echelon.DC)],
        label("Inventory cost"): [
            amount(plan.inventory_cost) for plan in priced if "inventory" in run.network.additions
        ],
        "Proven gap": [gap_text(gaps[plan.plan - 1]) for plan in plans if set(gaps) != {None}],
    }
    return list(zip(*([name, *cells] for name, cells in columns.items() if cells), strict=True))


def alternatives_title(recommendation: Recommendation) -> str:
    if recommendation.against_co2:
        return "What other cuts in CO2 cost"
    earns = recommendation.run.network.objective == "profit"
    return f"What other service levels {'earn' if earns else 'cost'}"


def cases_table(recommendation: Recommendation) -> Table:
    """The best individual for each pair of weights of a `weighted` run."""
    cost = recommendation.units.money_label("Total cost")
    rows = [
        (
            f"{case['cost_weight']:g}",
            f"{case['service_weight']:g}",
            amount(case["total_cost"]),
            share(case["service_level"]),
            f"{case['violation']:.3g}",
        )
        for case in recommendation.run.cases
    ]
    return [("Cost weight", "Service weight", cost, "Service", "Violation"), *rows] if rows else []


def _km(km: float) -> str:
    return km_text(km).removesuffix(" km")
