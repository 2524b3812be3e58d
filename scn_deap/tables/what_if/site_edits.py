"""Applies what-if changes to sites and their options."""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Network, Status
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import Products
from scn_deap.model.today import todays_status
from scn_deap.tables.schema import SCHEMA, plain_columns
from scn_deap.tables.vocabulary import EXISTING, key
from scn_deap.tables.what_if.changes import Change
from scn_deap.tables.what_if.today_edits import marked_existing


def change_sites(network: Network, sites: Flags, change: Change) -> Network:
    """A change reaches a site's options too, and a percentage also its terms for each product."""
    field = change.column
    if field == "status":
        return _change_status(network, sites, change)
    products = network.products
    options = network.options if field in plain_columns("site_options") else None
    if products and field in SCHEMA["site_products"]:
        chosen = sites[:, None] & products.handled
        if change.relative:
            terms: dict[str, Any] = {field: change.updated(getattr(products, field), chosen)}
            network = replace(network, products=replace(products, **terms))
        elif field == "capacity" and change.sign:
            _check_has_own_limit(network, products, sites, change)
    if (
        change.sign
        and np.isnan(change.spec.blank)
        and not products
        and np.isnan(getattr(network, change.spec.field)[sites]).all()
    ):
        raise change.error(f"there is no {field} to move. Give one with '='.")
    own = sites.copy()
    if options and field != "unit_cost":
        own[options.site] = False
    attribute = SCHEMA["dcs"].get(field, change.spec).attribute
    new: dict[str, Any] = {attribute: change.updated(getattr(network, attribute), own)}
    network = replace(network, **new)
    return _change_options_of(network, options, sites, change) if options else network


def _change_status(network: Network, sites: Flags, change: Change) -> Network:
    if key(change.value) in EXISTING:
        network = marked_existing(network, sites, True)
    elif network.existing is not None and change.status != Status.OPEN:
        # A site that was forced open is part of today's network, and stays so.
        network = marked_existing(network, sites & (todays_status(network) == Status.OPEN), True)
    return replace(network, status=np.where(sites, change.status, network.status))


def _change_options_of(
    network: Network, options: SiteOptions, sites: Flags, change: Change
) -> Network:
    """All options of these sites. Several of one site cannot be set to one size or fixed cost."""
    field = change.column
    chosen = sites[options.site] & ~np.isnan(getattr(options, field))
    counts = np.bincount(options.site[chosen], minlength=1)
    if counts.max() > 1 and not change.sign and field != "unit_cost":
        site = counts.argmax()
        name, option = network.names[site], options.names[(options.site == site).argmax()]
        raise change.error(
            f"'{name}' has several options. Name one, as in '{name}.{option}.{field}="
            f"{change.value}', or move them all with + or -."
        )
    new: dict[str, Any] = {field: change.updated(getattr(options, field), chosen)}
    return _with_options(network, replace(options, **new))


def _check_has_own_limit(
    network: Network, products: Products, sites: Flags, change: Change
) -> None:
    limited = np.isfinite(products.capacity) & (sites & np.isinf(network.capacity))[:, None]
    for site, product in np.argwhere(limited)[:1].tolist():
        name = network.names[site]
        raise change.error(
            f"'{name}' has a capacity only for each product. Name one, as in "
            f"'{name}.{products.names[product]}.capacity', or give a percentage."
        )


def change_options(
    network: Network, options: SiteOptions, chosen: Flags, change: Change
) -> Network:
    if change.field != "status":
        values = getattr(options, change.column)
        if change.column == "unit_cost":
            values = np.where(chosen & np.isnan(values), network.unit_cost[options.site], values)
        new: dict[str, Any] = {change.column: change.updated(values, chosen)}
        return _with_options(network, replace(options, **new))
    status = network.status
    if change.status == Status.OPEN:  # so it is built, and in no other size
        status = status.copy()
        status[options.site[chosen]] = Status.OPEN
        kept = chosen | ~np.isin(options.site, options.site[chosen])
    elif change.status == Status.CLOSED:
        kept = ~chosen
    else:
        raise change.error("an option can be closed, or opened as the site's only one.")
    for site in np.setdiff1d(options.site, options.site[kept])[:1].tolist():
        raise change.error(
            f"this leaves '{network.names[site]}' no option. Close the site instead."
        )
    names = tuple(name for name, stays in zip(options.names, kept, strict=True) if stays)
    fields = [spec.field for spec in plain_columns("site_options").values()]
    left = SiteOptions(options.site[kept], names, **{f: getattr(options, f)[kept] for f in fields})
    return _with_options(replace(network, status=status), left)


def _with_options(network: Network, options: SiteOptions) -> Network:
    capacity, fixed_cost = options.envelope(network.capacity, network.fixed_cost)
    return replace(network, options=options, capacity=capacity, fixed_cost=fixed_cost)
