"""What is measured of a network to choose its local search."""

from typing import NamedTuple

from scn_deap.model.network import Echelon, Network
from scn_deap.settings import Settings


class ShapeParameters(NamedTuple):
    """From these sizes on, the classic problem has too many sets to price each by a flow."""

    sites: int = 101
    limited_sites: int = 31
    """With a limit on their number."""
    packed_sites: int = 13
    """For full service alone, where fewer than `retailers_a_site` have to be packed into each."""
    retailers_a_site: float = 3.0
    most_pairs: int = 10_000_000
    """Of a retailer and a site, for which the classic problem's tables have an entry."""


SHAPES = ShapeParameters()


def suits_flows(network: Network, settings: Settings) -> bool:
    """Whether a plan for given sites is a flow of one product, and sets of sites are few enough."""
    if set(network.additions) - {"no DCs"} or _may_keep_idle_sites(network):
        return False
    if not is_classic_location(network, settings):
        return True
    sites = network.site_count
    limited = network.site_limit(Echelon(network.echelon[0])) < sites
    packed = settings.service == 1 and len(network.demand) < SHAPES.retailers_a_site * sites
    return not (
        sites >= SHAPES.sites
        or (limited and sites >= SHAPES.limited_sites)
        or (packed and sites >= SHAPES.packed_sites)
    )


def is_classic_location(network: Network, settings: Settings) -> bool:
    """Whether one echelon serves certain demand for one product, each retailer from one site."""
    return (
        not (settings.demand == "gaussian" and network.demand_sd.any())
        and bool(network.is_source.all())
        and set(network.additions) <= {"no DCs", "min_plants", "min_dcs"}
        and not (network.split_sourcing and has_binding_capacity(network))
        and network.site_count * max(len(network.demand), network.site_count) <= SHAPES.most_pairs
    )


def _may_keep_idle_sites(network: Network) -> bool:
    """Whether sites that are dearer to close than to keep compete for a limited number."""
    return any(
        network.site_limit(tier) < network.count(tier)
        and (network.opening_cost[network.nodes(tier)] < 0).any()
        for tier in (Echelon.PLANT, Echelon.DC)
    )


def has_binding_capacity(network: Network) -> bool:
    return bool((network.capacity < network.demand.sum()).any())
