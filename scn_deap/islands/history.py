"""What a search has reached: its islands, Hall of Fame and logbook."""

import time
from collections.abc import Sequence
from typing import Any

from deap import tools

from scn_deap.islands.epoch import Outcome, extremes
from scn_deap.islands.method import Island
from scn_deap.islands.stopping import Stall, StallParameters, gain
from scn_deap.model.front import SERVICE_SLACK, HallOfFame
from scn_deap.model.indicators import hypervolume, reference_point
from scn_deap.model.individual import Individual
from scn_deap.model.network import Network
from scn_deap.settings import Settings
from scn_deap.store.checkpoint import Checkpoint

HEADER = (
    *("generation", "evaluations", "hypervolume", "front_size"),
    *("min_cost", "max_cost", "min_service", "max_service", "seconds"),
)


class History:
    """Takes in epochs in their order, however they were computed."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        start: Checkpoint | None,
        stall: StallParameters | None = None,
    ) -> None:
        start = start or Checkpoint([([], {}) for _ in range(settings.islands or 1)], [], [])
        self.network, self.settings = network, settings
        self.islands = [Island(index, *saved) for index, saved in enumerate(start.islands)]
        self.hall_of_fame = _hall_of(settings, start.hall_of_fame)
        self.logbook = tools.Logbook()
        self.logbook.header = list(HEADER)
        self.logbook.extend(start.records)
        self.stall = Stall(settings, network.site_count, stall or StallParameters())
        for record in start.records:
            self.stall.see(record)
        self.began = time.monotonic() - start.seconds
        stated = [record["reference"] for record in start.records if "reference" in record]
        self._reference: Sequence[float] = stated[0] if stated else reference_point(network)
        self._repeatable: Checkpoint | None = None
        self._points = [one.fitness.values for one in front_of(self.hall_of_fame, settings).items]

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def add(self, outcomes: Sequence[Outcome], migrations: list[dict[str, int]]) -> None:
        """Record an epoch. One that was cut short may lack some islands or generations."""
        if len(outcomes) < len(self.islands) or any(outcome.cut_short for outcome in outcomes):
            self._repeatable = self.checkpoint()
        for at in range(max((len(outcome.steps) for outcome in outcomes), default=0)):
            steps = [outcome.steps[at] for outcome in outcomes if at < len(outcome.steps)]
            if found := [individual for step in steps for individual in step.found]:
                self.hall_of_fame.update(found)
            self._record([step.figures for step in steps], [] if at else migrations)
        for outcome in outcomes:
            self.islands[outcome.island.index] = outcome.island

    def checkpoint(self) -> Checkpoint:
        """The last state that any run of these settings passes through."""
        state = self._repeatable or Checkpoint(
            [(island.population, island.memory) for island in self.islands],
            list(self.hall_of_fame),
            list(self.logbook),
        )
        return state._replace(seconds=self.seconds)

    def _record(self, islands: list[dict[str, Any]], migrations: list[dict[str, int]]) -> None:
        front = front_of(self.hall_of_fame, self.settings).items
        points = [one.fitness.values for one in front]
        stated = self._extend_reference(points)
        volume = hypervolume(points, self._reference)
        if len(self._reference) > 2:
            gained = max(1 - hypervolume(self._points, self._reference) / (volume or 1.0), 0.0)
        else:
            gained = gain(self._points, points, self.settings.service)
        self._points = points
        self.logbook.record(
            generation=len(self.logbook) + 1,
            evaluations=sum(figures["evaluations"] for figures in islands),
            hypervolume=volume,
            gain=gained,
            front_size=len(front),
            **extremes(front),
            seconds=round(self.seconds, 3),
            islands=islands,
            migrations=migrations,
            **stated,
        )
        self.stall.see(self.logbook[-1])

    def _extend_reference(self, points: list[tuple[float, ...]]) -> dict[str, Sequence[float]]:
        """Further objectives get their scale from the first front, whose record then states it."""
        further = list(zip(*points, strict=True))[len(self._reference) :]
        beyond = [max(values) + (max(map(abs, values)) or 1.0) for values in further]
        self._reference = [*self._reference, *beyond]
        return {"reference": self._reference} if beyond else {}


def front_of(hall: HallOfFame, settings: Settings) -> HallOfFame:
    """What a run reports. With `service`, that is just the plans that reach it, if any does."""
    level = (settings.service or 0.0) - SERVICE_SLACK
    reaching = [one for one in hall.items if one.fitness.wvalues[1] >= level]
    return _hall_of(settings, reaching or hall.items)


def _hall_of(settings: Settings, members: Sequence[Individual]) -> HallOfFame:
    hall = HallOfFame(settings.wished_levels)
    hall.hold(members)
    return hall
