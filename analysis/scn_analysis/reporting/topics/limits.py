"""Each limit's sum against its bounds, and which bind."""

from collections import defaultdict
from collections.abc import Sequence

from scn_analysis.explaining.limits import LimitUse, limit_use
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import FIGURE, TEXT, Column, period_names
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import period_spans
from scn_deap.errors import listing
from scn_deap.model.network import Network


def limits(_: Recommendation, plan: PricedPlan) -> Answer | None:
    network, by_name = plan.network, defaultdict(list)
    for period in range(network.period_count):
        for use in limit_use(plan, period):
            by_name[use.name].append(use)
    if not by_name:
        return None
    binding = {name: [it.period for it in uses if not it.room] for name, uses in by_name.items()}
    tightest = [min(uses, key=lambda it: it.room) for uses in by_name.values()]
    tightest.sort(key=lambda it: it.room > 0)
    when = [period_spans(network, binding[it.name]) if not it.room else "no" for it in tightest]
    binds = Column("Binds", TEXT, [text or "yes" for text in when])
    sheets = [Sheet("Limits", [*_columns(network, tightest), binds])]
    if network.periods:
        every = [use for uses in by_name.values() for use in uses]
        sheets.append(Sheet("Limits by period", _columns(network, every), shown=False))
    names = [name for name, periods in binding.items() if periods]
    headline = f"none binds in plan {plan.number}"
    if names:
        count = f"{len(names):,} of {len(by_name):,} bind{'s' * (len(names) == 1)}"
        headline = f"{count} in plan {plan.number}: {listing(names)}"
    details = [
        "A limit binds where its sum is at a bound. One with room may still rule out other plans.",
        "Each is shown in the period in which it has the least room." * bool(network.periods),
    ]
    return Answer("Which limits bind?", "Limits", headline, details, sheets=sheets)


def _columns(network: Network, uses: Sequence[LimitUse]) -> list[Column]:
    return [
        Column("Limit", TEXT, [use.name for use in uses]),
        period_names(network, [use.period for use in uses]),
        Column("Min", FIGURE, [use.least for use in uses]),
        Column("Sum", FIGURE, [round(use.total, 9) for use in uses]),
        Column("Max", FIGURE, [use.most for use in uses]),
        Column("Room", FIGURE, [use.room for use in uses]),
    ]
