"""A network as the clean tables from which it loads back the same."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import chain

import numpy as np

from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.network import Echelon, History, Network, Status
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import Products
from scn_deap.tables.cells.dates import read_date
from scn_deap.tables.locating.layout import COMMENT_MARKS, is_total
from scn_deap.tables.readers.lanes import BLANKS, Lanes
from scn_deap.tables.vocabulary import COLUMNS, KINDS, NODE_TABLES, TODAY_COLUMNS, fold, key

Columns = Mapping[str, Sequence[str | float]]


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
        "max_plants": network.max_plants,
        "max_dcs": network.max_dcs,
        "min_plants": network.min_plants or None,
        "min_dcs": network.min_dcs or None,
        "service_km": network.service_km,
        "road_factor": None if network.road_factor == 1 else network.road_factor,
        "lost_sale_cost": network.lost_sale_cost,
    }
    return {name: value for name, value in settings.items() if value is not None}


def site_product_rows(products: Products) -> Flags:
    """By site and product: what sites handle, unless it is everything, on the default terms."""
    special = np.any([~products.handled, *_own_terms(products).values()], axis=(0, 2))
    return np.asarray(products.handled & special[:, None])


def _own_terms(products: Products) -> dict[str, Flags]:
    return {
        "capacity": np.isfinite(products.capacity),
        "unit_cost": products.unit_cost != 0,
        "usage": products.usage != products.size,
    }


def _node_columns(network: Network, echelon: Echelon) -> Columns:
    nodes = network.nodes(echelon)
    columns: dict[str, Sequence[str | float]] = {"name": network.names[nodes]}
    # A table of names alone would not show its separator.
    always = ("min_service",) if network.products else ("demand",)
    elsewhere = (
        "name",
        "product",
        *TODAY_COLUMNS,
        *("demand", "demand_sd") * bool(network.products),
    )
    fields = {"holding_cost": "unit_cost"}
    for name in (name for name in COLUMNS[NODE_TABLES[echelon]] if name not in elsewhere):
        values = getattr(network, fields.get(name, name))
        if network.options and name in ("capacity", "fixed_cost"):
            values = values.copy()
            values[network.options.site] = math.nan
        if name in ("latitude", "longitude"):
            values = values[nodes]
            used = not np.isnan(values).all()
        else:
            values = values if echelon == Echelon.RETAILER else values[nodes]
            used = name in ("capacity", *always) or (values > 0).any()
        if used and name == "status":
            columns[name] = [Status(code).name.lower() for code in values]
        elif used and name == "capacity":
            # A blank among limits would be taken for a slip.
            limited = np.isfinite(values).any()
            columns[name] = ["inf" if v == math.inf and limited else v for v in values.tolist()]
        elif used:
            columns[name] = values.tolist()
    return columns | _today_columns(network, echelon)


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
        statuses = [status.name.lower() for status in Status]
        columns["status"] = _picked(
            [*statuses, "existing"], np.where(existing & free, len(statuses), network.status[nodes])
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
        "demand": products.demand[wanted].tolist(),
    }
    if products.demand_sd.any():
        demand["demand_sd"] = products.demand_sd[wanted].tolist()
    tables: dict[str, Columns] = {
        "products": {"name": products.names, "size": products.size.tolist()},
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
    columns |= {"capacity": options.capacity.tolist(), "fixed_cost": options.fixed_cost.tolist()}
    if not np.isnan(options.unit_cost).all():
        columns["unit_cost"] = options.unit_cost.tolist()
    return columns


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
    vehicles = network.vehicles
    return {
        "name": vehicles.names,
        "capacity": [load if load < math.inf else "inf" for load in vehicles.capacity.tolist()],
        "cost_per_trip": vehicles.cost_per_trip.tolist(),
        "cost_per_km": vehicles.cost_per_km.tolist(),
    }


def _site_columns(network: Network, sites: Ints) -> dict[str, Sequence[str | float]]:
    shared = len(set(network.names[: network.site_count])) < network.site_count
    kinds = {"site_type": _kinds(network, sites)} if shared else {}
    return {"site": _picked(network.names, sites), **kinds}


def _kinds(network: Network, nodes: Ints) -> Sequence[str | float]:
    return _picked([kind.lower() for kind in KINDS.values()], network.echelon[nodes])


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
    others = (part.names for part in (network.products, network.options, network.vehicles) if part)
    return list(dates) != ordered or any(
        name != name.strip()
        or not (name.isprintable() and key(name))
        or name.startswith(COMMENT_MARKS)
        or is_total(name)
        for name in chain(network.names, *others)
    )
