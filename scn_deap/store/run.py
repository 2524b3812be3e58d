"""A run's result, whether fresh from the search or loaded from its folder."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from scn_deap.store import columns
from scn_deap.store.result import Bound, Result
from scn_deap.store.saving import save_run

__all__ = ["Bound", "Run"]


@dataclass(frozen=True, eq=False, repr=False)
class Run(Result):
    """A `network`, its `settings`, and the `front`, `hall_of_fame` and `logbook` that they gave.

    `info` holds the rest of run.json: status, generations, seconds, hosts and so on.
    `population` holds the fitness of each individual of the last generation.
    `cases` holds the table of the `weighted` method, one row for each pair of weights.
    """

    def table(self, name: Literal["front", "flows", "sites", "stock"]) -> dict[str, list[Any]]:
        """The columns of that CSV file, as `pandas.DataFrame` and `polars.DataFrame` take them.

        Names are as the network has them, and a blank is None.
        """
        return columns.table(self, name)

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write a run folder. One that holds a run already is replaced only with `force`."""
        save_run(self, Path(folder), force=force)

    def __repr__(self) -> str:
        return f"Run(method={self.settings.method!r}, plans={len(self.hall_of_fame)})"
