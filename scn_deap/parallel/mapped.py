"""A user's own `map`, made to look like a crew."""

from typing import Any

from scn_deap.parallel.crew import Answers
from scn_deap.parallel.worker import Call, Map, Recipe, map_over


class Mapped:
    """Each `collect` is one call of the map, with all tasks that wait. They share a function."""

    size = 1

    def __init__(self, map_: Map, recipe: Recipe) -> None:
        self._map, self._recipe = map_, recipe
        self._tasks: list[tuple[Any, Call, Any]] = []

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def submit(self, key: Any, function: Any, item: Any, rank: int) -> None:
        self._tasks.append((key, function, item))

    def collect(self, *, working: bool) -> Answers:
        if not (working and self._tasks):
            return []
        keys, calls, items = zip(*self._tasks, strict=True)
        self._tasks = []
        answers = map_over(self._map, self._recipe, calls[0].function, list(items))
        return list(zip(keys, answers, strict=True))

    def forget(self, *, begun: bool) -> None:
        self._tasks = []
