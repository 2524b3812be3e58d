"""Safety stock and cycle stock: each costs a rate times the square root of a sum of flows.

The root is concave, and is approached from below. Polymatroid cuts are exact where orders are
served whole: Atamtürk, Berenguer and Shen (2012), "A conic integer programming approach to
stochastic joint location-inventory problems". Chords, of which one is chosen, are exact at their
ends. For the quantities of given decisions, the tangent at the given plan stands in for it.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.formulation.arcs import arc_costs
from scn_deap.formulation.linear import Linear
from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form
from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.inventory import safety_factor
from scn_deap.model.plan import Plan

_ERROR = 1e-7
"""A root that is understated by less than this share of its largest value is not refined."""


class _Roots(NamedTuple):
    """Root `k` costs `rate[k]` × sqrt(sum of weight × share over its items), and is at most one.

    An item is what a DC sends one node of one product in one period, as a share of the most.
    Entry `i` says that `arc[i]` in `period[i]` belongs to `item[i]`.
    """

    period: Ints
    arc: Ints
    item: Ints
    most: Floats
    root: Ints
    weight: Floats
    rate: Floats

    def shares(self, volume: Floats) -> Floats:
        return totals(self.item, volume[self.period, self.arc], len(self.most)) / self.most

    def squares(self, volume: Floats) -> Floats:
        return totals(self.root, self.weight * self.shares(volume), len(self.rate))

    def cut(self, volume: Floats, rank: Floats) -> Floats:
        """What each item adds to its root, taken in order of their shares: Edmonds (1970)."""
        order = np.lexsort((rank, -self.shares(volume).round(6), self.root))
        reached = self.weight[order].cumsum() - self.root[order]  # each root's weights sum to one
        after, before = (
            np.sqrt(np.maximum(it, 0.0)) for it in (reached, reached - self.weight[order])
        )
        return np.asarray((after - before)[np.argsort(order)])


def inventory(model: Model) -> None:
    network = model.network
    if "inventory" not in network.additions:
        return
    rate = network.stacked("inventory_rate")[:, model.origin, model.product]
    retailer = np.maximum(model.end - network.site_count, 0)
    mean, sd = (
        network.stacked(f"all_products.{it}")[:, retailer, model.product]
        for it in ("demand", "demand_sd")
    )
    variance = sd**2 / np.where(mean > 0, mean, np.inf) * (model.end >= network.site_count)
    safety = (rate * safety_factor(network)[model.origin]) ** 2 * variance
    cycle = 2 * network.order_cost[model.origin] * rate
    for squared_cost in (safety, cycle):
        if ((squared_cost > 0) & (model.most.arc > 0)).any():
            _pay_roots(model, _roots(model, squared_cost / model.size[model.product]))


def _roots(model: Model, squared_cost: Floats) -> _Roots:
    """`squared_cost` is what a unit of size on each arc adds under the root."""
    network = model.network
    period, arc = np.nonzero((squared_cost > 0) & (model.most.arc > 0))
    owner = (period * network.site_count + model.origin[arc]) * len(model.size) + model.product[arc]
    keys = owner * len(network.names) + model.end[arc]
    _, first, item = np.unique(keys, return_index=True, return_inverse=True)
    most = totals(item, model.most.arc[period, arc], len(first)) * model.unit
    retailer, product = model.end[arc[first]] - network.site_count, model.product[arc[first]]
    order = network.orders.number[np.maximum(retailer, 0), product]
    ordered = model.of_orders(model.most_order)[period[first], order] * model.unit
    most = np.where(retailer >= 0, np.minimum(most, ordered), most)
    _, leader, root = np.unique(owner[first], return_index=True, return_inverse=True)
    weight = squared_cost[period[first], arc[first]] * most
    total = totals(root, weight, len(leader))
    rate = np.sqrt(total) * network.repeats * network.discount[period[first[leader]]]
    return _Roots(period, arc, item, most, root, weight / total[root], rate)


def _pay_roots(model: Model, roots: _Roots) -> None:
    network, known, count = model.network, model.approximations, len(roots.rate)
    share = model.flow[roots.period, roots.arc].by(roots.item, len(roots.most))
    share *= model.unit / roots.most
    square = (share * roots.weight).by(roots.root, count)
    if (plan := model.problem.within.like) is not None and model.form == Form.FLOWS:
        at = roots.squares(plan.on_arcs(network))
        at = np.where(at > 0, at, 1 / np.bincount(roots.root) / 4)
        model.cost += (square * (roots.rate / 2 / np.sqrt(at))).sum()
        return
    root = model.variables(
        np.ones(count), value=lambda it: np.sqrt(roots.squares(it.on_arcs(network)))
    )
    model.cost += (root * roots.rate).sum()
    rank = np.zeros(len(roots.most))
    rank[roots.item] = arc_costs(network)[roots.arc]
    for volume in (np.zeros(model.most.arc.shape), *known.inventory_cuts):
        fresh = roots.squares(volume) > 0 if volume.any() else True
        model.require(root >= (share * roots.cut(volume, rank)).by(roots.root, count), where=fresh)
    if model.form.is_mip and known.inventory_chords:
        _chords(model, roots, root, square)

    def refine(values: Floats) -> bool:
        volume, claimed = model.flow.at(values) * model.unit, root.at(values) + _ERROR
        cut = totals(roots.root, roots.cut(volume, rank) * roots.shares(volume), count)
        real = np.sqrt(roots.squares(volume).clip(0.0))
        wanted = [(known.inventory_cuts, cut > claimed)]
        if model.form == Form.FULL:
            wanted.append((known.inventory_chords, real > np.maximum(claimed, cut + _ERROR)))
        for points, understated in wanted:
            if understated.any() and not (points and np.array_equal(points[-1], volume)):
                points.append(volume)
        return any(understated.any() for _, understated in wanted)

    model.refiners.append(refine)


def _chords(model: Model, roots: _Roots, root: Linear, square: Linear) -> None:
    """A concave chain of chords is the least of their lines, so the cheapest one will be chosen."""
    network, count = model.network, len(roots.rate)
    points = [roots.squares(volume) for volume in model.approximations.inventory_chords]
    ends = np.sqrt(np.sort(np.clip([np.zeros(count), *points, np.ones(count)], 0, 1), axis=0)).T
    low, high = ends[:, :-1], ends[:, 1:]
    exists = high > low + _ERROR
    exists &= exists.sum(axis=1, keepdims=True) > 1
    slope = 1 / np.where(exists, low + high, 1.0)

    def squares(plan: Plan) -> Floats:
        return roots.squares(plan.on_arcs(network))[:, None]

    def chord_of(plan: Plan) -> Flags:
        heights = np.where(exists, (low * high + squares(plan)) * slope, np.inf)
        return np.asarray(heights.argmin(axis=1)[:, None] == np.arange(low.shape[1]))

    chosen = model.decisions(exists, value=chord_of)
    part = model.variables(exists, value=lambda plan: chord_of(plan) * squares(plan))
    model.require(chosen.sum(-1) <= 1.0)
    model.require(part <= chosen * (high + _ERROR) ** 2)
    model.require(part.sum(-1).equals(square), where=exists.any(axis=1))
    model.require(root >= (chosen * (low * high * slope) + part * slope).sum(-1))
