"""The margin of each retailer and product, and those that a plan leaves out."""

from collections.abc import Sequence

import numpy as np

from scn_analysis.breakdown import revenues
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import MONEY, SHARE, TEXT, Column
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import NOISE, cost_text, profit_text
from scn_deap.errors import listing
from scn_deap.model.arrays import Floats, totals


def profit(_: Recommendation, plan: PricedPlan) -> Answer | None:
    network, units, demand = plan.network, plan.network.units, plan.demand
    if plan.revenue is None or plan.profit is None:
        return None
    filled, orders = plan.flows.filled(network), network.orders
    sold, got = demand.sales(filled), filled.reshape(network.period_count, -1).sum(axis=0)
    by_order = revenues(network, sold), revenues(network, demand.expected - sold), got
    groups = [("Retailer", network.names[network.site_count :], orders.retailer)]
    groups += [("Product", network.products.names, orders.product)] if network.products else []
    costs, sheets = (plan.cost_to_serve.total, plan.cost_to_serve.by_product), []
    unmet = cost_text(plan.part("lost_revenue"), units)
    details = [
        f"Unmet demand would bring {unmet} more. The total cost, "
        f"{cost_text(plan.total_cost, units)}, counts that as lost revenue."
        * bool(plan.part("lost_revenue"))
    ]
    for (kind, names, member), cost in zip(groups, costs, strict=False):
        revenue, lost, delivered = (totals(member, it, len(names)) for it in by_order)
        margin, left_out = revenue - cost, (delivered == 0) & (lost > 0)
        order = [it for it in np.argsort(margin, kind="stable") if delivered[it] or lost[it]]
        below = [names[it] for it in order if margin[it] < -NOISE * cost[it]]
        absent = [names[it] for it in np.argsort(-lost, kind="stable") if left_out[it]]
        details += [
            f"{kind}s left out: {listing(absent)}." * bool(absent),
            f"{kind}s that bring less than their cost to serve: {listing(below)}." * bool(below),
        ]
        order.sort(key=left_out.__getitem__)
        figures = (it[order] for it in (revenue, cost, lost))
        columns = _margins(plan, kind, [names[it] for it in order], *figures)
        sheets.append(Sheet(f"Margins by {kind.lower()}", columns))
    details.append(
        "A margin is revenue less the cost to serve, and the least comes first. It bears a share "
        "of fixed costs, which would remain if its sales were dropped."
    )
    headline = (
        f"plan {plan.number} makes {profit_text(plan.profit, units)}, from a revenue of "
        f"{cost_text(plan.revenue, units)} and costs of {cost_text(plan.spent, units)}"
    )
    return Answer("Who pays their way?", "Profit", headline, details, sheets=sheets)


def _margins(
    plan: PricedPlan, kind: str, names: Sequence[str], revenue: Floats, cost: Floats, lost: Floats
) -> list[Column]:
    label = plan.network.units.money_label
    return [
        Column(kind, TEXT, names),
        Column(label("Revenue"), MONEY, revenue),
        Column(label("Cost to serve"), MONEY, cost),
        Column(label("Margin"), MONEY, revenue - cost),
        Column("Of revenue", SHARE, 1 - cost / np.where(revenue > 0, revenue, np.nan)),
        Column(label("Lost revenue"), MONEY, np.where(lost > NOISE * revenue, lost, 0.0)),
    ]
