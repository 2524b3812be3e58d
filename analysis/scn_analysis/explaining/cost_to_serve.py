"""A plan's total cost, shared out among its retailers.

The rule is proportional sharing: a cost follows the goods that cause it, product by product.

- A lane's products share its trips and fixed cost by size, as in `lane_costs`.
- A site's products share its fixed cost by load, and each pays for its own handling.
- What a site has gathered for a product goes on with that product, the same for each unit.
- What no delivery passes through, an idle site or a closing cost, is spread over all by size.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats, totals
from scn_deap.model.costs import lane_costs, site_costs
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan


class ServingParts(NamedTuple):
    """Each retailer's costs over the horizon. `supply` is all that varies before the last lane."""

    delivery: Floats
    supply: Floats
    sites: Floats
    overhead: Floats


class CostToServe(NamedTuple):
    """`units` is what each retailer gets over the horizon, by size.

    One unit of a product costs `at_site[site, product]` when it leaves a site, overhead included,
    and `on_lane[entry]` more on the lane of one of the plan's entries.
    """

    parts: ServingParts
    units: Floats
    at_site: Floats
    on_lane: Floats

    @property
    def total(self) -> Floats:
        return np.asarray(np.sum(self.parts, axis=0))

    @property
    def per_unit(self) -> Floats:
        """NaN for a retailer that gets nothing."""
        return self.total / np.where(self.units > 0, self.units, np.nan)


def cost_to_serve(network: Network, plan: Plan) -> CostToServe:
    first, products = network.site_count, plan.product_index
    origin, end = network.lane_from[plan.lanes], network.lane_to[plan.lanes]
    freight, sent = lane_costs(network, plan), plan.by_product(network)[0][:first]
    varying, fixed, overhead = _own_costs(network, plan, sent)
    fraction = plan.quantity / sent[origin, products]
    for echelon in (Echelon.SUPPLIER, Echelon.PLANT):
        inner = (network.echelon[origin] == echelon) & (end < first)
        source, target = (origin[inner], products[inner]), (end[inner], products[inner])
        np.add.at(varying, target, fraction[inner] * varying[source] + freight[inner])
        np.add.at(fixed, target, fraction[inner] * fixed[source])
    overhead += float((varying + fixed)[sent == 0].sum())

    last, units = end >= first, network.horizon * plan.delivered(network)
    carried = freight, fraction * varying[origin, products], fraction * fixed[origin, products]
    delivery, supply, sites = (totals(end[last] - first, c[last], len(units)) for c in carried)
    spread = overhead / (units.sum() or np.inf)
    at_site = _ratio(varying + fixed, network.horizon * sent) + spread * network.all_products.size
    parts = ServingParts(delivery, supply, sites, spread * units)
    return CostToServe(parts, units, at_site, freight / (network.horizon * plan.quantity))


def _own_costs(network: Network, plan: Plan, sent: Floats) -> tuple[Floats, Floats, float]:
    """Handling and fixed costs by site and product, and the costs of sites that send nothing."""
    goods, (fixed, handling) = network.all_products, site_costs(network, plan)
    load = sent * goods.usage
    weight = np.where(load.any(axis=1, keepdims=True), load, sent * goods.size)
    share = _ratio(weight, weight.sum(axis=1, keepdims=True))
    by_product = network.horizon * sent * goods.unit_cost
    by_load = handling - by_product.sum(axis=1)
    unused = float((fixed + handling)[~sent.any(axis=1)].sum())
    return by_product + share * by_load[:, None], share * fixed[:, None], unused


def _ratio(amount: Floats, base: Floats) -> Floats:
    """Zero where the base is."""
    return amount / np.where(base > 0, base, np.inf)
