"""What a run has found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from deap import tools

from scn_deap.model.demand import Demand
from scn_deap.model.front import FrontPlan, HallOfFame, describe
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings

FITNESS = ("fitness_cost", "fitness_service")


class Bound(NamedTuple):
    """Proof that no plan reaching `service_level` costs less. Infinity: no plan reaches it.

    Against CO2, the level is a plan's `co2_avoided`.
    """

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
    population: tuple[tuple[float, ...], ...] = ()
    bounds: tuple[Bound, ...] = ()
    cases: tuple[dict[str, float], ...] = ()
    baseline: Plan | None = None

    @property
    def fitness_names(self) -> tuple[str, ...]:
        """The columns of front.csv for the values of a user's `evaluate`; none without one."""
        if (named := self.info.get("objectives")) is None:
            return ()
        count = max((len(one.fitness.values) for one in self.hall_of_fame), default=0)
        numbered = (f"objective_{number}" for number in range(len(named) + 3, count + 1))
        return *FITNESS, *named, *numbered

    @cached_property
    def front(self) -> tuple[FrontPlan, ...]:
        """The plans, from the cheapest to that of highest service."""
        demand = Demand.of(self.network, self.settings.demand)
        return describe(
            self.network, self.hall_of_fame, demand, own_fitness=bool(self.fitness_names)
        )
