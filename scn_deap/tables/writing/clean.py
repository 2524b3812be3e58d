"""A network as the clean tables from which it loads back the same."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.limits import COUNTS, Limits
from scn_deap.model.network import Echelon, History, Network, Status
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import Products
from scn_deap.tables.cells.dates import read_date
from scn_deap.tables.locating.layout import COMMENT_MARKS, is_total
from scn_deap.tables.readers.lanes import BLANKS, Lanes
from scn_deap.tables.readers.products import site_defaults
from scn_deap.tables.readers.settings import default_of
from scn_deap.tables.schema import SCHEMA, SETTING_SPECS, ColumnSpec, held, plain_columns
from scn_deap.tables.vocabulary import KINDS, NODE_TABLES, fold, key

Columns = Mapping[str, Sequence[str | float]]

_STATUSES = [status.name.lower() for status in Status]


def network_tables(network: Network) -> dict[str, Columns]:
    """Each table's columns. A number that is not finite stands for a blank."""
    present = [echelon for echelon in Echelon if network.count(echelon)]
    tables = {NODE_TABLES[echelon]: _node_columns(network, echelon) for echelon in present}
    tables["lanes"] = _lane_columns(network)
    used = setting_values(network)
    if network.history:
        used["demand_from"] = "retailers"
    if needs_verbatim(network):
        used["verbatim"] = "yes"
    tables["settings"] = {"setting": list(used), "value": list(used.values())}
    if network.history:
        tables["demand_history"] = _history_columns(network, network.history)
    if network.products:
        tables |= _product_tables(network, network.products)
    if network.options:
        tables["site_options"] = _option_columns(network, network.options)
    if _needs_vehicles_table(network):
        tables["vehicles"] = _vehicle_columns(network)
    if network.limits:
        tables["limits"] = _limit_columns(network, network.limits)
    return tables


def setting_values(network: Network) -> dict[str, str | float]:
    """The settings of the model, without the optional ones that are at their defaults."""
    single = "per_product" if network.per_product_sourcing else "single"
    period, unit, currency = network.units
    daily = period == "day"
    settings: dict[str, str | float | None] = {
        "period": None if daily else period,
        "days" if daily else "periods": network.horizon,
        "unit": unit or None,
        "currency": currency or None,
        "sourcing": "split" if network.split_sourcing else single,
    }
    for name, spec in SETTING_SPECS.items():
        if spec.attribute and (value := held(network, spec.attribute)) != default_of(name):
            settings[name] = "yes" if value is True else value
    return {name: value for name, value in settings.items() if value is not None}


def site_product_rows(products: Products) -> Flags:
    """By site and product: what sites handle, unless it is everything, on the default terms."""
    special = np.any([~products.handled, *_own_terms(products).values()], axis=(0, 2))
    return np.asarray(products.handled & special[:, None])


def _own_terms(products: Products) -> dict[str, Flags]:
    """Which cells of site_products would not be blank."""
    blanks = site_defaults(len(products.handled), products.size)
    values = {name: getattr(products, name) for name in blanks}
    return {name: ~np.isnan(values[name]) & (values[name] != blanks[name]) for name in blanks}


def _node_columns(network: Network, echelon: Echelon) -> Columns:
    nodes = network.nodes(echelon)
    columns: dict[str, Sequence[str | float]] = {"name": network.names[nodes]}
    # A table of names alone would not show its separator.
    always = ("min_service",) if network.products else ("demand",)
    for name, spec in SCHEMA[NODE_TABLES[echelon]].items():
        if name == "status" and network.status[nodes].any():
            columns[name] = _picked(_STATUSES, network.status[nodes])
        if name == "status_today" and (network.status_today[nodes] >= 0).any():
            columns[name] = _picked(_STATUSES, network.status_today[nodes])
        if not spec.attribute or (network.products and name in plain_columns("demand")):
            continue
        values = held(network, spec.attribute)
        if network.options and name in ("capacity", "fixed_cost"):
            values = values.copy()
            values[network.options.site] = math.nan
        if echelon < Echelon.RETAILER or len(values) > len(network.demand):
            values = values[nodes]
        if name in ("capacity", *always) or spec.stated(values).any():
            columns[name] = _spelt(spec, values)
    return columns | _today_columns(network, echelon)


def _spelt(spec: ColumnSpec, values: Floats) -> Sequence[str | float]:
    """No limit is spelt out where a blank means something else, or would be taken for a slip."""
    said = spec.blank != math.inf or np.isfinite(values).any()
    return ["inf" if value == math.inf and said else value for value in values.tolist()]


def _plain(network: Network, table: str, always: Collection[str], rows: Any = ...) -> Columns:
    """The plain columns that are `always` written, and those that say something."""
    columns = {spec: held(network, spec.attribute)[rows] for spec in plain_columns(table).values()}
    return {
        spec.name: values.tolist() if spec.blank == math.inf else _spelt(spec, values)
        for spec, values in columns.items()
        if spec.name in always or spec.stated(values).any()
    }


def _today_columns(network: Network, echelon: Echelon) -> dict[str, Sequence[str | float]]:
    """Of a site that is forced open or closed, a column of its own says that it exists."""
    nodes = network.nodes(echelon)
    if echelon == Echelon.RETAILER:
        if network.current_source is None:
            return {}
        sites = network.names[: network.site_count]
        last = {name: site for site, name in enumerate(sites)}
        names = [
            name if last[name] == site else f"{KINDS[Echelon(network.echelon[site])]} {name}"
            for site, name in enumerate(sites)
        ]
        return {"current_source": _picked(names, network.current_source)}
    columns: dict[str, Sequence[str | float]] = {}
    if network.existing is not None and (existing := network.existing[nodes]).any():
        free = network.status[nodes] == Status.CONSIDER
        columns["status"] = _picked(
            [*_STATUSES, "existing"], np.where(existing & free, len(Status), network.status[nodes])
        )
        if (existing & ~free).any():
            columns["existing"] = _picked(("no", "yes"), existing.astype(np.int64))
    if network.closing_cost is not None and network.closing_cost[nodes].any():
        columns["closing_cost"] = network.closing_cost[nodes].tolist()
    return columns


def _lane_columns(network: Network) -> Columns:
    """A lane's row for all products, if it has one, and then a row for each rate."""
    lanes = Lanes.of(network)
    rates = lanes.rates
    rows: Ints | slice = slice(None)
    priced: dict[str, Sequence[str | float]] = {}
    if len(rates.lane):
        general = np.flatnonzero(~np.isnan(lanes.cost))
        order = np.argsort(np.r_[general, rates.lane], kind="stable")
        rows = np.r_[general, rates.lane][order]
        priced["product"] = _picked(
            network.all_products.names, np.r_[np.full(len(general), -1), rates.product][order]
        )
        priced["unit_cost"] = np.r_[lanes.cost[general], rates.cost][order].tolist()
    else:
        priced["unit_cost"] = lanes.cost.tolist()
    ends = {"from": lanes.origin[rows], "to": lanes.end[rows]}
    columns = {side: _picked(network.names, nodes) for side, nodes in ends.items()} | priced
    if network.vehicles.names:
        columns["vehicle"] = _picked(network.vehicles.names, lanes.column("vehicle")[rows])
    for name in (name for name in BLANKS if name != "vehicle" and lanes.uses(name)):
        columns[name] = lanes.column(name)[rows].tolist()
    if len(set(network.names)) < len(network.names):
        columns |= {f"{side}_type": _kinds(network, nodes) for side, nodes in ends.items()}
    return columns


def _product_tables(network: Network, products: Products) -> dict[str, Columns]:
    wanted = (products.demand > 0) | (products.demand_sd > 0)
    wanted[~wanted.any(axis=1), 0] = True
    retailer, product = np.nonzero(wanted)
    demand = {
        "retailer": _picked(network.names, network.site_count + retailer),
        "product": _picked(products.names, product),
        **_plain(network, "demand", ["demand"], wanted),
    }
    tables: dict[str, Columns] = {
        "products": {"name": products.names, **_plain(network, "products", ["size"])},
        "demand": demand,
    }
    own, listed = _own_terms(products), site_product_rows(products)
    idle = ~products.handled.any(axis=1)  # only a capacity of zero can say that it handles nothing
    listed[idle, 0] = own["capacity"][idle, 0] = True
    if listed.any():
        site, product = np.nonzero(listed)
        columns = _site_columns(network, site) | {"product": _picked(products.names, product)}
        for name in (name for name, differs in own.items() if differs[listed].any()):
            columns[name] = np.where(products.handled, getattr(products, name), 0)[listed].tolist()
        tables["site_products"] = columns
    return tables


def _option_columns(network: Network, options: SiteOptions) -> Columns:
    columns = _site_columns(network, options.site) | {"option": options.names}
    return {**columns, **_plain(network, "site_options", ["capacity", "fixed_cost"])}


def _limit_columns(network: Network, limits: Limits) -> Columns:
    return {
        "name": _picked(limits.names, limits.limit),
        "counts": _picked(COUNTS, limits.counts),
        **_site_columns(network, limits.site),
        **_site_columns(network, limits.to, "to"),
        "product": _picked(network.all_products.names, limits.product),
        **_plain(network, "limits", ()),
    }


def _needs_vehicles_table(network: Network) -> bool:
    """Mere labels need none, if the lanes bring them up in their order."""
    vehicles, used = network.vehicles, network.all_lane_terms.vehicle
    if not vehicles.names:
        return False
    labels = range(len(set(map(fold, vehicles.names))))
    in_order = list(dict.fromkeys(used[used >= 0].tolist())) == list(labels)
    return (
        bool(np.isfinite(vehicles.capacity).any())
        or not in_order
        or len(labels) < len(vehicles.names)
    )


def _vehicle_columns(network: Network) -> Columns:
    always = "cost_per_trip", "cost_per_km"
    return {"name": network.vehicles.names, **_plain(network, "vehicles", always)}


def _site_columns(
    network: Network, nodes: Ints, column: str = "site"
) -> dict[str, Sequence[str | float]]:
    names = network.names[: network.site_count if column == "site" else None]
    kinds = {f"{column}_type": _kinds(network, nodes)} if len(set(names)) < len(names) else {}
    return {column: _picked(network.names, nodes), **kinds}


def _kinds(network: Network, nodes: Ints) -> Sequence[str | float]:
    return _picked([kind.lower() for kind in KINDS.values()], np.append(network.echelon, -1)[nodes])


def _picked(names: Sequence[str], numbers: Ints) -> Sequence[str | float]:
    """The names of these numbers, and a blank for -1."""
    return list(np.array([*names, ""], dtype=object)[numbers])


def _history_columns(network: Network, history: History) -> Columns:
    retailers = network.names[network.site_count :]
    return {
        "date": [day for day in history.dates for _ in retailers],
        "retailer": retailers * len(history.dates),
        "quantity": history.quantity.ravel().tolist(),
    }


def needs_verbatim(network: Network) -> bool:
    """Whether the reader would tidy a name or a date, or take it for something else."""
    dates = network.history.dates if network.history else ()
    ordered = sorted({read_date(day).get("dmy", date.min).isoformat() for day in dates})
    parts = network.products, network.options, network.vehicles, network.limits
    others = (part.names for part in parts if part)
    return list(dates) != ordered or any(
        name != name.strip()
        or not (name.isprintable() and key(name))
        or name.startswith(COMMENT_MARKS)
        or is_total(name)
        for name in chain(network.names, *others)
    )
