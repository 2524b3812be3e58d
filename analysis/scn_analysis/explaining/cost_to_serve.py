"""What a plan spends, shared out among its retailers.

The rule is proportional sharing: a cost follows the goods that cause it, product by product.

- A lane's products share its trips and fixed cost by size, as in `lane_costs`.
- A site's products share its fixed cost and investment by load, and each pays for its own handling.
- What a site has gathered for a product in a period goes on with that product, the same for each
  unit: along a lane, into the next period's stock, or into what is built from it.
- What reaches no delivery, as an idle site or a closing cost does not, is spread over all by size.
"""

from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import fixed_and_closing
from scn_analysis.wording import difference
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.costs import Ledger, lane_costs
from scn_deap.model.inventory import inventory_of
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan

MOST_MOVES, SETTLED = 10_000, 1e-13
"""Cyclic stock hands costs round and round, until no more than this share is on its way."""


class ServingParts(NamedTuple):
    """Each retailer's costs over the horizon. `supply` is all that varies before the last lane."""

    delivery: Floats
    supply: Floats
    sites: Floats
    overhead: Floats
    stock: Floats


class CostToServe(NamedTuple):
    """`units` is what each retailer gets over the horizon, by size.

    One unit costs `at_site[period, site, product]` when it leaves a site, overhead included,
    and `on_lane[entry]` more on the lane of one of the plan's entries. `by_product` has the same
    costs as `parts`, by the product that is delivered.
    """

    parts: ServingParts
    units: Floats
    at_site: Floats
    on_lane: Floats
    by_product: Floats

    @property
    def total(self) -> Floats:
        return np.asarray(np.sum(self.parts, axis=0))

    @property
    def per_unit(self) -> Floats:
        """NaN for a retailer that gets nothing."""
        return self.total / np.where(self.units > 0, self.units, np.nan)


def cost_to_serve(network: Network, plan: Plan) -> CostToServe:
    """A *pool* is one product at one site in one period.

    Where a load is what is shipped, as at a DC, its costs fall on that and not on the stock.
    """
    ledger, first, products = Ledger(network, plan), network.site_count, plan.product_index
    pools = np.arange(ledger.work.size).reshape(ledger.work.shape)
    origin, end = network.lane_from[plan.lanes], network.lane_to[plan.lanes]
    last, leaves = end >= first, pools[plan.period_index, origin, products]
    arrives = pools[plan.period_index[~last], end[~last], products[~last]]
    freight = lane_costs(network, plan) + _lane_co2_costs(network, plan)

    own, unshared = _own_costs(ledger)
    spent = float(own.sum() + freight.sum() + unshared)
    on_leaving = np.zeros_like(own)
    ships = ~(network.stacked("makes") | network.counts_receipts).ravel()
    on_leaving[:2, ships], own[:2, ships] = own[:2, ships], 0.0
    on_leaving = _ratio(on_leaving, totals(leaves, plan.quantity, pools.size))
    np.add.at(own.T, arrives, (on_leaving[:, leaves] * plan.quantity).T[~last])
    np.add.at(own[0], arrives, freight[~last])
    moves = (leaves[~last], arrives, plan.quantity[~last]), *_within_sites(ledger, pools)
    source, target, quantity = map(np.concatenate, zip(*moves, strict=True))
    out = totals(source, quantity, pools.size) + totals(
        leaves[last], plan.quantity[last], pools.size
    )
    if not network.cyclic:
        out[pools[-1]] += plan.held(network)[-1]
    goes_on = np.isin(target, _feeding(leaves[last], source, target))
    shares = source[goes_on], target[goes_on], (quantity / out[source])[goes_on]
    rates = _ratio(np.array([_gathered(costs, *shares) for costs in own]), out) + on_leaving

    supply, sites, stock = rates[:, leaves[last]] * plan.quantity[last]
    volume = network.repeats * plan.volume(network)[last]
    overhead = difference(spent, float((freight[last] + supply + sites + stock).sum()))
    spread = overhead / (volume.sum() or np.inf)
    carried = freight[last], supply, sites, spread * volume, stock, volume
    *parts, units = (totals(end[last] - first, it, len(network.demand)) for it in carried)
    size = network.all_products.size
    return CostToServe(
        ServingParts(*parts),
        units,
        rates.sum(axis=0).reshape(pools.shape) / network.repeats + spread * size,
        freight / (network.repeats * plan.quantity),
        totals(products[last], np.sum(carried[:-1], axis=0), len(size)),
    )


def _own_costs(ledger: Ledger) -> tuple[Floats, float]:
    """Each pool's costs of handling, of its site and of stock; and those that no pool causes.

    The cost of keeping stock goes with it to the next period.
    """
    network, plan = ledger.network, ledger.plan
    sent = plan.at_nodes(network, network.lane_from)[:, : network.site_count]
    work = sent if network.passes_through else ledger.work
    load, worth = work * network.stacked("all_products.usage"), network.discount[:, None, None]
    by_size = np.maximum(work, sent) * network.all_products.size
    weight = np.where(load.any(axis=(0, 2), keepdims=True), load, by_size)

    by_product = network.repeats * work * network.stacked("all_products.unit_cost")
    by_load = ledger.handling() - by_product.sum(axis=2)
    handling = by_product + _ratio(weight, weight.sum(axis=2, keepdims=True)) * by_load[..., None]
    handling += network.co2_price * network.repeats * ledger.work * network.stacked("work_co2")
    paid, closing = fixed_and_closing(ledger)
    paid += ledger.present(ledger.investment())
    fixed = _ratio(weight, weight.sum(axis=(0, 2), keepdims=True)) * paid[:, None]
    kept = worth * network.repeats * plan.held(network) * network.stacked("stock_rate")
    final = kept[-1] * (not network.cyclic)
    kept[-1] -= final
    stock = np.roll(kept, 1, axis=0)
    if "inventory" in network.additions:
        safety, cycle = inventory_of(network, plan)
        stock += worth * network.repeats * (safety + 2 * cycle) * network.stacked("inventory_rate")

    own = np.stack([worth * handling, fixed, stock]).reshape(3, -1)
    unused = paid[~weight.any(axis=(0, 2))], ledger.present(by_load * ~weight.any(axis=2))
    return own, float(sum(part.sum() for part in (closing, final, *unused)))


def _lane_co2_costs(network: Network, plan: Plan) -> Floats | float:
    """Of each entry. A lane's products share the CO2 of its trips by size."""
    if not network.co2_price:
        return 0.0
    at, entry, load, trips = plan.lane_use(network)
    rate = network.stacked("freight_co2")[at] + trips * network.stacked("trip_co2")[at] / load
    price = network.co2_price * network.repeats * network.discount[plan.period_index]
    return np.asarray(price * rate[entry] * plan.volume(network))


def _within_sites(ledger: Ledger, pools: Ints) -> list[tuple[Ints, Ints, Floats]]:
    """From which pool to which goes how much: as stock, and as the component of a product."""
    network, bills = ledger.network, ledger.network.bills
    kept = ledger.plan.held(network)
    kept[-1] *= network.cyclic
    used = (ledger.work * network.stacked("assembles"))[..., bills.product] * bills.quantity
    moves = (
        (pools, np.roll(pools, -1, axis=0), kept),
        (pools[..., bills.component], pools[..., bills.product], used),
    )
    return [(source[it > 0], target[it > 0], it[it > 0]) for source, target, it in moves]


def _feeding(pools: Ints, source: Ints, target: Ints) -> Ints:
    """These pools, and all from which something reaches them."""
    found = np.unique(pools)
    while len(more := np.union1d(found, source[np.isin(target, found)])) > len(found):
        found = more
    return found


def _gathered(own: Floats, source: Ints, target: Ints, share: Floats) -> Floats:
    """Each pool's own costs, and its shares of those before it."""
    gathered, moving = own.copy(), own
    for _ in range(MOST_MOVES):
        moving = totals(target, share * moving[source], len(own))
        gathered += moving
        if moving.sum() <= SETTLED * own.sum():
            break
    return gathered


def _ratio(amount: Floats, base: Floats) -> Floats:
    """Zero where the base is."""
    return amount / np.where(base > 0, base, np.inf)
