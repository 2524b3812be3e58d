"""The most that a plan's design can deliver in a period, if its flows follow that period's demand.

It is a linear program over the arcs that the design offers. Only upper limits count, and no cost.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse import csr_array

from scn_deap.errors import RunError
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan


class Capacity:
    """Its columns are the flows on the design's arcs, and then what the sites make."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self._network, self._filled = network, plan.filled(network)
        products, offered = network.all_products, _offered(network, plan)
        lane, product = network.arcs.lane[offered], network.arcs.product[offered]
        origin, end, size = network.lane_from[lane], network.lane_to[lane], products.size[product]
        count, pairs, sells = len(products.names), network.makes.size, end >= network.site_count
        flow = sparse.eye_array(len(lane), len(lane) + pairs, format="csr")
        made = sparse.eye_array(pairs, len(lane) + pairs, k=len(lane), format="csr")
        self._gain = (size * sells) @ flow

        # These go by site and product, as in `Plan.work`.
        makes, receives = network.makes.ravel(), network.counts_receipts.ravel()
        sent = _summed(flow, origin * count + product, pairs)
        got = _summed(flow[~sells], (end * count + product)[~sells], pairs)
        work = (
            _times(makes, made) + _times(~makes & receives, got) + _times(~makes & ~receives, sent)
        )
        load, site = _times(products.usage.ravel(), work), np.arange(pairs) // count
        spare = (
            (products.initial_stock - products.final_stock) * network.keeps * (not network.cyclic)
        )

        order = network.orders.number[end[sells] - network.site_count, product[sells]]
        caps = [
            (sent - got - _times(makes, made) + _used(network, made), spare.clip(0).ravel()),
            (work, products.capacity.ravel()),
            (
                _summed(load, site, network.site_count),
                network.all_options.capacity[plan.built(network)],
            ),
            (
                _summed(_times(size, flow), lane, len(network.lane_to)),
                network.all_lane_terms.capacity,
            ),
            *_own_caps(network, plan, (origin, end, product), _times(size, flow), load),
        ]
        finite = [(rows[np.isfinite(most)], most[np.isfinite(most)]) for rows, most in caps]
        orders = _summed(flow[sells], order, len(self._filled))
        self._rows = sparse.vstack([orders, *(rows for rows, _ in finite)])
        self._most = np.concatenate([most for _, most in finite])

    def sales(self, demand: Floats) -> float:
        """By size. `demand` has an entry for each order."""
        network = self._network
        if np.all(demand <= self._filled):
            return float(demand @ network.all_products.size[network.orders.product])
        if not self._gain.any():
            return 0.0
        unit, gain = float(np.median(demand[demand > 0])), self._gain / self._gain.max()
        found = linprog(-gain, self._rows, np.append(demand, self._most) / unit)
        if not found.success:
            raise RunError(f"The design's capacity could not be computed: {found.message}")
        return float(self._gain @ found.x) * unit


def _offered(network: Network, plan: Plan) -> Flags:
    """The arcs between open sites. Any supplier may step in, as it costs nothing to open.

    A lane with a fixed cost or a least load, and a single source, must be the plan's own.
    """
    is_open, suppliers = plan.open_sites(network), network.nodes(Echelon.SUPPLIER)
    is_open[suppliers] = network.status[suppliers] != Status.CLOSED
    is_open = np.append(is_open, np.ones(len(network.demand), np.bool_))
    terms, (lane, product) = network.all_lane_terms, network.arcs[:2]
    origin, end = network.lane_from[lane], network.lane_to[lane]
    is_free = (terms.fixed_cost + terms.min_load == 0)[lane]
    offered = is_open[origin] & is_open[end] & (is_free | np.isin(lane, plan.lanes))
    if not network.split_sourcing:
        count = len(network.all_products.names) if network.per_product_sourcing else 1
        pair = (network.lane_from * len(network.names) + network.lane_to) * count
        chosen = pair[plan.lanes] + plan.product_index % count
        offered &= (end < network.site_count) | np.isin(pair[lane] + product % count, chosen)
    return np.asarray(offered)


def _used(network: Network, made: csr_array) -> csr_array:
    """By site and product, the components that go into what is `made`."""
    bills, count = network.bills, len(network.all_products.names)
    site, bill = np.nonzero(network.assembles[:, bills.product])
    taken = _times(bills.quantity[bill], made[site * count + bills.product[bill]])
    return _summed(taken, site * count + bills.component[bill], made.shape[0])


def _own_caps(
    network: Network, plan: Plan, arcs: tuple[Ints, Ints, Ints], volume: csr_array, load: csr_array
) -> list[tuple[csr_array, Floats]]:
    """The planner's limits. One that sets flows or loads against each other is no cap."""
    if (limits := network.limits) is None:
        return []
    site, product = np.divmod(np.arange(load.shape[0]), len(network.all_products.names))
    most, sums = limits.bounds()[1], []
    for amounts, (limit, at, weight) in (
        (volume, limits.terms("flow", *arcs)),
        (load, limits.terms("load", site, product=product)),
    ):
        sums.append(_summed(_times(weight, amounts[at]), limit, len(most)))
        most[limit[weight < 0]] = np.inf
    limit, _, weight = limits.terms("open", np.flatnonzero(plan.open_sites(network)))
    np.subtract.at(most, limit, weight)
    return [(sums[0] + sums[1], most.clip(0))]


def _times(weights: Floats | Flags, rows: csr_array) -> csr_array:
    return csr_array(rows * np.asarray(weights, np.float64)[:, None])


def _summed(rows: csr_array, groups: Ints, count: int) -> csr_array:
    """Add up the rows of each group."""
    ones = np.ones(len(groups)), (groups, np.arange(len(groups)))
    return csr_array(ones, shape=(count, len(groups))) @ rows
