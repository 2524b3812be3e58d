"""A sweep's scenarios, compared at their highest service, at like service and as recommended."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from scn_analysis.studying.comparison import whole_percent
from scn_analysis.sweeps.outcome import Figures, Inventory, Outcome
from scn_analysis.sweeps.view import View
from scn_analysis.wording import co2_text, cost_text, difference, gap_text, percent, within_km
from scn_deap.errors import listing
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import COUNTED, Echelon
from scn_deap.model.units import DAILY, Units
from scn_deap.store.sweep import Scenario, Sweep


@dataclass(frozen=True, eq=False)
class SweepComparison:
    sweep: Sweep
    outcomes: tuple[Outcome, ...]

    @cached_property
    def solved(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.plans)

    @cached_property
    def priced_as(self) -> Outcome | None:
        """The scenario whose baseline stands for today: if possible, one that leaves it alone."""
        having = (one for one in self.solved if one.baseline)
        return min(
            having, key=lambda it: (it.scenario.reprices, not it.scenario.is_base), default=None
        )

    @cached_property
    def today(self) -> Outcome | None:
        """Today's network in the form of a scenario, with one plan."""
        if not ((source := self.priced_as) and source.baseline):
            return None
        title = f"Today, as in {source.name}" if source.scenario.reprices else "Today"
        scenario, plans = Scenario((), "", title=title), (source.baseline,)
        return replace(source, scenario=scenario, status="today", plans=plans, saves=False)

    @property
    def rows(self) -> tuple[Outcome, ...]:
        return (self.today, *self.outcomes) if self.today else self.outcomes

    @cached_property
    def repriced(self) -> dict[Outcome, float]:
        """The scenarios in which today's network has another cost, with that cost."""
        costs = {one: one.baseline.total_cost for one in self.solved if one.baseline}
        first = costs[self.priced_as] if self.priced_as else 0.0
        return {one: cost for one, cost in costs.items() if difference(cost, first)}

    @property
    def units(self) -> Units:
        return self.solved[0].units if self.solved else DAILY

    @property
    def echelons(self) -> list[Echelon]:
        """Of plants and DCs, those that the network has."""
        return [e for e in COUNTED if any(site.echelon == e for site in self.solved[0].sites)]

    @property
    def horizon(self) -> str:
        """Such as '1 year'; empty if the scenarios differ in it."""
        first, *others = {one.units.horizon(one.periods) for one in self.solved}
        return "" if others else first

    @property
    def against_co2(self) -> bool:
        return any(one.against_co2 and not one.is_unlike for one in self.solved)

    @cached_property
    def pooling(self) -> list[tuple[int, Inventory, Outcome]]:
        """The number of DCs in use and their inventory in the `leading` view, the fewest first."""
        plans = self.leading.plans.items() if self.solved else ()
        found = (
            (len({*p.open(Echelon.DC)} - p.idle), p.inventory, one)
            for one, p in plans
            if p.inventory
        )
        return sorted(found, key=lambda row: row[0])

    @cached_property
    def level(self) -> float:
        """The level of like service: --service, or else the highest that all scenarios reach.

        Against CO2 it is the least cut that was asked for, since all plans serve everyone.
        """
        settings = self.sweep.request.settings
        if self.against_co2:
            return settings.service or settings.min_service or 0.0
        tops = [outcome.plans[-1].service_level for outcome in self.solved]
        common = min(tops) if max(tops) - min(tops) <= SERVICE_SLACK else whole_percent(min(tops))
        return settings.service or max(common, settings.min_service or 0.0)

    @cached_property
    def all_views(self) -> list[View]:
        """A search for one level knows nothing of the highest service."""
        if not self.solved:
            return []
        highest = [] if self.sweep.request.settings.service else [self._highest()]
        views = *highest, self._like(), self._recommended()
        return [replace(view, today=self.today) for view in views]

    @cached_property
    def views(self) -> list[View]:
        """Those worth showing: a view that only repeats the plans of like service is left out."""
        if not self.solved:
            return []
        *highest, like, recommended = self.all_views
        views = [*(view for view in highest if not view.has_plans_of(like)), like]
        loses_sales = any(plan.lost_sales for plan in recommended.plans.values())
        for at, view in enumerate(views):
            if recommended.has_plans_of(view) and not loses_sales:
                views[at] = replace(view, rule=f"{view.rule} These are the recommended plans too.")
                return views
        return [*views, recommended]

    @property
    def headline(self) -> str:
        if not self.solved:
            return "No scenario has a plan"
        view = self.leading
        least, most = (pick(view.peers, key=view.worth) for pick in (min, max))
        low, high = (cost_text(view.worth(one), self.units) for one in (least, most))
        level = view.plans[least].service_level if view.kind == "highest" else self.level
        where = "With lost sales" if view.with_lost_sales else f"At {percent(level)} service"
        if not view.with_lost_sales and (self.against_co2 or view.kind == "recommended"):
            where = view.title
        figure, verb = ("profit", "earns") if view.by_profit else ("cost", "costs")
        lowest, highest = named([least]), named([most])
        if len(view.peers) == 1:
            return f"{where}, {lowest} {verb} {low}"
        if low == high:
            return self._range_of_service or f"{where}, each scenario {verb} {low}"
        return f"{where}, the {figure} runs from {low} with {lowest} to {high} with {highest}"

    @property
    def best(self) -> Outcome:
        view = self.leading
        return (max if view.by_profit else min)(view.peers, key=view.worth)

    @property
    def findings(self) -> list[str]:
        """Sentences on the scenarios that the headline leaves out."""
        states = defaultdict(list)
        for one in self.outcomes:
            if not one.plans:
                states[one.status.capitalize()].append(one)
            elif one not in self.leading.peers:
                is_short = (
                    not one.is_unlike
                    and self.leading.plans[one].level < self.leading.plans[self.best].level
                )
                states["Short of that service" if is_short else "Not comparable"].append(one)
        return [f"{state}: {named(group)}." for state, group in states.items()]

    @property
    def basis(self) -> list[str]:
        """Sentences on what the figures mean, and how far they are proven."""
        if not self.solved:
            return []
        first, found = self.solved[0], [f"Costs are for {self.horizon or 'horizons that differ'}."]
        if len({one.service_km for one in self.solved}) > 1:
            found.append(
                "The scenarios differ in service_km, so each measures service its own way."
            )
        elif first.service_km is not None:
            near = within_km(first.service_km, first.distance_unit)
            found.append(f"Service is the share of demand delivered {near}.")
        if self.against_co2:
            found.append("All demand is served. Each scenario has its own possible CO2 cut.")
        if self.leading.by_profit:
            found.append("The cost by part includes the revenue of unmet demand.")
        gaps = [plan.gap for view in self.views for plan in view.plans.values()]
        if None not in gaps:
            widest = max(gap or 0.0 for gap in gaps)
            proof = f"to be at most {gap_text(widest)} above optimal" if widest else "optimal"
            found.append(f"Each cost is proven {proof}.")
        if late := [one for one in self.solved if one.out_of_time]:
            found.append(f"The time limit ended the search of {named(late)}.")
        return found

    @property
    def warnings(self) -> list[str]:
        """Those beyond the input's own, each once, with its scenarios unless all have it."""
        having = defaultdict(list)
        for outcome in self.solved:
            for warning in (text for text in outcome.warnings if text not in self.sweep.warnings):
                having[warning].append(outcome)
        return [
            warning if len(group) == len(self.solved) else f"{named(group)}: {warning}"
            for warning, group in having.items()
        ]

    @property
    def _range_of_service(self) -> str:
        """Empty if the scenarios do not differ in their highest service, or least CO2."""
        if self.against_co2:
            least = sorted(self.solved, key=lambda one: one.plans[-1].co2 or 0.0)
            low, high = (co2_text(least[at].plans[-1].co2 or 0.0) for at in (0, -1))
            ends = f"{low} with {named(least[:1])} to {high} with {named(least[-1:])}"
            return f"The least CO2 runs from {ends}" * (low != high and self.level == 0)
        ranked = sorted(self.solved, key=lambda one: one.plans[-1].service_level)
        low, high = (percent(ranked[at].plans[-1].service_level) for at in (0, -1))
        if low == high or self.sweep.request.settings.service:
            return ""
        worst, best = named(ranked[:1]), named(ranked[-1:])
        return f"The highest service runs from {low} with {worst} to {high} with {best}"

    @property
    def leading(self) -> View:
        """The view that the headline speaks of."""
        last = self.all_views[-1]
        priced = [view for view in self.views[::-1] if last.peers and view.has_plans_of(last)]
        compared = [view for view in self.views if view.reference]
        return [*priced, *compared, *(view for view in self.views if view.peers)][0]

    def _highest(self) -> View:
        plans = {outcome: outcome.plans[-1] for outcome in self.solved}
        if self.against_co2:
            return View("highest", "At the least CO2", "Each scenario's cleanest plan.", plans, ())
        alike = [one for one in plans if not one.is_unlike] or self.solved[:1]
        top = max(plans[one].service_level for one in alike)
        peers = tuple(one for one in alike if plans[one].service_level >= top - SERVICE_SLACK)
        within = "" if self.sweep.request.settings.budget is None else " within the budget"
        rule = f"Each scenario's plan of highest service{within}."
        return View("highest", "At the highest service", rule, plans, peers)

    def _like(self) -> View:
        plans = {outcome: outcome.cheapest_reaching(self.level) for outcome in self.solved}
        peers = (
            tuple(one for one, plan in plans.items() if self._is_like(one, plan)) or self.solved[:1]
        )
        if self.against_co2:
            cut = f"{percent(self.level)} of the possible CO2 cut"
            title = f"At {cut}" if self.level else "At the least cost"
            rule = f"Each scenario's cheapest plan{f' with {cut}' * bool(self.level)}."
            return View("like", title, rule, plans, peers)
        why = "" if self.sweep.request.settings.service else ", the most that they all reach"
        rule = f"Each scenario's cheapest plan with at least {percent(self.level)} service{why}."
        return View("like", f"At {percent(self.level)} service", rule, plans, peers)

    def _is_like(self, outcome: Outcome, plan: Figures) -> bool:
        """Runs that were made apart may not reach the level, or not have searched so low."""
        searched = min(outcome.searched_from, plan.level) <= self.level + SERVICE_SLACK
        reached = plan.level >= self.level - SERVICE_SLACK
        return searched and reached and not outcome.is_unlike

    def _recommended(self) -> View:
        plans = {one: one.recommended for one in self.solved if one.recommended}
        if all(plan.lost_sales is not None for plan in plans.values()):
            rule = "Each scenario's plan with the least of cost plus lost sales."
            return View("recommended", "As recommended", rule, plans, self.solved, True)
        if not self.against_co2 and all(plan.profit is not None for plan in plans.values()):
            rule = "Each scenario's recommended plan: by default, its most profitable."
            return View("recommended", "As recommended", rule, plans, self.solved)
        rule = "The plan that each scenario's own report recommends. Their service may differ."
        return View("recommended", "As recommended", rule, plans, ())


def named(outcomes: list[Outcome]) -> str:
    """The name of a scenario in a grid holds commas itself."""
    return listing([f"({o.name})" if ", " in o.name else o.name for o in outcomes])
