"""Improves offspring at full service, where one echelon serves all demand of one product."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scn_deap.allocation.assignment import NONE
from scn_deap.allocation.exchange import Trials, exchange
from scn_deap.allocation.interchange import interchange
from scn_deap.allocation.problem import build_problem
from scn_deap.jit import ready
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.individual import FULL
from scn_deap.model.instance import Instance
from scn_deap.model.plan import Plan


class ExchangeParameters(NamedTuple):
    trials_a_customer: float = 3.0
    least_trials: int = 600
    seam_trials: float = 3.0
    """An offspring that differs from its parents gets so many for each customer at a seam."""
    least_seam_trials: int = 100
    heat: float = 0.1
    """The first temperature, as a share of what a customer costs."""
    seam_heat: float = 0.03
    """Less, so as to keep what the parents have found."""
    tolerated: float = 0.3
    """The rise in reduced cost that an exchange may bring, likewise."""


EXCHANGE = ExchangeParameters()


class FullService:
    def __init__(self, instance: Instance, *, capacitated: bool) -> None:
        self.instance, self.capacitated = instance, capacitated
        self.problem, self._lanes = build_problem(instance)
        self._retailers = instance.site_count + np.flatnonzero(instance.ceiling)

    def compile(self) -> None:
        flags, numbers = np.zeros(0, np.bool_), np.zeros(0, np.int64)
        if self.capacitated:
            ready(
                exchange,
                self.problem,
                flags,
                numbers,
                numbers,
                np.zeros(0),
                Trials(0, 0.0, 0.0, 0.0),
                0,
            )
        else:
            ready(interchange, self.problem, flags)

    def improve(
        self, loads: Floats, parents: Sequence[Plan], reduced: Floats, bound: float
    ) -> tuple[Plan, float]:
        """A plan near the sites of these loads, and the work. It may break a rule.

        `reduced` holds the sites' reduced costs in a relaxation of value `bound`.
        """
        problem = self.problem
        if self.capacitated:
            cost = max(bound, 1e-9 * problem.unserved) / len(problem.size)
            count = EXCHANGE.least_trials + int(EXCHANGE.trials_a_customer * len(problem.size))
            unit_cost = cost / float(problem.size.mean())
            start, focus = self._inherited(loads, parents)
            heat = EXCHANGE.heat
            if parents and not self._is_clone(start, parents):
                seam = EXCHANGE.least_seam_trials + int(EXCHANGE.seam_trials * len(focus))
                count, heat = min(count, seam), EXCHANGE.seam_heat
            trials = Trials(count, unit_cost, heat * cost, EXCHANGE.tolerated * cost)
            chosen, work = exchange(
                problem, loads > 0, start, focus, reduced, trials, random.getrandbits(32)
            )
        else:
            chosen, work = interchange(problem, loads > 0)
        lanes = self._lanes[np.arange(len(chosen)), chosen]
        served = (lanes >= 0) & (chosen != NONE)
        return self.instance.plan(lanes[served], problem.size[served, None]), work

    def _inherited(self, loads: Floats, parents: Sequence[Plan]) -> tuple[Ints, Ints]:
        """Each customer's site as in the two parents that the loads come from, and those at a seam.

        Genes hold no sources, but a site with a parent's load can have that parent's customers.
        """
        size, start = self.problem.size, np.full(len(self.problem.size), NONE)
        sources = [self._sources(plan) for plan in parents if len(plan.lanes) == len(size)]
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

    def _is_clone(self, start: Ints, parents: Sequence[Plan]) -> bool:
        return any(np.array_equal(start, self._sources(plan)) for plan in parents)

    def _sources(self, plan: Plan) -> Ints:
        network = self.instance.network
        return network.lane_from[plan.lanes[np.argsort(network.lane_to[plan.lanes])]]
