"""The rules of sites as columns and rows: opening, counts, capacities, options and minimums."""

import math

import numpy as np

from scn_deap.exact.builder import Builder, Term
from scn_deap.exact.design import has_choice
from scn_deap.exact.flow_columns import FlowColumns
from scn_deap.exact.subproblem import Form
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import COUNTED, Echelon, Status
from scn_deap.model.plan import Plan


def add_opening(build: Builder, flows: FlowColumns) -> Ints:
    """A binary for each site, which pays its fixed cost and lets goods through."""
    network = flows.network
    least, most = _opening_bounds(flows)
    is_open = build.columns(
        most,
        least,
        integer=flows.form.is_mip,
        cost=network.fixed_cost * ~has_choice(network),
        value=lambda plan: _paid(flows, plan),
    )
    sites = np.arange(network.site_count)
    shipped = (flows.origin, flows.columns, 1)
    build.rows(len(sites), shipped, (sites, is_open, -flows.site_room), high=0)
    return is_open


def add_closing(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    """An existing site that is not open pays its closing cost.

    A column of its own keeps every cost positive, so that no large ones cancel.
    """
    cost = flows.network.cost_if_closed
    if len(sites := np.flatnonzero(cost)):
        is_shut = build.columns(
            np.ones(len(sites)), cost=cost[sites], value=lambda plan: ~_paid(flows, plan)[sites]
        )
        each = np.arange(len(sites))
        build.rows(len(sites), (each, is_shut, 1), (each, is_open[sites], 1), low=1, high=1)


def _paid(flows: FlowColumns, plan: Plan) -> Flags:
    """The sites that are open where a plan is taken as a solution."""
    return plan.open_sites(flows.network) | _opening_bounds(flows)[0]


def _opening_bounds(flows: FlowColumns) -> tuple[Flags, Flags]:
    """A site is simply open where that can do no harm.

    It may idle only to make up a count, or to save its closing cost.
    """
    network, problem = flows.network, flows.problem
    echelon = network.site_echelon
    forced, can_ship = network.status == Status.OPEN, flows.site_room > 0
    given = (echelon == Echelon.SUPPLIER) | (flows.form == Form.FLOWS)
    may_idle = np.zeros_like(forced)
    for counted in COUNTED:
        members = (echelon == counted) & (network.min_throughput == 0)
        if problem.level is None and problem.budget is None:
            given |= members & (network.site_limit(counted) >= network.count(counted))
        has_reason = (network.opening_cost < 0) | (network.site_minimum(counted) > 0)
        may_idle |= members & has_reason & (network.status != Status.CLOSED)
    return (can_ship & given) | forced, can_ship | forced | may_idle


def add_site_counts(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    network = flows.network
    for echelon in COUNTED:
        build.rows(
            1,
            (0, is_open[network.nodes(echelon)], 1),
            low=network.site_minimum(echelon) or -math.inf,
            high=network.site_limit(echelon),
        )


def add_capacity_covers(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    """Valid inequalities: the open plants, and the open last sites, hold the volume needed."""
    network = flows.network
    last = np.unique(flows.origin[flows.end >= network.site_count])
    for cut in (last, np.arange(network.site_count)[network.nodes(Echelon.PLANT)]):
        if len(cut):
            build.rows(1, (0, is_open[cut], flows.site_room[cut]), low=flows.least_volume)


def add_shared_capacities(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    """Where a product's usage is not its size, the load has a limit of its own."""
    network, goods = flows.network, flows.network.all_products
    sites = np.flatnonzero((goods.usage != goods.size).any(axis=1) & np.isfinite(network.capacity))
    if len(sites):
        room = np.minimum(network.capacity[sites] / flows.unit, _load_room(flows)[sites])
        build.rows(
            len(sites), _load(flows, sites), (np.arange(len(sites)), is_open[sites], -room), high=0
        )


def add_product_capacities(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    goods = flows.network.all_products
    site, product = np.nonzero(np.isfinite(goods.capacity))
    if len(site):
        count = len(goods.names)
        row, arcs = flows.among(site * count + product, flows.origin * count + flows.product)
        room = goods.capacity[site, product] * goods.size[product] / flows.unit
        opened = np.arange(len(site)), is_open[site], -np.minimum(room, flows.site_room[site])
        build.rows(len(site), (row, flows.columns[arcs], 1), opened, high=0)


def add_min_throughputs(build: Builder, flows: FlowColumns, is_open: Ints) -> None:
    least = flows.network.min_throughput / flows.unit
    if len(sites := np.flatnonzero(least)):
        least = np.minimum(least, 2 * _load_room(flows) + 1)  # any more is as far out of reach
        opened = np.arange(len(sites)), is_open[sites], -least[sites]
        build.rows(len(sites), _load(flows, sites), opened, low=0)


def add_options(build: Builder, flows: FlowColumns, is_open: Ints) -> tuple[Ints, Ints]:
    """The multiple-choice model: an open site takes one option, which holds and prices its load.

    Returns the places in `builds` of the options that are a choice, and their binaries.
    """
    network, design, builds = flows.network, flows.problem.design, flows.network.all_options
    options = np.flatnonzero(has_choice(network)[builds.site])
    if not len(options):
        return options, options
    site = builds.site[options]

    def is_built(plan: Plan) -> Floats:
        return np.asarray(1.0 * (plan.built(network)[site] == options) * _paid(flows, plan)[site])

    built = build.columns(
        np.ones(len(options))
        if design is None or design.builds is None
        else design.builds[options],
        integer=flows.form.is_mip,
        cost=builds.fixed_cost[options],
        value=is_built,
    )
    room = np.minimum(builds.capacity[options] / flows.unit, _load_room(flows)[site])
    load = build.columns(
        room,
        cost=network.horizon * builds.unit_cost[options] * flows.unit,
        value=lambda plan: is_built(plan) * plan.load(network)[site] / flows.unit,
    )
    build.pairs(load, room, built)
    sites, row = np.unique(site, return_inverse=True)
    opened = np.arange(len(sites)), is_open[sites], -1
    build.rows(len(sites), (row, built, 1), opened, low=0, high=0)
    build.rows(len(sites), (row, load, -1), _load(flows, sites), low=0, high=0)
    return options, built


def _load(flows: FlowColumns, sites: Ints) -> Term:
    """The loads of some sites, one to a row."""
    row, arcs = flows.among(sites, flows.origin)
    goods, product = flows.network.all_products, flows.product[arcs]
    return row, flows.columns[arcs], goods.usage[flows.origin[arcs], product] / goods.size[product]


def _load_room(flows: FlowColumns) -> Floats:
    goods = flows.network.all_products
    return np.asarray(flows.site_room * (goods.handled * goods.usage / goods.size).max(axis=1))
