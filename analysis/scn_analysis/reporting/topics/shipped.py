"""The model's freight for the shipments that took place, against what was paid for them."""

from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import MONEY, SHARE, TEXT, Column
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import cost_text
from scn_deap.model.as_shipped import CLOSE_ENOUGH, books, verdict


def freight_paid(_: Recommendation, plan: PricedPlan) -> Answer | None:
    network, units = plan.network, plan.network.units
    if (found := books(network)) is None or not found.total.paid > 0:
        return None
    total, rows = found.total, [*found.sites, found.total]
    columns = [
        Column("From", TEXT, [row.site for row in rows]),
        Column("Quantity", MONEY, [row.quantity for row in rows]),
        Column(units.money_label("Model"), MONEY, [row.model for row in rows]),
        Column(units.money_label("Paid"), MONEY, [row.paid for row in rows]),
        Column("Difference", SHARE, [row.miss if row.paid > 0 else None for row in rows]),
    ]
    headline = f"the model is {total.against_paid} the {cost_text(total.paid, units)} paid"
    details = [verdict(network, found)]
    if abs(total.miss) > CLOSE_ENOUGH:
        details.append("Today's cost and every saving rest on these rates, so mend them first.")
    question = "Does the model match the freight that was paid?"
    return Answer(
        question, "Freight as shipped", headline, details, sheets=[Sheet("As shipped", columns)]
    )
