"""The stock that is carried from period to period."""

import numpy as np

from scn_analysis.breakdown import by_period
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import MONEY, TEXT, Column, period_names, product_names
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import NOISE, amount, cost_text, period_spans


def stock(_: Recommendation, plan: PricedPlan) -> Answer | None:
    network, units = plan.network, plan.network.units
    if not network.keeps.any():
        return None
    question = "How does stock build before the peak?" if network.periods else "What is in stock?"
    held, size = plan.flows.held(network), network.all_products.size
    if not held.any():
        return Answer(question, "Stock", f"plan {plan.number} ends no period with stock")
    volume, cost = held @ size, plan.ledger.present(plan.ledger.stock_cost())
    total, sites = volume.sum(axis=1), np.flatnonzero(volume.any(axis=0))
    sites = sites[np.argsort(-volume.max(axis=0)[sites], kind="stable")]
    most, high = units.quantity(amount(total.max())), period_spans(network, [int(total.argmax())])
    headline = f"plan {plan.number} holds at most {most}{f', at the end of {high}' * bool(high)}"
    details = [_course(plan), f"This stock costs {cost_text(cost.sum(), units)}."]
    by_site = [
        Column("Site", TEXT, [network.names[site] for site in sites]),
        Column("Highest stock", MONEY, volume.max(axis=0)[sites]),
        period_names(network, volume.argmax(axis=0)[sites].tolist())._replace(
            title="At the end of"
        ),
        Column("Storage", MONEY, [None if np.isnan(it) else it for it in network.storage[sites]]),
        Column(units.money_label("Stock cost"), MONEY, cost[sites]),
    ]
    site, product, period = np.nonzero(held.transpose(1, 2, 0))
    entries = [
        Column("Site", TEXT, [network.names[it] for it in site]),
        product_names(network, product),
        period_names(network, period),
        Column("Stock at end", MONEY, held[period, site, product]),
    ]
    sheets = Sheet("Stock by site", by_site), Sheet("Stock", entries, shown=False)
    return Answer(question, "Stock", headline, details, sheets=sheets)


def _course(plan: PricedPlan) -> str:
    """When all stock together rises and falls, beside the peak of demand."""
    network, products = plan.network, plan.network.all_products
    if network.periods is None:
        return ""
    total = (plan.flows.held(network) @ products.size).sum(axis=1)
    initial = ((products.initial_stock * network.keeps) @ products.size).sum()
    rise = np.diff(total, prepend=total[-1] if network.cyclic else initial)
    moves = [
        f"{verb} in {period_spans(network, np.flatnonzero(moved).tolist())}"
        for verb, sign in (("builds", 1), ("is drawn on", -1))
        if (moved := sign * rise > NOISE * total.max()).any()
    ]
    peak = by_period(network, plan.demand.expected * plan.demand.size).sum(axis=1).argmax()
    return (
        f"Stock {', and '.join(moves) or 'stays level'}. "
        f"Demand peaks in {network.periods.names[peak]}."
    )
