"""Applies what-if changes to demand, prices and products."""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Network, Status
from scn_deap.model.network_data import History
from scn_deap.model.products import Products
from scn_deap.tables.readers.products import site_defaults
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.timeline import with_orders
from scn_deap.tables.what_if.changes import Change


def change_retailers(network: Network, chosen: Flags, change: Change) -> Network:
    field = SCHEMA["retailers"][change.field].field
    new: dict[str, Any] = {field: change.updated(getattr(network, field), chosen)}
    if change.field == "demand" and change.relative:
        new["demand_sd"] = change.updated(network.demand_sd, chosen)
        if (history := network.history) and not change.dated:
            scale = np.where(chosen, change.factor, 1.0)
            new["history"] = History(history.dates, history.quantity * scale)
    return replace(network, **new)


def change_orders(
    network: Network, products: Products, retailers: Flags, named: Flags | None, change: Change
) -> Network:
    """A change for many retailers gives none of them a product that it does not want."""
    if named is None and len(products.names) > 1 and not change.relative:
        who = f"{change.who}." if change.who else ""
        raise change.error(
            f"say of which product, as in '{who}{products.names[0]}.{change.field}', or give a "
            "percentage for all of them."
        )
    chosen = np.outer(retailers, np.ones(len(products.names), np.bool_) if named is None else named)
    if retailers.sum() > 1 and not change.relative:
        chosen &= (products.demand > 0) | (products.demand_sd > 0)
        if not chosen.any():
            raise change.absent("no retailer wants this product yet. Name the retailer too.")
    fields = {change.field, "demand_sd"} if change.relative else {change.field}
    new: dict[str, Any] = {name: change.updated(getattr(products, name), chosen) for name in fields}
    return _with_products(network, replace(products, **new))


def change_prices(
    network: Network, products: Products, retailers: Flags, named: Flags | None, change: Change
) -> Network:
    """For all retailers, a product's own price changes, and so does each that replaces it."""
    named = np.ones(len(products.names), np.bool_) if named is None else named
    chosen, price, own = np.outer(retailers, named), products.price, products.order_price
    if retailers.all() and not change.dated:
        price, chosen = change.updated(price, named), chosen & ~np.isnan(own)
    own = change.updated(np.where(chosen & np.isnan(own), price, own), chosen)
    return replace(network, products=replace(products, price=price, order_price=own))


def change_products(network: Network, products: Products, chosen: Flags, change: Change) -> Network:
    """A usage that equals the size follows it."""
    field = SCHEMA["products"][change.field].field
    new: dict[str, Any] = {field: change.updated(getattr(products, field), chosen)}
    if not (size := new.get("size", products.size)).all():
        raise change.error("a size must be more than zero.")
    usage = np.where(products.usage == products.size, size, products.usage)
    return _with_products(network, replace(products, usage=usage, **new))


def change_handling(network: Network, products: Products, chosen: Flags, change: Change) -> Network:
    """`chosen` is by site and product."""
    if change.field != "status":
        if not (chosen := chosen & products.handled).any():
            raise change.absent(f"the product is not handled there. Add 'open {change.who}' first.")
        field = SCHEMA["site_products"][change.column].field
        new: dict[str, Any] = {field: change.updated(getattr(products, field), chosen)}
        return replace(network, products=replace(products, **new))
    handled = np.where(chosen, change.status != Status.CLOSED, products.handled)
    if not handled.any(axis=1).all():
        name = network.names[handled.any(axis=1).argmin()]
        raise change.error(f"this leaves '{name}' with no product. Close the site instead.")
    blanks = site_defaults(network.site_count, products.size)
    new = {name: np.where(handled, getattr(products, name), blanks[name]) for name in blanks}
    return replace(network, products=replace(products, handled=handled, **new))


def _with_products(network: Network, products: Products) -> Network:
    return with_orders(replace(network, products=products))
