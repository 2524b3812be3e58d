"""Whether a design has lanes to enough of the demand: the set covering within the problem.

The relaxation sees that only through the price of each order. For a small order that price must
rise to a whole site's cost, which its steps hardly ever reach.
"""

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Goal, RelaxedProblem
from scn_deap.model.arrays import Flags


class Coverage:
    """With service by distance, only the lanes from nearby cover."""

    def __init__(self, instance: Instance, problem: RelaxedProblem) -> None:
        self._instance, sites, arcs = instance, problem.sites, problem.arcs
        counts = sites["end_arc"] - sites["first_arc"]
        origin, near = np.repeat(np.arange(len(sites)), counts), arcs["far"] == 0
        self._covers = np.zeros((len(sites), len(problem.orders)), np.bool_)
        self._covers[origin[near], arcs["order"][near]] = True
        self._matters = not self._covers[counts > 0][:, instance.ceiling > 0].all()

    def is_possible(self, goal: Goal, allowed: Flags) -> bool:
        if not self._matters:
            return True
        options = self._instance.options
        return self._missing(goal, self._covered(options["site"][allowed & options["open"]])) <= 0

    def completed(self, goal: Goal, design: Design, allowed: Flags) -> Design:
        """With sites added greedily, as far as the limits on their number allow."""
        instance, options, design = self._instance, self._instance.options, design.copy()
        while self._matters:
            opened = options["open"][design]
            covered = self._covered(opened)
            if (missing := self._missing(goal, covered)) <= 0:
                break
            gain = (self._covers[:, ~covered] @ instance.ceiling[~covered]).clip(max=missing)
            for echelon in instance.echelons:
                own = slice(echelon["first"], echelon["end"])
                gain[own] *= opened[own].sum() < echelon["most"]
            gain = np.minimum(gain[options["site"]], options["max_volume"]) * allowed
            if not len(useful := np.flatnonzero(gain)):
                break
            best = useful[np.argmin((options["fixed_cost"][useful] + 1e-300) / gain[useful])]
            design[options["site"][best]] = best
        return design

    def _covered(self, sites: np.ndarray) -> Flags:
        return np.asarray(self._covers[sites].any(axis=0))

    def _missing(self, goal: Goal, covered: Flags) -> float:
        instance = self._instance
        needed = instance.floor.sum() + goal.sales
        if instance.by_distance:
            needed = instance.demand.total - goal.far
        return float(needed - instance.ceiling @ covered - 10 * instance.tolerance)
