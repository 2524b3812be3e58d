"""The plan that a report leads with."""

from scn_analysis.choosing.result import Choice
from scn_deap.model.front import SERVICE_SLACK, cheapest_reaching
from scn_deap.store.run import Run

PAPERS_METHODS = ("paper", "weighted")


def leading_plan(run: Run, choice: Choice) -> int:
    """Who states no preference means to serve everyone, if a plan does. Else it is the choice."""
    wishes = choice.preferences
    is_unstated = (
        (wishes.floor_reason, wishes.budget) == ("default", None)
        and (wishes.scale, wishes.sets, wishes.width) == ("inverse", 4, 1.0)
        and len(set(wishes.weights)) == 1
        and not run.fitness_names
        and run.settings.method not in PAPERS_METHODS
    )
    full = cheapest_reaching(run.front, 1.0)
    if is_unstated and full and choice.service_level < 1 - SERVICE_SLACK:
        return full.plan
    return choice.plan
