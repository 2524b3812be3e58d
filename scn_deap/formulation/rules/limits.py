"""The planner's own limits: least <= sum of weight × amount <= most, in each period."""

import numpy as np

from scn_deap.formulation.linear import Constraint, Linear
from scn_deap.formulation.model import Model


def limits(model: Model) -> None:
    network = model.network
    site, product = np.indices(network.keeps.shape).reshape(2, -1)
    for period, own in enumerate(one.limits for one in network.timeline):
        if own is None:
            continue
        counted = [
            (
                model.flow[period] * model.unit,
                own.terms("flow", model.origin, model.end, model.product),
            ),
            (
                (model.work * model.usage)[period] * model.unit,
                own.terms("load", site, product=product),
            ),
            (model.stock[period] * model.unit, own.terms("stock", site, product=product)),
            (model.is_open[period], own.terms("open", np.arange(network.site_count))),
        ]
        total = Linear.zeros(len(own.names))
        for amounts, (limit, at, weight) in counted:
            total += (amounts.reshape(amounts.size)[at] * weight).by(limit, len(own.names))
        scale = np.zeros(len(own.names))  # brings each row's largest coefficient to one
        np.maximum.at(scale, total.place, np.abs(total.factor))
        scale[scale == 0] = 1.0
        model.require(Constraint(total * (1 / scale), *(bound / scale for bound in own.bounds())))
