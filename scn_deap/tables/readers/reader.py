"""Makes a network of an input's tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.network import Echelon, Network
from scn_deap.model.products import Products
from scn_deap.tables.cells.names import check_count, look_up
from scn_deap.tables.cells.stated_units import network_units, state_horizon, state_units
from scn_deap.tables.cells.table import Table
from scn_deap.tables.checks.consistency import Contradiction, contradictions, unmade_products
from scn_deap.tables.checks.slips import check_slips
from scn_deap.tables.finding.inputs import Inputs
from scn_deap.tables.finding.table_set import Tables, lay_out
from scn_deap.tables.readers.demand import ordered, typed_or_recorded
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.history import read_history
from scn_deap.tables.readers.lane_rows import LaneRows
from scn_deap.tables.readers.made_lanes import all_lanes
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.options import (
    Options,
    is_choice,
    settings_rows,
    with_one_horizon,
    with_settings,
)
from scn_deap.tables.readers.products import GROUP_THEM, read_products
from scn_deap.tables.readers.site_options import read_options
from scn_deap.tables.readers.today import today_fields
from scn_deap.tables.readers.vehicles import read_vehicles
from scn_deap.tables.vocabulary import MOST_ARCS
from scn_deap.tables.what_if.changes import Change, change_options


def network_of(inputs: Inputs, changes: Sequence[Change]) -> tuple[Network, Options, Nodes]:
    """Reads on past faults, to report them all. The network is sound only if there were none.

    Of the changes, it applies those of settings.
    """
    reading, settings = inputs.reading, _settings(inputs)

    def with_some(options: Options, choices: bool) -> Options:
        rows = {name: row for name, row in settings.items() if is_choice(name) == choices}
        some = [change for change in changes if is_choice(change.field) == choices]
        return change_options(with_settings(options, rows), some, reading)

    def where_set(name: str) -> str:
        typed = [f"--set '{change.text}'" for change in changes if change.field == name]
        return typed[-1] if typed else settings[name].where(name, 0)

    # All tables are laid out before any number is read: each may hold the clue to another's
    # decimal mark.
    options = with_some(Options(), choices=True)
    reading.decimal_mark, reading.verbatim = options.decimal_mark, options.verbatim
    has_rate = "cost_per_unit_km" in [*settings, *(change.field for change in changes)]
    tables = lay_out(inputs, has_rate, bool(options.both_ways))
    state_units(tables.read, options, reading)
    settings = with_one_horizon(settings, reading.measures.period == "day")
    options = with_some(options, choices=False)
    state_horizon(options, where_set, reading)

    rows = LaneRows(tables.lanes, tables.nodes, tables.complete)
    network = _network(inputs, tables, rows, options)
    network = replace(network, units=network_units(options, where_set, reading))

    def where(fault: Contradiction) -> str:
        if fault.subject == "setting":
            return where_set(fault.column)
        if fault.subject == "site":
            return tables.nodes.where(fault.number, fault.column)
        if fault.subject == "lane":
            ends = network.lane_from, network.lane_to, network.terms.vehicle
            origin, end, vehicle = (int(column[fault.number]) for column in ends)
            return rows.where(origin, end, vehicle, fault.column)
        assert tables.demand and tables.demand.orders
        orders = tables.demand.orders
        row = (look_up(orders, "product", network.goods.names) == fault.number).argmax()
        return orders.where("product", int(row))

    sound = not inputs.findings.errors
    for fault in contradictions(network) if tables.complete else ():
        if sound or fault.column != "km":
            inputs.findings.error(where(fault), fault.text)
    for fault in unmade_products(network) if sound else ():
        inputs.findings.error(where(fault), fault.text)
    if not inputs.findings.errors:
        check_slips(network, tables, options.both_ways, inputs.findings)
    return network, options, tables.nodes


def _settings(inputs: Inputs) -> dict[str, Table]:
    for source in inputs.sources.get("settings", []):
        with inputs.findings.collecting():
            return settings_rows(inputs.sheet(source), inputs.reading)
    return {}


def _network(inputs: Inputs, tables: Tables, rows: LaneRows, options: Options) -> Network:
    nodes = tables.nodes
    sites = nodes.site_columns()
    site_options = None
    if tables.site_options is not None:
        site_options = read_options(tables.site_options, nodes, sites, tables.complete)
    if site_options and not any(
        np.isnan(c).any() for c in (site_options.capacity, site_options.fixed_cost)
    ):
        sites["capacity"], sites["fixed_cost"] = site_options.envelope(
            sites["capacity"], sites["fixed_cost"]
        )
    elif site_options:
        sites["capacity"][site_options.site] = np.inf
    distances = Distances(nodes.coordinate("latitude"), nodes.coordinate("longitude"), options)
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
    if options.max_dcs is not None and tables.complete and Echelon.DC not in nodes.echelon:
        inputs.findings.warn("max_dcs", "not used, as there are no DCs. Did you mean max_plants?")
    return Network(
        nodes.names,
        nodes.echelon,
        distances.latitude,
        distances.longitude,
        capacity=sites["capacity"],
        fixed_cost=sites["fixed_cost"],
        unit_cost=sites["unit_cost"],
        status=nodes.status(),
        **_demand(tables, products, options),
        **lanes.network_fields(),
        days=options.horizon,
        split_sourcing=options.sourcing == "split",
        per_product_sourcing=options.sourcing == "per_product",
        max_plants=options.max_plants,
        max_dcs=options.max_dcs,
        products=products,
        options=site_options,
        min_throughput=nodes.min_throughput(),
        min_plants=options.min_plants,
        min_dcs=options.min_dcs,
        vehicles=vehicles,
        road_factor=options.road_factor,
        service_km=options.service_km,
        **today_fields(nodes, tables.complete),
        lost_sale_cost=options.lost_sale_cost,
    )


def _demand(tables: Tables, products: Products | None, options: Options) -> dict[str, Any]:
    """The fields of a Network that concern its retailers."""
    if tables.demand is None:
        return dict.fromkeys(("demand", "demand_sd", "min_service"), np.empty(0))
    (retailers, orders), recorded, history = tables.demand, tables.history, None
    names = tables.nodes.names[tables.nodes.site_count :]
    if products:
        mean, sd = products.summed()
        if recorded is not None:
            recorded.reading.findings.error(
                recorded.label,
                "a history cannot be used with products. Remove it, and give each product's mean "
                "and standard deviation as demand and demand_sd in the demand table.",
            )
    elif orders is not None:
        mean, sd = (values[:, 0] for values in ordered(orders, retailers, [""], np.ones(1)))
        if recorded is not None:
            history = read_history(recorded, names, options)
    else:
        mean, sd, history = typed_or_recorded(retailers, names, recorded, options)
    least = retailers.numbers("min_service", 0.0)
    return {"demand": mean, "demand_sd": sd, "min_service": least, "history": history}
