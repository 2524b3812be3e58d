"""Solves one subproblem with HiGHS: the best plan, and a bound on how good a plan can be."""

import math
import time
from dataclasses import replace

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.arcs import cheapest_arcs
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.rules.sales import GAUSSIAN_MARGIN, deliveries
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.model.costs import level_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP
from scn_deap.solving import highs, scaling
from scn_deap.solving.rounding import Quantities

NOISE = 1e-6
"""In a solution of a MIP, a flow of no more than this share of its ceiling stands for none."""
_TOLERANCE, _STRICT_TOLERANCE = 1e-7, 1e-10
"""HiGHS's `mip_feasibility_tolerance`, and that of a second try."""
_GAUSSIAN_GAP = 2e-4
"""With many uncertain orders, a subproblem is solved at this gap."""
_MOST_REFINEMENTS = 30
_RELAXED_SHARE = 0.8
"""Of the time, what the relaxed form may take."""
_NEAR_ARCS, _NEAR_NODES = 4, 500
"""The search near a relaxed solution offers each order so many arcs, and has so many nodes."""
_ROUNDING_SECONDS = 1.0
"""How long after a deadline a solution may still be turned into a plan."""


def level_within_reach(network: Network, demand: Demand, plan: Plan) -> float:
    """A plan's level, as it can be asked for again: not rounded, and less a Gaussian margin."""
    return level_of(network, demand, plan) - 3 * GAUSSIAN_MARGIN * demand.uncertain


class StagedSolve:
    """`value` and `bound` are costs, or `-level × demand.total` where the subproblem has no level.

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
        self.known = Approximations(network, demand)
        self._quantities = Quantities(network, demand, self.known, deadline + _ROUNDING_SECONDS)
        self._refined, self._work = False, 0.0
        self.cutoff = math.inf
        """No dearer plan is sought."""
        self.gap = CLOSED_GAP if self.known.are_fine else _GAUSSIAN_GAP

    @property
    def is_solved(self) -> bool:
        if self.plan is None or self.bound >= self.cutoff:
            return self.bound >= self.cutoff
        return self.value <= max(self._good_enough, self.bound + self.gap * abs(self.bound))

    @property
    def work(self) -> float:
        return self._work + self._quantities.work

    def start_from(self, plan: Plan) -> None:
        """Begin with a plan that solves the subproblem, and with the best flows for its design."""
        self.known.fit_to(plan)
        self.consider(self._quantities.plan(self._deciding_as(plan)))
        self.consider(plan)

    def run(self, **options: float | int | str) -> bool:
        """Tell whether HiGHS finished in time, and within the limits among its `options`.

        Gaussian demand and inventory take rounds of finer approximations.
        """
        has_inventory = self.known.has_inventory
        if has_inventory:
            self.refine_relaxation()
        for turn in range(_MOST_REFINEMENTS):
            self._refined = False
            if not (has_inventory and turn) and not self._relax(**options):
                return self.is_solved
            if not (self.is_solved or self.solve(Form.FULL, **options).finished):
                return self.is_solved
            if self.is_solved or not self._refined:
                break
        within_rounding = self._demand.uncertain or (self.plan and self._problem.level is None)
        if not (self.is_solved or within_rounding):
            # The solution leans on the tolerance. A stricter one may give a plan, but no proof.
            full = self._formulate(self._problem, Form.FULL)
            self._solve(full, 1.0, self.plan, _STRICT_TOLERANCE, **options)
        return True

    def solve(self, form: Form, **options: float | int | str) -> highs.Answer:
        """Solve one form, and take its bound and its plan."""
        return self._solve_whole(self._formulate(self._problem, form), **options)

    def solve_in_rounds(self, rounds: int, **options: float | int | str) -> bool:
        """Only the full form, with finer approximations in each round. Tell if HiGHS finished."""
        for _ in range(rounds):
            self._refined = False
            finished = self.solve(Form.FULL, **options).finished
            if self.is_solved or not self._refined:
                break
        return finished

    def refine_relaxation(self) -> None:
        """Refine the approximations at the solutions of linear programs, which are cheap."""
        for _ in range(_MOST_REFINEMENTS):
            linear = self._formulate(self._problem, Form.LINEAR)
            answer, before = scaling.solve(linear, self._deadline), self.bound
            self.bound, self._work = max(self.bound, answer.bound), self._work + answer.work
            stalled = self.bound <= before + _GAUSSIAN_GAP * abs(self.bound)
            if answer.values is None or not linear.refine(answer.values) or stalled:
                break

    def consider(self, plan: Plan | None) -> None:
        """Keep a plan that solves the subproblem, if it is the best so far."""
        if plan is not None:
            cost, level = objectives(self._network, self._demand, plan)
            value = -level * self._demand.total if self._problem.level is None else cost
            budget = self._problem.budget
            if value < self.value and (budget is None or cost <= budget):
                self.plan, self.value = plan, value

    def _solve_whole(self, formulation: Formulation, **options: float | int | str) -> highs.Answer:
        share = _RELAXED_SHARE if formulation.model.form == Form.RELAXED else 1.0
        answer = self._solve(formulation, share, self.plan, _TOLERANCE, **options)
        self.bound = max(self.bound, answer.bound)
        return answer

    def _relax(self, **options: float | int | str) -> bool:
        relaxed = self._formulate(self._problem, Form.RELAXED)
        answer = self._solve_whole(relaxed, **options)
        loose = not self._network.split_sourcing or self._network.trip_cost.any()
        if answer.values is not None and not self.is_solved and loose:
            self._search_near(relaxed.plan(answer.values, NOISE))
        return answer.finished

    def _search_near(self, rough: Plan) -> None:
        """Look for single sources and whole trips near a relaxed solution. This proves nothing.

        It is a sub-MIP on that solution's sites, in the manner of Berthold's RENS heuristic.
        """
        network, within, lane = self._network, self._problem.within, self._network.arcs.lane
        arcs = Restriction.to_design(network, rough.options(network)).usable_arcs(network)
        arcs &= within.arcs
        last = arcs.any(axis=0) & (network.lane_to[lane] >= network.site_count)
        kept = cheapest_arcs(network, last, _NEAR_ARCS) | rough.on_arcs(network).any(axis=0)
        if not network.per_product_sourcing:
            kept = np.isin(lane, lane[kept])  # a source has to bring the other products too
        near = replace(self._problem, within=replace(within, arcs=arcs & (kept | ~last)))
        self._solve(
            self._formulate(near, Form.FULL), 1.0, None, _TOLERANCE, mip_max_nodes=_NEAR_NODES
        )

    def _formulate(self, problem: Subproblem, form: Form) -> Formulation:
        return Formulation(self._network, self._demand, self.known, problem, form)

    def _deciding_as(self, plan: Plan) -> Subproblem:
        within = Restriction.to_decisions(self._network, plan, self._problem.within.arcs)
        return replace(self._problem, within=within)

    def _solve(
        self,
        formulation: Formulation,
        share: float,
        start: Plan | None,
        tolerance: float,
        **options: float | int | str,
    ) -> highs.Answer:
        now = time.time()
        answer = scaling.solve(
            formulation,
            now + share * (self._deadline - now),
            start,
            self._good_enough,
            self.cutoff,
            mip_rel_gap=self.gap / 2,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=tolerance,
            **options,
        )
        self._work += answer.work
        is_known = start is not None and self.value <= answer.bound + CLOSED_GAP / 10 * abs(
            self.value
        )
        if answer.values is not None and not is_known:
            self._refined |= formulation.refine(answer.values)
            problem = self._deciding_as(
                formulation.plan(answer.values, tolerance * NOISE / _TOLERANCE)
            )
            if self._demand.uncertain:
                delivered = deliveries(formulation.model, answer.values)
                self.consider(self._quantities.delivering(problem, delivered))
            self.consider(self._quantities.plan(problem))
        return answer


def best_within(
    network: Network,
    demand: Demand,
    problem: Subproblem,
    deadline: float,
    nodes: int,
    start: Plan | None = None,
) -> tuple[Plan | None, bool]:
    """The cheapest plan that reaches the level, or else the cheapest of the highest level.

    Also tells whether that is proven within so many nodes. `start` is a plan that reaches it.
    """

    def solve(level: float | None, start: Plan | None = None) -> tuple[Plan | None, bool]:
        staged = StagedSolve(network, demand, replace(problem, level=level), deadline)
        if start:
            staged.start_from(start)
        finished = staged.solve_in_rounds(3, mip_max_nodes=nodes)
        return staged.plan, staged.is_solved or (finished and not staged.known.are_needed)

    if (reaching := solve(problem.level, start))[0]:
        return reaching
    highest, is_highest = solve(None)
    if highest is None:
        return None, is_highest
    top = min(max(level_within_reach(network, demand, highest), 0.0), problem.level or 0.0)
    cheapest, is_cheapest = solve(top, highest)
    return cheapest, is_highest and is_cheapest
