"""A run's result, whether fresh from the search or loaded from its folder."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from deap import tools

from scn_deap.model.front import FrontPlan, HallOfFame, describe
from scn_deap.model.network import Network
from scn_deap.settings import Settings


class Bound(NamedTuple):
    """Proof that no plan reaching `service_level` costs less. Infinity: no plan reaches it."""

    service_level: float
    lower_bound: float


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A result.

    `info` holds the rest of run.json: status, generations, seconds, hosts and so on.
    `population` holds the fitness (cost, service) of each individual of the last generation.
    `cases` holds the table of the `weighted` method, one row for each pair of weights.
    """

    network: Network
    settings: Settings
    hall_of_fame: HallOfFame
    logbook: tools.Logbook
    info: dict[str, Any] = field(default_factory=dict)
    population: tuple[tuple[float, float], ...] = ()
    bounds: tuple[Bound, ...] = ()
    cases: tuple[dict[str, float], ...] = ()

    @cached_property
    def front(self) -> tuple[FrontPlan, ...]:
        """The plans, from the cheapest to that of highest service."""
        return describe(self.network, self.hall_of_fame)

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write a run folder. One that holds a run already is replaced only with `force`."""
        from scn_deap.store.folder import save_run  # folder.py imports this class

        save_run(self, Path(folder), force=force)

    def __repr__(self) -> str:
        return f"Run(method={self.settings.method!r}, plans={len(self.hall_of_fame)})"
