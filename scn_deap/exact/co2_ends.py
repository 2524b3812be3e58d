"""HiGHS's part in finding the two ends of the front against CO2. Both serve all demand.

The networks that are given here have no `co2_range` yet.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.exact.highest import highest_service
from scn_deap.exact.parameters import CO2_ENDS
from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.model.costs import co2_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP
from scn_deap.solving.stages import StagedSolve


class End(NamedTuple):
    """If it is `proven`, no plan is better; without a plan, there is none."""

    plan: Plan | None
    proven: bool


def is_small(network: Network) -> bool:
    """Whether it can go to HiGHS whole."""
    if len(network.arcs.lane) * network.period_count > CO2_ENDS.few_arcs:
        return False
    demand = Demand.of(network, "mean")
    whole = Formulation(
        network, demand, Approximations(network, demand), Subproblem(1.0), Form.FULL
    )
    return bool(np.count_nonzero(whole.program.integer) <= CO2_ENDS.few_integers)


def cheapest(network: Network, deadline: float, *, thorough: bool) -> End:
    solve = StagedSolve(network, Demand.of(network, "mean"), Subproblem(1.0), deadline)
    solve.run(**_effort(thorough))
    return End(solve.plan, solve.is_solved)


def cleanest_at_cost_of(network: Network, plan: Plan, deadline: float, *, thorough: bool) -> Plan:
    """Of the plans that cost no more. In a big network, only of those with the same design."""
    network, within = _below(network, plan), Restriction()
    if not (thorough or is_small(network)):
        within = Restriction.to_design(network, plan.options(network))
    demand = Demand.of(network, "mean")
    budget = objectives(network, demand, plan)[0] * (1 + CO2_ENDS.same_cost)
    budget = float(f"{budget:.12g}")  # rounded as costs are, so that a plan may spend all of it
    solve = StagedSolve(network, demand, Subproblem(None, budget, within), deadline)
    solve.consider(plan)
    solve.run(**_effort(thorough))
    return solve.plan if solve.plan and _is_cleaner(network, solve.plan, plan) else plan


def cleanest(network: Network, plan: Plan, deadline: float, *, thorough: bool) -> End:
    """At any cost. It is `plan` itself unless another emits less."""
    network = _below(network, plan)
    if thorough:
        demand = Demand.of(network, "mean")
        solve = StagedSolve(network, demand, Subproblem(None), deadline)
        solve.consider(plan)
        finished = solve.run()
        best, proven = solve.plan, finished
    else:
        found, at_most, best = highest_service(network, "mean", plan, deadline)
        proven = at_most <= found + CLOSED_GAP
    return End(best if best and _is_cleaner(network, best, plan) else plan, proven)


def _below(network: Network, plan: Plan) -> Network:
    """A plan's level is then the share of this one's CO2 that it avoids."""
    return replace(network, co2_range=(co2_of(network, plan), 0.0))


def _is_cleaner(network: Network, plan: Plan, other: Plan) -> bool:
    return co2_of(network, plan) < co2_of(network, other) * (1 - CLOSED_GAP)


def _effort(thorough: bool) -> dict[str, int]:
    return {} if thorough else {"mip_max_nodes": CO2_ENDS.nodes}
