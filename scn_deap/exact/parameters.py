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

    relaxed_share: float = 0.8
    """Of a subproblem's time, what its relaxation may take."""
    relaxed_links: int = 8_000
    """A relaxation has variable upper bounds on about so many arcs, the cheapest."""
    least_links_per_node: int = 8
    """And on at least so many of each product into each node."""
    neighbourhood_arcs: int = 4
    """The neighbourhood search offers each order so many of its cheapest arcs."""
    neighbourhood_nodes: int = 500
    """The most nodes of its branch and bound."""
    rounding_seconds: float = 1.0
    """How long after a deadline a solution may still be turned into a plan."""
    mip_tolerance: float = 1e-7
    """HiGHS's `mip_feasibility_tolerance`."""
    lp_tolerance: float = 1e-9
    """Its `primal_feasibility_tolerance`, for the quantities of a fixed design."""
    strict_tolerance: float = 1e-10
    """For a second try, where a solution holds only within `mip_tolerance`."""

    few_orders: int = 12
    """Up to so many orders, Gaussian deliveries may be whole, and gaps are closed."""
    gaussian_gap: float = 2e-4
    """With more, a level is done at this gap."""
    gaussian_margin: float = 1e-7
    """How far a Gaussian plan aims above its level, to outweigh the tangents' error."""
    gaussian_retreat: float = 3 * gaussian_margin
    """The highest Gaussian level is solved this much lower, so that the margin stays in reach."""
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
    """Quantities stay as they are if the mean order lies in this range."""
    typical_order: float = 100.0
    """Otherwise the mean order is scaled to about this."""
    least_order: float = 1e-2
    """A finer unit is taken to keep the smallest order this large."""
    most_volume: float = 1e7
    """But not so fine that all demand exceeds this."""
    least_entry: float = 1e-9
    """HiGHS drops a coefficient that is no larger."""

    objective: tuple[float, float] = (1e3, 1e8)
    """The estimated optimum is scaled into this range."""
    cost_per_flow: float = 10.0
    """And to at least this for each unit of flow."""
    dearest: float = 1e3
    """Costs are cut to so many times the estimate."""
    growth: float = 10.0
    """An estimate that is too low grows by at least this factor."""
    error: float = 1e-8
    """The bound is then lowered by this share of the estimate."""
    slope_error: float = 1e-7
    """A bound that is carried to another level is lowered by this share of the difference."""

    budget: tuple[float, float] = (1e3, 1e6)
    """A budget is scaled into this range."""
    least_affordable: float = 1e-5
    """A column is barred if the whole budget would buy less of it than this."""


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


BOTTLENECK = BottleneckParameters()
PARAMETERS = ExactParameters()
SCALES = Scales()
