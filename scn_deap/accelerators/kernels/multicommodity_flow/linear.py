"""The cheapest multicommodity flow through given sites and lanes, as a linear program.

HiGHS solves it by sifting: it starts with the likeliest arcs, and those with a negative reduced
cost join until there is none.
"""

import math
import time
from typing import Any, NamedTuple

import highspy
import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.jit import GRACE
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.solving.highs import new_solver, run

_NONE = -1
_FIRST_ARCS_A_HEAD, _FEW_ARCS = 2.0, 500
_SHORTFALL_PENALTY = 1e3
"""A unit of service that is missed costs this many times as much as the dearest one."""
_MOST_COST = 1e14
"""HiGHS is told of no higher one, so that a penalty above it still counts as finite."""
_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Routes(NamedTuple):
    """Some of an instance's lanes, with the cost of each product and the limits of their loads."""

    lanes: Ints
    cost: Floats
    least: Floats
    most: Floats


class Flow(NamedTuple):
    """`volume` is by lane and product. `cost` includes the sites' fixed costs.

    By site and product, `price_in` is what one more unit costs as it arrives, and `price_out` as it
    leaves. `service_price` is the cost of one more unit of service.
    """

    lanes: Ints
    volume: Floats
    cost: float
    shortfall: float
    price_in: Floats
    price_out: Floats
    service_price: float


class FlowProgram:
    """One program serves any number of levels, each solve starting from the one before."""

    def __init__(
        self, instance: Instance, design: Design, routes: Routes, price_out: Floats | None = None
    ) -> None:
        """`price_out` estimates the prices at the sites. Without it, all arcs are in at once."""
        self._instance, self._routes, self._options = instance, routes, instance.options[design]
        self._lane, self._product = np.nonzero(np.isfinite(routes.cost))
        self._origin, self._end, self._near = (
            instance.lanes[name][routes.lanes][self._lane] for name in ("origin", "end", "near")
        )
        self._order = instance.orders_at(self._end, self._product)
        # Quantities and costs are scaled by powers of two, which loses no precision.
        self._unit = 2.0 ** np.floor(np.log2(instance.ceiling.max() / 64))
        self._money = 2.0 ** np.floor(np.log2(instance.dearest_unit / 16))
        self._row_bounds: list[tuple[Floats, Floats]] = []
        self._lay_out()
        self._highs = new_solver(_OPTIONS)
        self._add_rows_and_sales()
        self._columns = np.zeros(0, np.int64)
        self._regret = self._regrets(price_out)
        self._solved: dict[float, Flow | None] = {}
        self.size = len(self._lane) + 1000
        self.work = 4e5 + 400.0 * len(self._lane)
        self._add_arcs(np.flatnonzero(self._regret <= 0))

    def solve(self, target: float, deadline: float = math.inf) -> Flow | None:
        """The flow that reaches this much service, or as much as it can.

        None if there is none, or if the time runs out.
        """
        if target not in self._solved:
            flow = self._solve(target, deadline)
            dearest = min(self._cost.max(initial=0.0), _MOST_COST)
            if flow and flow.shortfall and dearest * self._money >= self._instance.prohibitive:
                # The usual penalty keeps the duals precise, but does not pay for such an arc.
                self._highs.changeColCost(0, _SHORTFALL_PENALTY * 3 * dearest)
                fuller = self._solve(target, deadline)
                self._highs.changeColCost(0, self._penalty / self._money)
                if fuller and fuller.shortfall < flow.shortfall - self._instance.tolerance:
                    flow = fuller
            self._solved[target] = flow
        return self._solved[target]

    def _solve(self, target: float, deadline: float) -> Flow | None:
        highs, instance = self._highs, self._instance
        given = instance.floor_sales * instance.demand.uncertain
        highs.changeRowBounds(self._level_row, (target - given) / self._unit, np.inf)
        while True:
            if (left := deadline + GRACE - time.time()) <= 0:
                return None
            highs.setOptionValue("time_limit", highs.getRunTime() + left)
            status = run(highs)
            size = highs.getNumRow() + len(self._columns) / 8
            self.work += (
                2e5 + 600 * size + highs.getInfo().simplex_iteration_count * (5e3 + 6 * size)
            )
            if status != highspy.HighsModelStatus.kOptimal:
                left_out = np.flatnonzero(self._regret < np.inf)
                if not len(left_out):
                    return None
                more = np.argsort(self._regret[left_out], kind="stable")[
                    : 2 * len(self._columns) + 1
                ]
                self._add_arcs(left_out[more])
                continue
            solution = highs.getSolution()
            duals = np.append(solution.row_dual, 0.0)
            if len(self._columns) < len(self._cost):
                reduced = self._cost - (self._entries * duals[self._rows]).sum(axis=1)
                if len(entering := np.flatnonzero((reduced < -1e-6) & (self._regret < np.inf))):
                    most = len(self._columns) // 2 + 1
                    self._add_arcs(entering[np.argsort(reduced[entering], kind="stable")[:most]])
                    continue
            return self._flow(np.array(solution.col_value) * self._unit, duals * self._money)

    def _rows_for(self, wanted: Flags, low: Floats | float, high: Floats | float) -> Ints:
        """Make a row for each entry that is wanted, and give the entries' rows."""
        first, rows = sum(len(low) for low, _ in self._row_bounds), np.full(wanted.shape, _NONE)
        rows[wanted] = first + np.arange(np.count_nonzero(wanted))
        low, high = (np.broadcast_to(limit, wanted.shape)[wanted] for limit in (low, high))
        self._row_bounds.append((low / self._unit, high / self._unit))
        return rows

    def _lay_out(self) -> None:
        """Each arc's cost, bounds, and entry in one row of each kind."""
        instance, routes, options = self._instance, self._routes, self._options
        network, demand, opened = instance.network, instance.demand, options["open"]
        origin, product, order, last = self._origin, self._product, self._order, self._order >= 0
        usage, heaviest = instance.usage, np.maximum(instance.usage.max(axis=1), 1e-300)
        passes = (opened & ~network.is_source)[:, None] & (instance.limit > 0)
        limited = opened[:, None] & (instance.limit > 0) & np.isfinite(instance.limit)
        alone = (np.bincount(order[last], minlength=len(instance.floor)) == 1) & (
            not demand.uncertain
        )
        most = instance.floor if demand.uncertain else instance.ceiling
        shared = demand.shared_floor

        balance = self._rows_for(passes, 0.0, 0.0)
        self._load_rows = self._rows_for(
            opened, network.min_throughput / heaviest, options["capacity"] / heaviest
        )
        self._limit_rows = self._rows_for(limited, -np.inf, instance.limit)
        self._order_rows = self._rows_for(~alone, instance.floor, most)
        self._shared_rows = self._rows_for(shared > 0, shared, np.inf)
        bounded = (routes.least > 0) | (routes.most <= instance.most_load[routes.lanes])
        self._lane_rows = self._rows_for(bounded, routes.least, routes.most)
        self._level_row = int(self._rows_for(np.ones(1, np.bool_), 0.0, np.inf)[0])

        selling = last & (not demand.uncertain)
        self._load_share = usage / heaviest[:, None]
        self._rows = np.column_stack(
            [
                balance[origin, product],
                self._load_rows[origin],
                self._limit_rows[origin, product],
                self._lane_rows[self._lane],
                np.where(last, self._order_rows[order], balance[self._end * ~last, product]),
                np.where(selling, self._shared_rows[demand.retailer[order]], _NONE),
                np.where(self._near if instance.by_distance else selling, self._level_row, _NONE),
            ]
        )
        self._entries = np.ones(self._rows.shape)
        self._entries[:, 0], self._entries[:, 1] = -1.0, self._load_share[origin, product]
        handling = options["unit_cost"][origin] * usage[origin, product]
        self._cost = (routes.cost[self._lane, product] + handling) / self._money
        self._alone = last & alone[order]

    def _add_rows_and_sales(self) -> None:
        """The first column is the shortfall. Gaussian demand has one for each segment of sales."""
        instance, highs, none = self._instance, self._highs, np.zeros(0, np.int32)
        low, high = map(np.concatenate, zip(*self._row_bounds, strict=True))
        highs.addRows(len(low), low, high, 0, none, none, np.zeros(0))
        self._penalty = _SHORTFALL_PENALTY * (instance.dearest_unit + instance.dearest_charge)
        self._add_columns(
            np.array([self._penalty / self._money]),
            (np.zeros(1), np.full(1, np.inf)),
            np.array([[self._level_row]]),
            np.ones((1, 1)),
        )
        if instance.demand.uncertain:
            segments, zeros = instance.segments, np.zeros(len(instance.segments))
            order = np.repeat(np.arange(len(instance.floor)), np.diff(instance.first_segment))
            shared = self._shared_rows[instance.demand.retailer[order]]
            self._add_columns(
                zeros,
                (zeros, segments["end"] - segments["start"]),
                np.column_stack([self._order_rows[order], shared, order * 0 + self._level_row]),
                np.column_stack([zeros - 1, segments["slope"], segments["slope"]]),
            )
        self._first_arc = highs.getNumCol()

    def _regrets(self, price_out: Floats | None) -> Floats:
        """By how much each arc seems too dear for a start; at most zero for those that are in."""
        if price_out is None or len(self._cost) <= _FEW_ARCS:
            return np.zeros(len(self._cost))
        count = self._instance.product_count
        price = (
            price_out[self._origin, self._product] + self._routes.cost[self._lane, self._product]
        )
        price = np.minimum(price, self._penalty)
        # With service by distance, each order gets its best near arc too.
        head = 2 * (self._end * count + self._product) + self._near
        lowest = np.full(head.max() + 1, np.inf)
        np.minimum.at(lowest, head, price)
        regret = (price - lowest[head]) * np.where(self._order >= 0, 1.0, 0.25)
        kept = int(_FIRST_ARCS_A_HEAD * np.count_nonzero(lowest < np.inf))
        kept = min(max(kept, _FEW_ARCS), len(regret) - 1)
        return np.asarray(regret - np.partition(regret, kept)[kept])

    def _add_arcs(self, arcs: Ints) -> None:
        instance, order, alone = self._instance, self._order[arcs], self._alone[arcs]
        low = np.where(alone, instance.floor[order], 0.0)
        high = np.where(order >= 0, instance.ceiling[order], np.inf)
        cost = self._cost[arcs].clip(max=_MOST_COST)
        self._add_columns(cost, (low, high), self._rows[arcs], self._entries[arcs])
        self._columns, self._regret[arcs] = np.append(self._columns, arcs), np.inf

    def _add_columns(
        self, cost: Floats, bounds: tuple[Floats, Floats], rows: Ints, entries: Floats
    ) -> None:
        real = (rows != _NONE) & (entries != 0)
        counts = real.sum(axis=1)
        starts = (np.cumsum(counts) - counts).astype(np.int32)
        low, high = (bound / self._unit for bound in bounds)
        indexes = rows[real].astype(np.int32)
        self._highs.addCols(
            len(cost), cost, low, high, len(indexes), starts, indexes, entries[real]
        )

    def _flow(self, values: Floats, duals: Floats) -> Flow:
        instance, routes, arcs = self._instance, self._routes, self._columns
        volumes, volume = values[self._first_arc :], np.zeros(routes.cost.shape)
        volume[self._lane[arcs], self._product[arcs]] = volumes * (
            volumes > instance.tolerance / 100
        )
        cost = float(self._cost[arcs] @ volumes * self._money + self._options["fixed_cost"].sum())
        # The duals of the balance rows are arbitrary where nothing flows, so go by cheapest paths.
        charge = self._options["unit_cost"][:, None] * instance.usage - duals[self._limit_rows]
        charge -= duals[self._load_rows][:, None] * self._load_share
        price_in = np.where(instance.network.is_source[:, None], np.zeros(charge.shape), np.inf)
        inner = np.flatnonzero(self._order < 0)
        lane, product = self._lane[inner], self._product[inner]
        step = routes.cost[lane, product] - duals[self._lane_rows[lane]]
        for _ in range(2):
            prices = (price_in + charge)[self._origin[inner], product] + step
            np.minimum.at(price_in, (self._end[inner], product), prices)
        shortfall = float(values[0]) * (values[0] > instance.tolerance)
        price = float(duals[self._level_row])
        return Flow(routes.lanes, volume, cost, shortfall, price_in, price_in + charge, price)
