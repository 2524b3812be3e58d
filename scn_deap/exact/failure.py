"""What is left when HiGHS fails midway."""

from scn_deap.errors import RunError
from scn_deap.store.run import Run


class SolverFailure(RunError):
    """`run` holds the plans and bounds that were found before."""

    def __init__(self, message: str, run: Run | None = None) -> None:
        super().__init__(message)
        self.run = run
