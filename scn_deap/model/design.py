"""A design: in each period, each site's place in the network's `all_options`, or `CLOSED`."""

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import COUNTED, Network, Status

CLOSED = -1
SLACK = 1e-7
"""A rule holds if it is broken by no more than this share of the network's `small_amount`."""


def slack(network: Network, amounts: Floats) -> Floats:
    return SLACK * network.small_amount + 1e-13 * amounts


def sites_for(network: Network, used: Flags) -> Flags:
    """The cheapest set of open sites that has those in use.

    The cheapest idle ones make up a least number. One that is dearer to close than to keep
    stays open too, if the most number allows.
    """
    opened, cost = used | (network.status == Status.OPEN), network.opening_cost
    if not (network.min_plants or network.min_dcs or cost.min() < 0):
        return np.asarray(opened)
    may_idle = (network.status == Status.CONSIDER) & (network.min_throughput == 0)
    for echelon in COUNTED:
        members = network.site_echelon == echelon
        idle = np.flatnonzero(members & may_idle & ~opened)
        idle, count = idle[np.argsort(cost[idle], kind="stable")], opened[members].sum()
        kept = min(np.count_nonzero(cost[idle] < 0), network.site_limit(echelon) - count)
        opened[idle[: max(network.site_minimum(echelon) - count, kept, 0)]] = True
    return np.asarray(opened)


def options_for(network: Network, load: Floats) -> Ints:
    """Each site's cheapest option that holds its load in every period."""
    options = network.all_options
    peak = load.max(axis=0)[options.site]
    cost = options.fixed_cost + network.repeats * options.unit_cost * load.sum(axis=0)[options.site]
    overload = np.maximum(peak - options.capacity - slack(network, peak), 0.0)
    order = np.lexsort((cost, overload, options.site))
    return order[np.searchsorted(options.site, np.arange(network.site_count))]


def turns(network: Network, is_open: Flags) -> tuple[Flags, Flags]:
    """By period and site, where a plant or DC opens and where one closes, counting from today."""
    was_open = np.vstack([network.open_today, is_open[:-1]])
    changes = (is_open != was_open) & np.isin(network.site_echelon, COUNTED)
    return changes & is_open, changes & was_open
