"""Each rule that can hold service back, as a function that gives the network without it."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from scn_deap.exact.parameters import BOTTLENECK
from scn_deap.model.arrays import Ints
from scn_deap.model.attributes import attributes
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.transport import LaneTerms

Removal = Callable[[Network], Network | None]
"""None if the network does not have the rule. Lanes keep their numbers, so plans stay valid."""


def in_every_period(remove: Removal, network: Network) -> Network | None:
    """`remove` is one that knows nothing of periods."""
    if not any(map(remove, network.timeline)):
        return None
    return network.edited(lambda period: remove(period) or period)


def _setting(name: str, absent: Any, network: Network) -> Network | None:
    return None if getattr(network, name) == absent else replace(network, **{name: absent})


def _single_sourcing(network: Network) -> Network | None:
    if network.split_sourcing:
        return None
    return replace(network, split_sourcing=True, per_product_sourcing=False)


def _status(status: Status, network: Network) -> Network | None:
    if not (given := network.status == status).any():
        return None
    return replace(network, status=np.where(given, Status.CONSIDER, network.status))


def _open_sites(network: Network) -> Network | None:
    """They are still open today, from which phasing counts."""
    freed = in_every_period(partial(_status, Status.OPEN), network)
    return freed and replace(freed, existing=network.open_today)


def _capacity(echelon: Echelon, network: Network) -> Network | None:
    members, options = network.site_echelon == echelon, network.options
    if np.isinf(network.capacity[members]).all():
        return None
    if options is not None:
        options = replace(
            options, capacity=np.where(members[options.site], np.inf, options.capacity)
        )
    return replace(network, capacity=np.where(members, np.inf, network.capacity), options=options)


def _product_capacity(network: Network) -> Network | None:
    if (products := network.products) is None or np.isinf(products.capacity).all():
        return None
    unlimited = np.full(products.capacity.shape, np.inf)
    return replace(network, products=replace(products, capacity=unlimited))


def _product_range(network: Network) -> Network | None:
    """Suppliers do not begin to sell what has a bill, which would make all plants needless."""
    if (products := network.products) is None:
        return None
    has_bill = np.isin(np.arange(len(products.names)), network.bills.product)
    handled = products.handled | ~np.outer(network.site_echelon == Echelon.SUPPLIER, has_bill)
    if np.array_equal(handled, products.handled):
        return None
    return replace(network, products=replace(products, handled=handled))


def _lane_capacity(network: Network) -> Network | None:
    if (terms := network.lane_terms) is None or np.isinf(terms.capacity).all():
        return None
    return replace(network, lane_terms=replace(terms, capacity=np.full(len(terms.vehicle), np.inf)))


def _min_load(network: Network) -> Network | None:
    if (terms := network.lane_terms) is None or not terms.min_load.any():
        return None
    return replace(network, lane_terms=replace(terms, min_load=np.zeros(len(terms.vehicle))))


def _min_throughput(network: Network) -> Network | None:
    return replace(network, min_throughput=np.zeros(0)) if network.min_throughput.any() else None


def _min_service(network: Network) -> Network | None:
    if not network.min_service.any():
        return None
    return replace(network, min_service=np.zeros_like(network.min_service))


def _storage(network: Network) -> Network | None:
    """Unlimited at every site."""
    if network.periods is None or np.isinf(network.storage).all():
        return None
    return network.edited(lambda one: replace(one, storage=np.full(one.site_count, np.inf)))


def _final_stock(network: Network) -> Network | None:
    if not network.all_products.final_stock.any():
        return None
    products = network.products and replace(network.products, final_stock=np.zeros(0))
    return replace(network, final_stock=np.zeros(0), products=products)


def _phasing(network: Network) -> Network | None:
    return _each(_setting, "phasing", "free")(network) if network.periods else None


def _limits(names: Collection[str] | None, network: Network) -> Network | None:
    if (limits := network.limits) is None:
        return None
    gone = np.array([names is None or name in names for name in limits.names])[limits.limit]
    least, most = np.where(gone, -np.inf, limits.min), np.where(gone, np.inf, limits.max)
    return replace(network, limits=replace(limits, min=least, max=most))


def without(
    network: Network, rules: Iterable[str], limits: Collection[str] | None = None
) -> Network:
    """Without these of `REMOVALS`. Of the planner's limits, all or only those with these names."""
    for rule in rules:
        remove = _each(_limits, limits) if rule == "limits" else REMOVALS[rule]
        network = remove(network) or network
    return network


def _missing_lanes(network: Network) -> Network | None:
    """Lanes from each echelon to the next, and every product on every lane."""
    steps = [_absent_pairs(network, *step) for step in _steps(network)]
    origin, end = (np.concatenate(part) for part in zip(*steps, strict=True))
    if not (len(origin) or np.isnan(network.stacked("lane_cost")).any()):
        return None
    return network.edited(partial(_with_free_lanes, origin, end))


def _with_free_lanes(origin: Ints, end: Ints, network: Network) -> Network:
    terms, km = network.lane_terms, network.listed_km
    if terms is not None:
        columns = zip(vars(terms).values(), vars(LaneTerms.free(len(end))).values(), strict=True)
        terms = LaneTerms(*map(np.concatenate, columns))
    others: dict[str, Any] = {
        name: np.append(getattr(network, name), np.full(len(end), blank))
        for name, axes, blank in attributes(network)
        if axes == ("lane",)
    }
    return replace(
        network,
        lane_from=np.concatenate([network.lane_from, origin]),
        lane_to=np.concatenate([network.lane_to, end]),
        lane_cost=np.concatenate([np.nan_to_num(network.lane_cost), np.zeros(len(end))]),
        lane_terms=terms,
        listed_km=None if km is None else np.concatenate([km, np.full(len(end), math.nan)]),
        **others,
    )


def adds_all_lanes(network: Network) -> bool:
    """Whether the removal `missing_lanes` is complete, so that its limit on service holds."""
    sizes = (network.count(start) * network.count(goal) for start, goal in _steps(network))
    return max(sizes) * network.period_count <= BOTTLENECK.most_new_lanes


def _steps(network: Network) -> Iterable[tuple[Echelon, Echelon]]:
    return pairwise(echelon for echelon in Echelon if network.count(echelon))


def _absent_pairs(network: Network, start: Echelon, goal: Echelon) -> tuple[Ints, Ints]:
    """Where there would be very many, only those from the largest sites."""
    sites, first = largest_first(network), network.nodes(goal).start
    most = max(BOTTLENECK.most_new_lanes // (network.count(goal) * network.period_count), 1)
    chosen = np.sort(sites[network.echelon[sites] == start][:most])
    row = np.full(network.site_count, -1)
    row[chosen] = np.arange(len(chosen))
    absent = np.ones((len(chosen), network.count(goal)), np.bool_)
    listed = (row[network.lane_from] >= 0) & (network.echelon[network.lane_to] == goal)
    absent[row[network.lane_from[listed]], network.lane_to[listed] - first] = False
    origin, end = np.nonzero(absent)
    return chosen[origin], first + end


def largest_first(network: Network) -> Ints:
    """The sites by capacity, and the closed ones last."""
    return np.lexsort((-network.capacity, network.status == Status.CLOSED))


def _each(remove: Callable[..., Network | None], *arguments: Any) -> Removal:
    return partial(in_every_period, partial(remove, *arguments))


REMOVALS: dict[str, Removal] = {
    "max_dcs": _each(_setting, "max_dcs", None),
    "max_plants": _each(_setting, "max_plants", None),
    "single_sourcing": _each(_single_sourcing),
    "closed_sites": _each(_status, Status.CLOSED),
    "open_sites": _open_sites,
    "min_throughput": _each(_min_throughput),
    "min_load": _each(_min_load),
    "min_service": _each(_min_service),
    "min_dcs": _each(_setting, "min_dcs", 0),
    "min_plants": _each(_setting, "min_plants", 0),
    "limits": _each(_limits, None),
    "max_co2": _each(_setting, "max_co2", None),
    "final_stock": _each(_final_stock),
    "phasing": _phasing,
    "product_capacity": _each(_product_capacity),
    "lane_capacity": _each(_lane_capacity),
    "supplier_capacity": _each(_capacity, Echelon.SUPPLIER),
    "plant_capacity": _each(_capacity, Echelon.PLANT),
    "dc_capacity": _each(_capacity, Echelon.DC),
    "storage": _storage,
    "product_range": _each(_product_range),
    "missing_lanes": _missing_lanes,
    "service_km": _each(_setting, "service_km", None),
}
"""Of two rules that hold service back equally, the earlier is named first."""
