"""Iterated local search on sites and sources together, with the acceptance rule of annealing.

A trial opens and closes a few sites around one customer, or frees a few customers there, as in
ruin and recreate. The descent then mends that region. The sites' Lagrangian reduced costs decide
which exchanges are worth a trial.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.capacitated_assignment.assignment import (
    CUSTOMER,
    DEPOT,
    TOTALS,
    Assignment,
    descend,
    enqueue,
    enqueue_site,
    place,
    toggle,
)
from scn_deap.accelerators.kernels.capacitated_assignment.problem import NONE, LocationProblem
from scn_deap.jit import inner, kernel, overdue
from scn_deap.model.arrays import Flags, Floats, Ints


class Trials(NamedTuple):
    """Weights of overload are multiples of `unit_cost`, the mean cost of a unit of demand."""

    number: int
    unit_cost: float
    temperature: float
    tolerated: float
    """The mean rise in reduced cost that an exchange of sites may bring."""
    cooling: float = 0.05
    focused: float = 0.8
    """The share of trials that begin at a customer of the focus."""
    exchanging: float = 0.5
    soft_weight: tuple[float, float] = (0.5, 4.0)
    """The range for the first descent of a trial. If overload is left, another follows."""
    hard_weight: tuple[float, float] = (3.0, 30.0)
    """For that one, and for acceptance: at the first trial and at the last."""
    proposals: int = 30


class RuinParameters(NamedTuple):
    at_overload: float = 0.3
    """While a site is overloaded, this share of the trials begins at one."""
    first_site: float = 0.9
    second_site: float = 0.3
    """The chances that a proposal closes a first and a second site, and likewise opens them."""
    open_spacing: float = 1.2
    closed_spacing: float = 2.0
    """How far from its customer a proposal reaches to close and to open, in open sites."""
    for_slack: float = 0.2
    """Under overload, the chance that a proposal with more capacity is tried whatever its cost."""
    least_freed: float = 0.15
    freed_range: float = 0.6
    """The share of a nearby site's customers that are freed: the first, plus up to the second."""
    beside_exchange: float = 0.3
    """The factor on that share where sites change too."""
    start_noise: float = 3.0
    """On the reduced costs that complete a start, as a multiple of the rise that is tolerated."""


RUIN = RuinParameters()
_NO_OVERLOAD, _PROHIBITIVE = 1e-7, 1e6


@kernel
def exchange(
    problem: LocationProblem,
    opened: Flags,
    start: Ints,
    focus: Ints,
    reduced: Floats,
    trials: Trials,
    seed: int,
    deadline: float,
) -> tuple[Ints, float]:
    """Each customer's site in the best state found, one without overload if any; and the work."""
    np.random.seed(seed)
    count = len(start)
    state = Assignment(
        np.zeros(len(opened), DEPOT),
        np.zeros(count, CUSTOMER),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(1, TOTALS),
    )
    totals, chosen, toggled = state.totals[0], start.copy(), np.zeros(4, np.int64)
    _begin(problem, state, opened, start, reduced, trials)
    best = np.inf
    for trial in range(trials.number + 1):
        done = trial / (trials.number + 1)
        low, high = trials.hard_weight
        weight = trials.unit_cost * low * (high / low) ** done
        overload = totals.overload if totals.overload > _NO_OVERLOAD else 0.0
        value = totals.cost + _PROHIBITIVE * trials.unit_cost * overload
        if value < best:
            best = value
            for c in range(count):
                chosen[c] = state.customers[c].site
        if trial % 64 == 0 and overdue(deadline):
            break
        allowed = totals.cost + weight * totals.overload
        allowed -= trials.temperature * trials.cooling**done * np.log(np.random.random())
        c = _seed(state, focus, trials)
        changed = _propose(problem, state, c, reduced, trials, toggled)
        _ruin(problem, state, c, toggled[:changed])
        low, high = trials.soft_weight
        descend(problem, state, trials.unit_cost * low * (high / low) ** np.random.random())
        if totals.overload > _NO_OVERLOAD and totals.cost < allowed:
            for moved in state.moved[: totals.moved]:
                if state.depots[state.customers[moved].site].over > 0:
                    enqueue_site(state, state.customers[moved].site)
            descend(problem, state, weight)
        _conclude(
            problem, state, toggled[:changed], totals.cost + weight * totals.overload < allowed
        )
    return chosen, totals.work


@inner
def _begin(
    problem: LocationProblem,
    state: Assignment,
    opened: Flags,
    start: Ints,
    reduced: Floats,
    trials: Trials,
) -> None:
    """Bring the sites within the limits on their number, and to enough capacity if that allows."""
    totals, sites, depots = state.totals[0], problem.sites, state.depots
    totals.tolerance = 1e-9 * trials.unit_cost * problem.size[0]
    for size in problem.size:
        totals.slack -= size
    for s, site in enumerate(sites):
        depots[s].over, depots[s].head = -site.capacity, NONE
        if site.forced or (opened[s] and site.usable):
            toggle(problem, state, s)
    for _ in range(len(sites)):
        closing, best, lowest = totals.count > problem.most, NONE, np.inf
        if not (
            closing
            or totals.count < problem.fewest
            or (totals.slack < 0 and totals.count < problem.most)
        ):
            break
        for s, site in enumerate(sites):
            if site.usable and depots[s].open == closing and not site.forced:
                noisy = reduced[s] + RUIN.start_noise * trials.tolerated * np.random.random()
                if (-noisy if closing else noisy) < lowest:
                    best, lowest = s, -noisy if closing else noisy
        if best == NONE:
            break
        toggle(problem, state, best)
    for c, s in enumerate(start):
        state.customers[c].site = NONE
        if s != NONE and depots[s].open:
            place(problem, state, c, s)
        enqueue(state, c)
    descend(problem, state, trials.unit_cost * trials.hard_weight[0])
    _conclude(problem, state, start[:0], True)


@inner
def _seed(state: Assignment, focus: Ints, trials: Trials) -> int:
    """Where a trial begins. Overloaded sites get more than their share."""
    count = len(state.customers)
    if state.totals[0].overload > _NO_OVERLOAD and np.random.random() < RUIN.at_overload:
        first = int(np.random.random() * count)
        for c in range(first - count, first):
            if state.depots[state.customers[c].site].over > _NO_OVERLOAD:
                return c % count
    if len(focus) and np.random.random() < trials.focused:
        return int(focus[int(np.random.random() * len(focus))])
    return int(np.random.random() * count)


@inner
def _propose(
    problem: LocationProblem,
    state: Assignment,
    c: int,
    reduced: Floats,
    trials: Trials,
    toggled: Ints,
) -> int:
    """Up to two sites to close and two to open near a customer. Gives their number."""
    totals, sites = state.totals[0], problem.sites
    tolerated = -trials.tolerated * np.log(np.random.random())
    for _ in range(trials.proposals if np.random.random() < trials.exchanging else 0):
        listed, count, slack, rise = 0, totals.count, totals.slack, 0.0
        for at in range(4):
            closing = at < 2
            if np.random.random() > (RUIN.first_site if at % 2 == 0 else RUIN.second_site):
                continue
            spacing = RUIN.closed_spacing * len(sites) / totals.count
            spacing = RUIN.open_spacing if closing else spacing
            s = state.customers[c].site if at == 0 else _near(problem, state, c, closing, spacing)
            for earlier in toggled[:listed]:
                s = NONE if s == earlier else s
            if s != NONE and sites[s].usable and not sites[s].forced:
                sign = -1 if closing else 1
                count, slack, rise = (
                    count + sign,
                    slack + sign * sites[s].capacity,
                    rise + sign * reduced[s],
                )
                toggled[listed] = s
                listed += 1
        totals.work += 90
        within = max(problem.fewest, 1) <= count <= problem.most and slack >= min(totals.slack, 0.0)
        if listed and within:
            relieves = totals.overload > _NO_OVERLOAD and slack > totals.slack
            if rise < tolerated or (relieves and np.random.random() < RUIN.for_slack):
                return listed
    return 0


@inner
def _near(
    problem: LocationProblem, state: Assignment, c: int, is_open: bool, spacing: float
) -> int:
    """An open or a closed site near a customer, passing over about `spacing` nearer ones."""
    skipped = int(-spacing * np.log(np.random.random()))
    for s in problem.nearest[c]:
        if state.depots[s].open == is_open:
            if skipped == 0:
                return int(s)
            skipped -= 1
    return NONE


@inner
def _ruin(problem: LocationProblem, state: Assignment, c: int, toggled: Ints) -> None:
    """Change the sites, and free the customers of those closed and some of others nearby."""
    for s in toggled:
        toggle(problem, state, s)
    for s in toggled:
        _free(problem, state, s, 1.0)
    share = RUIN.least_freed + RUIN.freed_range * np.random.random()
    left = 2 + int(3 * np.random.random())
    for s in problem.nearest[c]:
        if state.depots[s].open:
            _free(problem, state, s, share * (RUIN.beside_exchange if len(toggled) else 1.0))
            left -= 1
            if left == 0:
                break


@inner
def _free(problem: LocationProblem, state: Assignment, s: int, share: float) -> None:
    c = state.depots[s].head
    enqueue_site(state, s)
    while c != NONE:
        following = state.customers[c].next
        if np.random.random() < share:
            place(problem, state, c, NONE)
        c = following


@inner
def _conclude(problem: LocationProblem, state: Assignment, toggled: Ints, kept: bool) -> None:
    totals = state.totals[0]
    for c in state.moved[: totals.moved]:
        if not kept:
            place(problem, state, c, state.customers[c].before)
        state.customers[c].moved = False
    for s in toggled[: 0 if kept else len(toggled)]:
        toggle(problem, state, s)
    totals.work += 200 + 40 * totals.moved
    totals.moved = 0
