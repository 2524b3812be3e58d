"""What is measured of a network to choose its local search."""

from scn_deap.accelerators.features import CAPACITATED_ASSIGNMENT, SINGLE_PRODUCT
from scn_deap.model.network import Echelon, Network
from scn_deap.settings import Settings

_FEW_RETAILERS = 3
"""For each site. A flow splits about one retailer for each full site, so with fewer than these its
cost says little about single sources."""
_MOST_PAIRS = 10_000_000
"""Of a retailer and a site. The classic problem's tables take 16 bytes for each."""


def suits_flows(network: Network, settings: Settings) -> bool:
    """Whether a plan for given sites is a flow of one product, and pricing sets by it pays.

    One flow prices all levels at once, so it always pays for a front. At full service alone the
    classic problem has moves that need no flow, and do better unless sites are large and fill up.
    """
    if not SINGLE_PRODUCT.issuperset(network.additions) or _may_keep_idle_sites(network):
        return False
    if settings.service != 1 or not is_classic_location(network, settings):
        return True
    sites = network.site_count
    limited = network.site_limit(Echelon(network.echelon[0])) < sites
    large = len(network.demand) >= _FEW_RETAILERS * sites
    return large and has_binding_capacity(network) and not limited


def is_classic_location(network: Network, settings: Settings) -> bool:
    """Whether one echelon serves certain demand for one product, each retailer from one site."""
    return (
        not (settings.demand == "gaussian" and network.demand_sd.any())
        and bool(network.is_source.all())
        and CAPACITATED_ASSIGNMENT.issuperset(network.additions)
        and not (network.split_sourcing and has_binding_capacity(network))
        and network.site_count * max(len(network.demand), network.site_count) <= _MOST_PAIRS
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
