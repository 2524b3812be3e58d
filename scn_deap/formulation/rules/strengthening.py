"""Valid inequalities. They forbid no plan, and raise the bound of the LP relaxation."""

import numpy as np

from scn_deap.formulation.arcs import cheapest_arcs
from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form
from scn_deap.model.network import Echelon

_RELAXED_ARCS, _LEAST_ARCS_A_NODE = 8_000, 8
"""A relaxation ties about so many of the cheapest arcs, and at least so many into each node."""


def variable_upper_bounds(model: Model) -> None:
    """The strong formulation: no arc carries more than its ceiling times its origin's opening."""
    network, most = model.network, model.most
    if model.form == Form.FLOWS:
        return
    arcs = (most.arc > 0) & ~model.tied & (network.echelon[model.origin] != Echelon.SUPPLIER)
    if model.form in (Form.RELAXED, Form.LINEAR):
        count = max(_LEAST_ARCS_A_NODE, _RELAXED_ARCS // len(model.most_order))
        arcs &= cheapest_arcs(network, most.arc.max(axis=0) > 0, count)
    period, arc = np.nonzero(arcs & (most.arc < most.shipped[:, model.origin]))
    is_open = model.is_open[period, model.origin[arc]]
    model.require(model.flow[period, arc] <= is_open * most.arc[period, arc])


def capacity_covers(model: Model) -> None:
    """The open sites that deliver can ship the volume needed, and so can the open plants."""
    network = model.network
    if not model.form.is_mip:
        return
    last = (model.most.arc > 0).any(axis=0) & (model.end >= network.site_count)
    cuts = [np.isin(np.arange(network.site_count), model.origin[last])]
    if network.passes_through and network.count(Echelon.PLANT):
        cuts.append(network.site_echelon == Echelon.PLANT)
    for cut in cuts:
        model.require((model.is_open * (model.most.shipped * cut)).sum() >= model.least_volume)
