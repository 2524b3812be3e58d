"""From a solver's solution to a plan that holds without the solver's tolerances.

Only its decisions are taken over. The quantities come from the LP that they leave. In
the paper's model that is a flow problem, whose corners are whole wherever the data are.
The judge has the last word.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.rules.sales import GAUSSIAN_MARGIN, deliveries
from scn_deap.formulation.subproblem import Form, Subproblem
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import level_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.solving import scaling

LP_TOLERANCE = 1e-9
_MOST_REFINEMENTS = 40


class _Solution(NamedTuple):
    formulation: Formulation
    values: Floats

    @property
    def delivered(self) -> Floats:
        return deliveries(self.formulation.model, self.values)


@dataclass(eq=False)
class Quantities:
    """Finds the quantities for a subproblem's decisions. Tangents that it refines stay refined."""

    network: Network
    demand: Demand
    known: Approximations
    deadline: float
    work: float = 0.0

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
        solution = self._refined(replace(problem, level=problem.level + GAUSSIAN_MARGIN))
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
        fixed = Subproblem(0.0, within=problem.within, deliveries=(delivered, delivered))
        return self._checked(fixed, level)

    def _highest(self, problem: Subproblem) -> Plan | None:
        demand, solution = self.demand, None
        if problem.budget is not None and not demand.whole:
            solution = self._refined(
                replace(problem, budget=problem.budget * (1 - 10 * GAUSSIAN_MARGIN))
            )
        if (solution := solution or self._refined(problem)) is None:
            return None
        level = solution.formulation.level(solution.values)
        if demand.uncertain:
            # Rounding up may add a unit, which a budget has to allow for.
            level -= (
                2 * GAUSSIAN_MARGIN + (demand.whole and problem.budget is not None) / demand.total
            )
        elif demand.whole:
            level = math.floor(level * demand.total + 1e-6) / demand.total
        return self.plan(replace(problem, level=level, budget=None))

    def _refined(self, problem: Subproblem) -> _Solution | None:
        """Solve, and refine the tangents at the solution, until they no longer overstate it."""
        for _ in range(_MOST_REFINEMENTS):
            solution = self._solve(problem)
            if solution is None or not solution.formulation.refine(solution.values):
                break
        return solution

    def _rounded(self, problem: Subproblem, delivered: Floats) -> _Solution | None:
        """Round up or down, for the most sales. Between whole numbers the tangents are exact."""
        window = np.floor(delivered + 1e-6), np.ceil(delivered - 1e-6)
        return self._solve(Subproblem(None, within=problem.within, deliveries=window))

    def _checked(self, problem: Subproblem, level: float) -> Plan | None:
        if (solution := self._solve(problem)) is None:
            return None
        return accepted(
            self.network, self.demand, solution.formulation.plan(solution.values), level
        )

    def _solve(self, problem: Subproblem) -> _Solution | None:
        formulation = Formulation(self.network, self.demand, self.known, problem, Form.FLOWS)
        answer = scaling.solve(
            formulation, self.deadline, primal_feasibility_tolerance=LP_TOLERANCE
        )
        self.work += answer.work
        return None if answer.values is None else _Solution(formulation, answer.values)


def accepted(network: Network, demand: Demand, plan: Plan, level: float) -> Plan | None:
    """The plan, if the judge finds that it is feasible and reaches the level.

    Where its flows imply the best design, it need not hold one.
    """
    if level_of(network, demand, plan) < level - SERVICE_SLACK:
        return None
    implied = replace(plan, design=None)
    tried = [plan] if network.periods else [implied]
    if not np.array_equal(tried[0].options(network), plan.options(network)):
        tried = sorted([implied, plan], key=lambda one: objectives(network, demand, one)[0])
    return next((one for one in tried if not violations(network, demand, one)), None)
