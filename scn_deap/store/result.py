"""What a run has found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from deap import tools

from scn_deap.model.front import FrontPlan, HallOfFame, describe
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings


class Bound(NamedTuple):
    """Proof that no plan reaching `service_level` costs less. Infinity: no plan reaches it."""

    service_level: float
    lower_bound: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The data of a `Run`, which is all that the writers of its files need."""

    network: Network
    settings: Settings
    hall_of_fame: HallOfFame
    logbook: tools.Logbook
    info: dict[str, Any] = field(default_factory=dict)
    population: tuple[tuple[float, float], ...] = ()
    bounds: tuple[Bound, ...] = ()
    cases: tuple[dict[str, float], ...] = ()
    baseline: Plan | None = None

    @property
    def fitness_names(self) -> tuple[str, ...]:
        """The columns of front.csv for the values of a user's `evaluate`; none without one."""
        return tuple(self.info.get("fitness", ()))

    @cached_property
    def front(self) -> tuple[FrontPlan, ...]:
        """The plans, from the cheapest to that of highest service."""
        return describe(self.network, self.hall_of_fame)
