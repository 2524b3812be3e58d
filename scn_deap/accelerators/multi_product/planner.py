"""Routes designs, and keeps each level's best plan."""

import math
import random
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.multicommodity_flow.linear import Flow, FlowProgram
from scn_deap.accelerators.kernels.multicommodity_flow.router import DesignRouter
from scn_deap.accelerators.multi_product.archive import CANDIDATE, DesignArchive
from scn_deap.formulation.subproblem import Restriction, Subproblem
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import objectives
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations

_SUB_MIP_NODES = 1000


class PlanningParameters(NamedTuple):
    few_decisions: int = 40
    """A design that leaves no more goes to HiGHS at its second try."""
    growth: float = 1.15
    """Each try at a design anneals this many times as long, up to `most_effort`."""
    most_effort: float = 6.0
    warm_starts: float = 0.35
    """With lane charges, how often a later try starts from a level's best plan."""
    warm_reach: float = 1.5
    """About how many levels away that is."""
    polished: float = 0.006
    """An annealed plan that costs this share more than the best is not polished."""
    missed: float = 1.2
    """Unless it costs this many times its estimate, which means that it fell short of service."""
    offered_levels: tuple[int, int] = (2, 5)
    """A design joins the pools this many levels away: without lane charges, and with them."""
    full_service_tries: int = 16
    """For a design that has just given the front its best plan at full service."""
    sub_mip_work: float = 4e6
    """For each decision."""
    work_a_check: float = 6e5
    work_a_lane: float = 400.0
    """For checking and pricing a plan."""
    kept_arcs: int = 60_000
    """In all the programs that are kept."""


PLANNING = PlanningParameters()
PriceEstimate = Callable[[], Floats | None]
"""Estimates the prices at a design's sites, if that is needed."""


class Routed(NamedTuple):
    plan: Plan
    cost: float
    service: float


class Planner:
    """`work` counts what it has done, and `found` holds the plans that became a level's best."""

    def __init__(self, instance: Instance, archive: DesignArchive, deadline: float) -> None:
        self.instance, self.archive, self.deadline = instance, archive, deadline
        self.levels, self.router = archive.levels, DesignRouter(instance, deadline)
        self.found: dict[int, Plan] = {}
        self.corners: dict[int, Routed] = {}
        self._work = 0.0
        self._programs: dict[bytes, FlowProgram] = {}

    @property
    def work(self) -> float:
        return self._work + self.router.work

    @property
    def late(self) -> bool:
        return time.time() > self.deadline

    def route(
        self, at: int, design: Design, price_out: PriceEstimate, cutoff: float = math.inf
    ) -> Routed | None:
        """A plan for a design, unless its estimate reaches the cutoff. Each try works harder."""
        archive, level = self.archive, self.levels[at]
        program, priced, estimate = self._priced(at, design, price_out)
        place = archive.offer(at, design, estimate)
        entry = archive.candidates[at, place] if place >= 0 else np.zeros(1, CANDIDATE)[0]
        tries = int(entry["tries"])
        entry["estimate"], entry["tries"] = estimate, tries + 1
        if priced is None or (estimate >= cutoff and (cutoff < math.inf or level["shortfall"])):
            return None
        if tries == 0 and not priced.shortfall:
            self._offer_nearby(at, design, priced)
        if self.router.is_plan(priced):
            entry["estimate"], routed = math.inf, self._checked(priced)  # nothing is left to try
            self._keep_if_best(at, routed, priced, program)
            return routed
        if tries and self.router.decisions(design) <= PLANNING.few_decisions:
            entry["estimate"], routed = math.inf, self._solved(at, design)
            program = self.router.program_like(design, priced, routed.plan) if routed else program
            is_best = self._keep_if_best(at, routed, priced, program)
        else:
            warm = tries and random.random() < PLANNING.warm_starts
            effort = min(PLANNING.growth**tries, PLANNING.most_effort)
            start = self._start(at, design) if warm else None
            routed, is_best = self._annealed(at, design, effort, start)
        if routed and is_best and self.instance.has_charges:
            self._spread(at, design, routed.plan)
        elif is_best and len(self.levels) > 1 and self.instance.serves_all(level["target"]):
            self._reanneal(at, design)
        return routed

    def estimate(self, at: int, design: Design, price_out: PriceEstimate) -> float:
        """By the first program. Infinite if a design gives less service than the level's plan."""
        return math.inf if self.late else self._priced(at, design, price_out)[2]

    def adopt(self, plan: Plan) -> Routed | None:
        """Take a plan that was found otherwise, if it breaks no rule."""
        if routed := self._judged(plan):
            self._record(routed, 1.0)
        return routed

    def _priced(
        self, at: int, design: Design, price_out: PriceEstimate
    ) -> tuple[FlowProgram, Flow | None, float]:
        level = self.levels[at]
        program = self._kept(design, price_out)
        priced = self._solve(program, float(level["target"]))
        useless = priced is None or priced.shortfall > level["shortfall"] + self.instance.tolerance
        return program, priced, math.inf if priced is None or useless else priced.cost

    def _annealed(
        self, at: int, design: Design, effort: float, start: Plan | None
    ) -> tuple[Routed | None, bool]:
        """A plan, and whether it is the level's best."""
        level, target = self.levels[at], float(self.levels["target"][at])
        if (priced := self._solve(self._kept(design, lambda: None), target)) is None:
            return None, False
        settled = self.router.settled(design, priced, target, effort, start)
        dear = settled.cost > level["cost"] * (1 + PLANNING.polished)
        missed = settled.cost > PLANNING.missed * priced.cost
        if dear and not (missed or level["shortfall"]):
            self.archive.note(at, design, priced.cost, settled.cost)
            return None, False
        flow = self._solve(program := settled.program(), target)
        routed = flow and self._checked(flow)
        if routed and not self._shortfall(at, routed):
            self.archive.note(at, design, priced.cost, routed.cost)
        return routed, self._keep_if_best(at, routed, priced, program)

    def _keep_if_best(
        self, at: int, routed: Routed | None, priced: Flow, program: FlowProgram
    ) -> bool:
        ratio = priced.cost / max(routed.cost, 1e-300) if routed else 1.0
        if is_best := bool(routed and self._record(routed, ratio)[at]):
            self._sweep(at, program, ratio)
        return is_best

    def _kept(self, design: Design, price_out: PriceEstimate) -> FlowProgram:
        """A first program. The last few are kept, since solving one again is quick."""
        key = design.tobytes()
        program = self._programs.pop(key, None) or self.router.relaxed(design, price_out())
        self._programs[key] = program
        while (
            sum(kept.size for kept in self._programs.values()) - program.size > PLANNING.kept_arcs
        ):
            del self._programs[next(iter(self._programs))]
        return program

    def _reanneal(self, at: int, design: Design) -> None:
        """Many short tries beat a long one, and are cheap while the first program is at hand."""
        for turn in range(PLANNING.full_service_tries):
            if not self.late:
                self._annealed(at, design, 1.0, self.archive.plans[at] if turn % 2 else None)

    def _spread(self, at: int, design: Design, plan: Plan) -> None:
        """Anneal a level's new best plan towards the levels on both sides, while it is the best."""
        for step in (1, -1):
            other, start = at + step, plan
            while 0 <= other < len(self.levels) and not self.late:
                if self.levels["target"][other] > self.instance.max_volume_of(design):
                    break
                routed, is_best = self._annealed(other, design, 1.0, start)
                if not (routed and is_best):
                    break
                other, start = other + step, routed.plan

    def _solved(self, at: int, design: Design) -> Routed | None:
        from scn_deap.solving.stages import best_within  # slow to import

        level, start = self.levels[at], self.archive.plans[at]
        if start and (level["shortfall"] or (self.instance.design_of(start) != design).any()):
            start = None
        self._work += PLANNING.sub_mip_work * (2 + self.router.decisions(design))
        network, demand = self.instance.network, self.instance.demand
        within = Restriction(options=np.isin(np.flatnonzero(self.instance.options["open"]), design))
        problem = Subproblem(float(level["target"]) / demand.total, within=within)
        plan = best_within(network, demand, problem, self.deadline, _SUB_MIP_NODES, start)[0]
        return self._judged(plan) if plan else None

    def _start(self, at: int, design: Design) -> Plan | None:
        """The best plan of a level nearby, if it has much the same sites."""
        other = min(max(at + round(random.gauss(0, PLANNING.warm_reach)), 0), len(self.levels) - 1)
        plan = self.archive.plans[other]
        if plan is None or not self.instance.has_charges:
            return None
        return plan if np.count_nonzero(self.instance.design_of(plan) != design) <= 2 else None

    def _offer_nearby(self, at: int, design: Design, priced: Flow) -> None:
        """The estimate is convex in the service, so its tangent bounds it at other levels."""
        targets, capacity = self.levels["target"], self.instance.max_volume_of(design)
        estimates = priced.cost + priced.service_price * (targets - targets[at])
        reach = PLANNING.offered_levels[self.instance.has_charges]
        for other in range(max(at - reach, 0), min(at + reach + 1, len(targets))):
            fits = self.instance.by_distance or targets[other] <= capacity
            hopeful = other != at and fits and estimates[other] < self.archive.cutoff(other)
            if hopeful and self.archive.is_new(other, design):
                self.archive.offer(other, design, float(estimates[other]))

    def _sweep(self, at: int, program: FlowProgram, ratio: float) -> None:
        """Take the same sites and lanes to the levels on both sides, while they are the best."""
        for step in (1, -1):
            other = at + step
            while 0 <= other < len(self.levels) and not self.late:
                flow = self._solve(program, float(self.levels["target"][other]))
                routed = flow and self._checked(flow)
                if flow is None or routed is None:
                    break
                improved = self._record(routed, ratio)[other]
                if flow.shortfall:
                    self.corners[other] = routed
                if flow.shortfall or not improved:
                    break
                other += step

    def _solve(self, program: FlowProgram, target: float) -> Flow | None:
        """The first plan is awaited, however late it is."""
        flow = program.solve(target, self.deadline if any(self.archive.plans) else math.inf)
        self._work, program.work = self._work + program.work, 0.0
        return flow

    def _checked(self, flow: Flow) -> Routed | None:
        return self._judged(self.instance.plan(flow.lanes, flow.volume))

    def _judged(self, plan: Plan) -> Routed | None:
        network, demand = self.instance.network, self.instance.demand
        self._work += PLANNING.work_a_check + PLANNING.work_a_lane * len(plan.lanes)
        if not len(plan.lanes) or violations(network, demand, plan):
            return None
        cost, level = objectives(network, demand, plan)
        return Routed(plan, cost, level * demand.total)

    def _shortfall(self, at: int | slice, routed: Routed) -> Floats:
        missed = self.levels["target"][at] - routed.service
        return np.asarray(missed * (missed > SERVICE_SLACK / 2 * self.instance.demand.total))

    def _record(self, routed: Routed, ratio: float) -> np.ndarray:
        """Make a plan the best of each level where it is; gives those levels.

        `ratio` is its design's estimate over its cost.
        """
        levels, shortfall = self.levels, self._shortfall(slice(None), routed)
        margin = 1e-9 * self.instance.demand.total
        as_near = (shortfall <= levels["shortfall"] + margin) & (
            (shortfall > 0) == (levels["shortfall"] > 0)
        )
        nearer = (shortfall < levels["shortfall"] - margin) | (
            (shortfall == 0) & (levels["shortfall"] > 0)
        )
        better = nearer | (as_near & (routed.cost < levels["cost"] * (1 - 1e-10)))
        levels["cost"][better], levels["shortfall"][better] = routed.cost, shortfall[better]
        self.archive.base[better] = min(ratio, 1.0) * routed.cost
        for at in np.flatnonzero(better).tolist():
            self.archive.plans[at] = self.found[at] = routed.plan
        return np.asarray(better)
