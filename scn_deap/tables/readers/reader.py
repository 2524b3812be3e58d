"""Makes a network of an input's tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.network import Echelon, Network
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import NO_BILLS, Products
from scn_deap.tables.cells.names import check_count
from scn_deap.tables.cells.stated_units import network_units, state_horizon, state_units
from scn_deap.tables.cells.table import Table
from scn_deap.tables.checks.consistency import contradictions, unmade_products
from scn_deap.tables.checks.slips import check_slips
from scn_deap.tables.findings import Findings
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.table_set import Tables, lay_out
from scn_deap.tables.readers.demand import read_orders, typed_or_recorded
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.fault_cells import FaultCells
from scn_deap.tables.readers.history import read_history
from scn_deap.tables.readers.lane_rows import LaneRows
from scn_deap.tables.readers.limits import read_limits
from scn_deap.tables.readers.made_lanes import all_lanes
from scn_deap.tables.readers.periods import Calendar, read_calendar
from scn_deap.tables.readers.products import GROUP_THEM, read_products
from scn_deap.tables.readers.settings import (
    NetworkSettings,
    is_choice,
    settings_rows,
    with_one_horizon,
    with_settings,
)
from scn_deap.tables.readers.site_options import read_options
from scn_deap.tables.readers.site_periods import read_site_periods
from scn_deap.tables.readers.today import today_fields
from scn_deap.tables.readers.vehicles import read_vehicles
from scn_deap.tables.records.reader import Records, as_shipped, distance_unit, read_records
from scn_deap.tables.schema import plain_columns
from scn_deap.tables.timeline import over_time, with_held
from scn_deap.tables.vocabulary import MOST_ARCS
from scn_deap.tables.what_if.changes import Change, change_settings

_READ_APART = ("demand", "demand_sd", "latitude", "longitude")


def network_of(inputs: Inputs, changes: Sequence[Change]) -> tuple[Network, Distances, FaultCells]:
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
        return typed[-1] if typed else cells[name].where(name, 0) if name in cells else name

    # All tables are laid out before any number is read: each may hold the clue to another's
    # decimal mark.
    settings = with_some(NetworkSettings(), choices=True)
    reading.decimal_mark, reading.verbatim = settings.decimal_mark, settings.verbatim
    has_rate = "cost_per_unit_km" in [*cells, *(change.field for change in changes)]
    tables = lay_out(inputs, has_rate, settings)
    calendar = read_calendar(inputs, tables.demand and tables.demand.orders, settings)
    if inputs.period_names():  # so it was made for what those columns mean here
        inputs.findings.dispensable.clear()
    state_units(tables.read, settings, reading)
    cells = with_one_horizon(cells, reading.measures.period == "day")
    settings = with_some(settings, choices=False)
    if count := len(calendar.names):
        if settings.horizon_from and settings.horizon != count:
            text = f"left out, as the horizon is the {count} periods that are named."
            inputs.findings.warn(where_set(settings.horizon_from), text)
        settings = settings.having("periods", float(count))
    state_horizon(settings, where_set, reading)

    tables, shipped, tariff = read_records(inputs, tables, settings, calendar)
    rows, limits = LaneRows(tables.lanes, tables.nodes, tables.complete, calendar), None
    network = _network(inputs, Records(tables, shipped, tariff), rows, settings, calendar)
    if table := inputs.optional("limits"):
        products = network.products.names if network.products else ()
        found, limits = read_limits(table, tables.nodes, products, tables.complete, calendar)
        network = replace(network, limits=found)
    units, length = network_units(settings, where_set, reading), distance_unit(inputs, settings)
    network = replace(network, units=units, distance_unit=length)
    if calendar.names and not inputs.findings.errors:
        timeline = [
            with_held(network, {name: each[t] for name, each in calendar.varying.items()})
            for t in range(count)
        ]
        network = over_time(network, calendar.names, timeline)
    places = FaultCells(network, tables, rows, limits, where_set)
    if not inputs.greenfield:
        _check_consistency(places, inputs.findings)
    if not inputs.findings.errors:
        check_slips(network, tables, settings.both_ways, inputs.findings)
    return network, Distances(network.latitude, network.longitude, settings, tariff), places


def _setting_cells(inputs: Inputs) -> dict[str, Table]:
    for source in inputs.sources.get("settings", []):
        with inputs.findings.collecting():
            return settings_rows(inputs.sheet(source), inputs.reading)
    return {}


def _check_consistency(cells: FaultCells, findings: Findings) -> None:
    """An error for each contradiction, at the cell that causes it."""
    # After an error, a length or a product may be missing only because its cell was at fault.
    sound = not findings.errors
    for fault in contradictions(cells.network) if cells.tables.complete else ():
        if sound or fault.column != "km":
            findings.error(cells.where(fault), fault.text)
    for fault in unmade_products(cells.network) if sound else ():
        findings.error(cells.where(fault), fault.text)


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


def _network(
    inputs: Inputs, records: Records, rows: LaneRows, settings: NetworkSettings, calendar: Calendar
) -> Network:
    tables, shipped, tariff = records
    nodes = tables.nodes
    sites, site_options = _sites(tables)
    sites |= {"status": nodes.status(), "status_today": nodes.status("status_today", -1)}
    if table := inputs.optional("site_periods"):
        read_site_periods(table, sites, site_options, nodes, tables.complete, calendar)
    distances = Distances(sites["latitude"], sites["longitude"], settings, tariff)
    products, bills = None, NO_BILLS
    if tables.demand:
        products, bills = read_products(
            tables.products, tables.demand, nodes, tables.complete, calendar
        )
    rows.leave_out_remarks(products is not None, tables.vehicles is not None)
    vehicles = read_vehicles(tables.vehicles, rows.tables)
    each = all_lanes(inputs, tables, rows, products, vehicles, distances, calendar, shipped)
    lanes, fields = each[0], [one.network_fields() for one in each]
    if products:
        label = inputs.label("lanes") or "cost_per_unit_km"
        check_count(
            label, len(lanes) * len(products.names), MOST_ARCS, "lanes times products", GROUP_THEM
        )
        products = replace(
            products, rates=calendar.noted("products.rates", [it.rates for it in each])
        )
    if settings["max_dcs"] is not None and tables.complete and Echelon.DC not in nodes.echelon:
        inputs.findings.warn("max_dcs", "not used, as there are no DCs. Did you mean max_plants?")
    today = today_fields(nodes, tables.complete)
    if shipped:
        today = as_shipped(today, shipped, nodes, products.size if products else np.ones(1))
    return Network(
        nodes.names,
        nodes.echelon,
        **sites,
        **_demand(tables, products, settings, calendar),
        **{name: calendar.noted(name, [one[name] for one in fields]) for name in fields[0]},
        **settings.network_fields(),
        products=products,
        bills=bills,
        options=site_options,
        vehicles=vehicles,
        shipped=shipped,
        **today,
    )


def _demand(
    tables: Tables, products: Products | None, settings: NetworkSettings, calendar: Calendar
) -> dict[str, Any]:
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
        found = read_orders(orders, retailers, [""], np.ones(1), calendar)
        mean, sd = (calendar.noted(it, [one[:, 0] for one in found[it]]) for it in _READ_APART[:2])
        prices = [
            np.where(np.isnan(it[:, 0]), own["price"], it[:, 0]) for it in found["order_price"]
        ]
        own["price"] = calendar.noted("price", prices)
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
