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
    linear_time_shares: int = 6
    """`certify` begins with LP relaxations at so many levels, in one of so many shares of time."""
    useful_gap: float = 0.03
    """A level whose gap is this narrow already needs no LP relaxation."""
    least_task_seconds: float = 1.0
    """`certify` does not share out its last seconds in parts too short to prove anything."""

    relaxed_share: float = 0.8
    """Of a subproblem's time, what its relaxation may take."""
    relaxed_links: int = 8_000
    least_links_per_node: int = 8
    """A relaxation ties about so many arcs to their sites, and at least so many into each node."""
    neighbourhood_arcs: int = 4
    neighbourhood_nodes: int = 500
    """The neighbourhood search offers an order its cheapest arcs, for so many nodes of the tree."""
    rounding_seconds: float = 1.0
    """How long after a deadline a solution may still be turned into a plan."""
    mip_tolerance: float = 1e-7
    lp_tolerance: float = 1e-9
    strict_tolerance: float = 1e-10
    """For a second try, where a solution holds only within `mip_tolerance`."""

    few_orders: int = 12
    gaussian_gap: float = 2e-4
    """Up to `few_orders`, Gaussian deliveries may be whole and gaps close. Beyond, this will do."""
    gaussian_margin: float = 1e-7
    """How far a Gaussian plan aims above its level, to outweigh the tangents' error."""
    first_tangents: tuple[float, ...] = (
        -2.4,
        -1.6,
        -1.1,
        -0.7,
        -0.35,
        0.0,
        0.35,
        0.7,
        1.1,
        1.6,
        2.3,
        3.2,
    )
    """Where the first tangents touch, in deviations from the mean."""
    tangent_error: float = 1e-8
    """No tangent is added where sales are overstated by less than this share of demand."""
    mip_refinements: int = 12
    lp_refinements: int = 40
    """The most rounds of finer tangents."""


@dataclass(frozen=True)
class Scales:
    """The sizes of the numbers that HiGHS is given. Its tolerances are about 1e-7."""

    plain_orders: tuple[float, float] = (1.0, 1e5)
    typical_order: float = 100.0
    """Quantities stay as they are if the mean order lies in that range. Else it becomes this."""
    least_order: float = 1e-2
    most_volume: float = 1e7
    """A finer unit keeps the least order this large, as long as all demand is within that."""
    least_entry: float = 1e-9
    """HiGHS drops a coefficient that is no larger."""

    objective: tuple[float, float] = (1e3, 1e8)
    cost_per_flow: float = 10.0
    """The estimated optimum lies in that range, and is at least this for each unit of flow."""
    dearest: float = 1e3
    """Costs are cut to so many times the estimate."""
    growth: float = 10.0
    error: float = 1e-8
    """An estimate that is too low grows by that factor, and the bound then yields this share."""
    slope_error: float = 1e-7
    """A bound that is carried to another level yields this share of the difference."""

    budget: tuple[float, float] = (1e3, 1e6)
    least_affordable: float = 1e-5
    """A budget lies in that range, and bars a column of which it would buy less than this."""


@dataclass(frozen=True)
class BottleneckParameters:
    share_of_run: float = 0.1
    least_seconds: float = 2.0
    seconds_per_lane: float = 3e-6
    """The analysis may take that share of the run's time, or else so long."""
    nodes: int = 200
    """The most nodes of each program."""
    closed: float = 1e-6
    """A plan this near to the ceiling of service ends a solve."""
    few_arcs: int = 5_000
    arcs_per_node: int = 4
    most_arcs: int = 200_000
    """Beyond `few_arcs`, the cheapest arcs into each node and those from the largest sites are
    tried first, so many of each. Beyond `most_arcs`, only they are."""
    most_new_lanes: int = 200_000
    """Of the missing lanes between two echelons, about so many are tried."""
    budget_step: float = 0.01
    """A front is unfinished if its budget would buy this much more service."""
    usual_weight: float = 0.5
    """More lanes or a longer reach nearly always help, so their gain counts less in the order."""


BOTTLENECK = BottleneckParameters()
PARAMETERS = ExactParameters()
SCALES = Scales()
