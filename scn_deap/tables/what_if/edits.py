"""Applies what-if changes to a network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import History, Network, Status
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import Products
from scn_deap.model.today import has_baseline, todays_status
from scn_deap.tables.cells.table import Reading
from scn_deap.tables.checks.consistency import contradictions, unmade_products
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.products import site_defaults
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.schema import SCHEMA, plain_columns
from scn_deap.tables.vocabulary import EXISTING, SETTINGS, TODAY_COLUMNS, key
from scn_deap.tables.what_if.changes import Change, change_settings, parse_changes
from scn_deap.tables.what_if.lane_edits import change_lanes, change_vehicles
from scn_deap.tables.what_if.targets import Target, target_of
from scn_deap.tables.what_if.today_edits import change_today, marked_existing


def change_network(
    network: Network, changes: Sequence[Change], settings: NetworkSettings, findings: Findings
) -> Network:
    """Only the network after all changes needs to be free of contradictions."""
    changes = [change for change in changes if change.field not in SETTINGS]
    network = _after(network, changes, findings)
    for change in changes:
        if change.field == "km" and (settings.cost_per_unit_km or settings.max_delivery_km):
            findings.warn(
                f"--set '{change.text}'",
                "cost_per_unit_km and max_delivery_km still go by the km of the tables.",
            )
    if changes and not findings.errors:
        where = " ".join(f"--set '{change.text}'" for change in changes)
        for fault in [*contradictions(network), *unmade_products(network)]:
            findings.error(where, fault.text)
    return network


def mistakes_in(texts: Sequence[str], network: Network) -> list[str]:
    """What is wrong with changes as they are typed, whether or not their result is sound."""
    reading = Reading()
    changes = parse_changes(texts, reading.findings)
    change_settings(NetworkSettings(), [change for change in changes if not change.sign], reading)
    _after(network, [c for c in changes if c.field not in SETTINGS], reading.findings)
    return reading.findings.errors


def _after(network: Network, changes: Sequence[Change], findings: Findings) -> Network:
    """A site that a change opens or closes keeps its old status in today's network."""
    if not changes:
        return network
    today = todays_status(network)
    network = replace(network, status_today=today)
    for change in changes:
        with findings.collecting():
            network = _changed(network, target_of(network, change), change, findings)
    matters = has_baseline(network) or network.investment.any() or bool(network.periods)
    return replace(network, status_today=np.where((today != network.status) & matters, today, -1))


def _changed(network: Network, target: Target, change: Change, findings: Findings) -> Network:
    products, sites = network.products, network.site_count
    if target.vehicles is not None:
        return change_vehicles(network, target.vehicles, change, findings)
    if target.lanes is not None:
        return change_lanes(network, target.lanes, target.products, change, findings)
    if target.options is not None and network.options:
        return _change_options(network, network.options, target.options, change)
    nodes = np.ones(len(network.names), np.bool_) if target.nodes is None else target.nodes
    if change.field in TODAY_COLUMNS:
        return change_today(network, nodes, change)
    if products and change.field == "price":
        return _change_prices(network, products, nodes[sites:], target.products, change)
    if products and change.field in SCHEMA["demand"]:
        return _change_orders(network, products, nodes[sites:], target.products, change)
    if products and target.products is not None:
        if change.field in SCHEMA["products"]:
            return _change_products(network, products, target.products, change)
        return _change_handling(network, products, np.outer(nodes[:sites], target.products), change)
    if nodes[sites:].any():
        return _change_retailers(network, nodes[sites:], change)
    return _change_sites(network, nodes[:sites], change)


def _change_retailers(network: Network, chosen: Flags, change: Change) -> Network:
    field = SCHEMA["retailers"][change.field].field
    new: dict[str, Any] = {field: change.updated(getattr(network, field), chosen)}
    if change.field == "demand" and change.relative:
        new["demand_sd"] = change.updated(network.demand_sd, chosen)
        if history := network.history:
            scale = np.where(chosen, change.factor, 1.0)
            new["history"] = History(history.dates, history.quantity * scale)
    return replace(network, **new)


def _change_orders(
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
            raise change.error("no retailer wants this product yet. Name the retailer too.")
    fields = {change.field, "demand_sd"} if change.relative else {change.field}
    new: dict[str, Any] = {name: change.updated(getattr(products, name), chosen) for name in fields}
    return _with_products(network, replace(products, **new))


def _change_prices(
    network: Network, products: Products, retailers: Flags, named: Flags | None, change: Change
) -> Network:
    """For all retailers, a product's own price changes, and so does each that replaces it."""
    named = np.ones(len(products.names), np.bool_) if named is None else named
    chosen, price, own = np.outer(retailers, named), products.price, products.order_price
    if retailers.all():
        price, chosen = change.updated(price, named), chosen & ~np.isnan(own)
    own = change.updated(np.where(chosen & np.isnan(own), price, own), chosen)
    return replace(network, products=replace(products, price=price, order_price=own))


def _change_products(
    network: Network, products: Products, chosen: Flags, change: Change
) -> Network:
    """A usage that equals the size follows it."""
    field = SCHEMA["products"][change.field].field
    new: dict[str, Any] = {field: change.updated(getattr(products, field), chosen)}
    if not (size := new.get("size", products.size)).all():
        raise change.error("a size must be more than zero.")
    usage = np.where(products.usage == products.size, size, products.usage)
    return _with_products(network, replace(products, usage=usage, **new))


def _change_handling(
    network: Network, products: Products, chosen: Flags, change: Change
) -> Network:
    """`chosen` is by site and product."""
    if change.field != "status":
        if not (chosen := chosen & products.handled).any():
            raise change.error(f"the product is not handled there. Add 'open {change.who}' first.")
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


def _change_sites(network: Network, sites: Flags, change: Change) -> Network:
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


def _change_options(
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


def _with_products(network: Network, products: Products) -> Network:
    demand, demand_sd = products.summed()
    return replace(network, products=products, demand=demand, demand_sd=demand_sd)


def _with_options(network: Network, options: SiteOptions) -> Network:
    capacity, fixed_cost = options.envelope(network.capacity, network.fixed_cost)
    return replace(network, options=options, capacity=capacity, fixed_cost=fixed_cost)
