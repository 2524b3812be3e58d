"""The few lanes of a large network that a plan for given sites is likely to use."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from scn_deap.formulation.arcs import cheapest_arcs
from scn_deap.formulation.subproblem import Restriction
from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan


class Part(NamedTuple):
    """A network with some lanes of another. `numbers` are their places there."""

    network: Network
    numbers: Ints

    @classmethod
    def of(cls, network: Network, lanes: Flags, *, whole: bool) -> Self:
        return cls(with_whole(network.with_lanes(lanes), whole), np.flatnonzero(lanes))

    def lifted(self, plan: Plan) -> Plan:
        """One of its plans, on the lanes of the other network."""
        return replace(plan, lanes=self.numbers[plan.lanes])

    def lowered(self, plan: Plan) -> Plan:
        """What a plan of the other network sends over these lanes."""
        kept = np.isin(plan.lanes, self.numbers)
        products, periods = (it if it is None else it[kept] for it in (plan.products, plan.periods))
        lanes = np.searchsorted(self.numbers, plan.lanes[kept])
        return Plan(lanes, plan.quantity[kept], products, periods)


def with_whole(network: Network, whole: bool) -> Network:
    """Quantities do not become whole just because a network's only addition was taken away."""
    vars(network)["whole"] = whole
    return network


def likely_lanes(
    network: Network, within: Restriction, count: int, plan: Plan | None
) -> tuple[Flags, Flags]:
    """The usable lanes; and of those, all between sites and from each order's cheapest sources.

    Sites that may stay shut are not counted among the `count` sources. A plan keeps its lanes.
    """
    lane, link, status = network.arcs.lane, network.lane_link, network.stacked("status")
    may_open = np.append((status != Status.CLOSED).any(axis=0), np.ones(len(network.demand), bool))
    arcs = within.usable_arcs(network).any(axis=0)
    arcs &= (may_open[network.lane_from] & may_open[network.lane_to])[lane]
    usable = np.bincount(lane[arcs], minlength=len(link)) > 0
    side_by_side = int(np.unique(link[usable], return_counts=True)[1].max(initial=1))
    is_sure = (status == Status.OPEN).all(axis=0)[network.lane_from[lane]] | (plan is not None)
    cheap = cheapest_arcs(network, arcs & is_sure, count * side_by_side)
    cheap |= cheapest_arcs(network, arcs & ~is_sure, 4 * count * side_by_side)
    wanted = np.append(lane[cheap], plan.lanes if plan else lane[:0])
    return usable, usable & (np.isin(link, link[wanted]) | (network.lane_to < network.site_count))


def on_same_links(network: Network, plan: Plan, arcs: Flags) -> Flags:
    """Some arcs by period, less those that would give a plan's retailer a new source.

    A retailer that it does not serve over these arcs keeps all.
    """
    lane, link = network.arcs.lane, network.lane_link
    used = np.zeros((network.period_count, len(link)), np.bool_)
    used[plan.period_index, plan.lanes] = True
    rows = [used.any(axis=0)] if network.phasing == "none" else list(used)
    kept = arcs & np.array([np.isin(link, link[row]) for row in rows])[:, lane]
    end = network.lane_to[lane]
    served = np.array([np.isin(end, end[row]) for row in kept]) & (end >= network.site_count)
    return np.asarray(kept | (arcs & ~served))
