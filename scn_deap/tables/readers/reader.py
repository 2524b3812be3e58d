"""Makes a network of an input's tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.network import Echelon, Network
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import Products
from scn_deap.tables.cells.names import check_count, look_up
from scn_deap.tables.cells.stated_units import network_units, state_horizon, state_units
from scn_deap.tables.cells.table import Table
from scn_deap.tables.checks.consistency import Contradiction, contradictions, unmade_products
from scn_deap.tables.checks.slips import check_slips
from scn_deap.tables.findings import Findings
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.table_set import Tables, lay_out
from scn_deap.tables.readers.demand import read_orders, typed_or_recorded
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.history import read_history
from scn_deap.tables.readers.lane_rows import LaneRows
from scn_deap.tables.readers.limits import read_limits
from scn_deap.tables.readers.made_lanes import all_lanes
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.products import GROUP_THEM, read_products
from scn_deap.tables.readers.settings import (
    NetworkSettings,
    is_choice,
    settings_rows,
    with_one_horizon,
    with_settings,
)
from scn_deap.tables.readers.site_options import read_options
from scn_deap.tables.readers.today import today_fields
from scn_deap.tables.readers.vehicles import read_vehicles
from scn_deap.tables.schema import plain_columns
from scn_deap.tables.vocabulary import MOST_ARCS
from scn_deap.tables.what_if.changes import Change, change_settings

_READ_APART = ("demand", "demand_sd", "latitude", "longitude")


def network_of(inputs: Inputs, changes: Sequence[Change]) -> tuple[Network, NetworkSettings, Nodes]:
    """Reads on past faults, to report them all. The network is sound only if there were none.

    Of the changes, it applies those of settings.
    """
    reading, cells = inputs.reading, _setting_cells(inputs)

    def with_some(settings: NetworkSettings, choices: bool) -> NetworkSettings:
        rows = {name: row for name, row in cells.items() if is_choice(name) == choices}
        some = [change for change in changes if is_choice(change.field) == choices]
        return change_settings(with_settings(settings, rows), some, reading)

    def where_set(name: str) -> str:
        typed = [f"--set '{change.text}'" for change in changes if change.field == name]
        return typed[-1] if typed else cells[name].where(name, 0)

    # All tables are laid out before any number is read: each may hold the clue to another's
    # decimal mark.
    settings = with_some(NetworkSettings(), choices=True)
    reading.decimal_mark, reading.verbatim = settings.decimal_mark, settings.verbatim
    has_rate = "cost_per_unit_km" in [*cells, *(change.field for change in changes)]
    tables = lay_out(inputs, has_rate, bool(settings.both_ways))
    state_units(tables.read, settings, reading)
    cells = with_one_horizon(cells, reading.measures.period == "day")
    settings = with_some(settings, choices=False)
    state_horizon(settings, where_set, reading)

    rows = LaneRows(tables.lanes, tables.nodes, tables.complete)
    network = _network(inputs, tables, rows, settings)
    if limits := inputs.optional("limits"):
        products = network.products.names if network.products else ()
        network = replace(
            network, limits=read_limits(limits, tables.nodes, products, tables.complete)
        )
    network = replace(network, units=network_units(settings, where_set, reading))
    _check_consistency(network, tables, rows, limits, where_set, inputs.findings)
    if not inputs.findings.errors:
        check_slips(network, tables, settings.both_ways, inputs.findings)
    return network, settings, tables.nodes


def _setting_cells(inputs: Inputs) -> dict[str, Table]:
    for source in inputs.sources.get("settings", []):
        with inputs.findings.collecting():
            return settings_rows(inputs.sheet(source), inputs.reading)
    return {}


def _check_consistency(
    network: Network,
    tables: Tables,
    rows: LaneRows,
    limits: Table | None,
    where_set: Callable[[str], str],
    findings: Findings,
) -> None:
    """An error for each contradiction, at the cell that causes it."""

    def where(fault: Contradiction) -> str:
        if fault.subject == "setting":
            return where_set(fault.column)
        if fault.subject == "site":
            return tables.nodes.where(fault.number, fault.column)
        if fault.subject == "limit" and limits:
            return limits.where(fault.column, fault.number)
        if fault.subject == "lane":
            ends = network.lane_from, network.lane_to, network.all_lane_terms.vehicle
            origin, end, vehicle = (int(column[fault.number]) for column in ends)
            return rows.where(origin, end, vehicle, fault.column)
        assert tables.demand and tables.demand.orders
        orders = tables.demand.orders
        row = (look_up(orders, "product", network.all_products.names) == fault.number).argmax()
        return orders.where("product", int(row))

    # After an error, a length or a product may be missing only because its cell was at fault.
    sound = not findings.errors
    for fault in contradictions(network) if tables.complete else ():
        if sound or (fault.column != "km" and fault.subject != "limit"):
            findings.error(where(fault), fault.text)
    for fault in unmade_products(network) if sound else ():
        findings.error(where(fault), fault.text)


def _sites(tables: Tables) -> tuple[dict[str, Any], SiteOptions | None]:
    """The sites' columns, in which their options replace the capacity and the fixed cost."""
    sites, table = tables.nodes.columns(), tables.site_options
    sizes = None if table is None else read_options(table, tables.nodes, sites, tables.complete)
    if sizes is None:
        return sites, None
    if np.isnan(sizes.capacity + sizes.fixed_cost).any():  # a cell is at fault
        sites["capacity"][sizes.site] = np.inf
    else:
        sites["capacity"], sites["fixed_cost"] = sizes.envelope(
            sites["capacity"], sites["fixed_cost"]
        )
    return sites, sizes


def _network(inputs: Inputs, tables: Tables, rows: LaneRows, settings: NetworkSettings) -> Network:
    nodes = tables.nodes
    sites, site_options = _sites(tables)
    distances = Distances(sites["latitude"], sites["longitude"], settings)
    products = tables.demand and read_products(
        tables.products, tables.demand, nodes, tables.complete
    )
    rows.leave_out_remarks(products is not None, tables.vehicles is not None)
    vehicles = read_vehicles(tables.vehicles, rows.tables)
    lanes = all_lanes(
        inputs, tables, rows, rows.lanes(products, vehicles, distances), vehicles, distances
    )
    if products:
        label = inputs.label("lanes") or "cost_per_unit_km"
        check_count(
            label, len(lanes) * len(products.names), MOST_ARCS, "lanes times products", GROUP_THEM
        )
        products = replace(products, rates=lanes.rates)
    if settings["max_dcs"] is not None and tables.complete and Echelon.DC not in nodes.echelon:
        inputs.findings.warn("max_dcs", "not used, as there are no DCs. Did you mean max_plants?")
    return Network(
        nodes.names,
        nodes.echelon,
        **sites,
        status=nodes.status(),
        status_today=nodes.status("status_today", -1),
        **_demand(tables, products, settings),
        **lanes.network_fields(),
        **settings.network_fields(),
        products=products,
        options=site_options,
        vehicles=vehicles,
        **today_fields(nodes, tables.complete),
    )


def _demand(tables: Tables, products: Products | None, settings: NetworkSettings) -> dict[str, Any]:
    """The fields of a Network that concern its retailers."""
    if tables.demand is None:
        return dict.fromkeys(("demand", "demand_sd", "min_service"), np.empty(0))
    (retailers, orders), recorded, history = tables.demand, tables.history, None
    names = tables.nodes.names[tables.nodes.site_count :]
    specs = [it for it in plain_columns("retailers").values() if it.name not in _READ_APART]
    own = {spec.attribute: retailers.amounts(spec) for spec in specs}
    if products:
        if own.pop("price").any():
            retailers.reading.findings.warn(
                retailers.where_title("price"), "left out. Give it in products, or in demand."
            )
        mean, sd = products.summed()
        if recorded is not None:
            recorded.reading.findings.error(
                recorded.label,
                "a history cannot be used with products. Remove it, and give each product's mean "
                "and standard deviation as demand and demand_sd in the demand table.",
            )
    elif orders is not None:
        found = read_orders(orders, retailers, [""], np.ones(1))
        mean, sd, price = (found[name][:, 0] for name in ("demand", "demand_sd", "order_price"))
        own["price"] = np.where(np.isnan(price), own["price"], price)
        if recorded is not None:
            history = read_history(recorded, names, settings)
            recorded.reading.findings.warn(
                recorded.label,
                f"{orders.label} gives the demand, so the history serves only simulate. "
                "Remove that table to plan by the history.",
            )
    else:
        mean, sd, history = typed_or_recorded(retailers, names, recorded, settings)
    return {**own, "demand": mean, "demand_sd": sd, "history": history}
