"""Replays one plan against demand that varies: sampled, or as it was recorded."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import by_period
from scn_analysis.choosing.saved import open_run, recommended_plan
from scn_analysis.studying.tally import OrderOutcome, RetailerOutcome, Tally
from scn_deap.errors import InputError
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.design import SLACK
from scn_deap.model.front import SERVICE_SLACK, FrontPlan
from scn_deap.model.network import Network
from scn_deap.model.units import DAILY, Units
from scn_deap.store.run import Run

BLOCK = 250_000
"""Demands held in memory at a time."""
USUAL_HORIZONS, FEWEST_HORIZONS, MOST_HORIZONS = 10_000, 200, 10_000_000
USUAL_DRAWS = 50_000_000


class CapacityOutcome(NamedTuple):
    """What the plan's design could sell of a history, with flows that follow each period's demand.

    `short` has the shortfall, by size, of each date whose demand exceeds that, the largest first.
    """

    fill_rate: float
    short: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`fill_rates` has one entry for each horizon of `days` periods; `fill_rate` is of them all.

    `retailers` are those that had demand, the largest shortfall first, with their products summed
    by size. Where the network has products, `orders` lists each retailer and product likewise.
    `service_km` and `units` are the network's. All these figures are for the plan's own quantities,
    which are the same in each period unless the network has `periods`. A history also gives what
    the design's `capacity` allows. A DC's `safety_stock`, if it has any, is not drawn on.
    """

    plan: FrontPlan
    days: int
    target: float
    fill_rate: float
    fill_rates: Floats
    retailers: tuple[RetailerOutcome, ...]
    orders: tuple[OrderOutcome, ...] = ()
    service_km: float | None = None
    units: Units = DAILY
    capacity: CapacityOutcome | None = None
    periods: tuple[str, ...] = ()
    safety_stock: bool = False
    distance_unit: str = "km"

    @property
    def chance_of_missing(self) -> float:
        """The share of horizons whose fill rate stays below the target."""
        return float(np.mean(self.fill_rates < self.target - SERVICE_SLACK))

    def __repr__(self) -> str:
        horizons = len(self.fill_rates)
        return f"Simulation(plan={self.plan.plan}, {horizons=}, fill_rate={self.fill_rate:.4f})"


def simulate(
    source: Run | str | PathLike[str],
    *,
    plan: int | None = None,
    target: float | None = None,
    horizons: int | None = None,
    history: bool = False,
    seed: int = 1,
) -> Simulation:
    """Deliver a plan's quantities each period, and count what is sold. Nothing carries over.

    Demand is Gaussian, independent between periods, retailers and products. With `history` it is
    the recorded demand instead, and each stretch of consecutive records is a horizon. By default
    `plan` is the recommended one, and `target` the service that the run asked for or else the
    plan's own. With service by distance or against CO2 those are no fill rates, and it is 1.
    """
    run, folder = open_run(source)
    network, settings = run.network, run.settings
    _check(run, plan, target, horizons, history, seed)
    chosen = recommended_plan(run, folder) if plan is None else run.front[plan - 1]
    days, tally = max(round(network.horizon), 1), Tally(network, chosen.flows.filled(network))
    if history:
        daily = np.hstack([tally.add(block) for block in _recorded(network)])
        days = min(days, daily.shape[1])
        sold, ordered = (np.convolve(row, np.ones(days), "valid") for row in daily)
    else:
        count = horizons or _usual_horizons(days * len(network.orders.retailer))
        blocks = map(tally.add, _sampled(network, count * days, seed))
        sold, ordered = _by_horizon(blocks, count, days)
    if not ordered.any():
        raise InputError("There was never any demand, so there is no fill rate.")
    if target is None:
        level = settings.service or settings.min_service or chosen.service_level
        target = 1.0 if network.serves_all else level
    rates = sold[ordered > 0] / ordered[ordered > 0]
    fill_rate = float((tally.sold * tally.size).sum() / (tally.ordered * tally.size).sum())
    return Simulation(
        chosen,
        days,
        target,
        fill_rate,
        rates,
        tally.retailers(),
        tally.orders(),
        network.service_km,
        network.units,
        _capacity(network, chosen) if history else None,
        network.periods.names if network.periods else (),
        bool(network.inventory_rate[network.lead_time > 0].any()),
        network.distance_unit,
    )


def _capacity(network: Network, plan: FrontPlan) -> CapacityOutcome:
    from scn_analysis.studying.capacity import Capacity  # SciPy is slow to import

    assert network.history is not None
    demand, capacity = np.nan_to_num(network.history.quantity), Capacity(network, plan.flows)
    distinct, which = np.unique(demand, axis=0, return_inverse=True)
    ordered = demand @ network.all_products.size[network.orders.product]
    short = ordered - np.array(list(map(capacity.sales, distinct)))[which.ravel()]
    short[short <= SLACK * ordered] = 0.0
    worst = np.argsort(-short, kind="stable")[: np.count_nonzero(short)]
    dates = {network.history.dates[at]: float(short[at]) for at in worst}
    return CapacityOutcome(float(1 - short.sum() / ordered.sum()), dates)


def _check(
    run: Run, plan: int | None, target: float | None, horizons: int | None, history: bool, seed: int
) -> None:
    def within(number: int | None, least: int, most: float) -> bool:
        return number is None or (isinstance(number, Integral) and least <= number <= most)

    remedy = "Give its retailers a demand_sd, or add a demand_history table"
    if run.network.products is not None or run.network.periods:
        remedy = "Give its demand table a demand_sd"
    faults = [
        (
            not within(plan, 1, len(run.front)),
            f"There is no plan {plan}: front.csv numbers the run's {len(run.front)} from 1.",
        ),
        (
            target is not None and not 0 <= target <= 1,
            f"The target must be a fraction from 0 to 1, not {target}.",
        ),
        (
            not within(horizons, 1, MOST_HORIZONS),
            f"--horizons must be a whole number from 1 to {MOST_HORIZONS:,}, not {horizons}.",
        ),
        (not within(seed, 0, math.inf), f"--seed must be a whole number from 0 up, not {seed}."),
        (
            history and horizons is not None,
            "--horizons does not apply to --history, which replays every record.",
        ),
        (
            history and run.network.history is None,
            "The run's network has no demand_history table. Leave out --history to sample demand.",
        ),
        (
            history and run.network.periods is not None,
            "The plan's deliveries differ from period to period, and a history does not tell which "
            "period a record is for. Leave out --history to sample demand.",
        ),
        (
            not history and not run.network.stacked("demand_sd").any(),
            f"Demand never varies in the run's network. {remedy}, and run it again.",
        ),
    ]
    if problems := [message for found, message in faults if found]:
        raise InputError(*problems)


def _usual_horizons(draws_each: int) -> int:
    return min(max(round(USUAL_DRAWS // draws_each, -2), FEWEST_HORIZONS), USUAL_HORIZONS)


def _block_days(network: Network) -> int:
    return max(BLOCK // len(network.orders.retailer), 1)


def _sampled(network: Network, days: int, seed: int) -> Iterator[Floats]:
    rng, step = np.random.default_rng(seed), _block_days(network)
    demand = Demand.of(network, "gaussian")
    mean, sd = (by_period(network, it) for it in (demand.mean, demand.sd))
    for start in range(0, days, step):
        period = np.arange(start, min(start + step, days)) % len(mean)
        noise = rng.standard_normal((len(period), mean.shape[1]))
        yield np.maximum(mean[period] + sd[period] * noise, 0.0)


def _recorded(network: Network) -> Iterator[Floats]:
    assert network.history is not None
    quantity, step = network.history.quantity, _block_days(network)
    return (quantity[start : start + step] for start in range(0, len(quantity), step))


def _by_horizon(blocks: Iterable[Floats], count: int, days: int) -> Floats:
    """Add up daily figures, `[figure, day]`, over each `days` days."""
    totals, day = np.zeros((2, count)), 0
    for block in blocks:
        horizon = np.arange(day, day + block.shape[1]) // days
        for total, figures in zip(totals, block, strict=True):
            np.add.at(total, horizon, figures)
        day += block.shape[1]
    return totals
