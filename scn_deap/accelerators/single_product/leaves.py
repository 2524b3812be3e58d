"""Joins the trees to the flows: it knows their leaves, and the archive gives their cutoffs."""

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.facility_location.archive import SetArchive
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.route import route
from scn_deap.accelerators.trees import TREE_LEVEL, tree_arrays
from scn_deap.islands.method import Memory
from scn_deap.local_search.levels import memory_fits
from scn_deap.model.arrays import record

_PREFIX = "tree_"


class Leaves:
    """The store of a band's trees."""

    def __init__(
        self, instance: Instance, graph: Graph, archive: SetArchive, rows: int, memory: Memory
    ) -> None:
        self._graph, self.archive, self._open = graph, archive, instance.options["open"]
        levels = np.zeros(len(archive.levels), record(**TREE_LEVEL))
        levels["target"] = archive.levels["target"]
        levels["cost"] = levels["shortfall"] = np.inf
        arrays = {"levels": levels, **tree_arrays(instance, len(levels), rows)}
        stored = {n.removeprefix(_PREFIX): it for n, it in memory.items() if n.startswith(_PREFIX)}
        if memory_fits(stored, arrays):
            arrays = {name: stored[name].copy() for name in arrays}
        self._arrays, self.levels, self.prices = arrays, arrays["levels"], arrays["prices"]
        self.node_bounds, self.node_options = arrays["node_bounds"], arrays["node_options"]
        self.damping = arrays["damping"]
        self._offered: set[tuple[int, bytes]] = set()
        self._routed = np.full(len(levels), np.inf)

    def memory(self) -> Memory:
        return {_PREFIX + name: array for name, array in self._arrays.items()}

    def is_new(self, at: int, design: Design) -> bool:
        known = len(self._offered)
        self._offered.add((at, self._open[design].tobytes()))
        return len(self._offered) > known

    def update(self) -> None:
        """Take over each level's cost to beat, and what its incumbent misses of the target."""
        graph, found, levels = self._graph, self.archive.levels, self.levels
        reached = found["incumbent"] < graph.big_m
        cost = np.where(found["best"] < np.inf, found["best"], found["incumbent"])
        levels["cost"][reached], levels["shortfall"][reached] = (
            cost[reached].clip(max=graph.big_m),
            0.0,
        )
        for at in np.flatnonzero(~reached & (found["incumbent"] < self._routed)):
            self._routed[at], opened = found["incumbent"][at], self.archive.incumbents[at]
            unbanned, target = np.zeros(len(graph.lanes), np.bool_), levels["target"][at]
            totals = route(graph, opened, unbanned, target).totals[0]
            if not totals["missing"]:
                levels["cost"][at] = totals["cost"] + graph.sites["fixed_cost"] @ opened
                levels["shortfall"][at] = target - totals["sales"]
