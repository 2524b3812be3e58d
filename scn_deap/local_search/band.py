"""The general search in one band of levels, for one generation."""

import math
import random
import time
from collections.abc import Sequence

import numpy as np

from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.islands.method import Memory
from scn_deap.local_search.designs import DesignSearch
from scn_deap.local_search.record import Record, Stage
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.design import CLOSED
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP
from scn_deap.solving.benders import Subprogram
from scn_deap.solving.diving import Router
from scn_deap.solving.stages import StagedSolve

_WORK, _WORK_A_COLUMN = 1.5, 1.5e-4
"""What a generation may spend on a band, in about seconds."""
_OFFSPRING_SHARE, _DESIGNS_SHARE = 0.2, 0.55
"""Of that, what goes to the offspring and to the search among designs. HiGHS gets the rest."""
_LEAST_GAIN = 1e-4
_DIVE_NODES, _MIP_NODES = 20, 30
_FEW_COLUMNS = 4000
"""A program with no more can go to HiGHS whole."""
_QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}


class GeneralBand:
    def __init__(
        self,
        formulation: Formulation,
        shares: Floats,
        memory: Memory,
        deadline: float,
        parents: Sequence[Plan],
    ) -> None:
        self._network, self._demand = formulation.model.network, formulation.model.demand
        self._program = program = Subprogram(formulation)
        self._router, self._deadline, self._parents = Router(program, deadline), deadline, parents
        self._record = Record(
            self._network, self._demand, shares, len(program.master.columns), memory
        )
        self._rng = np.random.default_rng(random.getrandbits(64))
        self._columns = len(formulation.program.cost)
        self._budget = (_WORK + _WORK_A_COLUMN * self._columns) * min(1.0, 0.3 + len(shares) / 30)
        self._offspring: list[Plan] = []
        for plan in parents:
            self._record.offer(plan)
            self._record.place_of(plan.options(self._network))

    @property
    def late(self) -> bool:
        return time.time() >= self._deadline

    def memory(self) -> Memory:
        return self._record.memory()

    def improve(self, loads: Floats, service: float) -> Plan:
        record = self._record
        at = int(np.abs(record.levels["share"] - service / self._demand.total).argmin())
        search, begun = self._search(at), self._program.work
        work = min(begun + _OFFSPRING_SHARE * self._budget / 4, _OFFSPRING_SHARE * self._budget)
        place = search.descend(search.price(self._design_for(loads)), work)
        plan = (
            self._dive(search, at, place, math.inf)
            or record.plans[at]
            or self.plain_plan(loads, at)
        )
        self._offspring.append(plan)
        return plan

    def plain_plan(self, loads: Floats, at: int) -> Plan:
        """Through these sites, or else through all."""
        search, record = self._search(at), self._record
        for open_sites in (loads, np.ones_like(loads)):
            self._dive(search, at, record.place_of(self._design_for(open_sites)), math.inf)
            if not record.levels["short"][at]:
                break
        if record.plans[at] is None:
            self._solve_whole(at)
        return record.plans[at] or Plan.empty(self._network)

    def new_best_plans(self) -> list[Plan]:
        record, program = self._record, self._program
        order = [len(record.levels) - 1, *range(len(record.levels))]
        end = program.work + _DESIGNS_SHARE * self._budget
        for done, at in enumerate(order):
            if (self._is_open(at) or not (done or record.generation)) and not self.late:
                self._explore(at, program.work + 2 * (end - program.work) / (len(order) - done + 1))
        end = max(self._budget, program.work + 0.2 * self._budget)
        while program.work < end and not self.late and self._polish():
            pass
        return record.new_plans()

    def _search(self, at: int) -> DesignSearch:
        return DesignSearch(self._program, self._record, at, self._deadline, self._rng)

    def _is_open(self, at: int) -> bool:
        """A level is left to the one below while they have the same plan, or none that reaches."""
        levels, plans = self._record.levels, self._record.plans
        if not levels["short"][at] and levels["cost"][at] <= levels["bound"][at] * (1 + CLOSED_GAP):
            return False
        if at and plans[at] is plans[at - 1]:
            return bool(levels["short"][at] and not levels["short"][at - 1])
        return bool(levels["bound"][at] < math.inf)

    def _limit(self, at: int) -> float:
        """What a design must be able to cost less than, to be worth a try."""
        level = self._record.levels[at]
        return math.inf if level["short"] else float(level["cost"] * (1 - _LEAST_GAIN))

    def _design_for(self, loads: Floats) -> Ints:
        """Each open site has some parent's timetable, or else its largest option throughout."""
        network, master = self._network, self._program.master
        design = master.design(master.high)
        for at in self._rng.permutation(len(self._parents)):
            theirs = self._parents[at].options(network)
            design = np.where(self._parents[at].open_sites(network), theirs, design)
        design = np.where(loads > 0, design, CLOSED)
        return master.design(np.clip(master.choices(design), master.low, master.high))

    def _explore(self, at: int, work: float) -> None:
        """Dive for the design with the lowest bound, and take up its neighbours, and so on."""
        record, search, program = self._record, self._search(at), self._program
        if (plan := record.plans[at]) is not None:
            search.price(self._own_design(plan))
        search.recall(self._limit(at))
        begun = program.work
        expanded: set[int | None] = {None}
        while not self.late:
            trials = record.trials[:, at]
            bounds = np.where(trials["stage"] == Stage.PRICED, trials["bound"], np.inf)
            best = int(bounds.argmin()) if len(bounds) and bounds.min() < self._limit(at) else None
            if program.work < work - (work - begun) / 3:
                priced = np.flatnonzero(trials["stage"] >= Stage.PRICED)
                lowest = int(priced[trials["bound"][priced].argmin()]) if len(priced) else None
                if centres := [one for one in (best, lowest) if one not in expanded]:
                    search.expand(record.designs[centres[0]], self._limit(at))
                    expanded.add(centres[0])
                    continue
                limit = self._limit(at) if best is None else bounds[best] * (1 - _LEAST_GAIN)
                if search.next_below(limit) is not None:
                    continue
            if best is None:
                break
            self._dive(search, at, best, self._limit(at))
            if program.work >= work:
                break

    def _own_design(self, plan: Plan) -> Ints:
        master = self._program.master
        return master.design(
            np.clip(master.choices(plan.options(self._network)), master.low, master.high)
        )

    def _dive(self, search: DesignSearch, at: int, place: int, limit: float) -> Plan | None:
        record, master = self._record, self._program.master
        choices = search.choices(record.designs[place])
        cutoff = limit - master.cost(choices[None])[0]
        nodes = int(_DIVE_NODES * min(1.0, 3000 / self._columns))
        plan = self._router.dive(choices, record.levels["share"][at], nodes, cutoff)
        trial = record.trials[place, at]
        trial["stage"], trial["cost"] = max(trial["stage"], Stage.DIVED), self._offer(plan, at)
        return plan

    def _offer(self, plan: Plan | None, at: int) -> float:
        """A level's new best plan is tried on the levels next to it, as far as it gains."""
        record = self._record
        cost, better = record.offer(plan)
        for step in (-1, 1) if at in better else ():
            if plan and 0 <= at + step < len(record.levels):
                record.offer(self._router.reroute(plan, record.levels["share"][at + step]))
        return cost

    def _polish(self) -> bool:
        """Give HiGHS the level with the widest gap for the effort spent. Tell if there was any."""
        record, levels = self._record, self._record.levels
        waiting = [at for at in range(len(levels)) if self._is_open(at)]
        if not waiting:
            return False
        limits = np.array([self._limit(at) for at in waiting])
        trials = record.trials[:, waiting]
        tried = (trials["stage"] == Stage.DIVED) & (trials["bound"] < limits)
        gaps = np.where(tried, 1 - trials["bound"] / limits, 0.0) / (1 + levels["tries"][waiting])
        if gaps.any():
            place, at = np.unravel_index(gaps.argmax(), gaps.shape)
            self._solve_design(waiting[at], int(place))
            return True
        if self._columns > _FEW_COLUMNS or self._budget < self._program.work + 2e-3 * self._columns:
            return False
        gaps = (1 - levels["bound"][waiting] / limits) / (1 + levels["tries"][waiting]) ** 2
        self._solve_whole(waiting[gaps.argmax()])
        return True

    def _solve_design(self, at: int, place: int) -> None:
        record, network = self._record, self._network
        design = record.designs[place]
        within = Restriction.to_design(network, design, all_open=True)
        if self._columns > _FEW_COLUMNS:
            within = Restriction(self._arcs_in_use(at, design), within.options, True)
        record.trials["stage"][place, at] = Stage.SOLVED
        solve = self._staged(at, within)
        solve.gap = 2 * _LEAST_GAIN
        solve.solve(Form.FULL, mip_max_nodes=_MIP_NODES, **_QUICK)
        self._program.work += solve.work
        self._offer(solve.plan, at)

    def _arcs_in_use(self, at: int, design: Ints) -> Flags:
        """All between sites, and the lanes to retailers that the relaxation or good plans use."""
        network, record, search = self._network, self._record, self._search(at)
        plans = [*filter(None, record.plans[max(at - 1, 0) : at + 2])]
        plans += filter(
            None, [self._router.dive(search.choices(design), record.levels["share"][at])]
        )
        if solution := search.solve(search.choices(design)):
            plans.append(self._program.formulation.plan(solution.values))
        link = network.lane_from * len(network.names) + network.lane_to
        used = np.isin(
            link, link[np.concatenate([[], *(plan.lanes for plan in plans)]).astype(int)]
        )
        return np.asarray((used | (network.lane_to < network.site_count))[network.arcs.lane])

    def _solve_whole(self, at: int) -> None:
        record, solve = self._record, self._staged(at, Restriction())
        solve.run(
            mip_max_nodes=int(_MIP_NODES * 2 ** min(record.levels["tries"][at], 20)),
            mip_heuristic_run_feasibility_jump=False,
        )
        self._program.work += solve.work
        record.levels["bound"][at:] = np.maximum(record.levels["bound"][at:], solve.bound)
        self._offer(solve.plan, at)

    def _staged(self, at: int, within: Restriction) -> StagedSolve:
        level = self._record.levels[at]
        level["tries"] += 1
        problem = Subproblem(float(level["share"]), within=within)
        solve = StagedSolve(self._network, self._demand, problem, self._deadline)
        solve.cutoff = math.inf if level["short"] else float(level["cost"])
        return solve
