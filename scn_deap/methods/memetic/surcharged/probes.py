"""Asks a user's `evaluate` about plans of a few lanes, to see what it adds to the model's cost."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from scn_deap.errors import InputWarning
from scn_deap.methods.own_fitness import is_rejected
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.costs import objectives
from scn_deap.model.indicators import reference_point
from scn_deap.model.individual import Genome, Individual
from scn_deap.model.plan import Plan

NOISE = 1e-11
"""A difference of this share of the values is rounding."""

Volumes = Mapping[int, float]
"""By lane, and by size."""


class Probe(Individual):
    """Stands for a part of a plan. The default `evaluate` checks no rule and gives full service."""


class Prober:
    """An *excess* has the user's cost less the model's, and then each further objective."""

    def __init__(self, genome: Genome, evaluate: Callable[[Individual], tuple[float, ...]]) -> None:
        self.genome, self.network, self._evaluate = genome, genome.network, evaluate
        network = self.network
        self.prohibitive = reference_point(network)[0]
        """No saving makes up for a surcharge of this much."""
        most = np.append(network.capacity, genome.demand.by_retailer(genome.demand.expected))
        most = np.minimum(most, genome.demand.total)
        self.volume = np.minimum(most[network.lane_from], most[network.lane_to])
        """What each lane would carry if it were used in full."""
        self.onward: dict[int, int] = {}
        """For a site, a lane that leads on towards a retailer without being rejected."""
        self.prohibitive_sites: set[int] = set()
        """The sites whose way onward has a prohibitive charge."""
        self._first_arc = np.searchsorted(network.arcs.lane, np.arange(len(network.lane_to) + 1))
        usable = np.flatnonzero((np.diff(self._first_arc) > 0) & (self.volume > 0))
        usable = usable[np.lexsort((network.lane_cost[usable], network.lane_from[usable]))]
        cuts = np.searchsorted(network.lane_from[usable], np.arange(1, network.site_count))
        self._lanes_from = np.split(usable, cuts)
        self._has_failed = False
        idle = self._ask({})
        self.idle = None if idle is None else idle[0]
        """The excess of a plan without flows."""
        self._answers = {frozenset[tuple[int, float]](): idle or (np.zeros(1), np.zeros(1))}

    def lanes_from(self, site: int, ends: Iterable[int]) -> Ints:
        """The usable ones that lead to a retailer or to one of the sites `ends`, cheapest first."""
        lanes = self._lanes_from[site]
        to = self.network.lane_to[lanes]
        return lanes[(to >= self.network.site_count) | np.isin(to, list(ends))]

    def light(self, lanes: Iterable[int]) -> Volumes:
        """One unit on each lane, or half its full volume if that is less and may be fractional."""
        return {
            lane: 1.0 if self.network.whole else min(1.0, self.volume[lane] / 2) for lane in lanes
        }

    def full(self, lanes: Iterable[int]) -> Volumes:
        """What each lane carries when used in full, and always more than a `light` load."""
        return {
            lane: max(np.ceil(self.volume[lane]), 2.0) if self.network.whole else self.volume[lane]
            for lane in lanes
        }

    def added(self, volumes: Volumes) -> Floats | None:
        """The excess that lanes of one site add to their way onward; None if rejected."""
        onward: Counter[int] = Counter()
        for lane, volume in volumes.items():
            while (lane := self.onward.get(self.network.lane_to[lane], -1)) >= 0:
                onward[lane] += volume  # type: ignore[assignment]
        if (key := frozenset(onward.items())) not in self._answers:
            if (answer := self._ask(onward)) is None:
                return None
            self._answers[key] = answer
        (before, size), after = self._answers[key], self._ask({**onward, **volumes})
        if after is None or len(before) not in (1, len(after[0])):
            return None
        added = after[0] - before
        return np.where(np.abs(added) > NOISE * np.maximum(size, after[1]), added, 0.0)

    def excess(self, plan: Plan) -> Floats | None:
        """None if the plan is rejected."""
        answer = self._judge(plan)
        return None if answer is None else answer[0]

    def plan(self, volumes: Volumes) -> Plan:
        """A lane's products share its volume equally."""
        network, lanes = self.network, np.fromiter(volumes, np.int64, len(volumes))
        first, count = self._first_arc[lanes], self._first_arc[lanes + 1] - self._first_arc[lanes]
        arcs = np.repeat(first - count.cumsum() + count, count) + np.arange(count.sum())
        shares = np.repeat(np.fromiter(volumes.values(), float, len(volumes)) / count, count)
        return Plan.from_arcs(
            network, arcs, shares / network.all_products.size[network.arcs.product[arcs]]
        )

    def _ask(self, volumes: Volumes) -> tuple[Floats, Floats] | None:
        return self._judge(self.plan(volumes))

    def _judge(self, plan: Plan) -> tuple[Floats, Floats] | None:
        """The excess, and the size of the values that it comes from."""
        individual = Probe()
        self.genome.write(individual, plan)
        try:
            with np.errstate(all="ignore"):
                fitness = self._evaluate(individual)
        except Exception as error:  # an error on a real plan ends the run
            self._report(error, plan)
            return None
        cost, service = objectives(self.network, self.genome.demand, plan)
        if is_rejected(fitness, service, self.prohibitive):
            return None
        return np.array([fitness[0] - cost, *fitness[2:]]), np.abs([fitness[0], *fitness[2:]])

    def _report(self, error: Exception, plan: Plan) -> None:
        """Once, since the same error may come for each lane."""
        if not self._has_failed:
            self._has_failed = True
            warnings.warn(
                f"evaluate raised {error!r} on a probe, a part of a plan with {len(plan.lanes)} "
                "lanes. Such probes count as rejected, so the search may avoid their sites and "
                "lanes. Let evaluate take any part of a plan, even an empty one.",
                InputWarning,
                stacklevel=1,
            )
