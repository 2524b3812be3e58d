"""Plots of a run and of a choice. Each function returns a Matplotlib `Figure`."""

from scn_analysis.plots.front import plot_costs, plot_front
from scn_analysis.plots.map import plot_map
from scn_analysis.plots.objectives import plot_objectives
from scn_analysis.plots.sankey import plot_flows
from scn_analysis.plots.scores import plot_memberships, plot_oas
from scn_analysis.plots.search import plot_convergence, plot_population
from scn_analysis.plots.style import NothingToPlotError, save_figure

__all__ = [
    "NothingToPlotError",
    "plot_convergence",
    "plot_costs",
    "plot_flows",
    "plot_front",
    "plot_map",
    "plot_memberships",
    "plot_oas",
    "plot_objectives",
    "plot_population",
    "save_figure",
]
