"""The general local search. It works on the formulation, and so takes every rule."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Subproblem
from scn_deap.islands.method import Memory
from scn_deap.local_search.band import GeneralBand
from scn_deap.local_search.levels import emphasis, wanted_shares
from scn_deap.local_search.planning import FEW_COLUMNS
from scn_deap.model.arrays import Floats, Records, record
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings

_LEVEL = record(share=np.float64, target=np.float64, emphasis=np.float64)
_FULL = "full."


class GeneralSearch:
    regional = False

    def __init__(self, network: Network, demand: Demand, settings: Settings) -> None:
        self._network, self._demand, self._settings = network, demand, settings
        program = self._formulation(np.zeros(1)).program
        self._is_large = len(program.cost) > FEW_COLUMNS
        self.big_m = 2 * float((program.cost * program.column_high).sum()) + 1.0

    @cached_property
    def levels(self) -> Records:
        """Level zero is the cheapest plan that serves all demand, or the most profitable one."""
        network, settings = self._network, self._settings
        shares = wanted_shares(settings)
        if (network.serves_all or network.objective == "profit") and not settings.wished_levels:
            shares = [0.0, *shares]
        top = service_ceiling(network, self._demand)
        kept = np.unique([share if share <= top + SERVICE_SLACK else top for share in shares])
        levels = np.zeros(len(kept), _LEVEL)
        levels["share"], levels["target"] = kept, kept * self._demand.total
        levels["emphasis"] = emphasis(levels["target"], settings)
        return levels

    def compile_steps(self) -> list[Callable[[], None]]:
        return []

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> GeneralBand:
        """A large network's full service first gets a search of its own, in the assigned form.

        Sources that are split by period and product hide how hard it is to fit them all in.
        """
        shares, beside = levels["share"], {}
        if self._is_large and self._assigns_all(shares[-1:]) and not self._assigns_all(shares):
            own = {name.removeprefix(_FULL): it for name, it in memory.items() if _FULL in name}
            full = self.band(levels[-1:], own, deadline, parents)
            parents = [*parents, *full.new_best_plans()]
            beside = {_FULL + name: it for name, it in full.memory().items()}
        band = GeneralBand(self._formulation(shares, parents), shares, memory, deadline, parents)
        band.beside = beside
        return band

    def levels_for(self, service: float) -> Records:
        return self.levels[[np.abs(self.levels["target"] - service).argmin()]]

    def plain_plan(self, loads: Floats, service: float) -> Plan:
        share = np.clip([service / self._demand.total], 0.0, self.levels["share"][-1])
        return GeneralBand(self._formulation(share), share, {}, math.inf, ()).plain_plan(loads, 0)

    def _formulation(self, shares: Floats, plans: Sequence[Plan] = ()) -> Formulation:
        """A new one for each band, since its approximations grow finer as it is used."""
        known = Approximations(self._network, self._demand)
        for plan in plans:
            known.fit_to(plan)
        form = Form.ASSIGNED if self._assigns_all(shares) else Form.STRONG
        return Formulation(self._network, self._demand, known, Subproblem(0.0), form)

    def _assigns_all(self, shares: Floats) -> bool:
        """Whether choosing the sources settles all deliveries, with fewer columns."""
        network, demand = self._network, self._demand
        if network.split_sourcing or demand.uncertain or not (network.periods or network.products):
            return False
        links = network.lane_link[network.lane_to >= network.site_count]
        serves_all = np.array_equal(demand.floor, demand.ceiling) or shares.min() == 1
        return bool(serves_all and len(np.unique(links)) == len(links))
