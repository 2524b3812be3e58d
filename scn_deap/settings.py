"""What a run is asked to do."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Settings:
    """Everything that decides a run's result. None stands for the method's own default."""

    method: Literal["memetic", "paper", "weighted", "exact"] = "memetic"
    seed: int = 1
    generations: int | None = None
    time_limit: float | None = None
    demand: Literal["mean", "gaussian"] = "mean"
    service: float | None = None
    min_service: float | None = None
    budget: float | None = None
    weights: tuple[float, float] = (1.0, 1.0)

    population: int | None = None
    crossover: float | None = None
    mutation: float | None = None

    islands: int | None = None
    topology: Literal["ring", "full", "none"] = "ring"
    migration_interval: int | None = None
    migrants: int = 2

    operators: Literal["binary", "real"] = "binary"
    crossover_index: float = 10.0
    mutation_index: float = 50.0
    weight_pairs: tuple[tuple[float, float], ...] = ((0.5, 0.5), (0.8, 0.2), (0.2, 0.8))

    @property
    def wished_levels(self) -> tuple[float, ...]:
        """The levels, besides whole percents, for which the front keeps its cheapest plan."""
        return tuple(level for level in (self.service, self.min_service) if level)
