"""The columns of the front, flows and sites, for `Run.table` and for the CSV files alike."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scn_deap.errors import InputError, suggestion
from scn_deap.model.costs import CostParts
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.store.result import FITNESS, Result

Columns = dict[str, NDArray[Any]]
"""Names, and counts that may be blank, are arrays of objects. A blank is None."""
Spelling = Callable[[str], str]
"""How a user's name is written."""

SHARES = ("service_level", "fill_rate")
MONEY = ("total_cost", *CostParts._fields)
OPEN = ("open_plants", "open_dcs")
FRONT_COLUMNS = ("plan", *MONEY, *SHARES, *OPEN, *FITNESS)
SITES = ("plan", "site", "option", "load")
MAY_BE_BLANK = ("vehicle", "trips", "option")
_NO_FLOWS = Plan(np.zeros(0, np.int64), np.zeros(0))


def table(run: Result, name: str) -> dict[str, list[Any]]:
    if name == "front":
        return front_columns(run, str)
    by_plan = {"flows": flow_columns, "sites": site_columns}
    if name not in by_plan:
        raise InputError(f"A run has no table '{name}'. {suggestion(name, ['front', *by_plan])}")
    parts = list(by_plan[name](run, str))
    return {column: np.concatenate([it[column] for it in parts]).tolist() for column in parts[0]}


def front_columns(run: Result, spell: Spelling) -> dict[str, list[Any]]:
    shares = SHARES if run.network.demand_sd.any() else SHARES[:1]
    columns = {
        name: [getattr(plan, name) for plan in run.front]
        for name in ("plan", "total_cost", *shares)
    }
    for name in CostParts._fields:
        columns[name] = [getattr(plan.costs, name) for plan in run.front]
    for name in OPEN:
        columns[name] = ["; ".join(map(spell, getattr(plan, name))) for plan in run.front]
    for at, name in enumerate(run.fitness_names):
        columns[spell(name)] = [plan.fitness[at] for plan in run.front]
    return columns


def flow_columns(run: Result, spell: Spelling) -> Iterator[Columns]:
    """One part for each plan, since there may be millions of rows, after a part with no rows."""
    network = run.network
    nodes, products = _labels(network.names, spell), _labels(network.all_products.names, spell)
    vehicles = _labels([*network.vehicles.names, ""], spell)
    has_vehicles = "vehicles" in network.additions
    has_trips = has_vehicles and np.isfinite(network.vehicle_capacity).any()
    for number, plan in enumerate([_NO_FLOWS, *(plan.flows for plan in run.front)]):
        columns: Columns = {
            "plan": np.full(len(plan.lanes), number),
            "from": nodes[network.lane_from[plan.lanes]],
            "to": nodes[network.lane_to[plan.lanes]],
        }
        if network.products is not None:
            columns["product"] = products[plan.product_index]
        if has_vehicles:
            columns["vehicle"] = vehicles[network.all_lane_terms.vehicle[plan.lanes]]
        columns["quantity"] = plan.quantity
        if has_trips:
            columns["trips"] = _trips(network, plan)
        yield columns


def site_columns(run: Result, spell: Spelling) -> Iterator[Columns]:
    """In parts, as `flow_columns`. Where two sites share a name, `type` tells them apart."""
    network = run.network
    names = network.names[: network.site_count]
    sites, options = _labels(names, spell), _labels(network.all_options.names, spell)
    types = _labels([Echelon(echelon).name.lower() for echelon in network.echelon], str)
    for number, plan in enumerate([_NO_FLOWS, *(plan.flows for plan in run.front)]):
        opened = np.flatnonzero(plan.open_sites(network) & (number > 0))
        built = opened if network.options is None else plan.built(network)[opened]
        load = plan.load(network)[opened].astype(np.float64)
        values = np.full(len(opened), number), sites[opened], options[built], load
        columns: Columns = dict(zip(SITES, values, strict=True))
        if len(set(names)) < len(names):
            columns["type"] = types[opened]
        yield columns


def _labels(names: Iterable[str], spell: Spelling) -> NDArray[np.object_]:
    return np.array([spell(name) if name else None for name in names], dtype=object)


def _trips(network: Network, plan: Plan) -> NDArray[np.object_]:
    """A lane's trips stand on its first row and its other rows have 0, so that sums are true."""
    lanes, _, trips = plan.lane_loads(network)
    column = np.zeros(len(plan.lanes), np.int64)
    column[np.searchsorted(plan.lanes, lanes)] = trips
    cells = column.astype(object)
    cells[np.isinf(network.vehicle_capacity[plan.lanes])] = None
    return cells
