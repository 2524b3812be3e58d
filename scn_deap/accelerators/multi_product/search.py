"""The local search by relaxation, as the memetic method sees it."""

import math
import random
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import TREE, Brancher
from scn_deap.accelerators.kernels.multicommodity_flow.router import DesignRouter
from scn_deap.accelerators.multi_product.band import RelaxationBand
from scn_deap.accelerators.multi_product.full_service import FullService
from scn_deap.accelerators.shapes import has_binding_capacity, is_classic_location
from scn_deap.accelerators.trees import Relaxations, Trees
from scn_deap.islands.epoch import keeping_random
from scn_deap.islands.method import Memory
from scn_deap.local_search.levels import emphasis, wanted_shares
from scn_deap.model.arrays import Floats, Records, record, rounded_up
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings

_LEVEL = record(target=np.float64, emphasis=np.float64)
_LEAST_EMPHASIS = 0.15
"""A level's effort is this plus its share of demand: the more is served, the more is to choose."""
_BELOW_CHEAPEST = 0.05
"""With service by distance, levels start this far below that of a first cheap plan."""


class RelaxationSearch:
    def __init__(self, network: Network, demand: Demand, settings: Settings) -> None:
        self.instance = instance = Instance(network, demand)
        self.big_m = instance.big_m
        self.relaxations = Relaxations.of(instance)
        self.unit = _routing_work(instance)
        self.full_service = None
        if is_classic_location(network, settings) and len(instance.lanes):
            self.full_service = FullService(instance, capacitated=has_binding_capacity(network))
        self.regional = bool(self.full_service and self.full_service.capacitated)
        self.settings = settings

    def compile_steps(self) -> list[Callable[[], None]]:
        steps = [Brancher(self.relaxations.valid).compile, DesignRouter(self.instance).compile]
        return steps + ([self.full_service.compile] if self.full_service else [])

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> RelaxationBand:
        trees = Trees(self.relaxations, levels["target"], deadline)
        return RelaxationBand(
            trees, levels["emphasis"], memory, self.full_service, parents, self.unit
        )

    def levels_for(self, service: float) -> Records:
        return np.array([(self._rounded(np.array(service)), 1.0)], _LEVEL)

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        with keeping_random():
            random.seed(0)
            return self.band(self.levels_for(service), {}, math.inf).plain_plan(loads)

    @cached_property
    def levels(self) -> Records:
        """Whole percents, less those that the preferences or a bound rule out."""
        instance, total, settings = self.instance, self.instance.demand.total, self.settings
        targets = np.array(wanted_shares(settings)) * total
        lowest = 0.0 if instance.by_distance else self.relaxations.approximate.least_sales
        if instance.by_distance and not settings.wished_levels:
            targets = np.append(
                0.0, targets[targets > self._cheapest_service() - _BELOW_CHEAPEST * total]
            )
        targets = np.unique(self._rounded(targets).clip(lowest, max(lowest, instance.most_service)))
        budget = min(self.big_m, math.inf if settings.budget is None else settings.budget)
        valid = self.relaxations.valid
        brancher = Brancher(valid)

        def ruled_out(at: int) -> bool:
            goal = valid.goal(float(targets[at]))
            prices = valid.first_multipliers(goal)
            return brancher.solve(goal, instance.allowed, prices, TREE.root, budget)[0] > budget

        if len(targets) > 1 and ruled_out(-1):
            targets = targets[: bisect_left(range(len(targets) - 1), True, key=ruled_out) + 1]
        levels = np.zeros(len(targets), _LEVEL)
        levels["target"] = targets
        levels["emphasis"] = emphasis(targets, settings) * (_LEAST_EMPHASIS + targets / total)
        return levels

    def _rounded(self, targets: Floats) -> Floats:
        """Up to whole units, where quantities are whole. The programs' corners then are."""
        return rounded_up(targets) if self.instance.demand.whole else targets

    def _cheapest_service(self) -> float:
        plan = self.plain_plan(np.zeros(self.instance.site_count), 0.0)
        return float(plan.nearby(self.instance.network).sum())


def _routing_work(instance: Instance) -> float:
    """About that of one design: a fixed part, the linear program, and annealing with charges."""
    orders, retailers = len(instance.floor), len(instance.network.demand)
    return 6e6 + 4e4 * orders + 10.0 * orders**2 + 3.6e5 * retailers * instance.has_charges
