"""What is known of the model's two curves. It only grows finer, and serves many programs."""

from scn_deap.formulation.tangents import Tangents
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan

FEW_ORDERS = 12


class Approximations:
    """Each underestimates cost, so that a bound found with them holds for the model itself."""

    def __init__(self, network: Network, demand: Demand) -> None:
        self._network, self.has_inventory = network, "inventory" in network.additions
        self.are_needed = demand.uncertain or self.has_inventory
        self.are_fine = not demand.uncertain or len(demand.mean) <= FEW_ORDERS
        """Whether they can be refined until no gap is left."""
        self.sales = Tangents(demand)
        self.inventory_cuts: list[Floats] = []
        """Flows, by period and arc, at each of which the inventory has a cut."""
        self.inventory_chords: list[Floats] = []
        """The same for the ends of its chords."""

    def fit_to(self, plan: Plan) -> None:
        """Make the inventory exact for a plan's whole orders, and so good for plans like it."""
        if self.has_inventory:
            self.inventory_cuts.append(plan.on_arcs(self._network))
