"""The relaxed problem at given multipliers: its value, and a subgradient.

Most of the time only a *core* of each site's arcs is looked at. A pass over all arcs gives the
valid bound, and chooses the core anew.
"""

from typing import Any

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.buying import buy
from scn_deap.accelerators.kernels.lagrangian_bounds.core import choose_cores
from scn_deap.accelerators.kernels.lagrangian_bounds.cover import cover
from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import fill, pack
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import (
    FAR_ROW,
    NO_ROW,
    Goal,
    RelaxedProblem,
)
from scn_deap.accelerators.kernels.lagrangian_bounds.workspace import Workspace
from scn_deap.jit import inner
from scn_deap.model.arrays import Flags, Floats


@inner
def evaluate(
    problem: RelaxedProblem,
    space: Workspace,
    goal: Goal,
    allowed: Flags,
    prices: Floats,
    full: bool,
) -> tuple[float, float, float]:
    """Gives the bound, the weaker one that the offers' regrets add to, and the work."""
    for row in range(len(prices)):
        space.excess[row] = 0.0
    base = buy(problem, space, goal, prices) - prices[FAR_ROW] * goal.far
    work = 1500.0 + 22 * len(problem.segments) + 6 * len(prices)
    for lane in problem.supply_lanes:
        base -= prices[lane.row] * lane.capacity
        space.excess[lane.row] -= lane.capacity
    for s, site in enumerate(problem.sites):
        depot = space.depots[s]
        depot.usable, depot.packed = False, -1
        base += problem.options[site.first_option].fixed_cost * allowed[site.first_option]
        for at in range(site.first_option, site.end_option):
            offer = space.offers[at]
            offer.cost = 0.0 if allowed[at] else np.inf
            offer.capacity = min(problem.options[at].max_volume, goal.least_volume * (1 + 1e-9))
            depot.usable |= allowed[at] and offer.open
        depot.dormant &= allowed[site.first_option] and not full
        if depot.dormant:
            depot.usable = False
            for at in range(site.first_option + 1, site.end_option):
                space.offers[at].cost = np.inf
        if depot.usable:
            work += _land(problem, space, s, prices)
            work += _list_items(problem, space, s, prices, full)
            work += _make_offers(problem, space, goal, s, prices, allowed[site.first_option])
    bound = linear = base
    for echelon in problem.echelons:
        volume = goal.least_volume * echelon.unavoidable
        least, weaker, nodes = cover(
            problem.sites, space.offers, space.picks, space.spare_items, echelon, volume
        )
        bound, linear, work = bound + least, linear + weaker, work + 12 * nodes
    for s in range(len(problem.sites) - 1 if bound < np.inf else -1, -1, -1):
        if space.depots[s].usable:
            work += _ship(problem, space, goal, s, prices, full)
    if full and bound < np.inf:
        work += choose_cores(problem, space, prices)
    return bound, linear, work


@inner
def _land(problem: RelaxedProblem, space: Workspace, s: int, prices: Floats) -> float:
    """The price of each product as it leaves a site, by the cheapest way there."""
    site, products, count = problem.sites[s], space.products, space.products.shape[1]
    for k in range(count):
        products[s, k].price, products[s, k].sent = 0.0 if site.source else np.inf, 0.0
    work = 10.0 * count
    for at in range(site.first_lane, site.end_lane):
        lane = problem.supply_lanes[at]
        if space.depots[lane.origin].usable:
            toll = prices[lane.row]
            for k in range(count):
                price = products[lane.origin, k].price + problem.supply_cost[at, k] + toll
                products[s, k].price = min(products[s, k].price, price)
            work += 2 + count
    rate = site.unit_cost if site.row == NO_ROW else prices[site.row]
    for k in range(count):
        handling = problem.handling[s, k]
        products[s, k].price += rate * handling.usage + prices[handling.row]
    return float(work)


@inner
def _list_items(
    problem: RelaxedProblem, space: Workspace, s: int, prices: Floats, full: bool
) -> float:
    """The arcs on which a site gains, by load, within the limit of each product."""
    site, depot, items = problem.sites[s], space.depots[s], space.items
    arcs, end = (problem.arcs, site.end_arc) if full else (space.core, depot.end_core)
    at = listed = site.first_arc
    toll, gaining = prices[FAR_ROW], 0
    while at < end:
        k, first, load = arcs[at].product, listed, 0.0
        product, handling = space.products[s, k], problem.handling[s, k]
        price, usage, lightness = product.price, handling.usage, 1 / handling.usage
        while at < end and arcs[at].product == k:
            arc = arcs[at]
            margin = prices[arc.order] - toll * arc.far - arc.cost - price
            item, gains = items[listed], margin > 0  # the next overwrites one that does not
            item.margin, item.key = margin * lightness, at
            item.size = usage * min(space.most[arc.order], arc.most)
            load += item.size * gains
            listed += gains
            at += 1
        product.rent, gaining = 0.0, gaining + listed - first
        if load > handling.limit * usage:
            critical, left = fill(items, first, listed, handling.limit * usage)
            if critical < listed:
                items[critical].size, product.rent = left, items[critical].margin * usage
                listed = critical + 1
    depot.end_item = listed
    return float(40 + 2.5 * (end - site.first_arc) + 14 * gaining)


@inner
def _make_offers(
    problem: RelaxedProblem, space: Workspace, goal: Goal, s: int, prices: Floats, may_close: bool
) -> float:
    """The reduced cost of each of a site's options, against closing it if it may close."""
    site, depot, work, earned = problem.sites[s], space.depots[s], 0.0, 0.0
    closing = problem.options[site.first_option].fixed_cost * may_close
    for k in range(space.products.shape[1] if site.row != NO_ROW else 0):
        handling = problem.handling[s, k]
        earned += prices[handling.row] * handling.limit if handling.row != NO_ROW else 0.0
    for at in range(site.first_option + 1, site.end_option):
        if space.offers[at].cost == 0:
            option, profit = problem.options[at], earned
            extra = option.unit_cost - site.unit_cost
            if site.row != NO_ROW:
                extra = 0.0
                profit += max(prices[site.row] - option.unit_cost, 0.0) * _load(site, option, goal)
            work += _pack(problem, space, goal, s, at)
            for place in range(site.first_arc, min(depot.end_taken + 1, depot.end_item)):
                item = space.items[place]
                size = item.size if place < depot.end_taken else depot.left
                profit += max(item.margin - extra, 0.0) * size
            space.offers[at].cost = option.fixed_cost - closing - profit
    return work


@inner
def _load(site: Any, option: Any, goal: Goal) -> float:
    return float(min(option.capacity, goal.most_volume * site.heaviest))


@inner
def _pack(problem: RelaxedProblem, space: Workspace, goal: Goal, s: int, at: int) -> float:
    """Solve the knapsack of one option."""
    site, depot, option = problem.sites[s], space.depots[s], problem.options[at]
    low, high, capacity, load = site.first_arc, depot.end_item, _load(site, option, goal), 0.0
    for place in range(low, high):
        load += space.items[place].size
    depot.packed, depot.end_taken, depot.left = at, high, 0.0
    if load <= capacity:
        return float(high - low)
    work = 10.0 * (high - low)
    if goal.indivisible and option.unit_cost == site.unit_cost:
        depot.end_taken, nodes = pack(space.items, low, high, capacity * (1 + 1e-12))
        work += 25 * (nodes + high - low)
        if depot.end_taken >= 0:
            return float(work)
    depot.end_taken, depot.left = fill(space.items, low, high, capacity)
    return float(work)


@inner
def _ship(
    problem: RelaxedProblem, space: Workspace, goal: Goal, s: int, prices: Floats, full: bool
) -> float:
    """Add what a site sends to the subgradient, and order it from the cheapest origins."""
    site, depot, excess, work = problem.sites[s], space.depots[s], space.excess, 0.0
    arcs, opened = problem.arcs if full else space.core, 0.0
    for at in range(site.first_option + 1, site.end_option):
        option, weight = problem.options[at], space.offers[at].weight
        if weight == 0:
            continue
        opened += weight
        work += _pack(problem, space, goal, s, at) if depot.packed != at else 0.0
        extra = option.unit_cost - site.unit_cost if site.row == NO_ROW else 0.0
        for place in range(site.first_arc, min(depot.end_taken + 1, depot.end_item)):
            item = space.items[place]
            arc, size = arcs[item.key], item.size if place < depot.end_taken else depot.left
            quantity = (
                (item.margin > extra) * weight * size / problem.handling[s, arc.product].usage
            )
            excess[arc.order] -= quantity
            space.sent_far[arc.order] += quantity * arc.far
            space.products[s, arc.product].sent += quantity
        work += 5 * (depot.end_taken - site.first_arc)
        if prices[site.row] >= option.unit_cost:
            excess[site.row] -= weight * _load(site, option, goal)
    for k in range(space.products.shape[1]):
        handling, sent = problem.handling[s, k], space.products[s, k].sent
        excess[site.row] += handling.usage * sent
        if handling.row != NO_ROW:
            excess[handling.row] += sent - opened * handling.limit
        if sent > 0 and not site.source:
            best, lowest = -1, np.inf
            for at in range(site.first_lane, site.end_lane):
                lane = problem.supply_lanes[at]
                price = space.products[lane.origin, k].price + problem.supply_cost[at, k]
                if space.depots[lane.origin].usable and price + prices[lane.row] < lowest:
                    best, lowest = at, price + prices[lane.row]
            space.products[problem.supply_lanes[best].origin, k].sent += sent
            excess[problem.supply_lanes[best].row] += sent
            work += 3 * (site.end_lane - site.first_lane)
    excess[NO_ROW] = 0.0
    return work
