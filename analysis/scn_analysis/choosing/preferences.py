"""The planner's floor, budget and weights, and the candidates that they leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from scn_analysis.choosing.alternatives import Alternative
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.settings import Settings

Scale = Literal["inverse", "linear"]
FloorReason = Literal["default", "min_service", "service", "none"]

DEFAULT_FLOOR = 0.5
"""As a share of the best service within the budget."""


@dataclass(frozen=True)
class Preferences:
    """What a choice has to respect, and how it scores. `service_km` is the network's."""

    floor: float
    floor_reason: FloorReason
    budget: float | None
    weights: tuple[float, ...]
    scale: Scale
    sets: int
    width: float
    service_km: float | None = None
    lost_sale_cost: float | None = None


def service_floor(
    asked: float | None, settings: Settings, affordable: Sequence[Alternative], by_distance: bool
) -> tuple[float, FloorReason]:
    """The default floor follows the budget, so that it never makes a budget unmeetable."""
    if asked is None and settings.service and settings.service >= (settings.min_service or 0):
        return settings.service, "service"
    floor = settings.min_service if asked is None else asked
    if floor is None and not by_distance:
        best = max((option.service_level for option in affordable), default=0.0)
        return DEFAULT_FLOOR * best, "default"
    return float(floor or 0), "min_service" if floor else "none"


def default_scale(allowed: Sequence[Alternative], by_distance: bool) -> Scale:
    """Service by distance has no default floor that would keep 1 / service in bounds."""
    levels = [option.service_level for option in allowed]
    if by_distance and levels and min(levels) <= DEFAULT_FLOOR * max(levels):
        return "linear"
    return "inverse"


def within(
    options: Sequence[Alternative], floor: float, budget: float | None
) -> tuple[Alternative, ...]:
    return tuple(
        option
        for option in options
        if option.service_level >= floor - SERVICE_SLACK
        and (budget is None or option.total_cost <= budget)
    )


def candidates_among(
    options: Sequence[Alternative], preferences: Preferences
) -> tuple[Alternative, ...]:
    """A run for one level means its cheapest plan there, unless more than cost counts."""
    allowed = within(options, preferences.floor, preferences.budget)
    cost, service, *further = preferences.weights
    if preferences.floor_reason == "service" and cost >= service and not any(further):
        return allowed[:1]
    if preferences.service_km is not None and preferences.scale == "linear":
        return allowed
    return tuple(option for option in allowed if option.service_level > SERVICE_SLACK) or allowed
