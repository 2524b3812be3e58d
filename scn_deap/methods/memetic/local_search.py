"""Which local search suits a network."""

from scn_deap.accelerators.features import is_accelerated
from scn_deap.accelerators.shapes import is_classic_location, suits_flows
from scn_deap.islands.stopping import StallParameters
from scn_deap.local_search.protocol import LocalSearch
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.settings import Settings


def kernel_packages(network: Network, settings: Settings) -> list[str]:
    """Those whose kernels the network's local search calls."""
    if not is_accelerated(network):
        return []
    if suits_flows(network, settings):
        return ["min_cost_flow", "facility_location", "single_sourcing", "lagrangian_bounds"]
    needed = {
        "lagrangian_bounds": True,
        "multicommodity_flow": network.has_lane_charges or not network.split_sourcing,
        "capacitated_assignment": is_classic_location(network, settings),
    }
    return [package for package, is_needed in needed.items() if is_needed]


def stall_rule(network: Network, settings: Settings) -> StallParameters:
    """A generation does far more by relaxation than by flows or by exchange.

    With charges on lanes, small gains trickle in for a very long time.
    """
    if not is_accelerated(network):
        return StallParameters(least_saving=1e-4, least=2, per_site=0.0, per_age=0.0)
    hard = is_classic_location(network, settings) or network.has_lane_charges
    if (settings.service and hard) or suits_flows(network, settings):
        return StallParameters()
    if network.has_lane_charges:
        return StallParameters(least_saving=2e-2, least=6, per_site=0.1, most_sites=30, per_age=0.1)
    return StallParameters(least=6, most_sites=12)


def local_search_for(network: Network, demand: Demand, settings: Settings) -> LocalSearch:
    """Each is imported on demand, with libraries of its own."""
    if not is_accelerated(network):
        from scn_deap.local_search.general import GeneralSearch

        return GeneralSearch(network, demand, settings)
    if suits_flows(network, settings):
        from scn_deap.accelerators.single_product.search import FlowSearch

        return FlowSearch(network, demand, settings)
    from scn_deap.accelerators.multi_product.search import RelaxationSearch

    return RelaxationSearch(network, demand, settings)
