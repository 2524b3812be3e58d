"""The search in one band of service levels: which set to improve or single-source next."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design
from scn_deap.accelerators.kernels.facility_location.archive import SetArchive, next_candidate
from scn_deap.accelerators.kernels.facility_location.descent import DescentEffort, descend, seed
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph, to_plan
from scn_deap.accelerators.kernels.min_cost_flow.route import route
from scn_deap.accelerators.kernels.single_sourcing.single import SourcedPlan
from scn_deap.accelerators.single_product.levels import sales_for
from scn_deap.accelerators.single_product.repair import repaired
from scn_deap.accelerators.trees import Trees, restore
from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Flags, Floats, record
from scn_deap.model.plan import Plan


class FlowEffortParameters(NamedTuple):
    """Work is in units of a few solves. A wrong set costs far more than a poor assignment."""

    solves_per_unit: int = 3
    unit_range: tuple[float, float] = (2e5, 1e8)
    intensification: int = 8
    """Units for each offspring, spent on the levels' trees and incumbents."""
    gaussian_intensification: int = 4
    """Fewer, because Gaussian demand multiplies the work of a solve."""
    branching: float = 0.8
    """The trees' share of that work, with the pricing of their leaves, while any has nodes left."""
    sourcing: float = 0.7
    """Units for each offspring, spent on single sourcing of the pools' sets."""
    most_sourcing: float = 0.85
    """Up to this share of the intensification goes there too."""
    tree_yield: float = 0.3
    """Most of a tree's gap lies in its bound. This share counts, beside the gap due to sources."""
    widest_gap: float = 0.03
    """No level counts with more."""
    most_sourcing_doublings: int = 6
    patience: int = 6
    """Failed moves in a row that end a descent."""
    descent: int = 2
    """Units for a descent."""
    tree_visit: float = 3.0
    """Units for one level's tree at a time."""
    leaf_slack: float = 1.005
    """A leaf is improved if its value is within this factor of the incumbent's."""
    first_stride: int = 8
    """At the start, one level in so many gets a dive: enough for a fair plan at each."""
    gaussian_headroom: float = 1.2
    """The factor on a plan's volume when asking whether its sites are nearly full."""


EFFORT = FlowEffortParameters()
# The work that each phase may still do; negative after a long job.
_BUDGET = record(intensification=np.float64, sourcing=np.float64)


class FlowSetting(NamedTuple):
    """`source` makes a plan for a set of sites. Plans cost `sunk` more than the graph says."""

    graph: Graph
    source: Callable[[Graph, Flags, float, float, float], SourcedPlan]
    most_sales: float
    sunk: float
    work_unit: float


class FlowBand:
    """Works on an archive in place. Effort is counted in `work_unit`s, never in seconds."""

    def __init__(
        self, routing: FlowSetting, trees: Trees, archive: SetArchive, memory: Memory
    ) -> None:
        self.graph, self.source, self.most_sales, self.sunk, self.work_unit = routing
        self.trees, self.archive, self.levels = trees, archive, archive.levels
        self._budget, self._told = np.zeros(1, _BUDGET), np.full(len(self.levels), np.inf)
        self._arrays = archive._asdict() | {"budget": self._budget}
        self._arrays |= {f"tree_{name}": array for name, array in trees.arrays.items()}
        restore(self._arrays, memory)
        self._leaf_work, self._descents = 0.0, 0.0
        self._best_plans: dict[int, tuple[Flags, SourcedPlan]] = {}
        seed(random.getrandbits(32))

    @property
    def late(self) -> bool:
        return self.trees.brancher.late

    def improve(self, loads: Floats, service: float) -> Plan:
        """One turn: descend from an offspring's sites, intensify, and single-source candidates."""
        self._begin()
        if self.late and self._best_plans:
            _, sourced = self._best_plans[max(self._best_plans)]
            return to_plan(self.graph, sourced.lanes, sourced.quantity)
        at = self._level_for(min(service, self.most_sales))
        opened, _ = self._descend(self._repaired(at, loads > 0), at)
        sourced = self._single_source(at, opened, -1)  # a good set gets more from its level's pool
        units = EFFORT.gaussian_intensification if self.graph.uncertain else EFFORT.intensification
        share = self._sourcing_share()
        self._intensify(units * (1 - share))
        self._source_candidates(EFFORT.sourcing + units * share)
        return to_plan(self.graph, sourced.lanes, sourced.quantity)

    def new_best_plans(self) -> list[Plan]:
        """The plans that became their level's best, and the corners where their sites run full."""
        found, best = [], sorted(self._best_plans.items())
        highest = {opened.tobytes(): at for at, (opened, _) in best}
        for at, (opened, sourced) in best:
            found.append(sourced)
            if at < highest[opened.tobytes()]:
                continue
            beyond = self.levels["target"][at] + sales_for(self.graph, 0.01)
            if len(self.levels) > 1 and not self.late and self._nearly_full(opened, sourced):
                corner = self.source(self.graph, opened, beyond, np.inf, 1.0)
                found += [corner] if corner.value > self.graph.big_m else []
        return [to_plan(self.graph, sourced.lanes, sourced.quantity) for sourced in found]

    def memory(self) -> Memory:
        bounds = self.trees.bounds() + np.array([0.0, self.sunk])
        return self._arrays | {"bounds": bounds}

    def _begin(self) -> None:
        """Solve the roots from the top down, and give some levels a first set."""
        top, unplanted = len(self.levels) - 1, np.flatnonzero(~self.trees.levels["planted"])
        for at in unplanted[::-1].tolist():
            reduced, self.levels["offset"][at] = self.trees.solve_root(at, from_above=at < top)
            self.archive.reduced_cost[at] = reduced[self.trees.instance.first_option[:-1] + 1]
            if (top - at) % EFFORT.first_stride == 0:
                self._descend(self._dive(at), at)
            if at == top and self.levels["incumbent"][at] < np.inf:
                # One plan, however short the time.
                self._single_source(at, self.archive.incumbents[at].copy(), 0)
            if self.late:
                break
        if len(unplanted):
            self._source_candidates(EFFORT.sourcing)

    def _dive(self, at: int) -> Flags:
        """Where the relaxation proves a level out of reach, as many sites as the rules allow."""
        trees, instance = self.trees, self.trees.instance
        goal, prices = trees.goal(at), trees.root_prices(at)
        if leaf := trees.brancher.dive(goal, instance.allowed, prices, instance.big_m):
            return np.asarray(instance.options["open"][leaf.design])
        return self._repaired(at, ~self.graph.sites["never"])

    def _repaired(self, at: int, opened: Flags) -> Flags:
        return repaired(
            self.graph, opened, self.archive.reduced_cost[at], self.levels["volume"][at]
        )

    def _grow(self) -> float:
        """Gives the work done: none if no tree has a node left that could matter."""
        began, self._leaf_work = self.trees.brancher.work, 0.0
        self._tell_trees()
        visit = EFFORT.tree_visit * self.work_unit
        self.trees.grow(self.levels["emphasis"], visit, self._price_leaf)
        return self.trees.brancher.work - began + self._leaf_work

    def _tell_trees(self) -> None:
        """Each level's cost to beat, and what its incumbent misses of the target."""
        graph, found, levels = self.graph, self.levels, self.trees.levels
        reached = found["incumbent"] < graph.big_m
        cost = np.where(found["best"] < np.inf, found["best"], found["incumbent"])
        levels["cost"][reached] = cost[reached].clip(max=graph.big_m)
        levels["shortfall"][reached] = 0.0
        for at in np.flatnonzero(~reached & (found["incumbent"] < self._told)):
            self._told[at], opened = found["incumbent"][at], self.archive.incumbents[at]
            unbanned, target = np.zeros(len(graph.lanes), np.bool_), levels["target"][at]
            totals = route(graph, opened, unbanned, target).totals[0]
            if not totals["missing"]:
                levels["cost"][at] = totals["cost"]
                levels["shortfall"][at] = target - totals["sales"]

    def _price_leaf(self, at: int, design: Design, _bound: float) -> None:
        opened = self.trees.instance.options["open"][design]
        to_beat = min(EFFORT.leaf_slack * self.levels["incumbent"][at], 1e300)
        _, work = self._descend(opened, at, to_beat)
        self._leaf_work += work

    def _descend(self, start: Flags, at: int, to_beat: float = np.inf) -> tuple[Flags, float]:
        effort = DescentEffort(EFFORT.descent * self.work_unit, EFFORT.patience, float(to_beat))
        return descend(self.graph, self.archive, start, at, effort)

    def _level_for(self, sales: float) -> int:
        """The level nearest to an offspring's own, or any if that lies outside the band."""
        targets = self.levels["target"]
        if targets[0] <= sales <= targets[-1]:
            return int(np.abs(targets - sales).argmin())
        return random.choices(range(len(targets)), self.levels["emphasis"].tolist())[0]

    def _sourcing_share(self) -> float:
        """Of the effort: the more, the further plans lie above their sets' split values."""
        split, best = self.levels["incumbent"], self.levels["best"]
        known = (split > 0) & (split < self.graph.big_m)
        by_sources = (best[known] / split[known] - 1).clip(0, EFFORT.widest_gap).sum()
        waiting = self.trees.lowest_waiting.clip(self.trees.levels["bound"])
        by_sets = (1 - waiting[known] / split[known]).clip(0, EFFORT.widest_gap).sum()
        share = by_sources / (by_sources + EFFORT.tree_yield * by_sets + 1e-9)
        return min(float(share), EFFORT.most_sourcing)

    def _intensify(self, units: float) -> None:
        """Grow the trees, and descend from the levels' incumbents in turn."""
        budget = self._budget[0]
        budget["intensification"] += self.work_unit * units
        while budget["intensification"] > 0 and not self.late:
            grown = self._grow()
            # Once the trees have ended, little is left to find, and one descent will do.
            budget["intensification"] -= grown / EFFORT.branching or budget["intensification"]
            self._descents = self._descents + grown * (1 / EFFORT.branching - 1) if grown else 1.0
            while self._descents > 0 and not self.late:
                at = int(((self.levels["visits"] + 1) / self.levels["emphasis"]).argmin())
                self.levels["visits"][at] += 1
                self._descents -= self._descend(self.archive.incumbents[at], at)[1]

    def _source_candidates(self, units: float) -> None:
        """Single-source the pools' best sets, each with twice the effort of its last try."""
        budget = self._budget[0]
        budget["sourcing"] = min(budget["sourcing"], 0.0) + units * self.work_unit
        while not self.late:
            at, place, priority = next_candidate(self.archive, self.graph.big_m)
            unplanned = self.levels["best"][at] == np.inf
            if priority == 0 or (budget["sourcing"] <= 0 and not unplanned):
                break
            entry = self.archive.pool[at, place]
            sourced = self._single_source(
                at, self.archive.pool_sets[at, place].copy(), int(entry["tries"])
            )
            budget["sourcing"] -= 0 if unplanned else sourced.work
            entry["value"] = min(entry["value"], sourced.value) if entry["tries"] else sourced.value
            entry["tries"] += 1
            self.levels["tries"][at] += 1
            if sourced.final:
                entry["bound"] = np.inf

    def _single_source(self, at: int, opened: Flags, tries: int) -> SourcedPlan:
        level, effort = self.levels[at], 2.0 ** min(tries, EFFORT.most_sourcing_doublings)
        sourced = self.source(self.graph, opened, level["target"], level["best"], effort)
        if sourced.value < level["best"] * (1 - 1e-12):
            level["best"], self._best_plans[at] = sourced.value, (opened, sourced)
        return sourced

    def _nearly_full(self, opened: Flags, sourced: SourcedPlan) -> bool:
        """Whether the tightest echelon may run out within the next percent of service."""
        graph = self.graph
        to_retailers = graph.lanes["end"][sourced.lanes] >= len(graph.sites)
        volume = sourced.quantity[to_retailers].sum()
        headroom = EFFORT.gaussian_headroom if graph.uncertain else 1
        needed = volume * headroom + 0.01 * graph.total_sales
        needed += 0 if graph.split else graph.retailers["usual"].max()
        capacity = np.where(opened, graph.sites["capacity"], 0.0)
        return any(capacity[tier["first"] : tier["end"]].sum() < needed for tier in graph.echelons)
