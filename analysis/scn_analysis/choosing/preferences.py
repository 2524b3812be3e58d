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
    """What a choice has to respect, and how it scores.

    `service_km`, `co2_range`, `objective` and `distance_unit` are the network's. Against CO2, the
    floor is a share of that range.
    """

    floor: float
    floor_reason: FloorReason
    budget: float | None
    weights: tuple[float, ...]
    scale: Scale
    sets: int
    width: float
    service_km: float | None = None
    lost_sale_cost: float | None = None
    co2_range: tuple[float, float] | None = None
    objective: str = "cost"
    distance_unit: str = "km"

    @property
    def serves_all(self) -> bool:
        return self.service_km is not None or self.co2_range is not None

    @property
    def is_for_cost_alone(self) -> bool:
        """A run for one level or for profit means its cheapest plan, unless weights differ."""
        cost, service, *further = self.weights
        settled = self.floor_reason == "service" or (
            self.objective == "profit" and self.co2_range is None
        )
        return settled and cost >= service and not any(further)


def service_floor(
    asked: float | None, settings: Settings, affordable: Sequence[Alternative], all_count: bool
) -> tuple[float, FloorReason]:
    """The default floor follows the budget, so that it never makes a budget unmeetable."""
    if asked is None and settings.service and settings.service >= (settings.min_service or 0):
        return settings.service, "service"
    floor = settings.min_service if asked is None else asked
    if floor is None and not all_count:
        best = max((option.level for option in affordable), default=0.0)
        return DEFAULT_FLOOR * best, "default"
    return float(floor or 0), "min_service" if floor else "none"


def default_scale(allowed: Sequence[Alternative], all_count: bool) -> Scale:
    """Where `all_count`, no default floor keeps 1 / service in bounds."""
    levels = [option.level for option in allowed]
    if all_count and levels and min(levels) <= DEFAULT_FLOOR * max(levels):
        return "linear"
    return "inverse"


def within(
    options: Sequence[Alternative], floor: float, budget: float | None
) -> tuple[Alternative, ...]:
    return tuple(
        option
        for option in options
        if option.level >= floor - SERVICE_SLACK and (budget is None or option.total_cost <= budget)
    )


def candidates_among(
    options: Sequence[Alternative], preferences: Preferences
) -> tuple[Alternative, ...]:
    allowed = within(options, preferences.floor, preferences.budget)
    if preferences.is_for_cost_alone:
        return allowed[:1]
    if preferences.serves_all and preferences.scale == "linear":
        return allowed
    return tuple(option for option in allowed if option.level > SERVICE_SLACK) or allowed
