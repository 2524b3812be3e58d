"""From a design to a real plan: a linear program, annealing, and the program again.

The first program lets retailers have several sources, and spreads lanes' charges over their
loads. The annealing settles the sources, lanes and trips. The second finds their best quantities.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.multicommodity_flow.annealing import Cooling, anneal
from scn_deap.accelerators.kernels.multicommodity_flow.candidate_lanes import CandidateLanes
from scn_deap.accelerators.kernels.multicommodity_flow.layout import (
    new_state,
    open_options,
    with_rivals,
)
from scn_deap.accelerators.kernels.multicommodity_flow.linear import Flow, FlowProgram, Routes
from scn_deap.accelerators.kernels.multicommodity_flow.state import Saved
from scn_deap.jit import ready
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.plan import Plan
from scn_deap.model.transport import trips_for


class RoutingParameters(NamedTuple):
    moves_a_lane: float = 25.0
    moves_a_charged_lane: float = 150.0
    moves_a_core_lane: float = 250.0
    supplied: float = 0.15
    """How often a later try follows its moves upstream, although no lane there has a charge."""
    heat: tuple[float, float] = (0.002, 0.02)
    """The range of the first temperature, as a share of what a retailer costs."""
    charged_heat: tuple[float, float] = (0.012, 0.07)
    warm: float = 0.4
    """The factor on it for a start from a plan."""
    cooling: float = 0.04
    """The last temperature, as a share of the first."""
    resizing: float = 0.52
    rerouting: float = 0.28
    """The shares of the moves that are of these kinds, where they can help."""
    idle_resizing: float = 0.03
    """Where quantities are fixed, resizing only mends what a reassignment has dropped."""
    leeway: float = 0.25
    """About how far service may stray from its target, in retailers."""
    spread: float = 0.03
    """Without charges, bringing it back costs or saves its price, give or take this share."""
    work_a_shipment: float = 45.0
    work_a_move: float = 110.0


ROUTING = RoutingParameters()


class Settled(NamedTuple):
    """The annealing's result: about its cost, or zero if that is not known; the second program."""

    cost: float
    program: Callable[[], FlowProgram]


class DesignRouter:
    """`work` counts what it has done."""

    def __init__(self, instance: Instance, deadline: float = math.inf) -> None:
        self.instance, self.deadline, self.work = instance, deadline, 0.0
        self._candidates = lanes = CandidateLanes(instance)
        self._origin, self._end, self._inner = lanes.origin, lanes.end, lanes.inner
        self._bundled = lanes.bundled
        self.anneals = instance.has_charges or not instance.network.split_sourcing

    def compile(self) -> None:
        if self.anneals:
            instance, none = self.instance, np.zeros(0, np.int64)
            prices, flow = np.zeros(instance.usage.shape), np.zeros((0, instance.product_count))
            priced = Flow(none, flow, 0.0, 0.0, prices, prices, 0.0)
            state = new_state(instance, instance.first_option[:-1], none, priced, 0.0, 0.0)
            cooling = Cooling._make([1, *[1.0] * 8, True, *Cooling._field_defaults.values()])
            ready(anneal, state, flow, none, none, cooling, 0, 0.0)

    def relaxed(self, design: Design, price_out: Floats | None) -> FlowProgram:
        """The first program. `price_out` estimates the prices at the sites."""
        instance, lanes = self.instance, self._lanes_within(design)
        cost = instance.cost[lanes] + instance.charge_rates[lanes, None]
        routes = Routes(lanes, cost, np.zeros(len(lanes)), instance.lanes["capacity"][lanes])
        return FlowProgram(instance, design, routes, price_out)

    def decisions(self, design: Design) -> int:
        """About how many whole-number decisions a design leaves: its lanes' use and trips."""
        lanes = self._lanes_within(design)
        ends = self._end[lanes]
        rivals = ~self._inner[lanes] & (np.bincount(ends)[ends] > 1)
        count = 1 if self._bundled else self.instance.product_count
        sources = 0 if self.instance.network.split_sourcing else count * rivals.sum()
        return int(self.instance.lanes["charged"][lanes].sum() + sources)

    def is_plan(self, flow: Flow) -> bool:
        """Whether a flow of the first program obeys all rules, and costs what it says."""
        if self.instance.lanes["charged"][flow.lanes[flow.volume.any(axis=1)]].any():
            return False
        source = self._sources(flow.lanes, flow.volume)
        return not self._foreign(flow.lanes, source)[flow.volume > 0].any()

    def settled(
        self, design: Design, priced: Flow, target: float, effort: float, start: Plan | None
    ) -> Settled:
        """Anneal from a plan, or else from the flow `priced`."""
        instance = self.instance
        lanes, volume = instance.volumes(start) if start else (priced.lanes, priced.volume)
        used = volume.any(axis=1) & np.isin(lanes, priced.lanes, assume_unique=True)
        lanes, volume = lanes[used], volume[used]
        # Where only prices matter upstream, leaving it out makes moves far quicker.
        upstream = bool(instance.lanes["charged"][self._inner].any())
        upstream = upstream or random.random() < ROUTING.supplied * (effort > 1)
        whole = self._only_sources(target)
        offered = self._candidates.offered(priced, lanes, upstream=upstream, whole=whole)
        flow = np.zeros((len(offered), instance.product_count))
        kept = np.isin(lanes, offered, assume_unique=True)
        flow[np.searchsorted(offered, lanes[kept])] = volume[kept]
        flow = self._with_single_sources(offered, flow)
        paid, cost = flow.sum(axis=1), 0.0
        if not self._inner[offered].all():
            saved, cost = self._annealed(design, offered, flow, priced, target, effort, bool(start))
            listed = np.flatnonzero(open_options(instance, design))
            design = np.where(instance.options["open"][design], listed[saved.option], design)
            flow, paid = saved.flow, saved.paid
            cost += float(instance.network.cost_if_closed @ ~instance.options["open"][design])
        return Settled(
            cost if instance.has_charges and (upstream or not self._inner.any()) else 0.0,
            lambda: FlowProgram(instance, design, self._routes_like(offered, flow, paid, priced)),
        )

    def program_like(self, design: Design, priced: Flow, plan: Plan) -> FlowProgram:
        """The second program, for a plan of the design that was found otherwise."""
        lanes, flow = self.instance.volumes(plan)
        routes = self._routes_like(lanes, flow, flow.sum(axis=1), priced)
        return FlowProgram(self.instance, design, routes)

    def _annealed(
        self,
        design: Design,
        lanes: Ints,
        flow: Floats,
        priced: Flow,
        target: float,
        effort: float,
        warm: bool,
    ) -> tuple[Saved, float]:
        instance, inner = self.instance, self._inner[lanes]
        charged = bool(instance.lanes["charged"][lanes].any())
        loads = priced.volume.sum(axis=1)
        volume = max(loads[~self._inner[priced.lanes]].sum(), instance.tolerance)
        unit_cost = max(priced.cost / volume, 1e-6 * instance.dearest_unit)
        low, high = ROUTING.charged_heat if charged else ROUTING.heat
        heat = low * (high / low) ** random.random() * (ROUTING.warm if warm else 1)
        size = min(volume, instance.demand.total / len(instance.network.demand))
        at_top = target >= instance.most_service - size / 4 or priced.shortfall > 0
        target -= priced.shortfall
        if instance.demand.uncertain:
            target += instance.floor.sum() - instance.floor_sales
        state = new_state(instance, design, lanes, priced, target, 2 * heat * unit_cost)
        flow[state.arcs["cost"] == np.inf] = 0.0

        paid = instance.cost[priced.lanes] + instance.least_rates[priced.lanes, None]
        dearest = instance.dearest_unit + instance.dearest_charge
        dearest = float(paid.max(initial=dearest, where=priced.volume > 0))
        price = min(priced.service_price, dearest)
        state.totals["weight" if at_top else "price"] = price + at_top * 2 * heat * unit_cost
        fixed = (
            instance.options["fixed_cost"][design].sum()
            + instance.charge_rates[priced.lanes] @ loads
        )
        trimming, topping_up = min((priced.cost - fixed) / volume, price), 1e3 * dearest
        if instance.by_distance and not instance.network.split_sourcing:
            trimming = 0.0
        elif not (charged or at_top or priced.service_price > dearest):
            trimming, topping_up = (1 - ROUTING.spread) * price, (1 + ROUTING.spread) * price
        leeway = 0.0 if at_top else ROUTING.leeway * size
        state.totals["aim"] += leeway / 2 * (topping_up > 2 * dearest)

        deliveries, ends = np.flatnonzero(~inner), self._end[lanes]
        moves = len(lanes) * (ROUTING.moves_a_charged_lane if charged else ROUTING.moves_a_lane)
        whole, has_rival = self._only_sources(target), np.bincount(ends)[ends] > 1
        if whole and has_rival[deliveries].any():
            deliveries = deliveries[has_rival[deliveries]]
            state = with_rivals(state, has_rival | inner)
            moves = len(deliveries) * ROUTING.moves_a_core_lane
        regrets = self._candidates.regrets(lanes[deliveries], priced, whole=whole)
        deliveries = deliveries[np.argsort(regrets, kind="stable")]
        modes = state.lanes["end_mode"] - state.lanes["first_mode"] > 1
        reroutable = np.flatnonzero(inner | modes | instance.network.split_sourcing)
        reroutable = np.concatenate([reroutable, *[np.flatnonzero(inner)] * 3])
        elastic = target < instance.ceiling.sum() - instance.tolerance and not instance.by_distance
        resizable = elastic or instance.has_minimums
        cooling = Cooling(
            int(effort * moves),
            heat * unit_cost * size,
            heat * unit_cost * size * ROUTING.cooling,
            resizing=ROUTING.resizing if resizable else ROUTING.idle_resizing,
            rerouting=ROUTING.rerouting * bool(len(reroutable)),
            unit_cost=unit_cost,
            leeway=leeway,
            trimming=float(trimming),
            topping_up=topping_up,
            shedding=bool(
                charged and elastic and (not instance.floor.any() or random.random() < 0.5)
            ),
        )
        seed = random.getrandbits(32)
        result = anneal(state, flow, deliveries, reroutable, cooling, seed, self.deadline)
        self.work += 1.2e6 + 500 * flow.size + ROUTING.work_a_move * cooling.moves
        self.work += ROUTING.work_a_shipment * state.totals["shipments"][0]
        return result

    def _only_sources(self, target: float) -> bool:
        """Whether all that is left to choose is each retailer's one source for its whole demand."""
        instance = self.instance
        fixed = target >= instance.ceiling.sum() - instance.tolerance
        return self._bundled and fixed and not (instance.has_charges or instance.by_distance)

    def _lanes_within(self, design: Design) -> Ints:
        opened = np.ones(len(self.instance.network.names), np.bool_)
        opened[: len(design)] = self.instance.options["open"][design]
        return np.flatnonzero(opened[self._origin] & opened[self._end])

    def _sources(self, lanes: Ints, weight: Floats) -> Ints:
        """By node and product, the origin of the lane of most weight; -1 where none has any."""
        source = np.full((len(self.instance.network.names), weight.shape[1]), -1)
        weight = weight.sum(axis=1, keepdims=True) if self._bundled else weight
        row, product = np.nonzero(weight > 0)
        order = np.argsort(weight[row, product], kind="stable")
        chosen = lanes[row[order]]
        source[self._end[chosen], product[order]] = self._origin[chosen]
        return np.broadcast_to(source[:, :1], source.shape) if self._bundled else source

    def _foreign(self, lanes: Ints, source: Ints) -> Flags:
        """By lane and product, whether using it would give a retailer a second source."""
        single = ~self._inner[lanes] & (not self.instance.network.split_sourcing)
        return np.asarray(single[:, None] & (source[self._end[lanes]] != self._origin[lanes, None]))

    def _with_single_sources(self, lanes: Ints, flow: Floats) -> Floats:
        """Move all of an order to its main source, as far as a lane from there can carry it."""
        foreign = self._foreign(lanes, self._sources(lanes, flow))
        strays = np.zeros((len(self.instance.network.names), flow.shape[1]))
        row, product = np.nonzero(foreign & (flow > 0))
        np.add.at(strays, (self._end[lanes[row]], product), flow[row, product])
        flow[row, product] = 0.0
        able = ~foreign & (self.instance.cost[lanes] < np.inf) & (strays[self._end[lanes]] > 0)
        row, product = np.nonzero(able)
        _, first = np.unique(self._end[lanes[row]] * flow.shape[1] + product, return_index=True)
        row, product = row[first], product[first]
        flow[row, product] += strays[self._end[lanes[row]], product]
        return flow

    def _routes_like(self, offered: Ints, flow: Floats, paid: Floats, priced: Flow) -> Routes:
        """The lanes that keep a flow's sources and trips. Unserved orders get their best source."""
        instance, lanes = self.instance, priced.lanes
        terms, volume = instance.lanes[lanes], np.zeros(priced.volume.shape)
        volume[np.searchsorted(lanes, offered)] = flow * (flow > instance.tolerance)
        load = np.zeros(len(lanes))
        load[np.searchsorted(lanes, offered)] = paid * (paid > instance.tolerance)
        usable = ~terms["charged"] | (load > 0)
        prices = self._candidates.prices(lanes, priced)
        appeal = np.where(usable[:, None], 1 / (1 + prices.clip(0) / instance.dearest_unit), 0.0)
        source = self._sources(lanes, volume)
        source = np.where(source >= 0, source, self._sources(lanes, appeal))
        cost = np.where(self._foreign(lanes, source), np.inf, instance.cost[lanes])
        usable &= (cost < np.inf).any(axis=1)
        terms, load = terms[usable], np.maximum(load[usable], terms["min_load"][usable])
        most = np.maximum(trips_for(load, terms["vehicle"]), 1.0) * terms["vehicle"]
        return Routes(
            lanes[usable], cost[usable], terms["min_load"], np.minimum(terms["capacity"], most)
        )
