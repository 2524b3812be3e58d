"""The tuning numbers of the exact method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExactParameters:
    """None of these decides whether a bound is valid."""

    level_steps: tuple[int, ...] = (50, 20, 10, 5, 1)
    """Levels are solved from coarse to fine: in steps of so many percent."""
    time_shares: int = 3
    """A subproblem may take one of so many shares of the time left."""
    rerouting_share: float = 0.1
    """The end of a time limit is kept for filling in the levels that HiGHS did not come to."""
    linear_levels: int = 10
    """After its first LP relaxation, `certify` solves those of up to so many more levels."""
    linear_time_shares: int = 6
    """They end with the first of so many shares of its time."""
    useful_gap: float = 0.03
    """A level whose gap is this narrow already needs no LP relaxation."""
    least_task_seconds: float = 1.0
    """`certify` does not share out its last seconds in parts too short to prove anything."""
    slope_error: float = 1e-7
    """A bound that is carried to another level is lowered by this share of the difference."""


@dataclass(frozen=True)
class BottleneckParameters:
    share_of_run: float = 0.1
    """The analysis may take this share of the run's time."""
    least_seconds: float = 2.0
    seconds_per_lane: float = 3e-6
    """Or, if that is longer, `least_seconds` and this much for each lane."""
    nodes: int = 200
    """The most nodes of each program."""
    closed: float = 1e-6
    """A plan this near to the ceiling of service ends a solve."""
    few_arcs: int = 5_000
    """A network with more is first tried on some of its arcs."""
    arcs_per_node: int = 4
    """Those are so many of the cheapest into each node, and all from so many of the largest sites
    of each echelon."""
    most_arcs: int = 200_000
    """A network with more is tried on no others."""
    most_new_lanes: int = 200_000
    """Of the missing lanes between two echelons, about so many are tried."""
    budget_step: float = 0.01
    """A front is unfinished if its budget would buy this much more service."""
    usual_weight: float = 0.5
    """More lanes or a longer reach nearly always help, so their gain counts less in the order."""


@dataclass(frozen=True)
class Co2EndsParameters:
    few_arcs: int = 5_000
    few_integers: int = 500
    """A network with more of either gets its cheapest plan from the search."""
    nodes: int = 500
    """The most nodes of a program, unless the method is `exact`."""
    generations: int = 3
    same_cost: float = 1e-9
    """Two plans are equally cheap if their costs differ by no more than this share."""
    time_share: float = 0.15
    """Of a time limit, what each step may take."""


CO2_ENDS = Co2EndsParameters()
BOTTLENECK = BottleneckParameters()
PARAMETERS = ExactParameters()
