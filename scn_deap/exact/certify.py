"""HiGHS's part in proving how far a run's plans can lie above the optimum."""

import math
import time
from dataclasses import replace

from scn_deap.errors import InputError
from scn_deap.exact.epsilon_constraint import EpsilonConstraint, wanted_levels
from scn_deap.exact.parameters import PARAMETERS
from scn_deap.exact.tasks import LevelResult, LevelTask
from scn_deap.model.front import SERVICE_SLACK, WHOLE_PERCENTS
from scn_deap.store.run import Run


def refuse_own_fitness(run: Run) -> None:
    if run.fitness_names:
        raise InputError(
            "This run follows an evaluate of your own, which the solver does not know. "
            "Certify a run of the same network without it."
        )


class Certification:
    """Hands out tasks, one level each, and takes in their results in any order.

    Linear programs come first, since they give some bound soonest. Then the level `first` is
    solved, and after it always that with the widest gap. `deadline` is a `time.time()`.
    """

    def __init__(self, run: Run, deadline: float, first: float | None = None) -> None:
        self._run, self._deadline, self._began = run, deadline, time.time()
        self._known = known = EpsilonConstraint(run.network, run.settings, None)
        known.hall_of_fame.hold(run.hall_of_fame)
        for level, bound in run.bounds:
            known.record(level, bound)
        self._wanted = _asked_levels(run, first)
        lowest, highest = min(self._levels()), max(self._levels())
        between = (level for level in WHOLE_PERCENTS if lowest < level < highest)
        self._spanned = [*self._wanted, lowest, *between]
        self._running: dict[float, LevelTask] = {}
        self._relaxed: set[float] = set()
        self._seconds_given: dict[float, float] = {}
        self._done: set[float] = set()

    @property
    def running(self) -> int:
        """The number of tasks whose results are awaited."""
        return len(self._running)

    @property
    def progress(self) -> tuple[int, int]:
        """The number of levels that are done, and of all levels."""
        levels = self._levels()
        return len(self._done.intersection(levels)), len(levels)

    def next_task(self, workers: int = 1) -> LevelTask | None:
        """None if there is nothing to do, at least until a running task has answered."""
        gaps = self._open_gaps()
        left = self._deadline - time.time()
        if left <= 0:
            return None
        task = self._linear_task(gaps) or self._integer_task(gaps, left, workers)
        if task:
            self._running[task.level] = task
        return task

    def merge(self, result: LevelResult) -> None:
        """Raises the KeyboardInterrupt that stopped a task, once its result is kept."""
        task = self._running.pop(result.level, None)
        if task and not task.linear and result.finished:
            self._done.add(result.level)
        self._known.merge(result, self._spanned)

    def result(self, *, interrupted: bool = False) -> Run:
        self._open_gaps()
        note = {"seconds": round(time.time() - self._began, 3), "interrupted": interrupted}
        known, info = self._known, self._run.info | {"certify": note}
        return replace(self._run, hall_of_fame=known.hall_of_fame, bounds=known.bounds(), info=info)

    def _levels(self) -> list[float]:
        """Corners and the top lie at levels of their own, and so may a cheaper plan."""
        services = (member.fitness.values[1] for member in reversed(self._known.hall_of_fame))
        return list(dict.fromkeys([*self._wanted, *services]))

    def _open_gaps(self) -> dict[float, float]:
        """Of the levels that wait, the first and then the widest. Marks those that are closed."""
        gaps = {}
        for level in self._levels():
            if level in self._running or level in self._done:
                continue
            if gap := self._known.gap_at(level):
                gaps[level] = gap
            else:
                self._done.add(level)
        order = sorted(gaps, key=lambda level: (level != self._wanted[0], -gaps[level]))
        return {level: gaps[level] for level in order}

    def _linear_task(self, gaps: dict[float, float]) -> LevelTask | None:
        """The first may take all the time, as a level without any bound is the worst outcome."""
        share = PARAMETERS.linear_time_shares if self._relaxed else 1
        seconds = self._began + (self._deadline - self._began) / share - time.time()
        if seconds <= 0 or len(self._relaxed) > PARAMETERS.linear_levels:
            return None
        wide = [
            level
            for level, gap in gaps.items()
            if gap > PARAMETERS.useful_gap and level not in self._relaxed
        ]
        if not wide:
            return None
        level = wide[0]
        if self._relaxed:  # a tangent is near the truth beside its own level, so spread them out
            level = max(wide, key=lambda one: min(abs(one - other) for other in self._relaxed))
        self._relaxed.add(level)
        return LevelTask(level, self._deadline, seconds, linear=True)

    def _integer_task(
        self, gaps: dict[float, float], left: float, workers: int
    ) -> LevelTask | None:
        """A level is tried again only if it can have more time than it had."""
        shares = min(PARAMETERS.time_shares, math.ceil(len(gaps) / workers)) or 1
        seconds = min(max(left / shares, PARAMETERS.least_task_seconds), left)
        fresh = [level for level in gaps if level not in self._seconds_given]
        again = [level for level in gaps if self._seconds_given.get(level, left) < seconds]
        if not (fresh or again):
            return None
        level = (fresh or again)[0]
        self._seconds_given[level] = seconds
        return self._known.task(level, self._deadline)._replace(seconds=seconds)


def _asked_levels(run: Run, first: float | None) -> list[float]:
    """After `first`, the levels that the run was asked for, up to the highest that it reached."""
    top = max((plan.level for plan in run.front), default=1.0)
    named = run.settings.wished_levels
    wanted = [
        level
        for level in wanted_levels(run.network, run.settings)
        if level <= top + SERVICE_SLACK or level in named
    ]
    return list(dict.fromkeys([*([] if first is None else [first]), *wanted])) or [top]
