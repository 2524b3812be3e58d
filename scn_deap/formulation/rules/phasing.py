"""The design over time: what opening and closing cost, and how often they may happen."""

import numpy as np

from scn_deap.formulation.model import Model
from scn_deap.model.arrays import Floats
from scn_deap.model.design import turns
from scn_deap.model.network import COUNTED


def investment_and_closing(model: Model) -> None:
    """Each has columns of its own, which keep every cost positive, so that no large ones cancel."""
    network, period = model.network, np.arange(model.network.period_count)[:, None]
    counts = np.isin(network.site_echelon, COUNTED) & ((period == 0) | (network.phasing != "none"))
    closing_cost = (
        0.0 * network.investment if network.closing_cost is None else network.closing_cost
    )
    today = 1.0 * network.open_today * (period == 0)

    def pay_for_turns(cost: Floats, sign: int) -> None:
        if (paid := counts & (cost > 0)).any():
            turned = model.variables(
                paid, value=lambda it: turns(network, model.opened_in(it))[sign < 0]
            )
            change = model.is_open - model.is_open[period[:, 0] - 1] * (period > 0)
            model.require(change * sign - turned <= today * sign, where=paid)
            model.pay(turned * cost)

    pay_for_turns(network.investment, 1)
    pay_for_turns(closing_cost, -1)


def once(model: Model) -> None:
    """A site of today can only close, another can only open, and an option can only grow."""
    network, site = model.network, model.network.all_options.site
    if network.phasing != "once":
        return
    counts, sign = np.isin(network.site_echelon, COUNTED), np.where(network.open_today, -1, 1)
    model.require((model.is_open[1:] - model.is_open[:-1]) * sign >= 0.0, where=counts)
    capacity = network.all_options.capacity
    option, other = np.nonzero((site[:, None] == site) & (capacity[:, None] <= capacity))
    as_large = model.built[:, other].by(option, len(site))
    large = as_large - model.is_open[:, site] * network.open_today[site]
    model.require(large[1:] >= large[:-1], where=(counts & network.has_options)[site])
