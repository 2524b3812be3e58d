"""A plan's CO2 by part, and what a tonne less costs."""

from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.explaining.step import Step
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import MONEY, SHARE, TEXT, Column
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import CO2_PARTS, co2_text, cost_text, percent, price_text


def co2(recommendation: Recommendation, plan: PricedPlan) -> Answer | None:
    network, units = plan.network, plan.network.units
    if not plan.co2:
        return None
    headline = f"plan {plan.number} emits {co2_text(plan.co2)} over {recommendation.horizon}"
    details = []
    if recommendation.against_co2:
        steps = (recommendation.priced[0], plan), (plan, recommendation.fullest)
        details += [_step(Step(*pair, plan.demand)) for pair in steps]
    if network.max_co2:
        used = percent(min(plan.co2 / network.max_co2, 1.0))
        details.append(f"That is {used} of max_co2, which is {co2_text(network.max_co2)}.")
    if network.co2_price:
        price = price_text(network.co2_price, units._replace(unit="kg"))
        details.append(
            f"At {price}, it adds {cost_text(plan.part('co2_cost'), units)} to the total cost."
            + " The cost of a tonne avoided leaves that price out." * recommendation.against_co2
        )
    details.append("Emission factors are read as kg.")
    parts = {name: kg for name, kg in zip(CO2_PARTS, plan.co2_parts, strict=True) if kg}
    columns = [
        Column("Part", TEXT, list(parts)),
        Column("CO2 (kg)", MONEY, list(parts.values())),
        Column("Share", SHARE, [kg / plan.co2 for kg in parts.values()]),
    ]
    question = "What does a tonne less cost?" if recommendation.against_co2 else "What is emitted?"
    return Answer(question, "CO2", headline, details, sheets=[Sheet("CO2", columns)])


def _step(step: Step) -> str:
    if (cost := step.tonne_cost) is None:
        return ""
    return (
        f"The step from plan {step.before.number} to plan {step.after.number} avoids "
        f"{co2_text(step.avoided)}, at {cost_text(cost, step.after.network.units)} a tonne."
    )
