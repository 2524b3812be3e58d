"""What plans are scored on: their cost and service, or the fitness of a run's own `evaluate`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from scn_analysis.choosing.alternatives import Alternative
from scn_deap.model.arrays import Floats
from scn_deap.store.run import Run


@dataclass(frozen=True)
class Objectives:
    """`further` names the objectives after cost and service.

    `fitness` has each plan's values by its number. It is empty unless the run had an `evaluate`.
    """

    further: tuple[str, ...] = ()
    fitness: Mapping[int, tuple[float, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run | None) -> "Objectives":
        if run is None or not run.fitness_names:
            return cls()
        return cls(run.fitness_names[2:], {plan.plan: plan.fitness for plan in run.front})

    def values(self, options: Sequence[Alternative]) -> Floats:
        """`[plan, objective]`: cost, service, and the further ones."""
        return np.array(
            [self.fitness.get(one.plan, (one.total_cost, one.level)) for one in options]
        )

    def describe(self, option: Alternative) -> str:
        """Such as ', CO2 1,200'; nothing without further objectives."""
        named = zip(self.further, self.values([option])[0, 2:], strict=True)
        return "".join(f", {name} {value:,.7g}" for name, value in named)
