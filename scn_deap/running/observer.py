"""What a run tells its caller on the way."""

import sys

from scn_deap.islands.history import History


class Observer:
    """As it stands, this suits Python: it shows only trouble with the workers."""

    def input_warning(self, text: str) -> None:
        """A doubt about the network. The run keeps it in `info["warnings"]`."""

    def worker_warning(self, text: str) -> None:
        print(text, file=sys.stderr)

    def worker_news(self, text: str) -> None:
        """How many workers have joined, or why some cores stay idle."""

    def compiling(self) -> None:
        """The kernels are about to be compiled."""

    def co2_range(self) -> None:
        """The two ends of the front against CO2 are about to be sought."""

    def baseline(self) -> None:
        """Today's network is about to be priced."""

    def equal_service(self) -> None:
        """A plan at just the baseline's service is about to be sought."""

    def epoch(self, history: History) -> None:
        """Called before the first epoch and after each."""

    def level(self, done: int, total: int) -> None:
        """The progress of the `exact` method, or of `certify`."""
