"""On a tiny network, HiGHS settles in a moment whatever gaps an accelerator has left."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.store.run import Run

_MOST_DECISIONS = 100
_NODES, _WORK = 500, 8.0
"""For one level, and in about seconds for all."""


def is_tiny(network: Network) -> bool:
    """By about how many options, sources and charged lanes there are to choose."""
    charged = np.count_nonzero(network.all_lane_terms.fixed_cost + network.trip_cost)
    decisions = len(network.all_options.site) + len(network.arcs.lane) + 4 * int(charged)
    return decisions <= _MOST_DECISIONS


def with_proofs(run: Run, deadline: float = math.inf) -> Run:
    """With the optimum and its proof at each level, as far as the work allows. Ctrl-C ends that."""
    from scn_deap.exact.epsilon_constraint import EpsilonConstraint, wanted_levels
    from scn_deap.exact.tasks import LevelResult
    from scn_deap.formulation.subproblem import Form, Subproblem
    from scn_deap.solving import highs
    from scn_deap.solving.stages import StagedSolve

    network, settings, demand = run.network, run.settings, Demand.of(run.network, "mean")
    known, work = EpsilonConstraint(network, settings, None), 0.0
    known.hall_of_fame.hold(run.hall_of_fame)
    for bound in run.bounds:
        known.record(*bound)

    def levels() -> Iterator[float]:
        """Those asked for, and then those of the plans that lie between them."""
        yield from sorted(wanted_levels(network, settings))
        yield from [member.fitness.values[1] for member in known.hall_of_fame]

    with suppress(KeyboardInterrupt):
        for level in levels():
            if (best := known.cheapest(level)) and known.gap_at(level) and work < _WORK:
                solve = StagedSolve(network, demand, Subproblem(level), deadline)
                solve.consider(best.plan)
                solve.solve(Form.FULL, mip_max_nodes=_NODES, **highs.QUICK)
                known.merge(LevelResult(level, solve.bound, True, solve.plan))
                work += solve.work
    return replace(run, hall_of_fame=known.hall_of_fame, bounds=known.bounds())
