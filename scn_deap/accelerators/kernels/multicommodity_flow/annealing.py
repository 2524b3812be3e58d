"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, Science 220, 1983) on flows.

It passes through states that break rules. Each rule's penalty weight rises while it is broken,
and falls while the search finds feasible states, as in Yagiura, Ibaraki and Glover's method for
generalised assignment (INFORMS Journal on Computing 16, 2004). The service level is held by
the method of multipliers, so that it can stray to both sides.
"""

from typing import Any, NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.multicommodity_flow.moves import reassign, reroute, resize
from scn_deap.accelerators.kernels.multicommodity_flow.state import (
    Saved,
    State,
    appraise,
    keep,
    lane_value,
    node_value,
    rebuild,
    save,
    ship,
    undo,
)
from scn_deap.accelerators.kernels.multicommodity_flow.supply import rebalance, supply_estimate
from scn_deap.jit import inline, inner, kernel, overdue
from scn_deap.model.arrays import Floats, Ints


class Cooling(NamedTuple):
    """The shares `resizing` and `rerouting` of the moves are of those kinds; the rest reassign.

    A state is judged by what it would cost once its service is brought to the target, at
    `trimming` saved for a unit too much and `topping_up` paid for a unit too little.
    """

    moves: int
    first_temperature: float
    last_temperature: float
    resizing: float
    rerouting: float
    unit_cost: float
    """A usual unit's cost, to which the penalty weights are related."""
    leeway: float
    """About how far service strays from the target; zero if it must not pass it."""
    trimming: float
    topping_up: float
    shedding: bool
    """Whether an excess counts as mended by delivering that much less."""
    periods: int = 50
    rise: float = 1.2
    fall: float = 0.9
    drift: float = 0.97
    """The fall of a weight in a period without a feasible state."""
    learning: float = 0.5
    """How fast the price of service follows the mean distance from the target."""
    unscreened: float = 0.1
    """The share of deliveries' moves that are followed upstream even if they look too dear."""


_LEAST_WEIGHT, _MOST_WEIGHT = 1e-3, 1e7


@kernel
def anneal(
    state: State,
    start: Floats,
    deliveries: Ints,
    reroutable: Ints,
    cooling: Cooling,
    seed: int,
    deadline: float,
) -> tuple[Saved, float]:
    """Gives the best flows that break no rule, or else the last; and their cost, as judged.

    Moves begin at one of the lanes `deliveries`, the first ones more often, or of `reroutable`.
    """
    np.random.seed(seed)
    totals, count = state.totals[0], len(start)
    saved = Saved(
        np.zeros(start.shape),
        np.zeros(count),
        np.zeros(totals.first_retailer, np.int64),
        np.zeros(count, np.int64),
    )
    _load(state, saved, start)
    best, fitted, moves = np.inf, False, cooling.moves // cooling.periods + 1
    for period in range(cooling.periods):
        cooled = cooling.last_temperature / cooling.first_temperature
        temperature = cooling.first_temperature * cooled ** (period / cooling.periods)
        _reweigh(state, cooling, fitted, period > 0)
        totals.stiffness = temperature / cooling.leeway**2 if cooling.leeway else 0.0
        fitted, distance = False, 0.0
        for move in range(moves):
            distance += (totals.service - totals.aim) / moves
            if move and not _try_move(state, saved, deliveries, reroutable, cooling, temperature):
                continue
            within = totals.excess <= 10 * totals.tolerance
            fitted |= within and totals.broken == 0
            if totals.broken == 0 and (within or cooling.shedding):
                surplus = totals.service - totals.target
                value = totals.value - totals.penalty - cooling.trimming * surplus
                value += max(totals.excess - surplus, 0.0) * (cooling.topping_up - cooling.trimming)
                if value < best:
                    best = value
                    save(state, saved)
        totals.price -= cooling.learning * totals.stiffness * distance
        if overdue(deadline):
            break
    if best == np.inf:
        save(state, saved)
    return saved, best


@inner
def _load(state: State, saved: Saved, start: Floats) -> None:
    """What the start lacks upstream is ordered on the way."""
    for at in range(len(start)):
        for k in range(start.shape[1]):
            if start[at, k] > 0:
                ship(state, at, k, start[at, k])
    if rebalance(state):
        appraise(state)
        keep(state, saved)
    else:
        undo(state)


@inline
def _try_move(
    state: State,
    saved: Saved,
    deliveries: Ints,
    reroutable: Ints,
    cooling: Cooling,
    temperature: float,
) -> bool:
    kind, place = np.random.random(), np.random.random()
    if kind < cooling.rerouting:
        reroute(state, reroutable[int(place * len(reroutable))])
    elif kind < cooling.rerouting + cooling.resizing:
        resize(state, deliveries[int(place * len(deliveries))])
    else:
        reassign(state, deliveries[int(place * place * len(deliveries))])
    if state.totals[0].entries == 0:
        return False
    change, allowed = appraise(state), -temperature * np.log(np.random.random())
    if state.lanes[0].end < state.totals[0].first_retailer:
        screened = kind >= cooling.rerouting and np.random.random() > cooling.unscreened
        hopeless = screened and change + supply_estimate(state) > allowed + 3 * temperature
        change = np.inf if hopeless or not rebalance(state) else appraise(state)
    if change < allowed:
        keep(state, saved)
        return True
    undo(state)
    return False


@inner
def _reweigh(state: State, cooling: Cooling, fitted: bool, adapt: bool) -> None:
    """Adapt the penalty weights, and work out all values anew."""
    totals = state.totals[0]
    rise, fall = (cooling.rise, cooling.fall if fitted else cooling.drift) if adapt else (1.0, 1.0)
    # Service rises more slowly than the rules' weights, which must win where it is out of reach.
    factor = np.sqrt(rise if totals.service < totals.target - totals.tolerance else fall)
    totals.weight = min(totals.weight * factor, cooling.topping_up)
    totals.broken, totals.excess, totals.penalty = 0, 0.0, 0.0
    for lane in state.lanes:
        if lane.charged and lane.load > totals.tolerance:
            _adapt(
                totals, lane, rise if lane.excess > totals.tolerance else fall, cooling.unit_cost
            )
            lane.value, lane.excess, lane.broken = lane_value(lane, lane.load, totals.tolerance)
            _count(totals, lane)
    for n, node in enumerate(state.nodes):
        if node.end_option > node.first_option or node.bounded or node.min_throughput > 0:
            usual = fall if n < totals.first_retailer else 1.0
            _adapt(
                totals, node, rise if node.excess > totals.tolerance else usual, cooling.unit_cost
            )
            node.value, node.excess, node.broken, _ = node_value(state, n)
            _count(totals, node)
            if node.end_option > node.first_option:
                rebuild(state, n)


@inline
def _adapt(totals: Any, part: Any, factor: float, unit_cost: float) -> None:
    part.weight = min(
        max(part.weight * factor, _LEAST_WEIGHT * unit_cost), _MOST_WEIGHT * unit_cost
    )
    totals.value -= part.value


@inline
def _count(totals: Any, part: Any) -> None:
    totals.value += part.value
    totals.excess += part.excess
    totals.penalty += part.weight * part.excess
    totals.broken += part.broken
