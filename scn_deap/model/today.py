"""Today's network: the sites that the baseline runs and pays for."""

from dataclasses import replace

import numpy as np

from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.as_shipped import real_shares
from scn_deap.model.network import Echelon, Network, Status


def has_baseline(network: Network) -> bool:
    return bool(_existing(network).any() or (current_sources(network) >= 0).any())


def current_sources(network: Network) -> Ints:
    """Each retailer's site of today, or -1."""
    if network.current_source is None:
        return np.full(len(network.demand), -1)
    return network.current_source


def is_source_lane(network: Network) -> Flags:
    """The lanes from a current source to its retailer."""
    source = np.append(np.full(network.site_count, -1), current_sources(network))
    return np.asarray(network.lane_from == source[network.lane_to])


def todays_status(network: Network) -> Ints:
    """Each site's status as it was before any what-if."""
    return np.where(network.status_today < 0, network.status, network.status_today)


def listed_sites(network: Network) -> Flags:
    """The sites whose status says that they are open today."""
    return network.open_today.copy()


def todays_sites(network: Network) -> Flags:
    """The listed sites, and any other that is a retailer's current source or has shipped."""
    sites = listed_sites(network)
    sites[network.lane_from[is_source_lane(network) | (real_shares(network) > 0)]] = True
    return sites


def unstated_echelons(network: Network) -> list[Echelon]:
    """Those that goods must pass, though the input does not say which of their sites are open.

    DCs are not among them if plants can deliver to every retailer.
    """
    sites, first = todays_sites(network), network.site_count
    plants, dcs = network.nodes(Echelon.PLANT), network.nodes(Echelon.DC)
    stated = (listed_sites(network) if network.count(Echelon.DC) else sites)[plants].any()
    able = (sites if stated else sites | (todays_status(network) != Status.CLOSED))[
        network.lane_from
    ]
    direct = able & (network.echelon[network.lane_from] == Echelon.PLANT)
    reached = np.bincount(network.lane_to[direct], minlength=len(network.names))[first:] > 0
    unstated = {
        Echelon.PLANT: not stated,
        Echelon.DC: not (sites[dcs].any() or reached[network.demand > 0].all()),
    }
    return [echelon for echelon, is_so in unstated.items() if is_so and network.count(echelon)]


def todays_network(network: Network) -> Network:
    """The network on which the baseline is priced. Nodes and lanes keep their numbers.

    Today's sites are open in every period, even if idle. The others are closed and hold no stock,
    but for suppliers and the sites of an unstated echelon. Nothing is invested or closed.
    """
    free = [Echelon.SUPPLIER, *unstated_echelons(network)]
    sites, may_open = todays_sites(network), np.isin(network.site_echelon, free)
    there = sites | may_open

    def edit(period: Network) -> Network:
        products, others = period.products, np.where(may_open, todays_status(period), Status.CLOSED)
        if products:
            products = replace(products, initial_stock=products.initial_stock * there[:, None])
        return replace(
            period,
            status=np.where(sites, Status.OPEN, others),
            status_today=np.full(len(sites), -1),
            existing=None,
            closing_cost=None,
            investment=np.zeros(len(sites)),
            initial_stock=period.initial_stock * there,
            products=products,
            co2_range=None,
        )

    today = network.edited(edit)
    forced = np.count_nonzero(today.status[network.nodes(Echelon.PLANT)] == Status.OPEN)
    if Echelon.PLANT not in free or forced > network.site_limit(Echelon.PLANT):
        today = replace(today, min_plants=0, max_plants=None)
    if Echelon.DC not in free:
        today = replace(today, min_dcs=0, max_dcs=None)
    return today


def _existing(network: Network) -> Flags:
    return np.zeros(network.site_count, np.bool_) if network.existing is None else network.existing
