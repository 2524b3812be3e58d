"""Why a front ends below full service: the finding that a run keeps, and words for it."""

import math
from typing import Literal, NotRequired, TypedDict

from scn_deap.errors import listing
from scn_deap.model import phrases
from scn_deap.model.diagnosis import bottleneck, limit_at
from scn_deap.model.network import Network, Status
from scn_deap.model.phrases import amount, percent

EndedBy = Literal["rules", "unfinished", "budget", "service", "unknown"]
GoOn = Literal["resume", "default_method", "exact_method", "service"]

NO_PLAN_SERVICE = -math.inf
"""The service where there is no plan at all. A finding has None for it."""


class Cause(TypedDict):
    """Without all of these rules, a plan reaches `service`, and none exceeds `at_most`.

    Where "limits" is among them, `limits` names those of the planner's that have to go.
    """

    rules: list[str]
    service: float
    at_most: float
    limits: NotRequired[list[str]]


class Finding(TypedDict):
    """`run.info["bottleneck"]`.

    Under all rules a plan reaches `highest`, and none exceeds `at_most`.
    The main cause comes first. `settled` is false if the effort ran out before all was decided.
    `uncertain` tells that the levels are those of Gaussian demand.
    `short_periods` has the service of each period that the plan of `highest` leaves short.
    """

    ended_by: EndedBy
    go_on: GoOn
    uncertain: bool
    highest: float | None
    at_most: float | None
    causes: list[Cause]
    settled: bool
    short_periods: NotRequired[dict[str, float]]


_MOST_CAUSES = 3
_RULES = {
    "single_sourcing": "single sourcing",
    "min_throughput": "min_throughput",
    "min_load": "the lanes' min_load",
    "min_service": "the retailers' min_service",
    "product_capacity": "the sites' capacity for each product",
    "lane_capacity": "the lanes' capacity",
    "supplier_capacity": "the suppliers' capacity",
    "plant_capacity": "the plants' capacity",
    "dc_capacity": "the DCs' capacity",
    "storage": "the sites' storage",
    "final_stock": "the final_stock",
    "product_range": "the choice of products that each site handles",
    "missing_lanes": "the lack of lanes",
}
_WITHOUT = {
    "single_sourcing": "with sourcing set to split",
    "missing_lanes": "with a lane from every site to every place of the next echelon",
    "product_range": "if every site handles every product",
    "storage": "with unlimited storage at every site",
    "phasing": "with phasing set to free",
    "service_km": "at any distance",
}
_ADVICE: dict[GoOn, str] = {
    "resume": "To go on, give `scn-deap resume` this run's folder and a longer --time-limit.",
    "default_method": "Leave out --method: the default search goes further.",
    "exact_method": "`--method exact` solves for the highest service.",
    "service": "Ask for that level with --service.",
}


def least_gain(uncertain: bool) -> float:
    """Service levels that lie closer together count as equal. Gaussian ones are approximated."""
    return 1e-3 if uncertain else 2e-6


def unfinished_text(finding: Finding | None, reached: float | None, *, advice: bool = True) -> str:
    """That a front which ends at `reached` is or may be unfinished; else nothing."""
    if finding is None or finding["ended_by"] not in ("unfinished", "unknown"):
        return ""
    ends = "it has no plan" if reached is None else f"it ends at {percent(reached)} service"
    highest, at_most = finding["highest"], finding["at_most"]
    above = NO_PLAN_SERVICE if reached is None else reached + least_gain(finding["uncertain"])
    if finding["ended_by"] == "unfinished" and highest is not None and highest > above:
        text = f"The front is unfinished: {ends}, but the rules allow {percent(highest)}."
    elif at_most is not None and at_most > above:
        text = f"The front may be unfinished: {ends}, and {percent(at_most)} is not ruled out."
    else:
        return ""
    return f"{text} {_ADVICE[finding['go_on']]}" if advice else text


def limit_text(network: Network, finding: Finding | None, reached: float | None) -> str:
    """What limits service. Without a finding, only what can be told without a solver."""
    if finding is None:
        is_full = reached is not None and reached >= 1 - 2 * least_gain(True)
        return bottleneck(network, served=is_full)
    highest, at_most, gain = (
        finding["highest"],
        finding["at_most"],
        least_gain(finding["uncertain"]),
    )
    is_proven = at_most is None or (highest is not None and at_most <= highest + gain)
    sentences = [_ended_early(finding), _causes_text(network, finding, is_proven)]
    if short := finding.get("short_periods"):
        periods = [
            f"{name} ({percent(short[name])} served)"
            for name in sorted(short, key=short.__getitem__)
        ]
        best = "of highest service" if is_proven else "of the highest service found"
        sentences.append(f"The plan {best} falls short in {listing(periods)}.")
    if highest is not None and is_proven and not finding["uncertain"]:
        sentences.append(limit_at(network, highest + gain))
    return " ".join(filter(None, sentences))


def _ended_early(finding: Finding) -> str:
    return {
        "unfinished": "The front ends before the network's limit.",
        "budget": "The front ends at the budget.",
        "service": "The front ends at the service level that was asked for.",
    }.get(finding["ended_by"], "")


def _causes_text(network: Network, finding: Finding, is_proven: bool) -> str:
    highest, at_most, causes = finding["highest"], finding["at_most"], finding["causes"]
    if at_most is None:
        state = "No plan meets the rules"
    elif highest is None:
        state = "No plan was found"
    elif highest >= 1 - 2 * least_gain(finding["uncertain"]):
        return "The rules allow full service."
    elif is_proven:
        state = f"The rules allow at most {percent(highest)} service"
    else:
        state = f"The highest service lies between {percent(highest)} and {percent(at_most)}"
    if not causes:
        if finding["settled"]:
            return f"{state}, whatever limit is removed."
        return f"{state}. The cause was not found in the time allowed."
    main, *others = causes[:_MOST_CAUSES]
    is_sure = at_most is None or main["service"] > at_most
    blame = listing([_name(network, main, rule) for rule in main["rules"]])
    blame += ", only together" * (len(main["rules"]) > 1)
    text = f"{state}. {'The' if is_sure else 'A likely'} cause is {blame}: "
    text += f"{_outcome(network, main, named=True)}."
    for cause in others:
        outcome = _outcome(network, cause, named=False)
        text += f" {outcome[:1].upper()}{outcome[1:]}."
    return text + " Not every rule was checked in the time allowed." * (not finding["settled"])


def _outcome(network: Network, cause: Cause, *, named: bool) -> str:
    """Such as 'without it, service reaches 99.0%'."""
    rules = cause["rules"]
    if named and not (len(rules) == 1 and rules[0] in _WITHOUT):
        how = "without them" if len(rules) > 1 or cause.get("limits", [])[1:] else "without it"
    else:
        how = " and ".join(_WITHOUT.get(rule) or _limitless(network, cause, rule) for rule in rules)
    more = "at least " * (cause["at_most"] > cause["service"] + least_gain(True))
    return f"{how}, service reaches {more}{percent(cause['service'])}"


def _limitless(network: Network, cause: Cause, rule: str) -> str:
    return f"without {'a limit on ' * rule.endswith('capacity')}{_name(network, cause, rule)}"


def _name(network: Network, cause: Cause, rule: str) -> str:
    if rule == "limits" and (names := [f"'{name}'" for name in cause.get("limits", ())]):
        return f"the limit{'s' * (len(names) > 1)} {listing(names)}"
    if rule in ("closed_sites", "open_sites"):
        status = Status.CLOSED if rule == "closed_sites" else Status.OPEN
        sites = phrases.sites(network, (network.stacked("status") == status).any(axis=0))
        return f"the status {status.name.lower()} of {sites}"
    value = getattr(network, rule, None)
    if rule not in _RULES and isinstance(value, str | int | float):
        return f"{rule} = {value if isinstance(value, str) else amount(value)}"
    return _RULES.get(rule, rule)
