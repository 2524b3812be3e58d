"""Of each product, what comes to a node equals what goes."""

import numpy as np

from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form


def balance(model: Model) -> None:
    """received + made + stock before = sent + built into others + stock after."""
    network, size, first = model.network, model.size, model.network.site_count
    retailer, product, _ = network.orders
    if model.form != Form.ASSIGNED:
        model.require(model.received[:, first + retailer, product].equals(model.delivered))
    gain = model.received[:, :first] + model.made - model.sent
    if network.passes_through:
        model.require(gain.equals(0.0), where=~network.is_source[:, None])
        return
    built, part, quantity = network.bills
    assembled = (model.made * network.stacked("assembles"))[:, :, built]
    used = (assembled * (quantity * size[part] / size[built])).by(part, len(size))
    period = np.arange(network.period_count)
    is_first = (period == 0)[:, None, None] & (not network.cyclic)
    before = model.stock[period - 1] * ~is_first
    initial = network.all_products.initial_stock * network.keeps * size / model.unit
    model.require((used + model.stock - before - gain).equals(initial * is_first))
