"""Applies what-if changes to today's network: existing sites, closing costs, current sources."""

from dataclasses import replace

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Network
from scn_deap.tables.cells.names import NameIndex
from scn_deap.tables.readers.today import source_named
from scn_deap.tables.vocabulary import YES_OR_NO, key
from scn_deap.tables.what_if.changes import Change


def change_today(network: Network, nodes: Flags, change: Change) -> Network:
    sites, retailers = np.split(nodes, [network.site_count])
    if change.field == "closing_cost":
        return _change_closing_cost(network, sites, change)
    if change.field == "current_source":
        return _change_source(network, retailers, change)
    if change.sign or key(change.value) not in YES_OR_NO:
        raise change.error("existing is yes or no.")
    return marked_existing(network, sites, bool(YES_OR_NO[key(change.value)]))


def marked_existing(network: Network, sites: Flags, exists: bool) -> Network:
    existing = np.where(sites, exists, False if network.existing is None else network.existing)
    return replace(network, existing=existing if existing.any() else None)


def _change_closing_cost(network: Network, sites: Flags, change: Change) -> Network:
    """Among several sites, it is meant for those that exist."""
    if network.existing is not None and (sites & network.existing).any():
        sites = sites & network.existing
    old = np.zeros(network.site_count) if network.closing_cost is None else network.closing_cost
    cost = change.updated(old, sites)
    return replace(network, closing_cost=cost if cost.any() else None)


def _change_source(network: Network, retailers: Flags, change: Change) -> Network:
    index = NameIndex(network.names, network.echelon)
    if change.sign:
        raise change.error("name the site with '=', as in 'R1.current_source=DC1'.")
    if (site := source_named(index, change.value)) < 0 and key(change.value) != "none":
        if index.knows(change.value):
            raise change.error(f"'{change.value}' is a retailer. Name a DC or plant, or none.")
        raise change.error(index.unknown(change.value, "site"))
    old = -1 if network.current_source is None else network.current_source
    source = np.where(retailers, site, old)
    return replace(network, current_source=source if (source >= 0).any() else None)
