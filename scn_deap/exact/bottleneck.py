"""Finds why a front ends below full service, by solving the network without each of its rules.

`model.bottleneck` describes the finding, and puts it into words.
"""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations
from typing import TYPE_CHECKING

from scn_deap.errors import RunError
from scn_deap.exact.parameters import BOTTLENECK
from scn_deap.exact.relaxations import REMOVALS, adds_all_lanes, without
from scn_deap.model.bottleneck import NO_PLAN_SERVICE, Cause, EndedBy, Finding, GoOn, least_gain
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.store.run import Run

if TYPE_CHECKING:
    from scn_deap.exact.highest import Highest

_NEARLY_ALWAYS_HELP = {"missing_lanes", "service_km"}


def with_bottleneck(run: Run, seconds: float | None = None) -> Run:
    """The run with `info["bottleneck"]`, or at full service without it.

    The time allowed is a small share of the run's own, unless `seconds` are given. Ctrl-C or a
    failure of HiGHS leaves the finding unsettled.
    """
    info = {key: value for key, value in run.info.items() if key != "bottleneck"}
    # A user's `evaluate` has rules that the solver does not know. Against CO2, all is served.
    if run.fitness_names or run.network.co2_range:
        return replace(run, info=info)
    analysis = _Analysis(run, _seconds_for(run) if seconds is None else seconds)
    if analysis.reached < analysis.full:
        with suppress(KeyboardInterrupt, RunError):
            analysis.solve()
        info["bottleneck"] = analysis.finding()
    return replace(run, info=info)


def _seconds_for(run: Run) -> float:
    if run.info.get("status") == "interrupted":
        return 0.0
    lanes = len(run.network.lane_to) * run.network.period_count * (not run.settings.time_limit)
    least = BOTTLENECK.least_seconds + BOTTLENECK.seconds_per_lane * lanes
    return max(least, BOTTLENECK.share_of_run * float(run.info.get("seconds", 0.0)))


class _Analysis:
    """Whenever it is stopped, `finding` tells what is known, and claims no more."""

    def __init__(self, run: Run, seconds: float) -> None:
        self._run, self._deadline = run, time.time() + seconds
        self._demand = demand = Demand.of(run.network, run.settings.demand)
        self._gain = least_gain(demand.uncertain)
        self.full = demand.service_level(demand.ceiling) - self._gain
        self._top = max(run.hall_of_fame, key=lambda one: one.fitness.values[1], default=None)
        self._highest: float = NO_PLAN_SERVICE if self._top is None else self._top.fitness.values[1]
        self._at_most = 1.0
        # A plan without service is worth having only by distance, where it still serves all.
        self._least = 0.0 if run.network.service_km is None else NO_PLAN_SERVICE
        self.reached = max(self._highest, self._least)
        self._plan: Plan | None = self._top and self._top.plan
        self._budget_allows_more: bool | None = None
        self._causes: list[Cause] = []
        self._settled, self._undecided = False, False

    def solve(self) -> None:
        network = self._run.network
        self._highest, self._at_most, self._plan = self._solve(network, self._plan)
        self._try_budget()
        if self._highest < self.full:
            rules = [rule for rule, remove in REMOVALS.items() if remove(network)]
            self._try_each(combinations(rules, 1))
            if not (self._causes or self._undecided):
                self._try_each(combinations(rules, 2))
            if not (self._causes or self._undecided) and len(rules) > 2:
                self._narrow_down(rules)
            self._causes = list(map(self._with_limits_named, self._causes))
        self._settled = not self._undecided and self._at_most <= self._highest + self._gain

    def finding(self) -> Finding:
        def weight(cause: Cause) -> float:
            usual = _NEARLY_ALWAYS_HELP.intersection(cause["rules"])
            gain = cause["service"] - max(self._highest, 0.0)
            return round(gain * BOTTLENECK.usual_weight ** len(usual), 6)

        finding = Finding(
            ended_by=self._ended_by(),
            go_on=self._go_on(),
            uncertain=self._gain > least_gain(False),
            highest=_as_stored(self._highest),
            at_most=_as_stored(self._at_most),
            causes=sorted(self._causes, key=weight, reverse=True),
            settled=self._settled,
        )
        if short := self._short_periods():
            finding["short_periods"] = short
        return finding

    def _short_periods(self) -> dict[str, float]:
        """Those of the front's own plan, unless another serves more."""
        network, demand = self._run.network, self._demand
        is_top = self._top is not None and self._highest <= self.reached + self._gain
        plan = self._top.plan if self._top is not None and is_top else self._plan
        if plan is None or network.periods is None or network.serves_all:
            return {}
        sold, most, wanted = (
            (demand.size * amounts).reshape(network.period_count, -1).sum(axis=1).tolist()
            for amounts in (
                demand.sales(plan.filled(network)),
                demand.sales(demand.ceiling),
                demand.expected,
            )
        )
        return {
            name: round(sold[at] / wanted[at], 9)
            for at, name in enumerate(network.periods.names)
            if sold[at] < most[at] - self._gain * wanted[at]
        }

    def _ended_by(self) -> EndedBy:
        settings = self._run.settings
        if self._at_most <= self.reached + self._gain:
            return "rules"
        if settings.service and self.reached >= settings.service - SERVICE_SLACK:
            return "service"
        if settings.budget is not None and self._budget_allows_more is not True:
            return "unknown" if self._budget_allows_more is None else "budget"
        return "unfinished" if self._highest > self.reached + self._gain else "unknown"

    def _go_on(self) -> GoOn:
        info, method = self._run.info, self._run.settings.method
        if method in ("paper", "weighted"):
            return "default_method"
        if info.get("stopped_by") in ("time limit", "generations", "signal"):
            return "resume"
        return "exact_method" if method != "exact" else "service"

    def _try_budget(self) -> None:
        """A search spends a budget only to within a whole percent of service."""
        budget, above = self._run.settings.budget, self.reached + BOTTLENECK.budget_step
        if budget is None or self._at_most <= self.reached + self._gain:
            return
        if self._top is not None and self._top.fitness.values[0] >= budget:
            self._budget_allows_more = False
            return
        within = self._solve(self._run.network, self._top and self._top.plan, above, budget)
        if within.found > above or within.at_most <= above:
            self._budget_allows_more = within.found > above

    def _try_each(self, sets: Iterable[Sequence[str]]) -> None:
        for rules in sets:
            if cause := self._cause(rules):
                self._causes.append(cause)

    def _narrow_down(self, rules: list[str]) -> None:
        """Remove all rules, and put back each that is not to blame: a deletion filter.

        Chinneck and Dravnieks (1991), "Locating minimal infeasible constraint sets in linear
        programs".
        """
        cause = self._cause(rules)
        for rule in reversed(rules):
            if cause:
                cause = self._cause([one for one in cause["rules"] if one != rule]) or cause
        self._causes += [cause] if cause else []

    def _with_limits_named(self, cause: Cause) -> Cause:
        """The same filter among the planner's limits: each comes back if that costs no service."""
        network, enough = self._run.network, cause["service"] - self._gain
        if "limits" not in cause["rules"]:
            return cause
        stated = (one.limits.names for one in network.timeline if one.limits)
        names = list(dict.fromkeys(chain.from_iterable(stated)))
        for name in names[::-1]:
            if (fewer := [one for one in names if one != name]) and time.time() < self._deadline:
                found = self._solve_relaxed(without(network, cause["rules"], fewer), enough).found
                names = fewer if found > enough else names
        return {**cause, "limits": names}

    def _cause(self, rules: Sequence[str]) -> Cause | None:
        """These rules, if a plan without them serves more than any that is known with them."""
        if time.time() >= self._deadline:
            self._undecided = True
            return None
        above = max(self._highest, self._least) + self._gain
        found, at_most, _ = self._solve_relaxed(without(self._run.network, rules), above)
        if "missing_lanes" in rules and not adds_all_lanes(self._run.network):
            at_most = 1.0
        if found > above:
            return Cause(rules=list(rules), service=round(found, 9), at_most=round(at_most, 9))
        self._undecided |= at_most > above
        return None

    def _solve_relaxed(self, network: Network, above: float) -> "Highest":
        demand, plan = Demand.of(network, self._run.settings.demand), self._plan
        holds = plan is not None and not violations(network, demand, plan)
        return self._solve(network, plan if holds else None, above)

    def _solve(
        self,
        network: Network,
        known: Plan | None,
        above: float | None = None,
        budget: float | None = None,
    ) -> "Highest":
        from scn_deap.exact.highest import highest_service  # a run at full service needs no HiGHS

        above = self.reached + self._gain if above is None else above
        model = self._run.settings.demand
        return highest_service(network, model, known, self._deadline, above=above, budget=budget)


def _as_stored(service: float) -> float | None:
    return None if service == NO_PLAN_SERVICE else round(float(service), 9)
