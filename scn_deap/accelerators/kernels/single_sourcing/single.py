"""From a set of sites to a real plan, in which each retailer has one source.

Annealing gives a first assignment. Branch and bound (Land and Doig, Econometrica 28, 1960) then
tries to improve it, with the split flow as its relaxation.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.residual import NONE, Residual, lanes_in_use
from scn_deap.accelerators.kernels.min_cost_flow.route import route, value
from scn_deap.accelerators.kernels.single_sourcing.assignment import assign
from scn_deap.accelerators.kernels.single_sourcing.parameters import BRANCHING
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats, Ints, Records, record

# `lane` is the retailer's `only` one, or else banned.
_BRANCH = record(bound=np.float64, parent=np.int64, lane=np.int64, only=np.bool_)


class SourcedPlan(NamedTuple):
    """A plan on the graph's lanes. If `final`, its sites allow none below it or the cutoff."""

    lanes: Ints
    quantity: Floats
    value: float
    bound: float
    final: bool
    work: float


@kernel
def split_plan(
    graph: Graph, opened: Flags, target: float, cutoff: float, effort: float
) -> SourcedPlan:
    """Stands in for `single_source` where retailers may be split, and compiles far sooner."""
    flow = route(graph, opened, np.zeros(len(graph.lanes), np.bool_), target)
    lanes, quantity = lanes_in_use(graph, flow)
    cost = value(graph, flow, target)
    return SourcedPlan(lanes, quantity, cost, cost, True, flow.totals[0].work)


@kernel
def single_source(
    graph: Graph, opened: Flags, target: float, cutoff: float, effort: float
) -> SourcedPlan:
    """The best plan found for a set of sites."""
    banned = np.zeros(len(graph.lanes), np.bool_)
    split = route(graph, opened, banned, target)
    bound = value(graph, split, target)
    best, final, work = split, True, 0.0
    if not graph.split and _most_split(split) != NONE:
        most_regret = np.inf if effort == 1 else cutoff - bound
        solves = int(effort * BRANCHING.work / split.totals[0].work)
        chosen = assign(graph, split, most_regret, effort)
        best, work = _route_assignment(graph, opened, split, chosen, target)
        best, final, more = _branch(graph, opened, target, split, best, cutoff, solves)
        work += more
    lanes, quantity = lanes_in_use(graph, best)
    work += split.totals[0].work
    return SourcedPlan(lanes, quantity, value(graph, best, target), bound, final, work)


@allocating
def _route_assignment(
    graph: Graph, opened: Flags, flow: Residual, chosen: Ints, target: float
) -> tuple[Residual, float]:
    """Keep retailers to their `chosen` slots, and any that is then split to its main one."""
    banned, work = np.zeros(len(graph.lanes), np.bool_), 0.0
    for member in chosen:
        if member != NONE:
            _ban_others(flow, member, banned)
    while True:
        flow = route(graph, opened, banned, target)
        work += flow.totals[0].work + 2 * len(banned)
        if _most_split(flow) == NONE:
            return flow, work
        for retailer in range(len(flow.sinks)):
            member, rest = _main_slot(flow, retailer)
            if rest > 0:
                _ban_others(flow, member, banned)


@allocating
def _branch(
    graph: Graph,
    opened: Flags,
    target: float,
    root: Residual,
    best: Residual,
    cutoff: float,
    solves: int,
) -> tuple[Residual, bool, float]:
    """Best-first branch and bound: a split retailer keeps its main source, or else loses it.

    Gives the best flow, whether the tree was searched to its end, and the work.
    """
    if solves < BRANCHING.fewest_solves:
        return best, False, 0.0
    tree, count = np.empty(2 * solves, _BRANCH), 0
    flow, at, work = root, NONE, 0.0
    for _ in range(solves):
        member, bound = _most_split(flow), value(graph, flow, target)
        if member == NONE and bound < value(graph, best, target):
            best = flow
        for side in range(0 if member == NONE else 2):
            branch = tree[count]
            branch.bound, branch.parent = bound, at
            branch.lane, branch.only = flow.slots[member].lane, side == 1
            count += 1
        at, lowest = NONE, min(cutoff, value(graph, best, target)) * (1 - 1e-12)
        for other in range(count - 1, -1, -1):
            if tree[other].bound < lowest:
                at, lowest = other, tree[other].bound
        if at == NONE:
            return best, True, work
        tree[at].bound = np.inf
        flow = route(graph, opened, _bans(graph, root, tree, at), target)
        work += flow.totals[0].work + count
    return best, False, work


@allocating
def _bans(graph: Graph, root: Residual, tree: Records, at: int) -> Flags:
    banned = np.zeros(len(graph.lanes), np.bool_)
    while at != NONE:
        branch = tree[at]
        sink = root.sinks[graph.lanes[branch.lane].end - len(graph.sites)]
        for slot in root.slots[sink.first_slot : sink.end_slot]:
            banned[slot.lane] |= (slot.lane == branch.lane) != branch.only
        at = branch.parent
    return banned


@inner
def _ban_others(flow: Residual, member: int, banned: Flags) -> None:
    sink = flow.sinks[flow.slots[member].retailer]
    for other in range(sink.first_slot, sink.end_slot):
        banned[flow.slots[other].lane] = other != member


@inner
def _main_slot(flow: Residual, retailer: int) -> tuple[int, float]:
    """The slot that brings a retailer most, and how much the others bring."""
    sink = flow.sinks[retailer]
    main, most, rest = NONE, 0.0, 0.0
    for member in range(sink.first_slot, sink.end_slot):
        quantity = flow.slots[member].quantity
        rest += min(quantity, most)
        if quantity > most:
            main, most = member, quantity
    return main, rest


@inner
def _most_split(flow: Residual) -> int:
    """The main slot of the retailer that gets most from other sources; NONE if none does."""
    chosen, most = NONE, 0.0
    for retailer in range(len(flow.sinks)):
        member, rest = _main_slot(flow, retailer)
        if rest > most:
            chosen, most = member, rest
    return chosen
