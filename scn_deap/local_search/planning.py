"""From designs to plans on record: by a dive, and where a gap remains, by HiGHS."""

import numpy as np

from scn_deap.formulation.subproblem import Restriction, Subproblem
from scn_deap.local_search.record import LEAST_GAIN, Record, Stage
from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.plan import Plan
from scn_deap.solving import highs
from scn_deap.solving.benders import Subprogram
from scn_deap.solving.diving import Router
from scn_deap.solving.stages import StagedSolve

FEW_COLUMNS, _FEW_DECISIONS = 4000, 300
"""Up to the first, HiGHS gets all arcs of a design; up to both, all designs."""
_TINY = 100
"""With no more decisions, HiGHS goes first."""
_DIVE_NODES, _DESIGN_NODES, _WHOLE_NODES = 20, 30, 100
_ROUNDS = 3
"""Of finer approximations, in one solve."""
_FULL_SERVICE = 5
"""It counts so many times: it is the hardest level, and the one that reports begin with."""
_THOROUGH: highs.Options = {"mip_heuristic_run_feasibility_jump": False}


class Planner:
    """`at` is a level's place on record, and `place` a design's."""

    def __init__(self, program: Subprogram, record: Record, deadline: float) -> None:
        self._program, self._master, self._record = program, program.master, record
        self._model, self._router = program.formulation.model, Router(program, deadline)
        self._network, self._deadline = self._model.network, deadline
        self._size = len(program.formulation.program.cost) / FEW_COLUMNS
        self._is_small = self._size <= 1 and self._router.decisions <= _FEW_DECISIONS
        self._weight = np.where(record.levels["share"] == 1, _FULL_SERVICE, 1)

    def dive(self, at: int, place: int) -> Plan | None:
        record, choices = self._record, self._master.allowed(self._record.designs[place])
        cutoff = record.limit(at) - self._master.cost(choices[None])[0]
        nodes = int(_DIVE_NODES / max(self._size, 1.0))
        plan = self._router.dive(choices, record.levels["share"][at], nodes, cutoff)
        record.trials["stage"][place, at] = max(record.trials["stage"][place, at], Stage.DIVED)
        self._offer(plan, at)
        return plan

    def polish(self) -> bool:
        """Give HiGHS the level with the widest gap for the effort spent. Tell if there was any."""
        record, levels = self._record, self._record.levels
        if not (waiting := [at for at in range(len(levels)) if record.is_open(at)]):
            return False
        limits, trials = np.array(list(map(record.limit, waiting))), record.trials[:, waiting]
        urgency = (self._weight / (1 + levels["tries"]))[waiting]
        dived = (
            (trials["stage"] == Stage.DIVED) & (trials["bound"] < limits) & (trials["bound"] > 0)
        )
        gaps = np.where(dived, _gaps(trials["bound"], limits), 0.0) * urgency
        has_one_design = np.array_equal(self._master.low, self._master.high)
        if gaps.any() and not (self._is_small and has_one_design):
            place, column = np.unravel_index(gaps.argmax(), gaps.shape)
            self._solve_design(waiting[column], int(place))
        elif self._is_small:
            self.solve_whole(waiting[(_gaps(levels["bound"][waiting], limits) * urgency).argmax()])
        return bool(gaps.any() or self._is_small)

    def prove_while_quick(self, work: float) -> None:
        """A tiny network needs no search: HiGHS settles level after level within this work."""
        for at in range(len(self._record.levels)) if self._router.decisions <= _TINY else ():
            if self._record.is_open(at) and self._program.work < work and self._is_small:
                self.solve_whole(at)

    def solve_whole(self, at: int) -> None:
        """Each try has twice the nodes."""
        tries = min(int(self._record.levels["tries"][at]), 20)
        nodes = _WHOLE_NODES * int(self._weight[at]) * 2**tries
        self._record.prove(
            at, self._solve(at, Restriction(), 0.0, _THOROUGH | {"mip_max_nodes": nodes})
        )

    def _solve_design(self, at: int, place: int) -> None:
        record, network = self._record, self._network
        record.trials["stage"][place, at] = Stage.SOLVED
        within = Restriction.to_design(network, record.designs[place], all_open=True)
        has_fixed_orders = network.serves_all or record.levels["share"][at] == 1
        if self._size > 1 and not (has_fixed_orders and self._router.is_linear):
            within = Restriction(self._arcs_in_use(at, place), within.options, True)
        options = highs.QUICK if self._router.is_linear and not has_fixed_orders else _THOROUGH
        self._solve(at, within, 2 * LEAST_GAIN, options | {"mip_max_nodes": _DESIGN_NODES})

    def _arcs_in_use(self, at: int, place: int) -> Flags:
        """All between sites, and those to retailers that the relaxation or good plans use.

        So HiGHS recombines these plans as well as can be done.
        """
        network, record, share = self._network, self._record, self._record.levels["share"][at]
        choices = self._master.allowed(record.designs[place])
        plans = [*record.plans[max(at - 1, 0) : at + 2], self._router.dive(choices, share)]
        if solution := self._program.solve(choices, share, self._deadline):
            plans.append(self._program.formulation.plan(solution.values))
        used = network.lane_to < network.site_count
        for plan in filter(None, plans):
            used |= np.isin(network.lane_link, network.lane_link[plan.lanes])
        return used[network.arcs.lane]

    def _solve(self, at: int, within: Restriction, gap: float, options: highs.Options) -> float:
        """Gives HiGHS's bound."""
        level, plan = self._record.levels[at], self._record.plans[at]
        level["tries"] += 1
        problem = Subproblem(float(level["share"]), within=within)
        solve = StagedSolve(self._network, self._model.demand, problem, self._deadline)
        solve.gap = max(solve.gap, gap)
        if plan and not level["short"]:
            solve.known.fit_to(plan)
            if within.allows(self._network, plan):
                solve.consider(plan)
            else:
                solve.cutoff = float(level["cost"])
        if solve.known.are_needed:
            solve.refine_relaxation()
        solve.solve_in_rounds(_ROUNDS, **options)
        self._program.work += solve.work
        self._offer(solve.plan, at)
        return solve.bound

    def _offer(self, plan: Plan | None, at: int) -> None:
        """A level's new best plan is tried on the levels next to it.

        Where a dive finds few of the decisions, it goes on to further levels while it gains.
        """
        record = self._record
        for step in (-1, 1) if at in record.offer(plan) else ():
            other, last = at + step, plan
            while last and 0 <= other < len(record.levels) and not record.is_proven(other):
                last = self._router.reroute(last, record.levels["share"][other])
                if other not in record.offer(last) or self._router.is_linear:
                    break
                other += step


def _gaps(bounds: Floats, costs: Floats) -> Floats:
    return np.asarray(1 - bounds / np.maximum(costs, 1e-300))
