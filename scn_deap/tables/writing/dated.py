"""The clean tables whose rows may name a period."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.attributes import same
from scn_deap.model.limits import COUNTS
from scn_deap.model.network import Network
from scn_deap.model.products import Products
from scn_deap.tables.readers.lanes import BLANKS, Lanes
from scn_deap.tables.readers.products import handled_anyway, site_defaults
from scn_deap.tables.schema import SCHEMA, plain_columns
from scn_deap.tables.timeline import with_orders
from scn_deap.tables.writing.columns import (
    STATUS_WORDS,
    Columns,
    kinds,
    picked,
    plain,
    site_columns,
)

_Row = dict[str, str | float]


def dated_tables(network: Network) -> dict[str, Columns]:
    builders: dict[str, Callable[[Network, bool], Columns]] = {"lanes": _lanes}
    if network.products or network.periods:
        builders["demand"] = partial(_demand, _wanted(network))
    if network.products and (sites := sites_with_rows(network)).any():
        builders["site_products"] = partial(_site_products, sites)
    if network.limits:
        builders["limits"] = _limits
    if network.periods is None:
        return {name: build(network, False) for name, build in builders.items()}
    builders["site_periods"] = _sites
    # A demand that varies is in the rows of its periods alone.
    orders = [period.products or period for period in network.timeline]
    each = {
        name: np.stack([getattr(it, name) for it in orders]) for name in ("demand", "demand_sd")
    }
    usual = with_orders(network, **{n: it[0] * (it == it[0]).all(0) for n, it in each.items()})
    tables = {name: _over_time(name, build, usual, network) for name, build in builders.items()}
    # A table of names alone would not show its separator.
    names = network.periods.names
    return {"periods": {"no": [*range(1, len(names) + 1)], "name": names}} | {
        n: it for n, it in tables.items() if it
    }


def sites_with_rows(network: Network) -> Flags:
    """Those that site_products must list, as they do not handle everything on the usual terms."""
    special = np.zeros(network.site_count, np.bool_)
    for products in (period.all_products for period in (network, *network.timeline)):
        anyway = handled_anyway(network.site_echelon, len(products.names), network.bills)
        special |= np.any([products.handled != anyway, *_own_terms(products).values()], (0, 2))
    return special


def _over_time(
    table: str, build: Callable[[Network, bool], Columns], usual: Network, network: Network
) -> Columns:
    """An undated row, and one for each period with the cells that differ.

    What is absent or blank in some period has no undated row, and whole rows in the others.
    """
    assert network.periods
    columns = build(usual, True)
    specs = [SCHEMA[table][name] for name in columns]
    labels = [it.name for it in specs if not it.is_number and it.name != "status"]
    values = [name for name in columns if name not in labels]

    def keyed(found: Columns) -> dict[tuple[Any, ...], tuple[Any, ...]]:
        keys, cells = (zip(*(found[n] for n in some), strict=True) for some in (labels, values))
        return dict(zip(keys, cells, strict=True))

    typical = keyed(columns)
    parts = {SCHEMA[table][name].attribute.partition(".")[0] or name for name in values}
    parts |= {"products", "demand", "demand_sd", "price"} if table == "demand" else set()
    each = [
        typical if _alike(table, parts, usual, period) else keyed(build(period, True))
        for period in network.timeline
    ]
    rows: list[_Row] = []
    for key in dict.fromkeys(chain(typical, *each)):
        base, dated = typical.get(key), [period.get(key) for period in each]
        differing = [own for own in dated if own is not base]
        if base and not all(own and not any(map(_clears, base, own)) for own in differing):
            base = None
        named = dict(zip(labels, key, strict=True))
        if base and table != "site_periods":
            rows.append(named | dict(zip(values, base, strict=True)))
        for name, own in zip(network.periods.names, dated, strict=True):
            if own and own is not base:
                cells = zip(values, own, base or [math.nan] * len(own), strict=True)
                filled = {n: "inf" if a == math.inf else a for n, a, b in cells if a == a != b}
                rows += [named | {"period": name} | filled] * bool(filled)
    titles = [name for name in SCHEMA[table] if name in (*columns, "period")]
    found = {name: [row.get(name, "") for row in rows] for name in titles}
    return {name: cells for name, cells in found.items() if rows and _says(table, name, cells)}


def _alike(table: str, parts: set[str], usual: Network, period: Network) -> bool:
    """Whether a table surely has no row for this period. It saves building them."""
    rates = table != "lanes" or same(usual.all_products.rates, period.all_products.rates)
    return rates and all(same(getattr(usual, name), getattr(period, name)) for name in parts)


def _clears(usual: Any, own: Any) -> bool:
    """Whether a period's value is a blank that no cell can spell."""
    return bool((own != own or own == -math.inf) and usual == usual != own)


def _says(table: str, name: str, cells: Sequence[str | float]) -> bool:
    spec = SCHEMA[table][name]
    blanks = {""} if table == "site_periods" else {"", spec.blank}
    return "needed" in spec.traits or any(cell == cell and cell not in blanks for cell in cells)


def _lanes(network: Network, whole: bool) -> Columns:
    """A lane's row for all products, if it has one, and then a row for each rate.

    A table that is `whole` has all columns, also those that say nothing.
    """
    lanes = Lanes.of(network)
    rates = lanes.rates
    rows: Ints | slice = slice(None)
    priced: dict[str, Sequence[str | float]] = {}
    if len(rates.lane) or whole:
        general = np.flatnonzero(~np.isnan(lanes.cost))
        order = np.argsort(np.r_[general, rates.lane], kind="stable")
        rows = np.r_[general, rates.lane][order]
        priced["product"] = picked(
            network.all_products.names, np.r_[np.full(len(general), -1), rates.product][order]
        )
        priced["unit_cost"] = np.r_[lanes.cost[general], rates.cost][order].tolist()
    else:
        priced["unit_cost"] = lanes.cost.tolist()
    ends = {"from": lanes.origin[rows], "to": lanes.end[rows]}
    columns = {side: picked(network.names, nodes) for side, nodes in ends.items()} | priced
    if network.vehicles.names:
        columns["vehicle"] = picked(network.vehicles.names, lanes.column("vehicle")[rows])
    for name in (name for name in BLANKS if name != "vehicle" and (whole or lanes.uses(name))):
        columns[name] = lanes.column(name)[rows].tolist()
    if len(set(network.names)) < len(network.names):
        columns |= {f"{side}_type": kinds(network, nodes) for side, nodes in ends.items()}
    return columns


def _wanted(network: Network) -> Flags:
    """By retailer and product: the rows of the demand. Each retailer has one."""
    each = [period.all_products for period in (network, *network.timeline)]
    wanted = np.any([(it.demand + it.demand_sd > 0) | ~np.isnan(it.order_price) for it in each], 0)
    wanted[~wanted.any(axis=1), 0] = True
    return np.asarray(wanted)


def _demand(wanted: Flags, network: Network, whole: bool) -> Columns:
    retailer, product = np.nonzero(wanted)
    products, always = network.all_products, SCHEMA["demand"] if whole else ["demand"]
    if network.products is None:  # its price has no other to replace
        products = replace(
            products, order_price=np.where(network.price > 0, network.price, np.nan)[:, None]
        )
    return {
        "retailer": picked(network.names, network.site_count + retailer),
        "product": picked(products.names, product),
        **plain(replace(network, products=products), "demand", always, wanted),
    }


def _own_terms(products: Products) -> dict[str, Flags]:
    """Which cells of site_products would not be blank."""
    blanks = site_defaults(len(products.handled), products.size)
    values = {name: getattr(products, name) for name in blanks}
    return {name: ~np.isnan(values[name]) & (values[name] != blanks[name]) for name in blanks}


def _site_products(sites: Flags, network: Network, whole: bool) -> Columns:
    products = network.all_products
    own, listed = _own_terms(products), products.handled & sites[:, None]
    # Only a capacity of zero can say that a site handles nothing.
    idle = sites & ~products.handled.any(axis=1)
    listed[idle, 0] = own["capacity"][idle, 0] = True
    site, product = np.nonzero(listed)
    columns = site_columns(network, site) | {"product": picked(products.names, product)}
    for name, spec in plain_columns("site_products").items():
        if whole or own[spec.field][listed].any():
            values = getattr(products, spec.field)
            unhandled = np.nan if name == "stock_cost" else 0
            columns[name] = np.where(products.handled, values, unhandled)[listed].tolist()
    return columns


def _sites(network: Network, whole: bool) -> Columns:
    return {
        **site_columns(network, np.arange(network.site_count)),
        **plain(network, "site_periods", SCHEMA["site_periods"]),
        "status": picked(STATUS_WORDS, network.status),
    }


def _limits(network: Network, whole: bool) -> Columns:
    limits = network.limits
    assert limits
    return {
        "name": picked(limits.names, limits.limit),
        "counts": picked(COUNTS, limits.counts),
        **site_columns(network, limits.site),
        **site_columns(network, limits.to, "to"),
        "product": picked(network.all_products.names, limits.product),
        **plain(network, "limits", SCHEMA["limits"] if whole else ()),
    }
