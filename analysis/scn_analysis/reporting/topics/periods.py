"""What opens, grows and closes when, and which period is short."""

import numpy as np

from scn_analysis.breakdown import by_period, missed
from scn_analysis.explaining.periods import at_capacity, earnings, events, spending
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import COUNT, MONEY, SHARE, TEXT, Column, period_names
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import KINDS, amount, cost_text, counted, percent, period_spans
from scn_deap.errors import listing
from scn_deap.model.arrays import Floats
from scn_deap.model.network import COUNTED

MOST_NAMES = 5


def phases(_: Recommendation, plan: PricedPlan) -> Answer | None:
    """Only where sites may change over time, or something is invested."""
    network, units, found = plan.network, plan.network.units, events(plan)
    if not (network.investment.any() or (network.periods and network.phasing != "none")):
        return None
    question = "What opens, grows and closes, and when?" if network.periods else "What is invested?"
    if not found:
        return Answer(question, "Sites over time", f"plan {plan.number} keeps today's sites")
    invested = plan.ledger.investment().sum(axis=1)
    when = [period_spans(network, [period]) for period in range(network.period_count)]
    headline = f"plan {plan.number} makes {counted(len(found), 'change')} to its sites"
    headline += f", and invests {cost_text(invested.sum(), units)}" * bool(invested.any())
    sums = [f"{cost_text(invested[at], units)} in {when[at]}" for at in np.flatnonzero(invested)]
    details = [
        f"It invests {listing(sums)}." * bool(sums and network.periods),
        f"These sums are not discounted. In the total cost, the investment counts as "
        f"{cost_text(plan.part('investment'), units)}."
        * bool(invested[network.discount != 1].any()),
    ]
    period, site, change, option, paid = zip(*found, strict=True)
    columns = [
        Column("Site", TEXT, [network.names[it] for it in site]),
        period_names(network, period),
        Column("Change", TEXT, change),
        Column("Option", TEXT, [it or None for it in option]),
        Column(units.money_label("Investment or closing cost"), MONEY, [it or None for it in paid]),
    ]
    return Answer(
        question, "Sites over time", headline, details, sheets=[Sheet("Changes", columns)]
    )


def short_periods(recommendation: Recommendation, plan: PricedPlan) -> Answer | None:
    network, nearby = plan.network, recommendation.nearby
    if network.periods is None:
        return None
    names, wanted, lack = network.periods.names, _by_size(plan, plan.demand.expected), _lack(plan)
    service = 1 - lack / np.where(wanted > 0, wanted, np.nan)
    headline = f"plan {plan.number} serves every period {nearby or 'in full'}"
    details = [_why(plan, int(wanted.argmax()), "Demand peaks in {}, when")]
    if lack.any():
        worst, verb = int(lack.argmax()), "delivers from further away" if nearby else "is short"
        headline = (
            f"plan {plan.number} {verb} in {np.count_nonzero(lack):,} of "
            f"{counted(len(names), 'period')}, most in {names[worst]}: "
            f"{network.units.quantity(amount(lack[worst]))}, at {percent(service[worst])} service"
        )
        details = [_why(plan, worst, "In {},"), *_beside_fullest(recommendation, plan)]
    sheet = Sheet("Periods", _period_columns(recommendation, plan, wanted, lack, service))
    return Answer("Which period is short, and why?", "Periods", headline, details, sheets=[sheet])


def _beside_fullest(recommendation: Recommendation, plan: PricedPlan) -> list[str]:
    """A plan may leave demand unmet to save, so only the fullest tells of the network's limits."""
    fullest, network = recommendation.fullest, plan.network
    if fullest is plan:
        return ["No plan found serves more over the horizon."]
    if not (lack := _lack(fullest)).any():
        return [
            f"Plan {fullest.number} serves every period {recommendation.nearby or 'in full'}, so "
            "this is a matter of cost, and no limit of the network."
        ]
    return [
        f"Even plan {fullest.number}, of the highest service found, falls short in "
        f"{period_spans(network, np.flatnonzero(lack).tolist())}.",
        _why(fullest, int(lack.argmax()), "It lacks most in {}, when"),
    ]


def _why(plan: PricedPlan, period: int, opening: str) -> str:
    labels = (
        "the capacity of ",
        "the capacity for ",
        "the storage of ",
        "the lane from ",
        "the limit ",
    )
    full = [
        label + listing(names, MOST_NAMES)
        for label, names in zip(labels, at_capacity(plan, period), strict=True)
        if names
    ]
    said = f"it reaches {'; '.join(full)}" if full else "no open site runs full"
    return f"{opening.format(period_spans(plan.network, [period]))} {said}."


def _period_columns(
    recommendation: Recommendation, plan: PricedPlan, wanted: Floats, lack: Floats, service: Floats
) -> list[Column]:
    network, paid, label = plan.network, spending(plan), plan.network.units.money_label
    unit = f" ({network.units.unit})" if network.units.unit else ""
    stock = (plan.flows.held(network) @ network.all_products.size).sum(axis=1)
    discounted = network.discount[-1] != 1
    return [
        period_names(network, range(network.period_count)),
        Column(f"Demand{unit}", MONEY, wanted),
        Column(("From further" if recommendation.nearby else "Short") + unit, MONEY, lack),
        Column("Service", SHARE, service),
        Column(f"Stock at end{unit}", MONEY, stock if network.keeps.any() else []),
        *(
            Column(f"Open {KINDS[it]}s", COUNT, plan.is_open[:, network.nodes(it)].sum(1).tolist())
            for it in COUNTED
            if network.count(it) and network.phasing != "none"
        ),
        Column(label("Revenue"), MONEY, [] if plan.revenue is None else earnings(plan)),
        Column(label("Cost"), MONEY, paid),
        Column(label("Discounted"), MONEY, paid * network.discount if discounted else []),
    ]


def _lack(plan: PricedPlan) -> Floats:
    return _by_size(plan, missed(plan.network, plan.demand, plan.flows))


def _by_size(plan: PricedPlan, orders: Floats) -> Floats:
    """Each period's sum."""
    return np.asarray(by_period(plan.network, orders * plan.demand.size).sum(axis=1))
