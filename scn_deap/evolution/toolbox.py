"""The toolbox that researchers change."""

from deap import base

from scn_deap.evolution.methods import method_for
from scn_deap.model.network import Network
from scn_deap.settings import Settings


def make_toolbox(network: Network, settings: Settings | None = None) -> base.Toolbox:
    """The DEAP toolbox of a method. Entries registered anew take effect in `optimize`."""
    return method_for(network, (settings or Settings()).resolved()).toolbox
