"""What the memetic method asks of a local search, and which one suits a network."""

from collections.abc import Callable, Sequence
from typing import Protocol

from scn_deap.islands.method import Memory
from scn_deap.islands.stopping import StallParameters
from scn_deap.methods.memetic.shapes import is_classic_location, suits_flows
from scn_deap.model.arrays import Floats, Records
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings


class Band(Protocol):
    """The search in a stretch of service levels, for one generation.

    A start is given by each site's load, zero if it is closed, and by the service that it aims at:
    the service level times all demand.
    """

    @property
    def late(self) -> bool: ...

    def improve(self, loads: Floats, service: float) -> Plan: ...

    def new_best_plans(self) -> list[Plan]: ...

    def memory(self) -> Memory:
        """All that the next generation needs. `bounds` holds levels with their lower bounds."""


class LocalSearch(Protocol):
    big_m: float
    """No plan costs as much."""
    regional: bool
    """Whether it gains from offspring that inherit whole regions."""

    @property
    def levels(self) -> Records:
        """Each has a `target` of service, and an `emphasis`: its share of the effort."""

    def compile_steps(self) -> list[Callable[[], None]]:
        """Each compiles some kernels, or loads them. None has been called before."""

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> Band:
        """A memory that does not fit the levels is discarded. It is never changed.

        `parents` are the plans of the population that the offspring come from.
        """

    def levels_for(self, service: float) -> Records:
        """Just the level nearest to this service that may be possible."""

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        """Route the service through these sites, with others added where they cannot."""


def kernel_packages(network: Network, settings: Settings) -> list[str]:
    """Those whose kernels the network's local search calls."""
    if suits_flows(network, settings):
        return ["flows", "location", "sourcing", "lagrangian"]
    needed = {
        "lagrangian": True,
        "multicommodity": network.has_lane_charges or not network.split_sourcing,
        "allocation": is_classic_location(network, settings),
    }
    return [package for package, is_needed in needed.items() if is_needed]


def stall_rule(network: Network, settings: Settings) -> StallParameters:
    """A generation does far more by relaxation than by flows or by exchange.

    With charges on lanes, small gains trickle in for a very long time.
    """
    hard = is_classic_location(network, settings) or network.has_lane_charges
    if (settings.service and hard) or suits_flows(network, settings):
        return StallParameters()
    if network.has_lane_charges:
        return StallParameters(least_saving=1e-2, least=6, per_site=0.1, most_sites=30, per_age=0.1)
    return StallParameters(least=6, most_sites=12)


def local_search_for(network: Network, demand: Demand, settings: Settings) -> LocalSearch:
    """Each is imported on demand, with libraries of its own."""
    if suits_flows(network, settings):
        from scn_deap.methods.memetic.by_flows.search import FlowSearch

        return FlowSearch(network, demand, settings)
    from scn_deap.methods.memetic.by_relaxation.search import RelaxationSearch

    return RelaxationSearch(network, demand, settings)
