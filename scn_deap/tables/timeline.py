"""Makes a network over time of its periods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.network import Network


def with_held(holder: Any, values: Mapping[str, Any]) -> Any:
    """With new values of attributes such as 'capacity' and 'products.size'."""
    own = {name: value for name, value in values.items() if "." not in name}
    for part in {name.partition(".")[0] for name in values.keys() - own.keys()}:
        prefix = f"{part}."
        inner = {n.removeprefix(prefix): v for n, v in values.items() if n.startswith(prefix)}
        own[part] = with_held(getattr(holder, part), inner)
    return replace(holder, **own)


def with_orders(network: Network, **orders: Floats) -> Network:
    """With another `demand` or `demand_sd`, which is by product if there are any."""
    if network.products is None:
        return cast(Network, with_held(network, orders))
    products = with_held(network.products, orders)
    demand, demand_sd = products.summed()
    return replace(network, products=products, demand=demand, demand_sd=demand_sd)


def over_time(typical: Network, names: Sequence[str], timeline: Sequence[Network]) -> Network:
    """The typical period gets the mean demand, and the root mean square of its deviation."""
    timeline = [with_orders(period) for period in timeline]
    orders = [period.products or period for period in timeline]
    demand, sd = np.stack([it.demand for it in orders]), np.stack([it.demand_sd for it in orders])
    typical = with_orders(
        replace(typical, periods=None),
        demand=np.where((demand == demand[0]).all(0), demand[0], demand.mean(0)),
        demand_sd=np.where((sd == sd[0]).all(0), sd[0], np.sqrt((sd**2).mean(0))),
    )
    return typical.over(names, timeline)
