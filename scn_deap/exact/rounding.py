"""From a solver's solution to a plan that holds without the solver's tolerances.

Only the design is taken over. The quantities come from the LP that is left when it is fixed. In
the paper's model that is a flow problem, whose corners are whole wherever the data are.
`model.plan` has the last word.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scn_deap.exact.formulation import Formulation
from scn_deap.exact.parameters import PARAMETERS
from scn_deap.exact.subproblem import Form, Subproblem
from scn_deap.exact.tangents import Tangents
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import service_level
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan, without_noise
from scn_deap.model.violations import violations

_MARGIN = PARAMETERS.gaussian_margin


class _Solution(NamedTuple):
    volumes: Floats
    delivered: Floats
    service_level: float


@dataclass(frozen=True, eq=False)
class FixedDesignLP:
    """Finds the quantities for a subproblem's design. Tangents that it refines stay refined."""

    network: Network
    demand: Demand
    tangents: Tangents
    deadline: float

    def plan(self, problem: Subproblem) -> Plan | None:
        """The best plan, if there is a feasible one."""
        if problem.level is None:
            return self._highest(problem)
        if not self.demand.uncertain:
            plan = self._checked(problem, problem.level)
            if plan is None and (self.network.additions or problem.level < 1):
                # A level read from a plan is rounded, perhaps to just beyond what can be had.
                lower = replace(problem, level=problem.level - SERVICE_SLACK / 10)
                return self._checked(lower, problem.level)
            return plan
        solution = self._refined(replace(problem, level=problem.level + _MARGIN))
        if solution is not None and self.demand.whole:
            solution = self._rounded(problem, solution.delivered)
        return None if solution is None else self.delivering(problem, solution.delivered)

    def delivering(self, problem: Subproblem, delivered: Floats) -> Plan | None:
        """The cheapest plan that makes exactly these deliveries, if it reaches the level."""
        level = problem.level or 0.0
        if self.demand.whole:
            delivered = np.rint(delivered)
        if self.demand.service_level(delivered) < level - SERVICE_SLACK:
            return None
        fixed = Subproblem(0.0, design=problem.design, deliveries=(delivered, delivered))
        return self._checked(fixed, level)

    def _highest(self, problem: Subproblem) -> Plan | None:
        demand, solution = self.demand, None
        if problem.budget is not None and not demand.whole:
            solution = self._refined(replace(problem, budget=problem.budget * (1 - 10 * _MARGIN)))
        if (solution := solution or self._refined(problem)) is None:
            return None
        level = solution.service_level
        if demand.uncertain:
            # Rounding up may add a unit, which a budget has to allow for.
            level -= 2 * _MARGIN + (demand.whole and problem.budget is not None) / demand.total
        elif demand.whole:
            level = math.floor(level * demand.total + 1e-6) / demand.total
        return self.plan(Subproblem(level, design=problem.design))

    def _refined(self, problem: Subproblem) -> _Solution | None:
        """Solve, and refine the tangents at the solution, until they no longer overstate it."""
        for _ in range(PARAMETERS.lp_refinements):
            solution = self._solve(problem)
            if solution is None or not self.tangents.refine(solution.delivered):
                break
        return solution

    def _rounded(self, problem: Subproblem, delivered: Floats) -> _Solution | None:
        """Round up or down, for the most sales. Between whole numbers the tangents are exact."""
        window = np.floor(delivered + 1e-6), np.ceil(delivered - 1e-6)
        return self._solve(Subproblem(None, design=problem.design, deliveries=window))

    def _checked(self, problem: Subproblem, level: float) -> Plan | None:
        if (solution := self._solve(problem)) is None:
            return None
        network, demand = self.network, self.demand
        quantity = solution.volumes / network.all_products.size[network.arcs.product]
        if demand.whole:
            quantity = np.rint(quantity)
        elif network.additions:
            quantity = without_noise(quantity)
        plan = Plan.from_arcs(network, np.arange(len(quantity)), quantity)
        reached = service_level(network, demand, plan) >= level - SERVICE_SLACK
        return plan if reached and not violations(network, demand, plan) else None

    def _solve(self, problem: Subproblem) -> _Solution | None:
        model = Formulation(self.network, self.demand, self.tangents, problem, Form.FLOWS)
        tolerance = PARAMETERS.lp_tolerance
        answer = model.solve(self.deadline, primal_feasibility_tolerance=tolerance)
        if (values := answer.values) is None:
            return None
        return _Solution(
            model.volumes(values), model.delivered(values), model.service_level(values)
        )
