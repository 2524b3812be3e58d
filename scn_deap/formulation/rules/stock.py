"""Stock costs money, takes storage, and ends no lower than it should."""

import numpy as np

from scn_deap.formulation.model import Model


def stock(model: Model) -> None:
    network, is_open = model.network, model.is_open
    if not network.keeps.any():
        return
    storage = np.fmin(network.storage / model.unit, model.most.stock.sum(axis=2))
    model.require(model.stock.sum(-1) <= is_open * storage)
    final = network.all_products.final_stock * network.keeps * model.size / model.unit
    model.require(model.stock[-1] >= is_open[-1][:, None] * final, where=final > 0)
    model.pay_for(model.stock, network.stacked("stock_rate") / model.size)
