"""The tables of plans.xlsx that bear out the answers to a manager's questions."""

import numpy as np

from scn_analysis.explaining.distances import distances, retailer_km
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.explaining.step import sources
from scn_analysis.reporting.columns import (
    COUNT,
    FIGURE,
    KM,
    MONEY,
    SHARE,
    TEXT,
    Column,
    distance_column,
    joined,
    quantity_style,
)
from scn_analysis.reporting.comparisons import key_plans, savings, side_by_side
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import band_names, flow_title, per_unit
from scn_deap.model.network import Echelon

SERVING_PARTS = (
    "Last lane",
    "Supply and handling",
    "Sites, fixed",
    "Idle and closed sites",
    "Stock",
)


def answer_sheets(recommendation: Recommendation) -> dict[str, list[Column]]:
    sheets = {
        "Side by side": _side_by_side,
        "Against today": _against_today,
        "Moves": _moves,
        "Cost to serve": _cost_to_serve,
        "Distances": _distances,
    }
    return {name: columns for name, make in sheets.items() if (columns := make(recommendation))}


def _side_by_side(recommendation: Recommendation) -> list[Column]:
    """The figures, and then each plant or DC that one of the plans opens."""
    network, plans = recommendation.run.network, key_plans(recommendation)
    if len(plans) < 2:
        return []
    rows, opened = side_by_side(recommendation), np.any([plan.opened for plan in plans], axis=0)
    sites = np.flatnonzero(opened & (network.echelon[: len(opened)] != Echelon.SUPPLIER))
    looks = {
        "fitness": FIGURE,
        "share": SHARE,
        "count": COUNT,
        "km": KM,
        "quantity": quantity_style(recommendation),
    }
    styles = [*(looks.get(row.kind, MONEY) for row in rows), *[COUNT] * len(sites)]
    titles = ["    " * (row.kind == "part") + row.title for row in rows]

    def cells(at: int, plan: PricedPlan) -> list[float | str | None]:
        states = [plan.options[site] or "open" if plan.opened[site] else None for site in sites]
        return [*(row.values[at] for row in rows), *states]

    return [
        Column("Figure or site", TEXT, [*titles, *(network.names[site] for site in sites)]),
        *(
            Column(f"{plan.title}: {roles}", styles, cells(at, plan))
            for at, (plan, roles) in enumerate(plans.items())
        ),
    ]


def _against_today(recommendation: Recommendation) -> list[Column]:
    if (step := recommendation.from_today) is None:
        return []
    names, *costs = zip(*savings(step), strict=True)
    titles = map(recommendation.units.money_label, (step.before.title, step.after.title, "Saving"))
    return [Column("Cost part", TEXT, names), *map(Column, titles, [MONEY] * 3, costs)]


def _moves(recommendation: Recommendation) -> list[Column]:
    if (step := recommendation.from_today) is None or not step.moves:
        return []
    retailers, before, after, moved = zip(*step.moves, strict=True)
    return [
        Column("Retailer", TEXT, retailers),
        Column("Source today", TEXT, [joined(names) or "not served" for names in before]),
        Column(
            f"Source in plan {step.after.number}",
            TEXT,
            [joined(names) or "not served" for names in after],
        ),
        Column(flow_title("Moved", recommendation.units), quantity_style(recommendation), moved),
    ]


def _cost_to_serve(recommendation: Recommendation) -> list[Column]:
    """Dearest first. The other key plans have a column each, as they may serve other retailers."""
    network, plan, units = recommendation.run.network, recommendation.chosen, recommendation.units
    costs, rate = recommendation.cost_to_serve, units.money_label(f"Cost {per_unit(units)}")
    served_from = [joined([network.names[site] for site in sites]) for sites in sources(plan)]
    titles = list(SERVING_PARTS)
    titles[3] += ", final stock" * ("stock" in network.additions and not network.cyclic)
    columns = [
        Column("Retailer", TEXT, network.names[network.site_count :]),
        Column("Served from", TEXT, served_from),
        distance_column(network, retailer_km(network, plan.flows)),
        Column(
            flow_title("Delivered", units),
            quantity_style(recommendation),
            plan.flows.delivered(network),
        ),
        *(
            Column(units.money_label(name), MONEY, part)
            for name, part in zip(titles, costs.parts, strict=True)
            if part.any()
        ),
        Column(units.money_label("Cost to serve"), MONEY, costs.total),
        Column(rate, MONEY, costs.per_unit),
        *(
            Column(f"{other.title}: {rate}", MONEY, other.cost_to_serve.per_unit)
            for other in key_plans(recommendation)
            if other is not plan
        ),
    ]
    order = np.argsort(-costs.per_unit, kind="stable")
    return [c._replace(cells=[c.cells[row] for row in order]) for c in columns if len(c.cells)]


def _distances(recommendation: Recommendation) -> list[Column]:
    network, edges, columns = recommendation.run.network, recommendation.band_edges, []
    measured = {
        plan: np.append(far.by_band, far.unknown)
        for plan in key_plans(recommendation)
        if (far := distances(network, plan.flows, edges))
    }
    if not measured:
        return []
    bands = [*band_names(edges.tolist(), network.distance_unit), "Not known"]
    shown = [
        at for at in range(len(bands)) if at < len(edges) or any(v[at] for v in measured.values())
    ]
    for plan, volumes in measured.items():
        title = flow_title(f"{plan.title}: delivered", recommendation.units)
        columns += [
            Column(title, quantity_style(recommendation), volumes[shown]),
            Column(f"{plan.title}: share", SHARE, volumes[shown] / plan.delivered),
        ]
    return [Column("Distance", TEXT, [bands[at] for at in shown]), *columns]
