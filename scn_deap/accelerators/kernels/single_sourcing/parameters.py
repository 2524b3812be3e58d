"""The tuning numbers of single sourcing."""

from typing import NamedTuple


class AnnealingParameters(NamedTuple):
    stages: int = 60
    cooling: float = 0.95
    """The factor on the temperature after each stage."""
    least_start: float = 0.1
    """The first temperature over a typical regret: this, plus up to `start_range` at random."""
    start_range: float = 0.3
    dual_share: float = 0.1
    """How much the capacities' dual prices add to that typical regret."""
    first_penalty: int = 3
    """An overload by one item of mean size first costs so many times the temperature."""
    penalty_updates: int = 4
    """In each stage."""
    penalty_rise: float = 1.15
    """The factor on the weight of an overloaded bin."""
    penalty_fall: float = 0.93
    """For any other, if a state since the last update was feasible; else `penalty_drift`."""
    penalty_drift: float = 0.995
    moves_per_bin: int = 30
    """Moves in a stage: these and one for each candidate, times effort, over the divisor."""
    most_candidates_counted: int = 600
    moves_divisor: int = 12
    candidates_per_item: int = 3
    """Candidates kept at an effort of 1. Each doubling adds one for each item."""
    extra_candidates: int = 200


ANNEALING = AnnealingParameters()


class BranchingParameters(NamedTuple):
    work: float = 8e5
    """For each unit of effort."""
    fewest_solves: int = 16
    """No tree is begun if the work allows fewer."""


BRANCHING = BranchingParameters()
