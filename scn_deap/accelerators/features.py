"""What each accelerator supports, among a network's `additions`.

A network with anything else goes to the general search, so a new rule needs no line here.
"""

from scn_deap.model.network import Network

SINGLE_PRODUCT = frozenset({"no DCs"})
CAPACITATED_ASSIGNMENT = SINGLE_PRODUCT | {"min_plants", "min_dcs"}
MULTI_PRODUCT = CAPACITATED_ASSIGNMENT | {
    *("products", "site_options", "min_throughput", "service_km"),
    *("vehicles", "lane capacity", "lane fixed_cost", "lane min_load"),
}


def is_accelerated(network: Network) -> bool:
    return MULTI_PRODUCT.issuperset(network.additions)
