"""From a design to a plan: a dive in the linear program gives each customer one source."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.formulation.arcs import Sources
from scn_deap.formulation.subproblem import Restriction
from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.plan import Plan
from scn_deap.solving.benders import Solution, Subprogram
from scn_deap.solving.rounding import Quantities, accepted

_FEW_SPLITS = 6
"""Where more customers have several sources, the clearer half are settled at once."""
_SCALINGS = 12


class _Node(NamedTuple):
    barred: Flags
    bound: float


class Router:
    """Finds plans for given designs. They may fall short of their level, and are feasible."""

    def __init__(self, program: Subprogram, deadline: float) -> None:
        self.program, self.deadline = program, deadline
        self._model = model = program.formulation.model
        self._network, self._demand = model.network, model.demand
        has_sources = not self._network.split_sourcing
        self._sources = sources = Sources.among(self._network, (model.most.arc > 0) & has_sources)
        self._flows = model.flow[sources.period, sources.arc]
        self._customer = np.unique(sources.customer, return_inverse=True)[1]
        self._quantities = Quantities(self._network, self._demand, model.approximations, deadline)
        self._lane_decisions = np.setdiff1d(model.decided, program.master.columns)
        self.decisions = len(model.decided) + len(self._customer)
        self.is_linear = not (len(self._lane_decisions) or model.refiners)
        """Whether a design and its sources leave nothing to decide but quantities."""

    def dive(
        self,
        choices: Floats,
        level: float,
        nodes: int = 0,
        cutoff: float = math.inf,
        arcs: Flags | None = None,
    ) -> Plan | None:
        """Depth first, with so many nodes after the first plan, for flows below `cutoff`.

        Sources are chosen among `arcs`, which are by period.
        """
        barred = np.zeros(len(self._customer), np.bool_) if arcs is None else self._barred(arcs)
        if not len(self._lane_decisions):
            return self._dive(choices, level, barred, nodes, cutoff)
        try:
            is_worth_it = self._scale_slopes(choices, level, barred) < cutoff
            return self._dive(choices, level, barred, nodes, math.inf) if is_worth_it else None
        finally:
            self.program.reprice(self._lane_decisions, np.ones(len(self._lane_decisions)))

    def _scale_slopes(self, choices: Floats, level: float, barred: Flags) -> float:
        """Price each fraction of a decision so that it pays in full, and give the first bound.

        Kim and Pardalos (1999), "A solution approach to the fixed charge network flow problem
        using a dynamic slope scaling procedure".
        """
        program, columns = self.program, self._lane_decisions
        cost, factor, bounds = program.formulation.program.cost[columns], np.ones(len(columns)), []
        tried: dict[float, Floats] = {}
        while len(tried) < _SCALINGS and (solution := self._solve(choices, level, barred)):
            part, whole = solution.values[columns], np.ceil(solution.values[columns] - 1e-9)
            bounds.append(solution.cost)
            real = float(f"{solution.cost + (cost * (whole - factor * part)).sum():.9g}")
            if real in tried:
                break
            tried[real] = factor
            factor = np.where(whole > 0, whole / np.maximum(part, 1e-9), factor)
            program.reprice(columns, factor)
        program.reprice(columns, tried[min(tried)] if tried else factor)
        return bounds[0] if bounds else math.inf

    def _dive(
        self, choices: Floats, level: float, barred: Flags, nodes: int, cutoff: float
    ) -> Plan | None:
        stack, best = [_Node(barred, -math.inf)], None
        has_ended = False
        while stack and (nodes > 0 or not has_ended):
            barred, bound = stack.pop()
            if bound >= cutoff:
                continue
            nodes -= has_ended
            if (solution := self._solve(choices, level, barred)) is None:
                break
            branches = [] if solution.cost >= cutoff else self._branches(solution, barred)
            stack += [_Node(branch, solution.cost) for branch in reversed(branches)]
            has_ended |= not branches
            if not branches and solution.cost < cutoff:
                best, cutoff = solution, solution.cost
        return best and self._plan(best, level)

    def reroute(self, plan: Plan, level: float) -> Plan | None:
        """With the decisions of a plan, at another level."""
        network, within = self._network, Restriction.to_decisions(self._network, plan)
        if not self.is_linear:
            return self._exactly(within, level)
        solution = self._solve(
            self.program.master.allowed(plan.options(network)),
            level,
            self._barred(within.usable_arcs(network)),
        )
        return solution and self._plan(solution, level)

    def _barred(self, arcs: Flags) -> Flags:
        """The links that have none of these arcs."""
        barred = np.ones(len(self._customer), np.bool_)
        barred[self._sources.link[arcs[self._sources.period, self._sources.arc]]] = False
        return barred

    def _solve(self, choices: Floats, level: float, barred: Flags) -> Solution | None:
        columns = self._flows.column[barred[self._sources.link[self._flows.place]]]
        return self.program.solve(choices, level, self.deadline, columns)

    def _branches(self, solution: Solution, barred: Flags) -> list[Flags]:
        """The links that each branch bars, the most promising first; none if no one is split."""
        customer = self._customer
        volume = totals(self._sources.link, self._flows.at(solution.values), len(customer))
        used = volume > 1e-9 * self._network.small_amount / self._model.unit
        split = np.flatnonzero(np.bincount(customer[used]) > 1)
        if not len(split):
            return []
        order = np.lexsort((-volume, customer))
        firsts = np.searchsorted(customer[order], split)
        main, second = order[firsts], order[firsts + 1]

        def only(links: Ints) -> Flags:
            others = np.isin(customer, customer[links])
            others[links] = False
            return barred | others

        if len(split) > _FEW_SPLITS:
            return [only(main[np.argsort(volume[second] / volume[main])[: len(split) // 2]])]
        hardest = volume[second].argmax()
        without = barred.copy()
        without[main[hardest]] = True
        return [only(main[[hardest]]), without]

    def _plan(self, solution: Solution, level: float) -> Plan | None:
        if solution.misses_rules:
            return None
        formulation = self.program.formulation
        rough = formulation.plan(solution.values)
        self.program.work += 1e-3 + 1e-7 * len(solution.values)
        plan = None
        if not self.is_linear:
            within = Restriction.to_decisions(self._network, rough)
            plan = self._exactly(within, None if solution.misses_level else level)
        return plan or accepted(self._network, self._demand, rough, 0.0)

    def _exactly(self, within: Restriction, level: float | None) -> Plan | None:
        before = self._quantities.work
        plan = self._quantities.plan(replace(self._model.problem, level=level, within=within))
        self.program.work += self._quantities.work - before
        return plan
