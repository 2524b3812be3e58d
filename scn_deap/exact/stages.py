"""Solves one subproblem with HiGHS: the best plan, and a bound on how good a plan can be."""

import math
import time
from dataclasses import replace

import numpy as np

from scn_deap.exact import highs
from scn_deap.exact.design import Design, cheapest_arcs, has_trips
from scn_deap.exact.formulation import Formulation
from scn_deap.exact.parameters import PARAMETERS
from scn_deap.exact.rounding import FixedDesignLP
from scn_deap.exact.subproblem import Form, Subproblem
from scn_deap.exact.tangents import Tangents
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP


class StagedSolve:
    """`value` and `bound` are costs, or negated service by size where the subproblem has no level.

    The relaxed form comes first. It is far smaller, and its bound and its sites are often final.
    `good_enough` ends the solve at the first plan that costs no more.
    """

    def __init__(
        self,
        network: Network,
        demand: Demand,
        problem: Subproblem,
        deadline: float,
        good_enough: float = -math.inf,
    ) -> None:
        self.plan: Plan | None = None
        self.value, self.bound = math.inf, -math.inf
        self._network, self._demand, self._problem = network, demand, problem
        self._deadline, self._good_enough = deadline, good_enough
        self._tangents = Tangents(demand)
        self._lp = FixedDesignLP(
            network, demand, self._tangents, deadline + PARAMETERS.rounding_seconds
        )
        self._refined = False
        loose = demand.uncertain and len(demand.mean) > PARAMETERS.few_orders
        self._tolerance = PARAMETERS.gaussian_gap if loose else CLOSED_GAP

    @property
    def is_solved(self) -> bool:
        if self.plan is None:
            return self.bound == math.inf
        enough = max(self._good_enough, self.bound + self._tolerance * abs(self.bound))
        return self.value <= enough

    def start_from(self, plan: Plan) -> None:
        """Begin with a plan that solves the subproblem, and with the best flows for its design."""
        design = Design.of(self._network, plan)
        self.consider(self._lp.plan(replace(self._problem, design=design)))
        self.consider(plan)

    def run(self, **options: int) -> bool:
        """Tell whether HiGHS finished in time, and within the limits among its `options`.

        Gaussian demand takes rounds of finer tangents.
        """
        for _ in range(PARAMETERS.mip_refinements):
            self._refined = False
            if not self._relax(**options):
                return self.is_solved
            if not (self.is_solved or self.solve(Form.FULL, **options)[0].finished):
                return self.is_solved
            if self.is_solved or not self._refined:
                break
        within_rounding = self._demand.uncertain or (self.plan and self._problem.level is None)
        if not (self.is_solved or within_rounding):
            # The solution leans on the tolerance. A stricter one may give a plan, but no proof.
            model = self._formulate(self._problem, Form.FULL)
            self._solve(model, 1.0, self.plan, PARAMETERS.strict_tolerance, **options)
        return True

    def solve(self, form: Form, **options: int) -> tuple[highs.Answer, Formulation]:
        """Solve one form, and take its bound and its plan."""
        model = self._formulate(self._problem, form)
        share = PARAMETERS.relaxed_share if form == Form.RELAXED else 1.0
        answer = self._solve(model, share, self.plan, PARAMETERS.mip_tolerance, **options)
        self.bound = max(self.bound, answer.bound)
        return answer, model

    def _relax(self, **options: int) -> bool:
        network = self._network
        answer, model = self.solve(Form.RELAXED, **options)
        loose = not network.split_sourcing or has_trips(network).any()
        if answer.values is not None and not self.is_solved and loose:
            self._search_neighbourhood(model.design(answer.values), model.volumes(answer.values))
        return answer.finished

    def _search_neighbourhood(self, design: Design, volume: Floats) -> None:
        """Look for single sources and whole trips near a relaxed solution. This proves nothing.

        It is a sub-MIP on that solution's sites, in the manner of Berthold's RENS heuristic.
        """
        network, arcs = self._network, design.arcs.copy()
        last = np.flatnonzero(arcs & (network.lane_to[network.arcs.lane] >= network.site_count))
        kept = cheapest_arcs(network, last, PARAMETERS.neighbourhood_arcs) | (volume[last] > 0)
        if network.products is not None and not network.per_product_sourcing:
            lanes = network.arcs.lane[last]  # a source has to bring the other products too
            kept = np.isin(lanes, lanes[kept])
        arcs[last] = kept
        given = self._problem.design
        near = Design(arcs, given.builds if given else None)
        model = self._formulate(replace(self._problem, design=near), Form.FULL)
        nodes = PARAMETERS.neighbourhood_nodes
        self._solve(model, 1.0, None, PARAMETERS.mip_tolerance, mip_max_nodes=nodes)

    def _formulate(self, problem: Subproblem, form: Form) -> Formulation:
        return Formulation(self._network, self._demand, self._tangents, problem, form)

    def _solve(
        self, model: Formulation, share: float, start: Plan | None, tolerance: float, **options: int
    ) -> highs.Answer:
        now = time.time()
        answer = model.solve(
            now + share * (self._deadline - now),
            start,
            self._good_enough,
            mip_rel_gap=self._tolerance / 2,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=tolerance,
            **options,
        )
        if answer.values is not None:
            design, volume = model.design(answer.values), model.volumes(answer.values)
            problem = replace(self._problem, design=design.single_sourced(self._network, volume))
            if self._demand.uncertain:
                delivered = model.delivered(answer.values)
                self._refined |= self._tangents.refine(delivered)
                self.consider(self._lp.delivering(problem, delivered))
            self.consider(self._lp.plan(problem))
        return answer

    def consider(self, plan: Plan | None) -> None:
        """Keep a plan that solves the subproblem, if it is the best so far."""
        if plan is not None:
            cost, service = objectives(self._network, self._demand, plan)
            value = -service * self._demand.total if self._problem.level is None else cost
            budget = self._problem.budget
            if value < self.value and (budget is None or cost <= budget):
                self.plan, self.value = plan, value
