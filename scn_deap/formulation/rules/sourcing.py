"""A retailer, or an order, chooses one site, whose lanes it may use side by side."""

import numpy as np

from scn_deap.formulation.arcs import Sources
from scn_deap.formulation.linear import Constraint, Linear
from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form
from scn_deap.model.arrays import totals
from scn_deap.model.network import Echelon


def single_sourcing(model: Model) -> None:
    """If a delivery is fixed, all of it comes that way."""
    network = model.network
    if model.form == Form.ASSIGNED:
        _choose_one(model, *model.assignment)
        if np.array_equal(model.least_order, model.most_order):
            model.require(model.delivered.sum() >= model.least_volume)
    if network.split_sourcing or model.form != Form.FULL:
        return
    usable = model.most.arc > 0
    every = Sources.among(network, usable)
    usable[every.period, every.arc] = np.bincount(every.customer)[every.customer[every.link]] > 1
    period, arc, link, _, site = sources = Sources.among(network, usable)
    chosen = model.decisions(
        np.ones(len(site)), value=lambda it: sources.total(it.on_arcs(network)) > 0
    )
    _choose_one(model, sources, chosen)

    order = network.orders.number[model.end[arc] - network.site_count, model.product[arc]]
    order += period * len(network.orders.retailer)
    _, first, row = np.unique(order * len(site) + link, return_index=True, return_inverse=True)
    whole = model.of_orders(model.most_order).ravel()[order[first]]
    is_fixed = (model.least_order >= model.most_order)[order[first]]
    most = np.minimum(totals(row, model.most.arc[period, arc], len(first)), whole)
    sent = model.flow[period, arc].by(row, len(first))
    excess = sent - chosen[link[first]] * np.where(is_fixed, whole, most)
    model.require(Constraint(excess, np.where(is_fixed, 0.0, -np.inf), 0.0))


def _choose_one(model: Model, sources: Sources, chosen: Linear) -> None:
    """It has to be open."""
    network, (period, arc, link, customer, site) = model.network, sources
    model.require(chosen.by(customer, customer.max(initial=0) + 1) <= 1.0)
    some_period = np.zeros(len(site), np.int64)
    some_period[link] = period
    opens = network.echelon[site] != Echelon.SUPPLIER
    model.require(chosen <= model.is_open[some_period, site], where=opens)
    model.tied[period, arc] = opens[link]
