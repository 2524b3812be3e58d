"""The search in one band of service levels: where to branch, dive and route next."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from scn_deap.accelerators.instance import Design
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Goal
from scn_deap.accelerators.kernels.lagrangian_bounds.product_cover import ProductCover
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import Leaf
from scn_deap.accelerators.multi_product.archive import DesignArchive
from scn_deap.accelerators.multi_product.covering import improved_cover
from scn_deap.accelerators.multi_product.effort import EFFORT, level_weights, proven
from scn_deap.accelerators.multi_product.full_service import FullService
from scn_deap.accelerators.multi_product.planner import Planner, Routed
from scn_deap.accelerators.multi_product.pruning import pruned_union
from scn_deap.accelerators.trees import Trees
from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.plan import NO_PLAN, Plan

_BRANCHING, _ROUTING = range(2)
_LEAST_WORK = 1e5
"""Even a step whose answer was kept counts, so that every budget runs out."""
_WORK_AN_EXCHANGE = 1e6
"""Beside that of the kernel."""


class RelaxationBand:
    """Works on its archive in place. Effort is counted in work, never in seconds."""

    def __init__(
        self,
        trees: Trees,
        emphasis: Floats,
        memory: Memory,
        full_service: FullService | None,
        parents: Sequence[Plan],
        unit: float,
    ) -> None:
        self.instance, self.levels, self.emphasis = trees.instance, trees.levels, emphasis
        self.trees, self.brancher, self.unit = trees, trees.brancher, unit
        self.archive = DesignArchive(trees, memory)
        self.planner = Planner(self.instance, self.archive, self.brancher.deadline)
        at_top = self.instance.serves_all(self.levels["target"][-1])
        self.full_service, self.parents = full_service if at_top else None, parents
        cover = ProductCover(self.instance) if at_top and not self.instance.by_distance else None
        self._cover = (
            cover
            if cover and cover.matters and len(self.instance.options) > EFFORT.few_options
            else None
        )

    @property
    def late(self) -> bool:
        return self.planner.late

    @property
    def _work(self) -> float:
        return self.planner.work + self.brancher.work

    def improve(self, loads: Floats, service: float) -> Plan:
        """One turn: search from an offspring's sites, grow the trees, route what is promising."""
        self._begin()
        at, routed = self._level_for(service), None
        branching = EFFORT.charged_branching if self.instance.has_charges else EFFORT.branching
        shares = self.unit * np.array([branching, EFFORT.routing])
        hopeful = not (self.late or proven(self.levels)[at])
        if hopeful and self.full_service and at == len(self.levels) - 1:
            routed, work = self._exchanged(
                self.full_service,
                loads if self.parents or not self.full_service.capacitated else None,
            )
            shares = np.minimum(shares, EFFORT.beside_exchange * work) if routed else shares
        elif hopeful and self._cover and at == len(self.levels) - 1:
            began = self.brancher.work
            routed = self._covered(self._cover, self.instance.design_for(loads))
            shares = np.minimum(shares, EFFORT.beside_covering * (self.brancher.work - began))
        elif hopeful and not self.trees.is_exhausted(at):
            routed = self._dived(at, self.instance.design_for(loads))
        self.archive.budget[:] = self.archive.budget.clip(max=0.0) + shares
        self._prune_at_the_limit(loads)
        self._branch(EFFORT.visit * shares[_BRANCHING])
        self._route_candidates()
        return (routed.plan if routed else self.archive.plans[at]) or NO_PLAN

    def plain_plan(self, loads: Floats) -> Plan:
        """For the only level, with these sites if they will do, and else with others beside."""
        instance, design = self.instance, self.instance.design_for(loads)
        closed = ~instance.options["open"][design][instance.options["site"]]
        for allowed in (self._near(design, 0.0), self._near(design, 0.0) | closed, True):
            leaf = self._dive(0, self._goal(0), instance.allowed & allowed)
            if leaf and self._route(0, leaf.design) and not self.levels["shortfall"][0]:
                break
        return self.archive.plans[0] or NO_PLAN

    def new_best_plans(self) -> list[Plan]:
        """The plans that became a level's best, and the corners where their sites run full."""
        corners = [routed.plan for routed in self.planner.corners.values()]
        return list({id(plan): plan for plan in [*self.planner.found.values(), *corners]}.values())

    def memory(self) -> Memory:
        return self.archive.memory() | {"bounds": self.trees.bounds()}

    def _begin(self) -> None:
        """Give every level a first plan, from the top down."""
        if self.levels["planted"].any():
            return
        top = len(self.levels) - 1
        if self.full_service:
            self._exchanged(self.full_service, None)
        for at in dict.fromkeys([*range(top, -1, -EFFORT.first_stride), 0]):
            for design in self._first_designs(at):
                if self.late and self.planner.found:
                    return
                self._route(at, design)
                if not self.levels["shortfall"][at]:
                    break
            if self.late:
                return

    def _first_designs(self, at: int) -> Iterator[Design]:
        is_top = at == len(self.levels) - 1
        for spare in (0.0, EFFORT.spare_capacity):
            if is_top and not self.levels["shortfall"][at]:
                return
            if leaf := self._dive(at, self._goal(at, spare=spare), self.instance.allowed):
                yield leaf.design
        if is_top:
            yield self.instance.largest_design

    def _level_for(self, service: float) -> int:
        """The level nearest to an offspring's own, as often as it deserves; else any."""
        targets, weights = self.levels["target"], self._weights()
        at = int(np.abs(targets - service).argmin())
        if targets[0] <= service <= targets[-1] and random.random() * weights.max() <= weights[at]:
            return at
        return random.choices(range(len(targets)), weights.tolist())[0]

    def _weights(self) -> Floats:
        return self.emphasis * level_weights(self.instance, self.levels)

    def _goal(self, at: int, shortfall: float = 0.0, spare: float = 0.0) -> Goal:
        goal = self.trees.relaxation.goal(float(self.levels["target"][at] - shortfall))
        return goal._replace(least_volume=goal.least_volume * (1 + spare))

    def _cutoff(self, at: int) -> float:
        cutoff = self.archive.cutoff(at) * (1 - 1e-7 + EFFORT.diversity * (len(self.levels) == 1))
        return min(cutoff, self.instance.big_m)

    def _dive(self, at: int, goal: Goal, allowed: Flags) -> Leaf | None:
        return self.brancher.dive(goal, allowed, self.trees.root_prices(at), self._cutoff(at))

    def _dived(self, at: int, design: Design) -> Routed | None:
        """Keep most of an offspring's design, and let a dive choose the rest."""
        shortfall, share = float(self.levels["shortfall"][at]), random.uniform(*EFFORT.freed)
        tight = not self.instance.network.split_sourcing and random.random() < EFFORT.spare_dives
        goal = self._goal(at, spare=tight * EFFORT.spare_capacity * random.random() ** 2)
        if 0 < shortfall < math.inf and not tight:  # aim a little higher, or as high but cheaper
            goal = self._goal(at, shortfall * min(2 * random.random(), 1.0))
        leaf = self._dive(at, goal, self._near(design, share))
        leaf = leaf or self._dive(at, goal, self._near(design, (1 + share) / 2))
        if leaf is None or not (self.archive.is_new(at, leaf.design) or shortfall):
            return None
        return self._route(at, leaf.design, self._cutoff(at))

    def _prune_at_the_limit(self, loads: Floats) -> None:
        """Let an offspring's sites stand in for those of the plan with the highest service."""
        at = int((self.levels["shortfall"] > 0).argmax())
        plan, instance, budget = self.archive.plans[at], self.instance, self.archive.budget
        if not (plan and self.levels["shortfall"][at]) or budget[_ROUTING] <= 0:
            return
        if random.random() < EFFORT.pruning:
            began, best = self._work, instance.design_of(plan)
            design = pruned_union(
                instance,
                best,
                instance.design_for(loads),
                lambda trial: self.planner.estimate(
                    at, trial, partial(self._prices_out, at, trial)
                ),
            )
            if (design != best).any() and not self.late:
                self._route(at, design)
            budget[_ROUTING] -= self._work - began

    def _exchanged(self, search: FullService, loads: Floats | None) -> tuple[Routed | None, float]:
        """Exchange sites at the top level, from these loads or a new start. With the work."""
        instance, at = self.instance, len(self.levels) - 1
        reduced, bound = self._top_root
        if loads is None:
            loads = np.zeros(instance.site_count)
            goal, prices = self._goal(at), self.trees.root_prices(at)
            if leaf := self.brancher.dive(goal, instance.allowed, prices, instance.big_m, 1.0):
                loads = np.where(instance.options["open"][leaf.design], np.inf, 0.0)
        plan, work = search.improve(
            loads,
            self._parent_sources,
            reduced[instance.first_option[:-1] + 1],
            bound,
            self.brancher.deadline,
        )
        if search.capacitated:
            # A search gains in some regions and loses in others. This keeps just the gains.
            plan = search.crossed(plan, self._parent_sources)
            if best := self.archive.plans[at]:
                self.planner.adopt(search.crossed(best, search.sources([plan])))
        return self.planner.adopt(plan), work + _WORK_AN_EXCHANGE

    def _covered(self, cover: ProductCover, design: Design) -> Routed | None:
        """Walk from a design through covers of every product, at the top level."""
        at, _ = len(self.levels) - 1, self._top_root
        is_new, root = partial(self.archive.is_new, at), self.trees.root_prices(at)
        leaf = improved_cover(self.brancher, cover, self._goal(at), root, design, is_new)
        return (
            self._route(at, leaf.design, self._cutoff(at))
            if leaf and leaf.bound < self._cutoff(at)
            else None
        )

    @cached_property
    def _parent_sources(self) -> list[Ints]:
        return self.full_service.sources(self.parents) if self.full_service else []

    @cached_property
    def _top_root(self) -> tuple[Floats, float]:
        return self.trees.refine_root(len(self.levels) - 1)

    def _near(self, design: Design, freed: float) -> Flags:
        """The options of a design, and any at a random share of the sites."""
        instance = self.instance
        free = np.random.default_rng(random.getrandbits(64)).random(len(design)) < freed
        free |= ~instance.allowed[design]
        allowed = instance.allowed & free[instance.options["site"]]
        allowed[design[~free]] = True
        return np.asarray(allowed)

    def _branch(self, visit: float) -> None:
        budget, brancher = self.archive.budget, self.brancher
        while budget[_BRANCHING] > 0 and not self.late:
            began = brancher.work
            if not self.trees.grow(self._weights(), visit, self.archive.offer):
                return
            budget[_BRANCHING] -= brancher.work - began + _LEAST_WORK

    def _route_candidates(self) -> None:
        budget = self.archive.budget
        while budget[_ROUTING] > 0 and not self.late:
            at, place, promise = self.archive.next_candidate(self._weights())
            if promise <= 0:
                return
            began = self._work
            known, tries = self.archive.candidates[at, place][["cost", "tries"]].item()
            routed = self._route(at, self.archive.design(at, place), self.archive.cutoff(at))
            work = max(self._work - began, _LEAST_WORK)
            if len(self.levels) == 1 and routed and math.isclose(routed.cost, known):
                work *= min(EFFORT.rest * tries, EFFORT.most_rest)
            budget[_ROUTING] -= work

    def _route(self, at: int, design: Design, cutoff: float = math.inf) -> Routed | None:
        return self.planner.route(at, design, partial(self._prices_out, at, design), cutoff)

    def _prices_out(self, at: int, design: Design) -> Floats | None:
        return self.brancher.prices_out(self._goal(at), design, self.trees.root_prices(at))
