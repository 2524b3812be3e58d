"""A network as the clean tables from which it loads back the same."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import chain

import numpy as np

from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.network_data import History
from scn_deap.model.options import SiteOptions
from scn_deap.model.shipped import Shipped
from scn_deap.model.today import current_sources
from scn_deap.tables.cells.dates import read_date
from scn_deap.tables.locating.layout import COMMENT_MARKS, is_total
from scn_deap.tables.readers.settings import default_of
from scn_deap.tables.schema import SCHEMA, SETTING_SPECS, held, plain_columns
from scn_deap.tables.vocabulary import KINDS, NODE_TABLES, fold, key
from scn_deap.tables.writing.columns import (
    STATUS_WORDS,
    Columns,
    kinds,
    picked,
    plain,
    site_columns,
    spelt,
)
from scn_deap.tables.writing.dated import dated_tables


def network_tables(network: Network) -> dict[str, Columns]:
    """Each table's columns. A number that is not finite stands for a blank."""
    present = [echelon for echelon in Echelon if network.count(echelon)]
    tables = {NODE_TABLES[echelon]: _node_columns(network, echelon) for echelon in present}
    dated = dated_tables(network)
    tables["lanes"] = dated.pop("lanes")
    used = setting_values(network)
    if network.history:
        used["demand_from"] = "retailers"
    if shipped := network.shipped:
        used["shipment_periods"] = shipped.periods
        tables["shipments"] = _shipment_columns(network, shipped)
    if needs_verbatim(network):
        used["verbatim"] = "yes"
    tables["settings"] = {"setting": list(used), "value": list(used.values())}
    if network.history:
        tables["demand_history"] = _history_columns(network, network.history)
    if network.products:
        tables["products"] = {
            "name": network.products.names,
            **plain(network, "products", ["size"]),
        }
    tables |= dated
    if network.options:
        tables["site_options"] = _option_columns(network, network.options)
    if _needs_vehicles_table(network):
        tables["vehicles"] = _vehicle_columns(network)
    if len(network.bills.product):
        names, (product, component, _) = network.all_products.names, network.bills
        tables["bom"] = {
            "product": picked(names, product),
            "component": picked(names, component),
            **plain(network, "bom", ()),
        }
    return tables


def setting_values(network: Network) -> dict[str, str | float]:
    """The settings of the model, without the optional ones that are at their defaults."""
    single = "per_product" if network.per_product_sourcing else "single"
    period, unit, currency = network.units
    daily = period == "day"
    settings: dict[str, str | float | None] = {
        "period": None if daily and not network.periods else period,
        "days" if daily else "periods": network.horizon,
        "unit": unit or None,
        "currency": currency or None,
        "distance_unit": None if network.distance_unit == "km" else network.distance_unit,
        "sourcing": "split" if network.split_sourcing else single,
    }
    for name, spec in SETTING_SPECS.items():
        if spec.attribute and (value := held(network, spec.attribute)) != default_of(name):
            settings[name] = "yes" if value is True else value
    return {name: value for name, value in settings.items() if value is not None}


def _node_columns(network: Network, echelon: Echelon) -> Columns:
    nodes = network.nodes(echelon)
    columns: dict[str, Sequence[str | float]] = {"name": network.names[nodes]}
    # A table of names alone would not show its separator.
    apart = network.products or network.periods
    always = ("min_service",) if apart else ("demand",)
    for name, spec in SCHEMA[NODE_TABLES[echelon]].items():
        if name == "status" and (network.shipped or network.status[nodes].any()):
            columns[name] = picked(STATUS_WORDS, network.status[nodes])
        if name == "status_today" and (network.status_today[nodes] >= 0).any():
            columns[name] = picked(STATUS_WORDS, network.status_today[nodes])
        if not spec.attribute or (apart and name in plain_columns("demand")):
            continue
        values = held(network, spec.attribute)
        if network.options and name in ("capacity", "fixed_cost"):
            values = values.copy()
            values[network.options.site] = math.nan
        if echelon < Echelon.RETAILER or len(values) > len(network.demand):
            values = values[nodes]
        if name in ("capacity", *always) or spec.stated(values).any():
            columns[name] = spelt(spec, values)
    return columns | _today_columns(network, echelon)


def _today_columns(network: Network, echelon: Echelon) -> dict[str, Sequence[str | float]]:
    """Of a site that is forced open or closed, a column of its own says that it exists."""
    nodes = network.nodes(echelon)
    if echelon == Echelon.RETAILER:
        if network.current_source is None and not network.shipped:
            return {}
        sites = network.names[: network.site_count]
        last = {name: site for site, name in enumerate(sites)}
        names = [
            name if last[name] == site else f"{KINDS[Echelon(network.echelon[site])]} {name}"
            for site, name in enumerate(sites)
        ]
        return {"current_source": picked(names, current_sources(network))}
    columns: dict[str, Sequence[str | float]] = {}
    if network.existing is not None and (existing := network.existing[nodes]).any():
        free = network.status[nodes] == Status.CONSIDER
        columns["status"] = picked(
            [*STATUS_WORDS, "existing"],
            np.where(existing & free, len(Status), network.status[nodes]),
        )
        if (existing & ~free).any():
            columns["existing"] = picked(("no", "yes"), existing.astype(np.int64))
    if network.closing_cost is not None and network.closing_cost[nodes].any():
        columns["closing_cost"] = network.closing_cost[nodes].tolist()
    return columns


def _shipment_columns(network: Network, shipped: Shipped) -> Columns:
    """Their totals. The demand and the lanes' costs that came of them stand in their own tables."""
    ends = {"from": shipped.origin, "to": shipped.end}
    columns = {side: picked(network.names, nodes) for side, nodes in ends.items()}
    if network.products:
        columns["product"] = picked(network.products.names, shipped.product)
    columns |= {"quantity": shipped.quantity.tolist(), "cost": shipped.paid.tolist()}
    return columns | {f"{side}_type": kinds(network, nodes) for side, nodes in ends.items()}


def _option_columns(network: Network, options: SiteOptions) -> Columns:
    columns = site_columns(network, options.site) | {"option": options.names}
    return {**columns, **plain(network, "site_options", ["capacity", "fixed_cost"])}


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
    return {"name": network.vehicles.names, **plain(network, "vehicles", always)}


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
    parts = network.products, network.options, network.vehicles, network.limits, network.periods
    others = (part.names for part in parts if part)
    return list(dates) != ordered or any(
        name != name.strip()
        or not (name.isprintable() and key(name))
        or name.startswith(COMMENT_MARKS)
        or is_total(name)
        for name in chain(network.names, *others)
    )
