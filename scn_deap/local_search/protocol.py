"""What the memetic method asks of a local search."""

from collections.abc import Callable, Sequence
from typing import Protocol

from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Floats, Records
from scn_deap.model.plan import Plan


class Band(Protocol):
    """The search in a stretch of service levels, for one generation.

    A start is given by each site's load, zero if it is closed, and by the service that it aims at:
    the service level times all demand.
    """

    @property
    def late(self) -> bool: ...

    def improve(self, loads: Floats, service: float) -> Plan: ...

    def new_best_plans(self) -> list[Plan]: ...

    def memory(self) -> Memory:
        """All that the next generation needs. `bounds` holds levels with their lower bounds."""


class LocalSearch(Protocol):
    big_m: float
    """No plan costs as much."""
    regional: bool
    """Whether it gains from offspring that inherit whole regions."""

    @property
    def levels(self) -> Records:
        """Each has a `target` of service, and an `emphasis`: its share of the effort."""

    def compile_steps(self) -> list[Callable[[], None]]:
        """Each compiles some kernels, or loads them. None has been called before."""

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> Band:
        """A memory that does not fit the levels is discarded. It is never changed.

        `parents` are the plans of the population that the offspring come from.
        """

    def levels_for(self, service: float) -> Records:
        """Just the level nearest to this service that may be possible."""

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        """Route the service through these sites, with others added where they cannot."""
