"""Turns genes into flows as they stand, and measures the constraints that they break.

Each plant, DC and retailer orders exactly its gene's quantity. Nothing is trimmed or repaired.
The decoder is greedy, and its violations feed a static penalty function (Yeniay, Penalty function
methods for constrained optimization with genetic algorithms, Mathematical and Computational
Applications 10, 2005).
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from scn_deap.jit import kernel
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.individual import FULL, Genome
from scn_deap.model.network import Echelon, Network, Status

CONSTRAINTS = (
    "supplier_capacity",
    "plant_balance",
    "dc_balance",
    "plant_capacity",
    "dc_capacity",
    "single_sourcing",
    "min_service",
    "site_limits",
)
_PLANT_CAPACITY, _DC_CAPACITY, _SINGLE_SOURCING, _MIN_SERVICE, _SITE_LIMITS = range(3, 8)
_PLANT, _DC, _RETAILER = int(Echelon.PLANT), int(Echelon.DC), int(Echelon.RETAILER)
_TOLERANCE = 1e-9


class Layout(NamedTuple):
    """A network as the kernels read it.

    Echelon `e` holds the nodes from `first[e]` up to `first[e + 1]`. The lanes into node `n` are
    `lane[start[n] : start[n + 1]]`, cheapest first; `origin` and `price` run parallel to `lane`.
    """

    first: Ints
    start: Ints
    lane: Ints
    origin: Ints
    price: Floats
    step: Floats
    capacity: Floats
    fixed_cost: Floats
    closing_cost: Floats
    holding_cost: Floats
    forced: Flags
    serves_retailers: Flags
    site_limit: Ints
    floor: Floats
    whole: bool
    split_sourcing: bool


class Decoded(NamedTuple):
    """`broken` holds, for each of `CONSTRAINTS`, the units a day by which it is broken."""

    flows: Floats
    delivered: Floats
    cost: float
    broken: Floats


class Decoder:
    def __init__(self, genome: Genome) -> None:
        network = genome.network
        nodes = np.arange(len(network.names) + 1)
        lane = np.lexsort((network.shipping_cost, network.lane_to))
        origin = network.lane_from[lane]
        is_dc = network.echelon[: network.site_count] == Echelon.DC
        holding_cost = network.horizon * network.unit_cost * is_dc
        usable = _usable_nodes(network)
        self._layout = Layout(
            first=np.searchsorted(network.echelon, np.arange(len(Echelon) + 1)),
            start=np.searchsorted(network.lane_to[lane], nodes),
            lane=lane,
            origin=origin,
            price=network.shipping_cost[lane] - holding_cost[origin],
            step=genome.scale * usable[genome.first :] / FULL,
            capacity=np.where(network.status == Status.CLOSED, 0.0, network.capacity),
            fixed_cost=network.fixed_cost.copy(),
            closing_cost=network.cost_if_closed.copy(),
            holding_cost=holding_cost,
            forced=network.status == Status.OPEN,
            serves_retailers=np.isin(nodes, origin[network.lane_to[lane] >= network.site_count]),
            site_limit=np.array([network.site_limit(echelon) for echelon in Echelon]),
            floor=genome.demand.floor.copy(),
            whole=network.whole,
            split_sourcing=bool(network.split_sourcing),
        )

    def __call__(self, genes: Ints) -> Decoded:
        return Decoded(*_decode(self._layout, genes))

    def repriced(self, rate: float, volume: float, share: float) -> Self:
        """A cost that comes to `rate` for a unit, even at this volume, becomes a share of that."""
        layout, other = self._layout, copy(self)
        most = rate * np.minimum(layout.capacity, volume)

        def changed(cost: Floats, limit: Floats | float) -> Floats:
            return np.where((cost < limit) | (limit == 0), cost, share * limit)

        other._layout = layout._replace(
            price=changed(layout.price, rate),
            holding_cost=changed(layout.holding_cost, rate),
            fixed_cost=changed(layout.fixed_cost, most),
            closing_cost=changed(layout.closing_cost, most),
        )
        return other


def _usable_nodes(network: Network) -> Flags:
    """The nodes that supply can reach. The others' genes are scaled to zero."""
    working = np.ones(len(network.names), dtype=bool)
    working[: network.site_count] = (network.status != Status.CLOSED) & (network.capacity > 0)
    usable = working & (network.echelon == network.echelon[0])
    for _ in Echelon:
        usable[network.lane_to[usable[network.lane_from] & working[network.lane_to]]] = True
    return np.asarray(usable)


@kernel
def _decode(layout: Layout, genes: Ints) -> tuple[Floats, Floats, float, Floats]:
    """Fill the orders echelon by echelon, the largest first."""
    first, sites = layout.first, layout.first[_RETAILER]
    order, stock = np.zeros(first[-1]), np.zeros(sites)
    for gene in range(len(genes)):
        amount = genes[gene] * layout.step[gene]
        order[first[_PLANT] + gene] = np.rint(amount) if layout.whole else amount
    for site in range(sites):
        stock[site] = layout.capacity[site] if site < first[_PLANT] else order[site]

    flows, received = np.zeros(len(layout.lane)), np.zeros(first[-1])
    load, broken = np.zeros(sites), np.zeros(len(CONSTRAINTS))
    cost = 0.0
    for echelon in range(_PLANT, _RETAILER + 1):
        low, high = first[echelon], first[echelon + 1]
        if low == 0:
            continue
        single = echelon == _RETAILER and not layout.split_sourcing
        for node in low + np.argsort(-order[low:high], kind="mergesort"):
            got, largest, paid = _fill(layout, node, order[node], single, stock, load, flows)
            received[node] = got
            cost += paid
            broken[echelon - 1] += _bracket(order[node] - got)
            broken[_SINGLE_SOURCING] += _bracket(got - largest) * single

    for site in range(sites):
        load[site] = max(load[site], received[site])
        cost += layout.holding_cost[site] * load[site]
        is_open = load[site] > 0 or layout.forced[site]
        cost += layout.fixed_cost[site] if is_open else layout.closing_cost[site]
    _check_capacities(layout, order, broken)
    _check_rules(layout, load, received, broken)
    return flows, received[sites:], cost, broken


@kernel
def _fill(
    layout: Layout,
    node: int,
    order: float,
    single: bool,
    stock: Floats,
    load: Floats,
    flows: Floats,
) -> tuple[float, float, float]:
    """Take an order from the cheapest sources; if `single`, from the cheapest that has it all.

    Returns the amount received, the largest part of it, and its cost.
    """
    begin, end = layout.start[node], layout.start[node + 1]
    if single:
        for at in range(begin, end):
            if stock[layout.origin[at]] >= order - _TOLERANCE:
                begin, end = at, at + 1
                break
    got = largest = cost = 0.0
    for at in range(begin, end):
        if order - got <= _TOLERANCE:
            break
        origin = layout.origin[at]
        amount = min(order - got, stock[origin])
        if amount > _TOLERANCE:
            flows[layout.lane[at]] = amount
            stock[origin] -= amount
            load[origin] += amount
            got, largest = got + amount, max(largest, amount)
            cost += amount * layout.price[at]
    return got, largest, cost


@kernel
def _check_capacities(layout: Layout, order: Floats, broken: Floats) -> None:
    """The paper's two totals: orders against the capacity of the sites in use above them."""
    plants, dcs, retailers = layout.first[_PLANT], layout.first[_DC], layout.first[_RETAILER]
    plant_capacity = dc_capacity = 0.0
    for site in range(plants, retailers):
        if order[site] > 0 and site < dcs:
            plant_capacity += layout.capacity[site]
        if order[site] > 0 and layout.serves_retailers[site]:
            dc_capacity += layout.capacity[site]
    if plants < dcs:
        broken[_PLANT_CAPACITY] = _bracket(order[dcs:retailers].sum() - plant_capacity)
    broken[_DC_CAPACITY] = _bracket(order[retailers:].sum() - dc_capacity)


@kernel
def _check_rules(layout: Layout, load: Floats, received: Floats, broken: Floats) -> None:
    """Retailers' shortfalls, and the load of the smallest sites beyond a limit on their number."""
    for retailer, floor in enumerate(layout.floor):
        broken[_MIN_SERVICE] += _bracket(floor - received[len(load) + retailer])
    for echelon in range(_PLANT, _RETAILER):
        low, high = layout.first[echelon], layout.first[echelon + 1]
        if layout.site_limit[echelon] < high - low:
            rank = -load[low:high]
            for site in range(low, high):
                if layout.forced[site]:
                    rank[site - low] = -np.inf
            for site in low + np.argsort(rank, kind="mergesort")[layout.site_limit[echelon] :]:
                broken[_SITE_LIMITS] += load[site]


@kernel
def _bracket(excess: float) -> float:
    """The bracket operator: how far a constraint is broken, and zero where it holds."""
    return excess if excess > _TOLERANCE else 0.0
