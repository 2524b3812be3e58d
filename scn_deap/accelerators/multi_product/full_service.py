"""Improves offspring at full service, where one echelon serves all demand of one product."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.capacitated_assignment.exchange import Trials, exchange
from scn_deap.accelerators.kernels.capacitated_assignment.interchange import interchange
from scn_deap.accelerators.kernels.capacitated_assignment.partition import cheaper_parts
from scn_deap.accelerators.kernels.capacitated_assignment.problem import NONE, build_problem
from scn_deap.jit import ready
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.individual import FULL
from scn_deap.model.plan import Plan


class ExchangeParameters(NamedTuple):
    trials_a_customer: float = 3.0
    least_trials: int = 600
    boundary_trials: float = 3.0
    """An offspring gets so many for each customer at a boundary between its parents' parts."""
    least_boundary_trials: int = 100
    most_boundary: float = 0.75
    restart_trials: int = 4
    """With more than that share of the customers there, little is left of the parents' work.
    Such an offspring gets a full search, so many times as long as one from a local optimum."""
    heat: float = 0.1
    """The first temperature, as a share of what a customer costs."""
    boundary_heat: float = 0.03
    """Less, so as to keep what the parents have found."""
    tolerated: float = 0.3
    """The rise in reduced cost that an exchange may bring, likewise."""


EXCHANGE = ExchangeParameters()


class FullService:
    def __init__(self, instance: Instance, *, capacitated: bool) -> None:
        self.instance, self.capacitated = instance, capacitated
        self.problem, self._lanes = build_problem(instance)

    def compile(self) -> None:
        flags, numbers = np.zeros(0, np.bool_), np.zeros(0, np.int64)
        if self.capacitated:
            trials = Trials(0, 0.0, 0.0, 0.0)
            ready(exchange, self.problem, flags, numbers, numbers, np.zeros(0), trials, 0, 0.0)
        else:
            ready(interchange, self.problem, flags, 0.0)

    def improve(
        self, loads: Floats, parents: list[Ints], reduced: Floats, bound: float, deadline: float
    ) -> tuple[Plan, float]:
        """A plan near the sites of these loads, and the work. It may break a rule.

        `parents` are given by their `sources`. `reduced` holds the sites' reduced costs in a
        relaxation of value `bound`.
        """
        problem = self.problem
        if self.capacitated:
            cost = max(bound, 1e-9 * problem.unserved) / len(problem.size)
            count = EXCHANGE.least_trials + int(EXCHANGE.trials_a_customer * len(problem.size))
            unit_cost = cost / float(problem.size.mean())
            start, focus = self._inherited(loads, parents)
            heat = EXCHANGE.heat
            if parents and not any(np.array_equal(start, one) for one in parents):
                boundary = EXCHANGE.least_boundary_trials + int(
                    EXCHANGE.boundary_trials * len(focus)
                )
                if len(focus) > EXCHANGE.most_boundary * len(start):
                    count *= EXCHANGE.restart_trials
                else:
                    count, heat = min(count, boundary), EXCHANGE.boundary_heat
            trials = Trials(count, unit_cost, heat * cost, EXCHANGE.tolerated * cost)
            chosen, work = exchange(
                problem, loads > 0, start, focus, reduced, trials, random.getrandbits(32), deadline
            )
        else:
            chosen, work = interchange(problem, loads > 0, deadline)
        return self._plan(chosen), work

    def crossed(self, plan: Plan, mates: list[Ints]) -> Plan:
        """A plan with the cheaper parts of the mate that is most like it."""
        own = self.sources([plan])
        if not (own and mates):
            return plan
        mate = max(mates, key=lambda other: int((other == own[0]).sum()))
        return self._plan(cheaper_parts(self.problem, own[0], mate))

    def _plan(self, chosen: Ints) -> Plan:
        lanes = self._lanes[np.arange(len(chosen)), chosen]
        served = (lanes >= 0) & (chosen != NONE)
        return self.instance.plan(lanes[served], self.problem.size[served, None])

    def _inherited(self, loads: Floats, sources: list[Ints]) -> tuple[Ints, Ints]:
        """Each customer's site as in the loads' two parents, and the customers at a boundary.

        Genes hold no sources, but a site with a parent's load can have that parent's customers.
        """
        size, start = self.problem.size, np.full(len(self.problem.size), NONE)
        resolution = self.problem.sites["capacity"] / FULL
        fitting = [abs(totals(one, size, len(loads)) - loads) <= resolution for one in sources]
        left = loads > 0
        for _ in range(min(2, len(sources))):
            best = max(range(len(sources)), key=lambda at: int((fitting[at] & left).sum()))
            start = np.where((start == NONE) & fitting[best][sources[best]], sources[best], start)
            left &= ~fitting[best]
        placed = start != NONE
        intact = abs(totals(start[placed], size[placed], len(loads)) - loads) <= resolution
        near = self.problem.nearest[:, : 2 + len(loads) // max(int((loads > 0).sum()), 1)]
        return start, np.flatnonzero(~placed | ~intact[start] | (~intact[near]).any(axis=1))

    def sources(self, plans: Sequence[Plan]) -> list[Ints]:
        """Each customer's site, in those plans that have one lane to every customer."""
        network, customers = self.instance.network, np.flatnonzero(self.instance.ceiling)
        by_end = (plan.lanes[np.argsort(network.lane_to[plan.lanes])] for plan in plans)
        return [
            network.lane_from[lanes]
            for lanes in by_end
            if np.array_equal(network.lane_to[lanes], network.site_count + customers)
        ]
