"""A user's `evaluate`: what it may give, and when it has rejected a plan."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from deap import base

from scn_deap.errors import InputError
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.individual import Individual, weights_for

LARGEST = 1e30
"""Stands for infinity, which neither DEAP's selections nor JSON can take."""
_FORM = "(cost, service level, any further objectives)"


@dataclass(frozen=True)
class OwnEvaluate:
    """Checks what `entry` gives. `further` has the toolbox's names for the objectives after two."""

    entry: Callable[[Individual], Any]
    further: tuple[str, ...] = ()

    def __call__(self, individual: Individual) -> tuple[float, ...]:
        count = 2 + len(self.further)
        # DEAP's penalties give as many values as there are weights.
        individual.fitness.weights = weights_for(count)
        values = _numbers(self.entry(individual))
        if values[1] > 1 + SERVICE_SLACK:
            if values[1] != values[0]:
                raise InputError(
                    f"evaluate gave the service level {values[1]:g}. Give a fraction up to 1, "
                    "and for DeltaPenalty a delta such as (1e9, 0)."
                )
            values[1] = 0.0  # DeltaPenalty has repeated a single delta
        if self.further and len(values) != count and not (len(values) == 2 and values[1] <= 0):
            raise InputError(
                f"evaluate gave {len(values)} values, but toolbox.objectives calls for {count}: "
                f"cost, service level, {', '.join(self.further)}. It names only the further ones."
            )
        return tuple(values + values[:1] * (count - len(values)))


def objective_names(given: Any) -> tuple[str, ...]:
    """Read `toolbox.objectives`."""
    names = (given,) if isinstance(given, str) else given
    plain = isinstance(names, Sequence) and all(isinstance(it, str) and it.strip() for it in names)
    if not plain or len(set(names)) < len(names):
        raise InputError(
            "toolbox.objectives must be distinct names for the values of evaluate after cost and "
            f'service, such as ["CO2"], not {given!r}.'
        )
    return tuple(names)


def first_generation(toolbox: base.Toolbox, count: int) -> list[Individual]:
    """Refuses a fitness whose weights the search would not follow."""
    individuals = [toolbox.individual() for _ in range(count)]
    for weights in {tuple(one.fitness.weights) for one in individuals}:
        if [weight > 0 for weight in weights] != [it > 0 for it in weights_for(len(weights))]:
            raise InputError(
                f"The toolbox's individual has the fitness weights {weights}, but only the service "
                f"level is raised: {_FORM}. Let evaluate negate any other that is to be raised."
            )
    return individuals


def _numbers(given: Any) -> list[float]:
    try:
        values = [float(value) for value in given]
    except (TypeError, ValueError):
        values = []
    if len(values) < 2 or any(map(math.isnan, values)):
        raise InputError(f"evaluate gave {given!r}. It must give numbers: {_FORM}.")
    return [min(max(value, -LARGEST), LARGEST) for value in values]


def is_rejected(fitness: Sequence[float], service_level: float, big_m: float) -> bool:
    """Whether `evaluate` denies a plan its service. By distance, a plan may really have none."""
    return fitness[1] <= 0 and (service_level > 0 or fitness[0] >= big_m)


def even_out(individuals: Sequence[Individual]) -> None:
    """Give all the same number of values. A rejection that has only two repeats its cost."""
    count = max((len(one.fitness.wvalues) for one in individuals), default=0)
    for one in individuals:
        if len(one.fitness.wvalues) < count:
            values = one.fitness.values
            if values[1] > 0:
                raise InputError(
                    f"evaluate gave {count} values for one individual and {len(values)} for "
                    f"another. It must give the same for all: {_FORM}."
                )
            one.fitness.values = values + values[:1] * (count - len(values))
