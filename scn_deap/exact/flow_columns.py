"""The flow variables of a subproblem, with upper bounds as tight as is valid."""

import numpy as np

from scn_deap.exact.builder import Builder
from scn_deap.exact.design import arc_costs, arc_volumes
from scn_deap.exact.scaling import quantity_unit
from scn_deap.exact.subproblem import Form, Subproblem, service_needed
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.throughput import product_capacity, volume_capacity


class FlowColumns:
    """A column for each arc that can carry goods. All rules are written over these.

    Amounts here are by size and counted in `unit`, a power of two that keeps coefficients near
    one another. A `room` is the most that an arc, lane or site needs to carry.
    """

    def __init__(
        self, build: Builder, network: Network, demand: Demand, problem: Subproblem, form: Form
    ) -> None:
        self.network, self.demand, self.problem, self.form = network, demand, problem, form
        self.unit = quantity_unit(demand)
        self.needed = service_needed(demand, problem.level or 0.0) / self.unit
        self.least, self.most = problem.deliveries or (demand.floor, demand.ceiling)
        """By order, in the products' own units."""
        if form.is_mip and not demand.uncertain and self.needed >= demand.total / self.unit:
            self.least = self.most
        floors = np.maximum(demand.by_retailer(self.least), demand.shared_floor)
        self.least_volume = max(self.needed, float(floors.sum()) / self.unit)

        self.site_room, self.lane_room, room = self._rooms()
        self.arcs = np.flatnonzero(room)
        self.room = room[self.arcs]
        self.lane, self.product = network.arcs.lane[self.arcs], network.arcs.product[self.arcs]
        self.origin, self.end = network.lane_from[self.lane], network.lane_to[self.lane]
        self.columns = build.columns(
            self.room, cost=arc_costs(network, self.arcs) * self.unit, value=self.of_plan
        )

    def of_plan(self, plan: Plan) -> Floats:
        return arc_volumes(self.network, plan)[self.arcs] / self.unit

    def of_orders(self, quantity: Floats) -> Floats:
        """Orders' quantities as the program counts them."""
        return quantity * self.demand.size / self.unit

    def among(self, owners: Ints, owner: Ints) -> tuple[Ints, Ints]:
        """For rows over some sorted `owners`: the row of each arc that has one, and those arcs."""
        arcs = np.flatnonzero(np.isin(owner, owners))
        return np.searchsorted(owners, owner[arcs]), arcs

    def _useful_volume(self) -> float:
        """Where any plan can be scaled down at no cost, none needs to carry more than it must.

        That fails with a minimum load or throughput: the cheapest plan may then serve more.
        """
        network = self.network
        scalable = not (network.min_throughput.any() or network.all_lane_terms.min_load.any())
        specific = self.form.is_mip and self.problem.level is not None
        if scalable and specific and not self.demand.uncertain:
            return self.least_volume
        return float(self.of_orders(self.most).sum())

    def _rooms(self) -> tuple[Floats, Floats, Floats]:
        """Those of all sites, lanes and arcs."""
        network, design, sites = self.network, self.problem.design, self.network.site_count
        (lane, product, _), count = network.arcs, len(network.all_products.names)
        allowed = np.ones(len(lane), dtype=bool) if design is None else design.arcs
        limit = np.where(
            np.bincount(lane[allowed], minlength=len(network.lane_to)),
            network.all_lane_terms.capacity,
            0,
        )
        if design is not None and design.trips is not None:
            fleet = design.trips * np.where(design.trips > 0, network.vehicle_capacity, 0.0)
            limit = np.minimum(limit, fleet)
        capacity = np.where(network.status == Status.CLOSED, 0.0, volume_capacity(network))
        room = np.concatenate([capacity, self.demand.by_retailer(self.most)]) / self.unit
        room = np.minimum(room, self._useful_volume())
        lanes = _propagate(room, sites, network.lane_from, network.lane_to, limit / self.unit)
        if network.products is None:
            return room[:sites], lanes, lanes[lane]
        each = np.zeros((len(room), count))
        each[:sites] = product_capacity(network) / self.unit
        each[sites + network.orders.retailer, network.orders.product] = self.of_orders(self.most)
        wanted = each[sites:].sum(axis=0)
        each = np.minimum(np.minimum(each, wanted), room[:, None])
        tail, head = (end[lane] * count + product for end in (network.lane_from, network.lane_to))
        arcs = _propagate(each.reshape(-1), sites * count, tail, head, lanes[lane] * allowed)
        site_room = np.minimum(room[:sites], each[:sites].sum(axis=1))
        return site_room, np.minimum(lanes, totals(lane, arcs, len(lanes))), arcs


def _propagate(room: Floats, inner: int, tail: Ints, head: Ints, limit: Floats) -> Floats:
    """Cut the first `inner` nodes' room to what they can pass on, and return that of the edges."""
    for _ in Echelon:
        room[:inner] = np.minimum(room[:inner], totals(tail, np.minimum(room[head], limit), inner))
    return np.minimum(np.minimum(room[tail], room[head]), limit)
