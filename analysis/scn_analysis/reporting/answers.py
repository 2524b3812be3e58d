"""A manager's questions, answered in the same words in the summary, the page and the workbook."""

import numpy as np

from scn_analysis.explaining.distances import distances
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.explaining.step import Step
from scn_analysis.reporting.answer import Answer
from scn_analysis.reporting.comparisons import moves_table, savings_table
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.topics.co2 import co2
from scn_analysis.reporting.topics.inventory import inventory
from scn_analysis.reporting.topics.limits import limits
from scn_analysis.reporting.topics.outages import outages
from scn_analysis.reporting.topics.periods import phases, short_periods
from scn_analysis.reporting.topics.profit import profit
from scn_analysis.reporting.topics.shipped import freight_paid
from scn_analysis.reporting.topics.stock import stock
from scn_analysis.wording import (
    amount,
    co2_text,
    cost_text,
    counted,
    difference,
    flow_text,
    km_text,
    level_text,
    percent,
    price_text,
)
from scn_deap.errors import listing
from scn_deap.model.front import SERVICE_SLACK

TOPICS = (profit, phases, short_periods, stock, inventory, co2, limits)
MOST_CHANGES = 6
SERVING_RULE = (
    "A retailer bears the cost of its own lanes, and of each site and lane before them the share "
    "that its goods use. Idle sites and closing costs are spread evenly over all that is "
    "delivered. So the costs to serve add up to the total."
)

STOCK_RULE = (
    "Stock carries its costs into the next period, and components into what is built from them. "
    "Final stock is spread like an idle site."
)


def answers(recommendation: Recommendation) -> list[Answer]:
    """Those that the run has something to say on."""
    asked = _compromise, _highest_service, _lost_sales, _against_today
    plan = recommendation.chosen
    of_plan = filter(None, (topic(recommendation, plan) for topic in TOPICS))
    on_topics = (
        freight_paid(recommendation, plan),
        *(it._replace(plan=plan.number) for it in of_plan),
    )
    every = *(ask(recommendation) for ask in asked), *on_topics, _cost_to_serve(recommendation)
    found = filter(None, (*every, outages(recommendation)))
    return [answer._replace(details=list(filter(None, answer.details))) for answer in found]


def serving_rule(recommendation: Recommendation) -> str:
    additions = recommendation.run.network.additions
    return (
        SERVING_RULE
        + " Lost revenue is left out of both." * ("profit" in additions)
        + f" {STOCK_RULE}" * bool({"stock", "bom"}.intersection(additions))
    )


def figures(recommendation: Recommendation, plan: PricedPlan) -> str:
    """Such as 'plan 9, 73% service at a total cost of €1,200'."""
    level = level_text(plan.level, plan.network)
    if recommendation.against_co2:
        level = f"{co2_text(plan.co2 or 0.0)} of CO2 ({percent(plan.level)} of the possible cut)"
    return f"plan {plan.number}, {level} at {recommendation.worth(plan)}"


def _compromise(recommendation: Recommendation) -> Answer | None:
    if not (plan := recommendation.compromise):
        return None
    step, units = Step(plan, recommendation.chosen, recommendation.demand), recommendation.units
    details = [
        recommendation.who_misses_out(recommendation.run.front[recommendation.choice.plan - 1]),
        f"That saves {cost_text(step.cost, units)} against plan {step.after.number}: "
        f"{price_text(step.unit_cost, units)} unmet. It pays if a lost sale costs less than that.",
    ]
    question, sites = "What would serving less save?", recommendation.open_sites(plan)
    headline = figures(recommendation, plan)
    return Answer(question, "The fuzzy compromise", headline, details, plan.number, sites)


def _highest_service(recommendation: Recommendation) -> Answer | None:
    fullest, units, nearby = recommendation.fullest, recommendation.units, recommendation.nearby
    step = Step(recommendation.chosen, fullest, recommendation.demand)
    if not step.gain:
        return None
    more = f"{flow_text(step.gain, units)} more {nearby}".rstrip()
    details = [
        f"The step from plan {step.before.number} costs {cost_text(step.cost, units)} for {more}: "
        f"{price_text(step.unit_cost, units)}."
    ]
    if fullest.profit is not None and step.cost > 0:
        details = [
            f"The step from plan {step.before.number} gives up {cost_text(step.cost, units)} of "
            f"profit for {more}: {price_text(step.unit_cost, units)}."
        ]
    elif step.cost <= 0:  # only a fitness of the user's keeps such a plan from being chosen
        details = [f"It serves {more} than plan {step.before.number}, and costs no more."]
    elif not (nearby or recommendation.choice.lost_sales):
        details[0] += " It pays if a lost sale costs more than that."
    question = f"What does it take to serve everyone{' from nearby' * bool(nearby)}?"
    topic = f"Serving everyone {nearby}".rstrip()
    if fullest.service_level < 1 - SERVICE_SLACK:
        question, topic = "How much can be served, and at what cost?", "Highest service found"
    answer = Answer(question, topic, figures(recommendation, fullest), details, fullest.number)
    if step.opens or step.closes or step.rebuilds:
        return answer._replace(sites=recommendation.open_sites(fullest))
    return answer._replace(details=["It opens the same sites as the recommended plan.", *details])


def _lost_sales(recommendation: Recommendation) -> Answer | None:
    choice, units = recommendation.choice, recommendation.units
    if not (lost_sales := choice.lost_sales):
        return None
    lost, total = lost_sales.of_plan(choice.plan, choice.total_cost, choice.service_level)
    headline = (
        f"at {price_text(lost_sales.unit_cost, units)}, plan {choice.plan} has the least "
        f"{lost_sales.title.lower()}, {cost_text(total, units)}"
    )
    details = [
        f"Its lost sales are worth {cost_text(lost, units)}." * bool(lost),
        choice.stability,
        choice.fuzzy_opinion,
    ]
    return Answer("What is a lost sale worth?", "Lost sales", headline, details)


def _against_today(recommendation: Recommendation) -> Answer | None:
    today, step = recommendation.today, recommendation.from_today
    if today is None:
        return None
    info = recommendation.run.info.get("baseline", {})
    details = [
        f"Today's network gives {percent(today.service_level)} service at "
        f"{recommendation.worth(today)}"
        + f", and emits {co2_text(today.co2 or 0.0)} of CO2" * (today.co2 is not None)
        + ".",
        *info.get("notes", ()),
    ]
    answer = Answer("What do we save against today?", "Against today", "", details)
    answer = answer._replace(problems=info.get("problems", ()))
    if not today.delivered:
        return answer._replace(headline="no saving can be stated, as today's sites deliver nothing")
    if step is None:
        served = today.delivered / recommendation.mean_demand
        why = f"today's network delivers {percent(served)} of demand, and every plan all of it"
        return answer._replace(headline=f"the costs do not compare, as {why}")
    details += [_closing(step), _site_changes(step), _moves(step)]
    details.append(_like_today(recommendation, step))
    tables = list(filter(None, (savings_table(step), moves_table(step))))
    return answer._replace(headline=_saving(step), plan=step.after.number, tables=tables)


def _like_today(recommendation: Recommendation, step: Step) -> str:
    """A sentence on the cheapest plan that is as good as today, unless that is the step's."""
    like = "emits as little CO2" if recommendation.against_co2 else "gives as much service"
    if (plan := recommendation.like_today) is None:
        return f"No plan found {like} as today's network."
    saving = _saving(Step(step.before, plan, step.demand))
    return f"Of the plans that match today, the cheapest is another: {saving}." * (
        plan is not step.after
    )


def _saving(step: Step) -> str:
    plan, base = step.after, step.before.total_cost
    cost = cost_text(abs(step.cost), plan.network.units)
    cost += f" ({abs(step.cost) / base:.1%})" if base else ""
    verdict = f"saves {cost}" if step.cost < 0 else f"costs {cost} more"
    verdict = verdict if step.cost else "costs the same"
    if plan.profit is not None and step.cost:
        change = cost_text(abs(step.cost), plan.network.units)
        verdict = f"earns {change} {'more' if step.cost < 0 else 'less'}"
    if plan.network.co2_range and step.avoided:
        side = "less" if step.avoided > 0 else "more"
        return f"plan {plan.number} {verdict}, with {co2_text(abs(step.avoided))} {side} CO2"
    if step.gain:
        side = "more" if step.gain > 0 else "less"
        return f"plan {plan.number} {verdict}, with {side} service: {percent(plan.service_level)}"
    return f"plan {plan.number} {verdict} at the same service"


def _closing(step: Step) -> str:
    closing, units = step.after.part("closing_cost"), step.after.network.units
    if not closing:
        return ""
    running = difference(closing, step.cost, step.before.total_cost)
    return (
        f"Closing costs of {cost_text(closing, units)} are counted, and paid only once. Without "
        f"them, plan {step.after.number} costs {cost_text(abs(running), units)} "
        f"{'less' if running >= 0 else 'more'} than today."
    )


def _site_changes(step: Step) -> str:
    names = step.after.network.names
    changes = {
        "opens": [names[site] for site in step.opens],
        "closes": [names[site] for site in step.closes],
        "builds": [f"{site} as {new} instead of {old}" for site, old, new in step.rebuilds],
    }
    said = (f"{verb} {listing(sites, MOST_CHANGES)}" for verb, sites in changes.items() if sites)
    return f"Plan {step.after.number} {'; '.join(said) or 'keeps the same sites'}."


def _moves(step: Step) -> str:
    groups = {
        "changes the source of": [move for move in step.moves if move.before and move.after],
        "starts to serve": [move for move in step.moves if not move.before],
        "stops serving": [move for move in step.moves if not move.after],
    }
    said = [
        f"{verb} {counted(len(moves), 'retailer')} "
        f"({flow_text(sum(move.quantity for move in moves), step.after.network.units)})"
        for verb, moves in groups.items()
        if moves
    ]
    return f"It {listing(said)}." if said else "Every retailer keeps its source."


def _cost_to_serve(recommendation: Recommendation) -> Answer | None:
    network, plan, units = recommendation.run.network, recommendation.chosen, recommendation.units
    if plan.unit_cost is None:
        return None
    rates, names = recommendation.cost_to_serve.per_unit, network.names[network.site_count :]
    low, high = (int(pick(rates)) for pick in (np.nanargmin, np.nanargmax))
    details = []
    if amount(rates[low]) != amount(rates[high]):
        details.append(
            f"Dearest is {names[high]} at {price_text(rates[high], units)}, and cheapest "
            f"{names[low]} at {cost_text(rates[low], units)}."
        )
    if far := distances(network, plan.flows, recommendation.band_edges):
        details.append(
            f"Deliveries travel {km_text(far.mean, network.distance_unit)} on average; the "
            f"longest is {km_text(far.longest, network.distance_unit)}, to "
            f"{network.names[far.furthest]}."
            + f" No distance is known for {flow_text(far.unknown, units)}."
            * bool(far.unknown)
        )
    question = "Who is dear to serve, and how far away?" if far else "Who is dear to serve?"
    headline = f"{price_text(plan.unit_cost, units)} on average in plan {plan.number}"
    return Answer(question, "Cost to serve", headline, details, plan.number)
