"""First and last stock that no plan can have."""

from collections.abc import Iterator

import numpy as np

from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.tables.checks.consistency import Contradiction

_SHOWN = 20
_ROUNDING = 1 + 1e-9
_NAME_THEM = "List the periods in a periods table."


def stock_faults(network: Network) -> Iterator[Contradiction]:
    alike = network.periods is None and network.horizon > 1
    if network.cyclic and alike:
        yield Contradiction(
            "setting",
            0,
            "cyclic",
            f"no stock is kept between periods that are all alike. {_NAME_THEM}",
        )
    for column, period in (
        ("initial_stock", network.timeline[0]),
        ("final_stock", network.timeline[-1]),
    ):
        products = period.all_products
        stock: Floats = getattr(products, column)
        keeps = ~np.isnan(period.storage) | ~np.isnan(period.stock_cost)
        kept = keeps[:, None] | ~np.isnan(products.stock_cost)
        full = (stock @ products.size > period.storage * _ROUNDING)[:, None]
        faults = [
            (np.full(stock.shape, alike), f"needs periods that differ. {_NAME_THEM}"),
            (~kept, "cannot be kept there. Give the site a storage or a stock_cost."),
            (full, "takes the site above its storage. Lower it, or raise the storage."),
        ]
        if column == "final_stock":
            faults += _out_of_reach(network, stock)
        yield from _first_of(network, column, stock > 0, faults)
        for site in np.flatnonzero(getattr(network, column) * bool(network.products))[:1].tolist():
            text = "with products, stock is of one of them. Give it in site_products."
            yield Contradiction("site", site, column, text)


def _out_of_reach(network: Network, final: Floats) -> list[tuple[Flags, str]]:
    """What the sites' own lanes and capacities show."""
    if not final.any():
        return []
    timeline, products = network.timeline, network.all_products
    added = final - timeline[0].all_products.initial_stock
    builds = np.outer(
        network.site_echelon == Echelon.PLANT,
        np.isin(np.arange(len(products.names)), network.bills.product),
    )
    makes = products.handled & (network.is_source[:, None] | builds)
    fed = np.isin(np.arange(network.site_count), network.lane_to)[:, None]
    most = np.sum([period.all_products.capacity for period in timeline], axis=0)
    room = np.sum([period.capacity for period in timeline], axis=0)
    usage = np.min([period.all_products.usage for period in timeline], axis=0)
    load = (added.clip(0) * usage * ~fed).sum(axis=1)
    short = ~fed & ((added > most * _ROUNDING) | (load > room * _ROUNDING)[:, None])
    if not len(network.bills.product) and (usage == products.size).all():
        short |= added.sum(axis=0) @ products.size > room[network.is_source].sum() * _ROUNDING
    # A cyclic horizon may start with any stock.
    grows = (added > 0) & (not network.cyclic)
    closed = (timeline[-1].status == Status.CLOSED)[:, None]
    return [
        (closed, "cannot be reached: the site is closed at the end. Clear it, or open the site."),
        (grows & ~fed & ~makes, "cannot be reached: no lane leads there. Add one, or clear it."),
        (grows & short, "is more than can be made in all periods. Lower it, or raise a capacity."),
    ]


def _first_of(
    network: Network, column: str, stated: Flags, faults: list[tuple[Flags, str]]
) -> Iterator[Contradiction]:
    """One fault for each site."""
    for faulty, problem in faults:
        found = stated & faulty
        for site in np.flatnonzero(found.any(axis=1))[:_SHOWN].tolist():
            product = int(found[site].argmax()) if network.products else -1
            what = f" of '{network.products.names[product]}'" if network.products else ""
            text = f"the {column}{what} at '{network.names[site]}' {problem}"
            yield Contradiction("site", site, column, text, product)
        stated = stated & ~found.any(axis=1, keepdims=True)
