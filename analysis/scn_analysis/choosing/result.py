"""A chosen plan, with all that explains it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scn_analysis.choosing.alternatives import Alternative
from scn_analysis.choosing.fuzzy import Ranking, Rule
from scn_analysis.choosing.lost_sales import LostSales
from scn_analysis.choosing.objectives import Objectives
from scn_analysis.choosing.preferences import Preferences
from scn_analysis.wording import cost_text, level_text, money, percent
from scn_deap.errors import listing
from scn_deap.model.units import DAILY, Units

LEAST_RULE_SHARE = 0.005
"""A rule of less weight would read as 0%."""


class Trial(NamedTuple):
    """What would be chosen with another floor and width."""

    floor: float
    width: float
    chosen: Alternative


@dataclass(frozen=True, eq=False, repr=False)
class Choice:
    """The recommended plan. The rows of `ranking` are the `candidates`, and `row` is the winner.

    `options` are all the plans on offer. `trials` move the floor and the width.
    Where `lost_sales` decide, the score only informs, and `fuzzy` is the second opinion.
    """

    options: tuple[Alternative, ...]
    candidates: tuple[Alternative, ...]
    row: int
    ranking: Ranking
    preferences: Preferences
    knee: Alternative
    topsis: Alternative
    trials: tuple[Trial, ...]
    notes: tuple[str, ...]
    units: Units = DAILY
    scored_on: Objectives = field(default_factory=Objectives)
    lost_sales: LostSales | None = None
    second_opinion: "Choice | None" = None

    @property
    def fuzzy(self) -> "Choice":
        """The choice that the fuzzy score makes: this one, unless lost sales decide."""
        return self.second_opinion or self

    @property
    def wishes(self) -> Preferences:
        """The name that `preferences` was released under."""
        return self.preferences

    @property
    def chosen(self) -> Alternative:
        return self.candidates[self.row]

    @property
    def plan(self) -> int:
        return self.chosen.plan

    @property
    def total_cost(self) -> float:
        return self.chosen.total_cost

    @property
    def service_level(self) -> float:
        return self.chosen.service_level

    @property
    def level(self) -> float:
        """The service level, or against CO2 the share of the possible cut."""
        return self.chosen.level

    @property
    def by_profit(self) -> bool:
        """Whether the plan is chosen as the most profitable."""
        alone = self.preferences.is_for_cost_alone and not self.lost_sales
        return alone and self.chosen.profit is not None

    @property
    def oas(self) -> float:
        return float(self.ranking.oas[self.row])

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the inputs of the score."""
        lack = "1 / service" if self.preferences.scale == "inverse" else "1 - service"
        if self.preferences.co2_range:
            lack = "1 / CO2 cut" if self.preferences.scale == "inverse" else "CO2 left to cut"
        return "total cost", lack, *self.scored_on.further

    @property
    def rules(self) -> list[Rule]:
        """The rules that decided: those that weigh most in the chosen plan's score."""
        strongest = self.ranking.strongest_rules(self.row)
        return [rule for rule in strongest if rule.share >= LEAST_RULE_SHARE]

    @property
    def holds(self) -> bool:
        """Whether every trial agrees with the fuzzy choice."""
        return all(trial.chosen == self.fuzzy.chosen for trial in self.trials)

    @property
    def scope(self) -> str:
        """A sentence on which plans were candidates, and why."""
        preferences, limits = self.preferences, []
        if preferences.floor_reason != "none":
            best = "the best" if preferences.budget is None else "the best within the budget"
            why = {
                "default": f" (half of {best}; --min-service sets another floor)",
                "service": " (the run's --service)",
            }.get(preferences.floor_reason, "")
            limits.append(f"at least {level_text(preferences.floor, preferences)}{why}")
        if preferences.budget is not None:
            limits.append(f"a cost of at most {self.units.money(money(preferences.budget))}")
        which = f" with {' and '.join(limits)}" if limits else ""
        if self.by_profit:
            return f"It is the most profitable plan found{which}."
        if preferences.floor_reason == "service" and len(self.candidates) == 1:
            return f"The only candidate is the cheapest plan{which}."
        count, total = len(self.candidates), len(self.options)
        return f"Candidates: {count} of {total} plans" + (f", those{which}." if which else ".")

    @property
    def stability(self) -> str:
        """A sentence on whether the choice holds when what it rests on moves."""
        if self.lost_sales:
            return self.lost_sales.range(self.units)
        floors, widths, chosen = zip(*self.trials, strict=True)
        tried = (
            f"floors from {percent(min(floors))} to {percent(max(floors))} and widths from "
            f"{min(widths):g} to {max(widths):g}"
        )
        if self.holds:
            return f"The choice holds for all {tried}."
        levels = [option.level for option in chosen]
        return (
            f"The choice holds in {chosen.count(self.chosen)} of {len(chosen)} trials with "
            f"{tried}; the chosen {self._traded} ranges from {percent(min(levels))} to "
            f"{percent(max(levels))}."
        )

    @property
    def fuzzy_opinion(self) -> str:
        """A sentence on what would be chosen with no cost of a lost sale."""
        other = self.fuzzy.chosen
        if other == self.chosen or not self.lost_sales:
            return "As a second opinion, the fuzzy score chooses the same plan."
        totals = self.lost_sales.totals
        more = cost_text(totals[self.candidates.index(other)] - totals[self.row], self.units)
        return (
            f"As a second opinion, the fuzzy score chooses {self._beside(other)}; with its lost "
            f"sales, that costs {more} more."
        )

    @property
    def explanation(self) -> tuple[str, ...]:
        """How the plan was chosen, in a few sentences."""
        if self.lost_sales:
            reason = self.lost_sales.reason(self.units)
            return self.scope, *self.notes, reason, self.stability, self.fuzzy_opinion
        if len(self.candidates) == 1:
            return self.scope, *self.notes
        weights, inputs = self.preferences.weights, ("cost", *self.objectives[1:])
        names = "cost", self._traded, *self.scored_on.further
        each = [f"{weight:g} on {name}" for weight, name in zip(weights, names, strict=True)]
        weighted = f", with weights {listing(each, len(each))}" if len(set(weights)) > 1 else ""
        rules = (
            f"{' and '.join(map(' '.join, zip(inputs, rule.sets, strict=True)))} "
            f"(output {rule.output:.3g}, {rule.share:.0%} of the weight)"
            for rule in self.rules
        )
        return (
            self.scope,
            *self.notes,
            f"It has the lowest overall activation score (OAS), {self.oas:.3f}{weighted}.",
            f"The rules that decided: {'; '.join(rules)}.",
            f"The knee is {self._beside(self.knee)}. TOPSIS gives {self._beside(self.topsis)}.",
            self.stability,
        )

    def to_json(self) -> dict[str, Any]:
        """What selection.json holds."""
        preferences = dict(vars(self.preferences))
        del preferences["distance_unit"]
        for optional in ("service_km", "lost_sale_cost", "co2_range", "objective"):
            if preferences[optional] in (None, "cost"):
                del preferences[optional]
        scored = zip(self.candidates, self.ranking.oas, self.ranking.memberships, strict=True)
        priced = self.lost_sales and {
            "lost_sales": self.lost_sales.to_json(),
            "fuzzy": {
                **self._to_json(self.fuzzy.chosen),
                "oas": self.fuzzy.oas,
                "floor": self.fuzzy.preferences.floor,
            },
        }
        return {
            **self._to_json(self.chosen),
            "oas": self.oas,
            "method": "lost_sales" if priced else "profit" if self.by_profit else "fuzzy",
            **preferences,
            "weights": list(self.preferences.weights),
            **(priced or {}),
            **({"objectives": list(self.objectives)} if self.scored_on.further else {}),
            "explanation": list(self.explanation),
            "rules": [{**rule._asdict(), "sets": list(rule.sets)} for rule in self.rules],
            "knee": self.knee.to_json(),
            "topsis": self.topsis.to_json(),
            "holds": self.holds,
            "trials": [
                {"floor": floor, "width": width, "plan": chosen.plan}
                for floor, width, chosen in self.trials
            ],
            "candidates": [
                {**self._to_json(one), "oas": float(oas), "memberships": grades.round(6).tolist()}
                for one, oas, grades in scored
            ],
        }

    def describe(self, option: Alternative) -> str:
        """A plan with its figures, in the network's units."""
        return option.describe(self.units) + self.scored_on.describe(option)

    @property
    def _traded(self) -> str:
        return "CO2 cut" if self.preferences.co2_range else "service"

    def _to_json(self, option: Alternative) -> dict[str, Any]:
        fitness = self.scored_on.fitness.get(option.plan)
        return option.to_json() | ({"fitness": list(fitness)} if fitness else {})

    def _beside(self, other: Alternative) -> str:
        return "the chosen plan" if other == self.chosen else self.describe(other)

    def __repr__(self) -> str:
        how = "by lost sales" if self.lost_sales else f"OAS {self.oas:.3f}"
        how = "by profit" if self.by_profit else how
        return f"Choice({self.describe(self.chosen)}, {how})"
