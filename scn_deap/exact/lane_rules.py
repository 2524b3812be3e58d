"""The rules of lanes as columns and rows: capacity, fixed cost, minimum load and whole trips."""

import numpy as np

from scn_deap.exact.builder import Builder, Term
from scn_deap.exact.design import cheapest_arcs, has_setup, has_trips
from scn_deap.exact.flow_columns import FlowColumns
from scn_deap.exact.parameters import PARAMETERS
from scn_deap.exact.subproblem import Form
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Echelon
from scn_deap.model.plan import Plan


def add_variable_upper_bounds(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    """The strong formulation: no arc carries more than its room times its site's binary."""
    network = flows.network
    tied = network.echelon[flows.origin] != Echelon.SUPPLIER
    if flows.form != Form.FULL:
        count = max(PARAMETERS.least_links_per_node, PARAMETERS.relaxed_links // len(flows.most))
        tied &= cheapest_arcs(network, flows.arcs, count)
    elif not network.split_sourcing:
        tied &= flows.end < network.site_count  # the others are tied through their source
    tied &= flows.room < flows.site_room[flows.origin]
    build.pairs(flows.columns[tied], flows.room[tied], is_open[flows.origin[tied]])


def add_lane_capacities(build: Builder, flows: FlowColumns) -> None:
    """With one product, the bounds of the columns already say this."""
    network = flows.network
    if network.products is not None:
        lanes = _carrying(flows, np.isfinite(network.all_lane_terms.capacity))
        build.rows(len(lanes), _load(flows, lanes), high=flows.lane_room[lanes])


def add_setups(build: Builder, flows: FlowColumns) -> tuple[Ints, Ints]:
    """A binary for the use of a lane pays its fixed cost and asks for its minimum load.

    Returns the lanes and their binaries.
    """
    network, terms = flows.network, flows.network.all_lane_terms
    lanes = _carrying(flows, has_setup(network))
    used = build.columns(
        np.ones(len(lanes)),
        flows.form == Form.FLOWS,
        integer=flows.form.is_mip,
        cost=terms.fixed_cost[lanes],
        value=lambda plan: np.isin(lanes, plan.lanes),
    )
    _limit_loads(build, flows, lanes, used, flows.lane_room[lanes])
    least = np.minimum(terms.min_load[lanes] / flows.unit, 2 * flows.lane_room[lanes] + 1)
    at = np.flatnonzero(least)
    build.rows(len(at), _load(flows, lanes[at]), (np.arange(len(at)), used[at], -least[at]), low=0)
    return lanes, used


def add_trips(build: Builder, flows: FlowColumns) -> tuple[Ints, Ints]:
    """Whole trips hold a lane's load. Returns the lanes and the columns of their trips."""
    network, design = flows.network, flows.problem.design
    lanes = _carrying(flows, has_trips(network))
    vehicle, room = network.vehicle_capacity[lanes] / flows.unit, flows.lane_room[lanes]
    most = (
        np.ceil(room / vehicle) if design is None or design.trips is None else design.trips[lanes]
    )

    def made(plan: Plan) -> Floats:
        used, _, count = plan.lane_loads(network)
        return np.asarray(np.bincount(used, count, len(network.lane_to))[lanes], dtype=np.float64)

    trips = build.columns(
        most,
        most * (flows.form == Form.FLOWS),
        integer=flows.form == Form.FULL,
        cost=network.trip_cost[lanes],
        value=made,
    )
    _limit_loads(build, flows, lanes, trips, np.minimum(vehicle, room))
    return lanes, trips


def _limit_loads(
    build: Builder, flows: FlowColumns, lanes: Ints, count: Ints, each: Floats
) -> None:
    """A lane's load is at most `each` times its `count`, and an arc's its own room times that."""
    build.rows(len(lanes), _load(flows, lanes), (np.arange(len(lanes)), count, -each), high=0)
    if flows.form != Form.FLOWS:
        row, arcs = flows.among(lanes, flows.lane)
        tighter = flows.room[arcs] < each[row]
        build.pairs(flows.columns[arcs[tighter]], flows.room[arcs[tighter]], count[row[tighter]])


def _carrying(flows: FlowColumns, chosen: Flags) -> Ints:
    return np.flatnonzero(chosen & (flows.lane_room > 0))


def _load(flows: FlowColumns, lanes: Ints) -> Term:
    """The loads of some lanes, one to a row."""
    row, arcs = flows.among(lanes, flows.lane)
    return row, flows.columns[arcs], 1
