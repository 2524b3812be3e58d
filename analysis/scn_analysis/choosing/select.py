"""Choosing one plan from a front."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import starmap, zip_longest
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from scn_analysis.breakdown import profits
from scn_analysis.choosing.alternatives import Alternative, lowest
from scn_analysis.choosing.csv_plans import read_plans
from scn_analysis.choosing.fuzzy import WIDTHS, Ranking, fuzzy_rank
from scn_analysis.choosing.lost_sales import LostSales
from scn_analysis.choosing.notes import lost_sale_notes, run_notes, score_notes
from scn_analysis.choosing.objectives import Objectives
from scn_analysis.choosing.preferences import (
    Preferences,
    Scale,
    candidates_among,
    default_scale,
    service_floor,
    within,
)
from scn_analysis.choosing.refusal import why_unmet
from scn_analysis.choosing.result import Choice, Trial
from scn_analysis.choosing.second_opinions import knee, topsis
from scn_deap.errors import InputError
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.units import DAILY, Units
from scn_deap.settings import Settings
from scn_deap.store.folder import load_run
from scn_deap.store.run import Run

Source = Run | str | PathLike[str] | Sequence[tuple[float, float]]

TRIAL_FLOORS = (-0.1, -0.05, 0.0, 0.05, 0.1)
TRIAL_WIDTHS = (0.75, 1.0, 1.5)
"""The trials add each of the first to the floor, and multiply the width by each of the second."""


def select(
    source: Source,
    *,
    min_service: float | None = None,
    budget: float | None = None,
    weights: Sequence[float] | None = None,
    scale: Scale | None = None,
    sets: int = 4,
    width: float = 1.0,
    lost_sale_cost: float | Literal["none"] | None = None,
) -> Choice:
    """Choose the plan with the lowest fuzzy score, or by lost sales. Nothing is written.

    `source` is a run, a run folder, a CSV file, or pairs of total cost and service level.
    `min_service` (a fraction; 0 for no floor), `budget` (infinity for none) and `weights` (cost,
    service, and any further objectives) default to what the run was given. With no floor from
    either, a run's candidates are its plans with at least half of the best service within the
    budget; with service by distance, against CO2 or for profit, all of them. `scale` is 'inverse',
    unless in those cases a candidate has at most half of the best. Against CO2, the share of the
    possible cut takes the place of service. For profit, the most profitable candidate is chosen.

    With a `lost_sale_cost` for each unit unmet, by default the network's, the choice is the least
    of cost plus lost sales, and has no default floor. 'none' leaves the choice to the score.

    >>> select([(127108, 0.1854), (191131, 0.6804), (313630, 0.8665)])
    Choice(plan 2, cost 191,131, service 68.04%, OAS 1.196)
    """
    _check(min_service, budget, scale)
    run, options, remarks = _alternatives(source)
    unit_cost, objectives = _unit_cost(lost_sale_cost, run), Objectives.of(run)
    settings = run.settings if run else Settings(min_service=0.0)
    budget = settings.budget if budget is None else budget
    budget = None if budget == math.inf else budget
    service_km, co2_range = (run.network.service_km, run.network.co2_range) if run else (None, None)
    objective = run.network.objective if run else "cost"
    all_count = bool(run and run.network.serves_all) or objective == "profit"
    floor, reason = service_floor(min_service, settings, within(options, 0.0, budget), all_count)
    scale = scale or (
        "linear" if co2_range else default_scale(within(options, floor, budget), all_count)
    )
    weights = _weights(settings.weights if weights is None else weights, objectives.further)
    measures = service_km, None, co2_range, objective, run.network.distance_unit if run else "km"
    preferences = Preferences(floor, reason, budget, weights, scale, sets, width, *measures)
    if not candidates_among(options, preferences):
        raise InputError(*why_unmet(options, floor, budget, run))
    choice = _by_score(options, preferences, objectives, run.network.units if run else DAILY)
    if run and unit_cost is not None:
        if preferences.serves_all:
            remarks.append("The cost of a lost sale plays no part, since no sale is lost.")
        else:
            choice = _by_lost_sales(choice, run, unit_cost)
    return replace(choice, notes=(*remarks, *choice.notes))


def _by_score(
    options: tuple[Alternative, ...], preferences: Preferences, objectives: Objectives, units: Units
) -> Choice:
    candidates = candidates_among(options, preferences)
    values = objectives.values(candidates)
    ranking, row = _rank(values, preferences)
    opinions = candidates[knee(values)], candidates[topsis(values, ranking.weights)]
    allowed = within(options, preferences.floor, preferences.budget)
    notes = score_notes(preferences, allowed, values)
    trials = _trials(options, preferences, objectives)
    return Choice(
        options, candidates, row, ranking, preferences, *opinions, trials, notes, units, objectives
    )


def _by_lost_sales(fuzzy: Choice, run: Run, unit_cost: float) -> Choice:
    preferences = replace(fuzzy.preferences, lost_sale_cost=unit_cost)
    if preferences.floor_reason == "default":
        preferences = replace(preferences, floor=0.0, floor_reason="none")
    candidates = within(fuzzy.options, preferences.floor, preferences.budget)
    demand = Demand.of(run.network, run.settings.demand)
    lost_sales = LostSales(
        unit_cost, demand.total * run.network.repeats, candidates, fuzzy.scored_on
    )
    return replace(
        fuzzy,
        candidates=candidates,
        row=lost_sales.row,
        ranking=_rank(fuzzy.scored_on.values(candidates), preferences)[0],
        preferences=preferences,
        notes=lost_sale_notes(lost_sales, preferences, run.network, demand),
        lost_sales=lost_sales,
        second_opinion=fuzzy,
    )


def _check(min_service: float | None, budget: float | None, scale: str | None) -> None:
    if min_service is not None and not 0 <= min_service <= 1:
        raise InputError(f"min_service must be a fraction from 0 to 1, not {min_service:g}.")
    if budget is not None and not budget >= 0:
        raise InputError(f"The budget must be a cost of 0 or more, not {budget:g}.")
    if scale not in (None, "inverse", "linear"):
        raise InputError(f"scale must be 'inverse' or 'linear', not '{scale}'.")


def _unit_cost(asked: float | str | None, run: Run | None) -> float | None:
    if asked is None:
        return run.network.lost_sale_cost if run else None
    if asked == "none":
        return None
    if isinstance(asked, str) or not 0 <= asked < math.inf:
        raise InputError(
            f"lost_sale_cost must be the cost of one unit unmet, 0 or more, or none; not '{asked}'."
        )
    if run is None:
        raise InputError(
            "lost_sale_cost needs a run: a table of plans does not tell how many units are unmet. "
            "Give the run's folder, or leave it out."
        )
    return float(asked)


def _weights(given: Sequence[float], further: Sequence[str]) -> tuple[float, ...]:
    """Further objectives that get no weights have the mean of the first two."""
    weights = tuple(map(float, given))
    if len(weights) == 2:
        return weights + (sum(weights) / 2,) * len(further)
    if len(weights) != 2 + len(further):
        more = f" They may be followed by one for each of: {', '.join(further)}." if further else ""
        raise InputError(f"weights must be two numbers: one for cost and one for service.{more}")
    return weights


def _alternatives(source: Source) -> tuple[Run | None, tuple[Alternative, ...], list[str]]:
    """The run if there is one, its plans, and what the user should know about them."""
    if isinstance(source, str | PathLike):
        if not Path(source).is_dir():
            return None, *read_plans(Path(source))
        source = load_run(source)
    if isinstance(source, Run):
        if not source.front:
            raise InputError(
                "The run holds no plan to choose from. If it was cut short, continue it with "
                "`scn-deap resume` and a longer --time-limit; if not, see what `scn-deap check` "
                "says of its network."
            )
        options = tuple(starmap(Alternative.of, zip_longest(source.front, profits(source) or ())))
        return source, options, run_notes(source)
    options = tuple(Alternative(plan, float(c), float(s)) for plan, (c, s) in enumerate(source, 1))
    if not options or not all(
        math.isfinite(option.total_cost) and 0 <= option.service_level <= 1 for option in options
    ):
        raise InputError("Give one or more pairs of a finite cost and a service level from 0 to 1.")
    return None, options, []


def _rank(values: Floats, preferences: Preferences) -> tuple[Ranking, int]:
    cost, service, *further = values.T
    lack = 1 / np.maximum(service, SERVICE_SLACK) if preferences.scale == "inverse" else 1 - service
    ranking = fuzzy_rank(
        np.column_stack([cost, lack, *further]),
        weights=preferences.weights,
        sets=preferences.sets,
        width=preferences.width,
    )
    return ranking, lowest(ranking.oas, values)


def _trials(
    options: Sequence[Alternative], preferences: Preferences, objectives: Objectives
) -> tuple[Trial, ...]:
    floors = {min(max(preferences.floor + step, 0.0), 1.0) for step in TRIAL_FLOORS}
    widths = {min(max(preferences.width * factor, WIDTHS[0]), WIDTHS[1]) for factor in TRIAL_WIDTHS}
    trials = []
    for floor in sorted(floors):
        if candidates := candidates_among(options, replace(preferences, floor=floor)):
            for width in sorted(widths):
                row = _rank(objectives.values(candidates), replace(preferences, width=width))[1]
                trials.append(Trial(round(floor, 12), width, candidates[row]))
    return tuple(trials)
