"""What an evolutionary method gives to the islands that run it, and what it gets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from deap import base
from numpy.typing import NDArray

from scn_deap.model.individual import Individual
from scn_deap.model.network import Network
from scn_deap.settings import Settings

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Memory = dict[str, NDArray[Any]]


@dataclass
class Island:
    """All that an island knows. It travels with each task and is saved in each checkpoint."""

    index: int
    population: list[Individual] = field(default_factory=list)
    memory: Memory = field(default_factory=dict)


class Generation(NamedTuple):
    """`found` holds candidates for the Hall of Fame: feasible, with their plans."""

    evaluations: int
    found: list[Individual]


class Spread(Protocol):
    """Calls `function(method, task)` for each task and returns the answers in order.

    With one island the calls go through `toolbox.map`, perhaps to other processes; with several
    they stay where the island is. Each call starts from its own seeds of the global generators.
    So `function` lives in a module, and changes neither the method nor its task.
    """

    def __call__(
        self, function: Callable[[Any, Task], Answer], tasks: Sequence[Task]
    ) -> list[Answer]: ...


class Method(Protocol):
    """Built once in each process, from settings whose defaults are filled in.

    A method may also have a `warm_up()` that compiles or loads its kernels. It is called before
    the first step; compiling there is done once for all workers and is not held against the clock.
    One that proves lower bounds has a `bounds(islands)`, which maps service levels to them, and
    an `is_proven(history)`, which ends the search.
    """

    toolbox: base.Toolbox

    def __init__(self, network: Network, settings: Settings) -> None: ...

    def step(self, island: Island, spread: Spread, deadline: float) -> Generation:
        """Advance an island in place by one generation; an empty island gets its first.

        `random` and `numpy.random` are seeded beforehand, and are the only sources of chance. The
        population may hold migrants beyond its size. Once `time.time()` passes `deadline`, finish
        soon.
        """
