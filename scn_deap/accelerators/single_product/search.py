"""The local search by flows, as the memetic method sees it."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.facility_location.archive import (
    LEVEL,
    new_archive,
    next_candidate,
)
from scn_deap.accelerators.kernels.facility_location.descent import DescentEffort, descend, seed
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import Brancher
from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph, to_plan
from scn_deap.accelerators.kernels.single_sourcing.single import single_source, split_plan
from scn_deap.accelerators.single_product.band import EFFORT, FlowBand, FlowSetting
from scn_deap.accelerators.single_product.levels import levels_at, most_sales, wanted_levels
from scn_deap.accelerators.single_product.repair import repaired
from scn_deap.accelerators.trees import TOP_EMPHASIS, Relaxations, Trees
from scn_deap.islands.epoch import keeping_random
from scn_deap.islands.method import Memory
from scn_deap.jit import ready
from scn_deap.model.arrays import Floats, Records
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings


class FlowSearch:
    regional = False

    def __init__(self, network: Network, demand: Demand, settings: Settings) -> None:
        network, self.sunk = _without_closing_costs(network)
        if settings.budget is not None:
            settings = replace(settings, budget=max(settings.budget - self.sunk, 0.0))
        instance = Instance(network, demand)
        self.graph, self.relaxations = build_graph(instance), Relaxations.of(instance)
        self.big_m = self.graph.big_m + self.sunk
        self.settings = settings
        self.source = split_plan if self.graph.split else single_source

    @cached_property
    def _full_flow(self) -> tuple[float, float]:
        return most_sales(self.graph)

    @cached_property
    def levels(self) -> Records:
        return wanted_levels(self.graph, self.settings, self._full_flow[0])

    def compile_steps(self) -> list[Callable[[], None]]:
        graph, sites = self.graph, np.zeros(len(self.graph.sites), np.bool_)
        archive = new_archive(np.zeros(1, LEVEL), len(sites))
        return [
            partial(ready, self.source, graph, sites, 0.0, 0.0, 0.0),
            partial(ready, descend, graph, archive, sites, 0, DescentEffort(0.0, 0)),
            partial(ready, next_candidate, archive, 0.0),
            Brancher(self.relaxations.valid).compile,
        ]

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> FlowBand:
        levels = levels.copy()
        levels["emphasis"][levels["target"] >= self._full_flow[0]] *= TOP_EMPHASIS
        most, solve = self._full_flow
        unit = float(np.clip(EFFORT.solves_per_unit * solve, *EFFORT.unit_range))
        routing = FlowSetting(self.graph, self.source, most, self.sunk, unit)
        trees = Trees(self.relaxations, levels["target"], deadline, diving=True)
        return FlowBand(routing, trees, new_archive(levels, len(self.graph.sites)), memory)

    def levels_for(self, service: float) -> Records:
        return levels_at(self.graph, np.array([min(service, self._full_flow[0])]))

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        seed(0)
        level = self.levels_for(service)[0]
        with keeping_random():
            random.seed(0)
            opened = repaired(self.graph, loads > 0, np.zeros(len(loads)), level["volume"])
        sourced = self.source(self.graph, opened, level["target"], math.inf, 1.0)
        return to_plan(self.graph, sourced.lanes, sourced.quantity)


def _without_closing_costs(network: Network) -> tuple[Network, float]:
    """A network with the same best plans, and how much less each of them costs there."""
    if not network.cost_if_closed.any():
        return network, 0.0
    cost = network.opening_cost
    kept = (cost < 0) & (network.status != Status.CLOSED)
    status = np.where(kept, Status.OPEN, network.status)
    plain = replace(network, fixed_cost=cost.clip(0), status=status, closing_cost=None)
    return plain, float(np.where(kept, network.fixed_cost, network.cost_if_closed).sum())
