"""One ε-constraint subproblem, and the forms in which it goes to the solver."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from scn_deap.exact.design import Design
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK


class Form(Enum):
    FULL = auto()
    """The model itself."""
    RELAXED = auto()
    """Several sources and parts of trips are allowed, and only cheap arcs are tied to sites."""
    LINEAR = auto()
    """`RELAXED` with nothing whole. The level enters only through the last row."""
    FLOWS = auto()
    """All of a design's sites, options, lanes and trips are paid for: a pure flow problem."""

    @property
    def is_mip(self) -> bool:
        return self in (Form.FULL, Form.RELAXED)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The cheapest plan that reaches `level`; without one, the highest service within `budget`.

    `design` restricts the plan, and `deliveries` gives each order's least and most.
    """

    level: float | None
    budget: float | None = None
    design: Design | None = None
    deliveries: tuple[Floats, Floats] | None = None


def service_needed(demand: Demand, level: float) -> float:
    """A level as an amount, by size. However large the demand, rounding takes no unit off."""
    if demand.whole and not demand.uncertain:
        return float(math.ceil(level * demand.total - min(SERVICE_SLACK * demand.total, 0.5)))
    return level * demand.total
