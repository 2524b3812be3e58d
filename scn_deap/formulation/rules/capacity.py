"""A site works only while it is open, pays its fixed cost then, and has a capacity."""

import numpy as np

from scn_deap.formulation.model import Model


def opening(model: Model) -> None:
    network, most, is_open = model.network, model.most, model.is_open
    model.pay(model.built * (network.all_options.fixed_cost / network.period_count))
    model.require(model.work.sum(-1) <= is_open * most.all_work)
    if not network.passes_through:
        ships_more = (network.keeps | network.makes).any(axis=1)
        model.require(model.sent.sum(-1) <= is_open * most.shipped, where=ships_more)


def capacity(model: Model) -> None:
    """Where each product's usage is its size, the ceilings in `opening` have said all."""
    network, most, is_open = model.network, model.most, model.is_open
    if network.products is None:
        return
    shared = network.stacked("capacity") / model.unit
    differs = (model.usage != 1).any(axis=2) & np.isfinite(shared)
    model.require(model.load <= is_open * np.minimum(shared, model.most_load), where=differs)
    own = np.isfinite(network.stacked("all_products.capacity"))
    model.require(model.work <= is_open[..., None] * most.work, where=own)
