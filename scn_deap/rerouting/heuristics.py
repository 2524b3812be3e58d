"""Plans for big problems, from the kernels of the local searches.

The plans are still to be checked. Where a flag comes with them, it says that one is optimal.
"""

import math
import random

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.multicommodity_flow.linear import Flow, FlowProgram, Routes
from scn_deap.formulation.arcs import single_sourced
from scn_deap.methods.memetic.local_search import local_search_for
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.rerouting.parameters import PACKING_SLACK, Effort
from scn_deap.settings import Settings

_TIE_BREAK = 1e-3
"""The weight of the relaxed flow beside the annealed one, in choosing a retailer's source."""


def by_flows(
    network: Network, demand: Demand, target: float, effort: Effort
) -> tuple[list[Plan], bool]:
    """For one product without additions, through all sites that are not closed."""
    from scn_deap.accelerators.kernels.facility_location.descent import seed
    from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph, to_plan
    from scn_deap.accelerators.kernels.single_sourcing.single import single_source
    from scn_deap.accelerators.single_product.levels import most_sales

    graph = build_graph(Instance(network, demand))
    target = min(target, most_sales(graph)[0])
    seed(random.getrandbits(32))
    plans = []
    for _ in range(effort.tries):
        found = single_source(graph, ~graph.sites["never"], target, math.inf, effort.annealing)
        plans.append(to_plan(graph, found.lanes, found.quantity))
        if found.final:
            return plans, True
    return plans, False


def by_linear_program(
    network: Network, demand: Demand, target: float, effort: Effort, start: Plan | None
) -> tuple[list[Plan], bool]:
    """For any network, through all sites that are not closed, each in its largest option."""
    from scn_deap.accelerators.kernels.multicommodity_flow.router import Router

    instance = Instance(network, demand)
    router, design = Router(instance), instance.largest_design
    if not len(instance.lanes) or (priced := router.relaxed(design, None).solve(target)) is None:
        return [], True
    if router.is_plan(priced):
        return [instance.plan(priced.lanes, priced.volume)], not instance.has_charges
    starts: list[Plan | None] = [None] * effort.tries
    if start and np.isin(start.lanes, instance.lanes["number"]).all():
        starts.append(start)
    settled = (router.settled(design, priced, target, effort.annealing, plan) for plan in starts)
    flows = [flow for each in settled if (flow := each.program().solve(target))]
    fullest = min(flows, key=lambda flow: flow.shortfall, default=None)
    slack = PACKING_SLACK * demand.total if priced.shortfall else instance.tolerance
    if fullest is None or fullest.shortfall > priced.shortfall + slack:
        flows += filter(None, [_topped_up(instance, fullest or priced, priced).solve(target)])
    return [instance.plan(flow.lanes, flow.volume) for flow in flows], False


def _topped_up(instance: Instance, flow: Flow, relaxed: Flow) -> FlowProgram:
    """A flow's sources with any number of trips, since annealing gives up dear deliveries.

    Whoever gets nothing has the main source of the `relaxed` flow.
    """
    network, lanes, arcs = instance.network, instance.lanes, instance.network.arcs
    plan, wider = (instance.plan(each.lanes, each.volume) for each in (flow, relaxed))
    volume = plan.on_arcs(network) + _TIE_BREAK * wider.on_arcs(network)
    usable = np.isin(arcs.lane, plan.lanes) | (network.all_lane_terms.min_load[arcs.lane] == 0)
    allowed = np.zeros((len(network.lane_to), instance.product_count), np.bool_)
    allowed[arcs.lane, arcs.product] = single_sourced(network, usable[None], volume)[0]
    cost = np.where(
        allowed[lanes["number"]], instance.cost + instance.charge_rates[:, None], np.inf
    )
    kept = np.flatnonzero(np.isfinite(cost).any(axis=1))
    routes = Routes(kept, cost[kept], lanes["min_load"][kept], lanes["capacity"][kept])
    return FlowProgram(instance, instance.largest_design, routes)


def by_local_search(network: Network, demand: Demand, target: float, effort: Effort) -> list[Plan]:
    """Where sites or options are still to be chosen."""
    search = local_search_for(network, demand, Settings(service=1.0).resolved())
    band = search.band(search.levels_for(target), {}, math.inf)
    loads, plans = np.where(network.status == Status.CLOSED, 0.0, np.inf), []
    for _ in range(effort.turns):
        plans.append(band.improve(loads, target))
        loads = plans[-1].load(network)
    return [plan for plan in plans + band.new_best_plans() if len(plan.lanes)]
