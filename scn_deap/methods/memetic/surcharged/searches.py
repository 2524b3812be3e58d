"""Which surcharged networks are searched beside the real one."""

import random
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from scn_deap.local_search.protocol import LocalSearch
from scn_deap.methods.memetic.surcharged.probes import Prober
from scn_deap.methods.memetic.surcharged.search import Charges, SurchargedSearch
from scn_deap.methods.memetic.surcharged.surcharges import learn
from scn_deap.methods.own_fitness import is_rejected
from scn_deap.model.arrays import Floats
from scn_deap.model.individual import Genome, Individual
from scn_deap.model.network import Status
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings

PRICES = (0.25, 1.0, 4.0, 25.0)
"""A further objective is priced at these multiples of a typical plan's cost for its value."""
TOLERANCE = 1e-3
"""A plan is dearer than expected if it is so by this share of its cost."""


class SurchargedSearches:
    """The local searches on networks with the surcharges that probes of `evaluate` have shown.

    They follow from the network and `evaluate` alone, so every worker builds the same ones.
    `fixed` has those that go on from generation to generation.
    """

    def __init__(
        self,
        genome: Genome,
        settings: Settings,
        plain: LocalSearch,
        evaluate: Callable[[Individual], tuple[float, ...]],
    ) -> None:
        self.network, self.genome, self.settings = genome.network, genome, settings
        self.prober = Prober(genome, evaluate)
        self.surcharges = learn(self.prober)
        self.fixed = [search for it in self._charges(plain) if (search := self._search(it))]

    def mispredicts(self, individual: Individual, model: Sequence[float]) -> bool:
        """Whether a feasible plan is rejected, or is dearer, for a reason that no probe showed."""
        fitness, plan = individual.fitness.values, individual.plan
        assert plan is not None, "an individual is given its plan before it is evaluated"
        rejected = is_rejected(fitness, model[1], self.prober.prohibitive)
        return self._unexpected(plan, np.inf if rejected else fitness[0] - model[0], model[0])

    def avoiding(self, mispredicted: Individual, offspring: Individual) -> SurchargedSearch | None:
        """A search among as many sites as `evaluate` accepts together.

        That serves rules on sets of sites, such as that two of them exclude each other. The sites
        of one of the two individuals come first. If all sites are accepted together, the search
        does without a random one of the plan whose cost was mispredicted.
        """
        if not (used := self._sites_of(mispredicted)):
            return None
        refused = self._refused(self._sites_of(random.choice([mispredicted, offspring])))
        charges = self._priced()
        charges.site[refused or [random.choice(used)]] = np.inf
        return self._search(charges)

    def _sites_of(self, individual: Individual) -> list[int]:
        first = self.genome.first
        genes = individual.genes[: self.network.site_count - first]
        return list((first + np.flatnonzero(genes)).tolist())

    def _refused(self, preferred: Collection[int]) -> list[int]:
        """Adds the sites to a probe one by one, and gives those that make it unexpectedly dear."""
        network, prober = self.network, self.prober
        sites = [
            it
            for it in prober.onward
            if it >= self.genome.first and it not in prober.prohibitive_sites
        ]
        random.shuffle(sites)
        lanes: dict[int, int] = {}
        refused = []
        for site in sorted(sites, key=lambda it: (it not in preferred, -network.echelon[it])):
            ways = prober.lanes_from(site, lanes)
            if len(ways):
                lane = prober.onward[site] if prober.onward[site] in ways else int(ways[0])
                plan = prober.plan(prober.light([*lanes.values(), lane]))
                excess = prober.excess(plan)
                scale = float(network.fixed_cost[[*lanes, site]].sum())
                if self._unexpected(plan, np.inf if excess is None else excess[0], scale):
                    refused.append(site)
                else:
                    lanes[site] = lane
        return refused

    def _unexpected(self, plan: Plan, excess: float, cost: float) -> bool:
        expected = self.surcharges.of(self.network, plan)[0]
        expected += 0.0 if self.prober.idle is None else self.prober.idle[0]
        margin = TOLERANCE * max(cost, abs(expected))
        return bool(expected < self.prober.prohibitive and excess > expected + margin)

    def _charges(self, plain: LocalSearch) -> Iterator[Charges]:
        """Without what is prohibitive, then with it where it is only dear, then for each price."""
        site, lane, rate = self.surcharges.site, self.surcharges.lane, self.surcharges.rate
        if site[:, 0].any() or lane[:, 0].any() or rate[:, 0].any():
            yield self._priced()
        fixed, most = np.append(site[:, 0], lane[:, 0]), self.prober.prohibitive
        if (np.isfinite(fixed) & (fixed >= most)).any():
            capped = (np.where(np.isinf(it), it, it.clip(max=most)) for it in (site, lane, rate))
            yield Charges(*(table[:, 0] for table in capped))
        if site.shape[1] > 1:
            loads = np.where(self.network.status == Status.CLOSED, 0.0, 1.0)
            typical = plain.plain_plan(loads, float(plain.levels["target"][-1]))
            cost = self.genome.individual(typical).fitness.values[0] or 1.0
            sizes = np.abs(self.surcharges.of(self.network, typical))
            for column in range(1, site.shape[1]):
                largest = max(np.abs(it[:, column]).max() for it in (site, lane, rate))
                for price in PRICES if largest else ():
                    yield self._priced(column, price * cost / (sizes[column] or largest))

    def _priced(self, column: int = 0, price: float = 0.0) -> Charges:
        """The surcharges on cost plus one objective at a price. What is prohibitive is barred."""
        site, lane, rate = self.surcharges.site, self.surcharges.lane, self.surcharges.rate

        def total(table: Floats, most: float) -> Floats:
            further = price * table[:, column] if price else 0.0
            return np.where(table[:, 0] >= most, np.inf, table[:, 0] + further)

        most = self.prober.prohibitive
        return Charges(total(site, most), total(lane, most), total(rate, np.inf))

    def _search(self, charges: Charges) -> SurchargedSearch | None:
        return SurchargedSearch.of(self.network, self.settings, charges, self.prober.volume)
