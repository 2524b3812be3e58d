"""How hard a plan for given sites is sought. All limits count work, so results repeat."""

from typing import NamedTuple


class Effort(NamedTuple):
    solver_size: int
    """Up to so many whole-number decisions, HiGHS gets the problem."""
    solver_nodes: int
    annealing: float
    """The factor on the length of an annealing."""
    tries: int
    """Annealings from the linear program's flow."""
    turns: int
    """Of the local search, which also chooses the sites and options that are left open."""


THOROUGH = Effort(solver_size=1000, solver_nodes=300, annealing=8.0, tries=3, turns=6)
"""For one plan in a run."""
QUICK = Effort(solver_size=500, solver_nodes=50, annealing=1.0, tries=1, turns=0)
"""For each of dozens of outages."""

ARCS_A_DECISION = 10
DECISIONS_A_CHARGED_LANE = 5
DECISIONS_AN_UNCERTAIN_ORDER = 10
"""What arcs, lanes with trips or a fixed cost, and Gaussian orders add to a size for HiGHS."""
GAUSSIAN_SLACK = 1e-6
"""Under Gaussian demand, service levels this close count as equal."""
DESIGN_SLACK = 1e-6
"""Sites are chosen for this share less than the most service, which rounding may rule out."""
PACKING_SLACK = 1e-3
"""Where sites run full, no further site or trip is paid for to serve this last share of demand."""
