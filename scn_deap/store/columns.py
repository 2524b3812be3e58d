"""The columns of the front, flows, sites and stock, for `Run.table` and for the CSV files alike."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scn_deap.errors import InputError, suggestion
from scn_deap.model.arrays import Ints
from scn_deap.model.costs import CostParts, further_names
from scn_deap.model.design import CLOSED
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.store.result import Result

Columns = dict[str, NDArray[Any]]
"""Names, and counts that may be blank, are arrays of objects. A blank is None."""
Spelling = Callable[[str], str]
"""How a user's name is written."""

OPEN = ("open_plants", "open_dcs")
MAY_BE_BLANK = ("vehicle", "trips", "option", "product", "period")


def table(run: Result, name: str) -> dict[str, list[Any]]:
    if name == "front":
        return front_columns(run, str)
    by_plan = {"flows": flow_columns, "sites": site_columns, "stock": stock_columns}
    if name not in by_plan:
        raise InputError(f"A run has no table '{name}'. {suggestion(name, ['front', *by_plan])}")
    parts = list(by_plan[name](run, str))
    return {column: np.concatenate([it[column] for it in parts]).tolist() for column in parts[0]}


def level_name(network: Network) -> str:
    """The column for what the front trades against cost."""
    return "co2_avoided" if network.co2_range else "service_level"


def share_names(network: Network) -> list[str]:
    """The columns of front.csv that are fractions."""
    present = {"fill_rate": network.demand_sd.any(), "co2_avoided": network.co2_range}
    return ["service_level", *(name for name, there in present.items() if there)]


def amount_names(network: Network) -> list[str]:
    """The columns of front.csv that are money or CO2."""
    return ["total_cost", *CostParts._fields, *further_names(network), *["co2"] * network.has_co2]


def front_names(network: Network) -> list[str]:
    """The columns of front.csv that are the model's, in their order."""
    total, *amounts = amount_names(network)
    return ["plan", total, *share_names(network), *amounts, *OPEN]


def front_columns(run: Result, spell: Spelling) -> dict[str, list[Any]]:
    rows = [{**vars(plan), **plan.costs._asdict(), **plan.further_costs} for plan in run.front]
    columns = {name: [row[name] for row in rows] for name in front_names(run.network)}
    for name in OPEN:
        columns[name] = ["; ".join(map(spell, names)) for names in columns[name]]
    for at, name in enumerate(run.fitness_names):
        columns[spell(name)] = [plan.fitness[at] for plan in run.front]
    return columns


def flow_columns(run: Result, spell: Spelling) -> Iterator[Columns]:
    """One part for each plan, since there may be millions of rows, after a part with no rows."""
    network = run.network
    nodes, products = _labels(network.names, spell), _labels(network.all_products.names, spell)
    vehicles, periods = _labels([*network.vehicles.names, ""], spell), _periods(network, spell)
    has_vehicles = "vehicles" in network.additions
    has_trips = has_vehicles and np.isfinite(network.vehicle_capacity).any()
    for number, plan in _numbered(run):
        columns: Columns = {
            "plan": np.full(len(plan.lanes), number),
            "from": nodes[network.lane_from[plan.lanes]],
            "to": nodes[network.lane_to[plan.lanes]],
        }
        if network.products is not None:
            columns["product"] = products[plan.product_index]
        if has_vehicles:
            columns["vehicle"] = vehicles[network.all_lane_terms.vehicle[plan.lanes]]
        if network.periods:
            columns["period"] = periods[plan.period_index]
        columns["quantity"] = plan.quantity
        if has_trips:
            columns["trips"] = _trips(network, plan)
        yield columns


def site_columns(run: Result, spell: Spelling) -> Iterator[Columns]:
    """In parts, as `flow_columns`."""
    network = run.network
    sites, periods = _labels(network.names[: network.site_count], spell), _periods(network, spell)
    options = _labels(network.all_options.names, spell)
    for number, plan in _numbered(run):
        design = plan.options(network, loads := plan.loads(network))
        period, site = np.nonzero((design != CLOSED) & (number > 0))
        yield {
            "plan": np.full(len(site), number),
            "site": sites[site],
            **({"period": periods[period]} if network.periods else {}),
            "option": options[design[period, site]],
            "load": loads[period, site].astype(np.float64),
            **_types(network, site),
        }


def stock_columns(run: Result, spell: Spelling) -> Iterator[Columns]:
    """In parts, as `flow_columns`."""
    network = run.network
    sites, periods = _labels(network.names[: network.site_count], spell), _periods(network, spell)
    products = _labels(network.products.names if network.products else [""], spell)
    for number, plan in _numbered(run):
        held = plan.held(network)
        period, site, product = np.nonzero(held)
        yield {
            "plan": np.full(len(site), number),
            "site": sites[site],
            "product": products[product],
            "period": periods[period],
            "quantity": held[period, site, product],
            **_types(network, site),
        }


def _numbered(run: Result) -> Iterable[tuple[int, Plan]]:
    return enumerate([Plan.empty(run.network), *(plan.flows for plan in run.front)])


def _types(network: Network, sites: Ints) -> Columns:
    """Where two sites share a name, `type` tells them apart."""
    if len(set(network.names[: network.site_count])) == network.site_count:
        return {}
    return {"type": _labels([it.name.lower() for it in Echelon], str)[network.echelon[sites]]}


def _periods(network: Network, spell: Spelling) -> NDArray[np.object_]:
    return _labels(network.periods.names if network.periods else [""], spell)


def _labels(names: Iterable[str], spell: Spelling) -> NDArray[np.object_]:
    return np.array([spell(name) if name else None for name in names], dtype=object)


def _trips(network: Network, plan: Plan) -> NDArray[np.object_]:
    """A lane's trips stand on its first row of a period and others have 0, so sums are true."""
    _, entry, _, trips = plan.lane_use(network)
    column = np.zeros(len(plan.lanes), np.int64)
    column[np.searchsorted(entry, np.arange(len(trips)))] = trips
    cells = column.astype(object)
    cells[np.isinf(network.vehicle_capacity[plan.lanes])] = None
    return cells
