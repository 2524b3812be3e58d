"""Why no plan meets a floor and a budget: proven impossible, or only not found."""

import math
from collections.abc import Sequence

from scn_analysis.choosing.alternatives import Alternative
from scn_analysis.wording import level_word, money, percent, within_km
from scn_deap.model.bottleneck import limit_text
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.proof import is_disproven, least_cost, lower_bound
from scn_deap.model.units import DAILY, Units
from scn_deap.store.run import Run


def why_unmet(
    options: Sequence[Alternative], floor: float, budget: float | None, run: Run | None
) -> list[str]:
    """The verdict, the nearest plans, and what limits the network."""
    units = run.network.units if run else DAILY
    word = level_word(run.network) if run else "service"
    limits = [f"at least {100 * floor:.10g}% {word}"] if floor else []
    limits += [f"a cost of at most {units.money(money(budget))}"] if budget is not None else []
    asked = " and ".join(limits)
    if run is None:
        return [f"No row has {asked}.", *_nearest(options, floor, budget, units)]
    demand = Demand.of(run.network, run.settings.demand)
    if is_disproven(run.network, demand, run.bounds, floor, budget):
        verdict = f"A plan with {asked} is impossible: {_reason(run, demand, floor)}."
    else:
        verdict = (
            f"A plan with {asked} was not found, but nothing rules one out. A longer search with "
            "these limits may find one, and `scn-deap certify` may settle it."
        )
    reached = max(option.service_level for option in options)
    limit = limit_text(run.network, run.info.get("bottleneck"), reached)
    return [verdict, *_nearest(options, floor, budget, units), limit]


def _nearest(
    options: Sequence[Alternative], floor: float, budget: float | None, units: Units
) -> list[str]:
    """The most service within the budget, and the least cost at the floor or else at the top."""
    top = min(floor, max(one.level for one in options))
    reaching = [one for one in options if one.level >= top - SERVICE_SLACK]
    affordable = [one for one in options if budget is None or one.total_cost <= budget]
    nearest = [min(reaching, key=lambda one: (one.total_cost, -one.level))]
    if affordable:
        nearest.append(max(affordable, key=lambda one: (one.level, -one.total_cost)))
    return [
        f"Nearest: {one.describe(units)}. It takes {_flags(one, floor, budget)}"
        for one in dict.fromkeys(nearest)
    ]


def _flags(option: Alternative, floor: float, budget: float | None) -> str:
    """What to change so that a plan qualifies, rounded so that it can be typed as it stands."""
    flags = []
    if option.level < floor - SERVICE_SLACK:
        flags.append(f"--min-service {percent(math.floor(option.level * 1e4 + 1e-7) / 1e4)}")
    if budget is not None and option.total_cost > budget:
        flags.append(f"--budget {math.ceil(option.total_cost)}")
    return " ".join(flags)


def _reason(run: Run, demand: Demand, floor: float) -> str:
    """Words for what has disproven a floor and a budget."""
    network = run.network
    if floor > (ceiling := service_ceiling(network, demand)) + SERVICE_SLACK:
        km = network.service_km
        near = "" if km is None else f" {within_km(km, network.distance_unit)}"
        return f"the network can serve at most {math.ceil(ceiling * 1e6 - 1e-6) / 1e4:g}%{near}"
    least = max(lower_bound(run.bounds, floor) or 0.0, least_cost(network, demand, floor))
    if least == math.inf:
        return "the solver proved that no plan reaches this level"
    cost = network.units.money(money(least))
    return f"every plan{' at this level' if floor else ''} costs at least {cost}"
