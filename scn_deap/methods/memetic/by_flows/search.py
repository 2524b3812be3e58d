"""The local search by flows, as the memetic method sees it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scn_deap.flows.graph import build_graph, to_plan
from scn_deap.islands.method import Memory
from scn_deap.location.descent import repair, seed
from scn_deap.methods.memetic.by_flows.band import EFFORT, Band
from scn_deap.methods.memetic.by_flows.levels import levels_at, most_sales, wanted_levels
from scn_deap.methods.memetic.by_flows.memory import from_memory
from scn_deap.model.arrays import Floats, Records
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings
from scn_deap.sourcing.single import single_source


class FlowSearch:
    regional = False

    def __init__(self, network: Network, demand: Demand, settings: Settings) -> None:
        network, self.sunk = _without_closing_costs(network)
        if settings.budget is not None:
            settings = replace(settings, budget=max(settings.budget - self.sunk, 0.0))
        self.graph = build_graph(network, demand)
        self.big_m = self.graph.big_m + self.sunk
        self.most_sales, solve = most_sales(self.graph)
        self.work_unit = float(np.clip(EFFORT.solves_per_unit * solve, *EFFORT.unit_range))
        self.levels = wanted_levels(self.graph, settings, self.most_sales)

    def compile(self) -> None:
        self.band(self.levels, {}, 0.0).compile()

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> Band:
        archive = from_memory(memory, levels, len(self.graph.sites))
        return Band(self.graph, archive, self.work_unit, self.most_sales, deadline)

    def levels_for(self, service: float) -> Records:
        return levels_at(self.graph, np.array([min(service, self.most_sales)]))

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        seed(0)
        level = self.levels_for(service)[0]
        opened = repair(self.graph, loads > 0, np.zeros(len(loads)), level["volume"])
        sourced = single_source(self.graph, opened, level["target"], math.inf, 1.0)
        return to_plan(self.graph, sourced.lanes, sourced.quantity)


def _without_closing_costs(network: Network) -> tuple[Network, float]:
    """A network with the same best plans, and how much less each of them costs there."""
    if not network.shut_cost.any():
        return network, 0.0
    cost = network.opening_cost
    kept = (cost < 0) & (network.status != Status.CLOSED)
    status = np.where(kept, Status.OPEN, network.status)
    plain = replace(network, fixed_cost=cost.clip(0), status=status, closing_cost=None)
    return plain, float(network.shut_cost.sum() + cost[kept].sum())
