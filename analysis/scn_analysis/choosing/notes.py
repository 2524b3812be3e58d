"""What the reader of a choice should know about its plans."""

from collections.abc import Sequence

from scn_analysis.choosing.alternatives import Alternative, non_dominated
from scn_analysis.choosing.lost_sales import LostSales
from scn_analysis.choosing.preferences import Preferences
from scn_analysis.wording import co2_text, cost_text, within_km
from scn_deap.errors import listing
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.store.run import Run


def run_notes(run: Run) -> list[str]:
    notes = []
    if run.info.get("status", "complete") != "complete":
        notes.append("The run is not complete; better plans may come.")
    if run.fitness_names:
        notes.append(
            "The plans and the choice follow the fitness of the run's own evaluate. The cost and "
            "the service level that are stated are the model's."
        )
    return notes


def score_notes(
    preferences: Preferences, allowed: Sequence[Alternative], values: Floats
) -> tuple[str, ...]:
    """`values` are the objectives of the candidates."""
    notes = []
    empty = sum(option.level <= SERVICE_SLACK for option in allowed)
    left_out = 0 < empty < len(allowed)
    if ends := preferences.co2_range:
        notes.append(
            f"Every plan serves all demand. The possible CO2 cut is from {co2_text(ends[0])}, that "
            f"of the cheapest plan, to {co2_text(ends[1])}."
        )
    elif preferences.service_km is not None:
        near = within_km(preferences.service_km, preferences.distance_unit)
        notes.append(f"Every plan serves all demand, and service is the share delivered {near}.")
        if preferences.scale == "linear":
            notes.append("The score takes 1 - service, the share that comes from further away.")
        elif left_out:
            notes.append(f"Left out, since 1 / service has no value at 0%: {empty}.")
    elif left_out:
        notes.append(f"Left out for delivering nothing: {empty}.")
    if beaten := len(values) - len(non_dominated(values)):
        notes.append(
            f"Candidates that another equals or beats on both cost and service: {beaten}. "
            "They count towards the ranges of the sets."
        )
    return tuple(notes)


def lost_sale_notes(
    lost_sales: LostSales, preferences: Preferences, network: Network, demand: Demand
) -> tuple[str, ...]:
    """The front has no plan that delivers nothing, though that may be the cheapest."""
    notes = []
    if further := lost_sales.objectives.further:
        notes.append(f"Only the second opinion takes account of {listing(further)}.")
    if network.objective == "profit":
        notes.append("The cost of a lost sale counts on top of the revenue that is lost.")
    if network.discount[-1] != 1:
        notes.append("Lost sales are not discounted.")
    nothing = Plan.empty(network)
    idle = objectives(network, demand, nothing)[0] + lost_sales.value(0.0)
    allowed = not preferences.floor and not violations(network, demand, nothing)
    if allowed and idle < lost_sales.totals.min():
        notes.append(
            f"No plan pays for itself: to deliver nothing costs {cost_text(idle, network.units)} "
            "with the lost sales."
            + " The cost of a lost sale should include the revenue that is lost."
            * (network.objective != "profit")
        )
    return tuple(notes)
