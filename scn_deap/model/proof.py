"""How far a plan can lie above the optimum, given proven lower bounds."""

from collections.abc import Iterable

from scn_deap.model.front import SERVICE_SLACK, FrontPlan

CLOSED_GAP = 1e-6
"""A gap this small lies within the solver's tolerances, and counts as none."""


def lower_bound(bounds: Iterable[tuple[float, float]], level: float) -> float | None:
    """The best bound for plans that reach a level. A bound holds for all higher levels too."""
    return max((cost for at, cost in bounds if at <= level + SERVICE_SLACK), default=None)


def proven_gap(bounds: Iterable[tuple[float, float]], plan: FrontPlan) -> float | None:
    """The fraction by which a plan costs more, at most, than any other with as much service.

    Zero proves it optimal. None: nothing is proven.
    """
    return gap(plan.total_cost, lower_bound(bounds, plan.service_level))


def gap(cost: float, bound: float | None) -> float | None:
    """The fraction by which a cost exceeds a bound; None where the bound says nothing."""
    if bound is not None and cost <= bound * (1 + CLOSED_GAP):
        return 0.0
    return cost / bound - 1 if bound else None
