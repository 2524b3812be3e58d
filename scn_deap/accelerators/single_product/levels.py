"""The service levels as the flow kernels see them."""

import math

import numpy as np

from scn_deap.accelerators.kernels.facility_location.archive import LEVEL
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.route import route, trace
from scn_deap.local_search.levels import emphasis, wanted_shares
from scn_deap.model.arrays import Floats, Records, rounded_up
from scn_deap.settings import Settings

_GAUSSIAN_BUDGET_SLACK = 1.01
"""The factor on the budget, since chords overstate the cost under Gaussian demand."""


def most_sales(graph: Graph) -> tuple[float, float]:
    """What all sites together can sell, and the work of one solve."""
    totals = route(graph, ~graph.sites["never"], np.zeros(len(graph.lanes), bool), math.inf).totals
    return float(totals["sales"][0]), float(totals["work"][0])


def wanted_levels(graph: Graph, settings: Settings, most: float) -> Records:
    """Whole percents up to `most` sales, less those that the planner's preferences rule out."""
    targets = [sales_for(graph, share) for share in wanted_shares(settings)]
    levels = levels_at(graph, np.unique(np.clip(targets, min(graph.floor_sales, most), most)))
    if settings.budget is not None:
        levels = levels[: _affordable(graph, levels["target"], settings.budget) + 1]
    levels["emphasis"] = emphasis(levels["target"], settings)
    return levels


def sales_for(graph: Graph, service_level: float) -> float:
    sales = service_level * graph.total_sales
    return float(rounded_up(sales)) if graph.whole and not graph.uncertain else sales


def levels_at(graph: Graph, targets: Floats) -> Records:
    segments = graph.segments[np.argsort(-graph.segments["slope"], kind="stable")]
    length = np.append(0.0, segments["end"] - segments["start"])
    sales = graph.floor_sales + np.cumsum(length * np.append(0.0, segments["slope"]))
    levels = np.zeros(len(targets), LEVEL)
    levels["target"], levels["emphasis"] = targets, 1.0
    levels["incumbent"] = levels["best"] = np.inf
    levels["volume"] = graph.retailers["floor"].sum() + np.interp(targets, sales, length.cumsum())
    levels["volume"] *= 1 - 1e-12
    return levels


def _affordable(graph: Graph, targets: Floats, budget: float) -> int:
    """How many targets might be within budget, by a bound that spreads fixed costs over units."""
    sites, lanes = graph.sites.copy(), graph.lanes.copy()
    capacity = np.clip(
        sites["capacity"], graph.tolerance, graph.segments["end"].sum() + graph.total_sales
    )
    origins = np.repeat(np.arange(len(sites)), sites["end_lane"] - sites["first_lane"])
    lanes["cost"] += (sites["fixed_cost"] / capacity)[origins]
    sites["fixed_cost"], cutoffs = 0.0, np.full(len(targets), np.inf)
    bounds, _ = trace(graph._replace(sites=sites, lanes=lanes), ~sites["never"], targets, cutoffs)
    return int(
        np.count_nonzero(
            bounds <= budget * (_GAUSSIAN_BUDGET_SLACK if graph.uncertain else 1 + 1e-9)
        )
    )
