"""Tells a preference that is impossible from one that the search has not met."""

import math
from dataclasses import replace

from scn_deap.errors import InputError, listing
from scn_deap.model.bottleneck import limit_text, unfinished_text
from scn_deap.model.conflicts import rule_conflicts
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import (
    bottleneck,
    limit_at,
    service_ceiling,
    uncertain_limit,
)
from scn_deap.model.front import SERVICE_SLACK, cheapest_reaching, fullest_of
from scn_deap.model.network import Network
from scn_deap.model.proof import CLOSED_GAP, is_disproven
from scn_deap.settings import Settings
from scn_deap.store.run import Run

_SEARCH_ON = "A longer search may find one; `--method exact` can tell whether there is any."
_ANY_SERVICE = 1e-6
"""The level of a plan that delivers anything at all."""


def refuse_impossible(network: Network, settings: Settings) -> None:
    """Raise an InputError for rules or a service level that provably no plan meets."""
    _refuse_unsupported(network, settings)
    if settings.against == "co2":  # any range makes all demand a duty
        network = replace(network, co2_range=(1.0, 0.0))
    demand = Demand.of(network, settings.demand)
    if conflicts := rule_conflicts(network, demand):
        raise InputError(*(f"impossible: {conflict}" for conflict in conflicts))
    level = max(settings.wished_levels, default=0.0)
    if level and level > (ceiling := service_ceiling(network, demand)) + SERVICE_SLACK:
        raise InputError(
            f"impossible: no plan reaches a service level of {_percent(level)}. The nearest that "
            f"may be possible is {_percent(ceiling)}. {_why_beyond(network, demand, level)}".strip()
        )


def _why_beyond(network: Network, demand: Demand, level: float) -> str:
    """Only what stands in the way of this level is named."""
    if not demand.uncertain:
        return limit_at(network, level) or bottleneck(network)
    if at_mean := limit_at(network, level):
        return f"{at_mean} That is at mean demand."
    if level > demand.service_level(demand.ceiling):
        return "Uncertain demand is never filled in full."
    return f"Uncertain demand takes deliveries above its mean. {uncertain_limit(network, demand)}"


def _refuse_unsupported(network: Network, settings: Settings) -> None:
    if settings.method in ("paper", "weighted") and network.additions:
        raise InputError(
            f"--method {settings.method} knows only the paper's model, and this network has "
            f"{listing(network.additions, len(network.additions))}. Leave out --method, or use "
            "--method exact."
        )
    if settings.demand == "gaussian" and network.service_km is not None:
        raise InputError(
            "--demand gaussian cannot be used with service_km (--within): service by distance "
            "serves all demand, and uncertain demand is never filled in full. Use --demand mean, "
            "or remove service_km."
        )
    if settings.demand == "gaussian" and _has_safety_stock(network):
        raise InputError(
            "--demand gaussian cannot be used with safety stock (a DC's lead_time): that stock "
            "covers uncertain demand already. Use --demand mean, or remove the lead_time."
        )
    if settings.against == "co2" and network.service_km is not None:
        raise InputError(
            "--against co2 cannot be used with service_km (--within): a front trades cost against "
            "either distance or CO2. Remove service_km, or leave out --against."
        )
    if settings.against == "co2" and not network.has_co2:
        raise InputError(
            "--against co2 needs emission factors, and nothing in this network emits any CO2. Add "
            "a column co2 to the sites or the lanes, co2_per_km to the vehicles, or the setting "
            "co2_per_unit_km."
        )


def _has_safety_stock(network: Network) -> bool:
    return any(one.inventory_rate[one.lead_time > 0].any() for one in network.timeline)


def unmet_preference(run: Run) -> str | None:
    """What the front lacks, with the nearest that it has."""
    if not run.front:
        return _why_empty(run)
    level, budget = max(run.settings.wished_levels, default=0.0), run.settings.budget
    cheapest = cheapest_reaching(run.front, level)
    if cheapest is None:
        best = fullest_of(run.front)
        verdict, advice = _verdict(run, level, None)
        return (
            f"{verdict} reaches a service level of {_percent(level)}. The nearest found is "
            f"{_percent(best.service_level)}, at a cost of {_cost(run, best.total_cost)}. "
            f"{_limits(run, level, advice)}"
        ).strip()
    if budget is None or cheapest.total_cost <= budget:
        return None
    verdict, advice = _verdict(run, level, budget)
    nearest = f"The nearest found costs {_cost(run, cheapest.total_cost)}"
    if within := [plan for plan in run.front if plan.total_cost <= budget]:
        most = fullest_of(within).service_level
        nearest += f"; within the budget, service reaches {_percent(most)}"
    asked = f"reaches {_percent(level)} within" if level else "keeps to"
    return f"{verdict} {asked} a budget of {_money(run, budget)}. {nearest}. {advice}".strip()


def _why_empty(run: Run) -> str:
    why, level = "", _ANY_SERVICE
    if run.network.service_km is not None:
        why, level = " With service_km, all demand must be served.", 0.0
    if run.settings.against == "co2":
        why, level = " Against CO2, all demand must be served.", 1.0
    if run.fitness_names:
        why += " The toolbox's evaluate may have rejected every plan."
    if _is_disproven(run, level, None):
        does = "serves all demand" if level == 1 else "delivers anything"
        verdict, advice = f"impossible: no plan {does} within the rules", ""
    else:
        verdict, advice = "not found: the search ended without any feasible plan", _SEARCH_ON
    return f"{verdict}.{why} {_limits(run, level, advice)}".strip()


def _limits(run: Run, level: float, advice: str) -> str:
    """What keeps a front below a level, and what to do about it."""
    finding = run.info.get("bottleneck")
    reached = fullest_of(run.front).service_level if run.front else None
    if finding and finding["highest"] is not None and finding["highest"] >= level - SERVICE_SLACK:
        return unfinished_text(finding, reached) or advice
    return f"{limit_text(run.network, finding, reached)} {advice}"


def _is_disproven(run: Run, level: float, budget: float | None) -> bool:
    demand = Demand.of(run.network, run.settings.demand)
    if finding := run.info.get("bottleneck"):
        at_most = finding["at_most"]
        if at_most is None or level > at_most + CLOSED_GAP / 2:
            return True
    # Against CO2, a bound says nothing of a plan that emits more than the range.
    bounds = run.bounds if run.info.get("co2_range", {}).get("proven", True) else ()
    return is_disproven(run.network, demand, bounds, level, budget)


def _verdict(run: Run, level: float, budget: float | None) -> tuple[str, str]:
    """Only a bound can prove that a preference is impossible."""
    if _is_disproven(run, level, budget):
        return "impossible: no plan", ""
    advice = "" if run.settings.method == "exact" else _SEARCH_ON
    return "not found: the search met no plan that", advice


def _cost(run: Run, total: float) -> str:
    lost = ", with the revenue of unmet demand" * (run.network.objective == "profit")
    return _money(run, total) + lost


def _money(run: Run, cost: float) -> str:
    return run.network.units.money(f"{cost:,.2f}" if cost >= 1 else f"{cost:.3g}")


def _percent(level: float) -> str:
    """Rounded down, so that the level named is one that can be asked for."""
    return f"{math.floor(level * 1e6 + 1e-4) / 1e4:g}%"
