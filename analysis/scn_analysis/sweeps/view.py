"""One plan from each scenario, all picked by the same rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from scn_analysis.sweeps.outcome import Figures, Outcome, Site
from scn_analysis.wording import difference
from scn_deap.model.front import SERVICE_SLACK

Chosen = Literal["all", "some", "none"]


@dataclass(frozen=True, eq=False)
class View:
    """`plans` has an entry for each solved scenario, and `rule` says how they were picked.

    Only the costs of `peers` compare: they have like service, or count their lost sales.
    """

    kind: Literal["highest", "like", "recommended"]
    title: str
    rule: str
    plans: dict[Outcome, Figures]
    peers: tuple[Outcome, ...]
    with_lost_sales: bool = False
    today: Outcome | None = None

    @cached_property
    def shown(self) -> dict[Outcome, Figures]:
        """Today's network, and then the `plans`."""
        return ({self.today: self.today.plans[0]} if self.today else {}) | self.plans

    def saving(self, outcome: Outcome) -> float | None:
        """Against today's network at the scenario's own figures. For profit, it is the gain."""
        if not (outcome.saves and (today := outcome.baseline)):
            return None
        before = today.total_cost + (today.lost_sales or 0.0) * self.with_lost_sales
        return -difference(self.cost(outcome), before) + 0.0

    def serves_less(self, outcome: Outcome) -> bool:
        """Whether a saving is bought with less service than today's."""
        today, plan = outcome.baseline, self.shown[outcome]
        return bool(today and plan.service_level < today.service_level - SERVICE_SLACK)

    def cost(self, outcome: Outcome) -> float:
        """With lost sales if they count."""
        plan = self.shown[outcome]
        return plan.total_cost + (plan.lost_sales or 0.0) * self.with_lost_sales

    @property
    def by_profit(self) -> bool:
        """Lost revenue is part of the cost, so with other prices or demand only profits compare."""
        return all(plan.profit is not None for plan in self.plans.values())

    def worth(self, outcome: Outcome) -> float:
        """The figure that is compared: the cost, or else the profit, with any lost sales."""
        plan = self.shown[outcome]
        if self.by_profit:
            return (plan.profit or 0.0) - (plan.lost_sales or 0.0) * self.with_lost_sales
        return self.cost(outcome)

    @cached_property
    def reference(self) -> Outcome | None:
        """The network as it stands if that is a peer, and else the best of them."""
        if len(self.peers) < 2:
            return None
        sign = -1 if self.by_profit else 1
        return min(self.peers, key=lambda one: (not one.scenario.is_base, sign * self.worth(one)))

    @property
    def reference_word(self) -> str:
        best = "most" if self.by_profit else "least"
        return "base" if self.reference and self.reference.scenario.is_base else best

    def difference(self, outcome: Outcome) -> float | None:
        if self.reference is None or outcome not in self.peers:
            return None
        return difference(self.worth(outcome), self.worth(self.reference))

    def has_plans_of(self, other: "View") -> bool:
        return all(plan is other.plans[outcome] for outcome, plan in self.plans.items())

    @cached_property
    def counts(self) -> dict[Site, int]:
        """In how many scenarios each plant and DC is open. The most chosen come first."""
        counts = {
            site: sum(site in plan.sites for plan in self.plans.values())
            for site in dict.fromkeys(site for outcome in self.plans for site in outcome.sites)
        }
        return dict(sorted(counts.items(), key=lambda entry: (entry[0].echelon, -entry[1])))

    def chosen(self, site: Site) -> Chosen:
        count = self.counts[site]
        return "all" if count == len(self.plans) else "some" if count else "none"

    def sites_in(self, chosen: Chosen) -> list[Site]:
        return [site for site in self.counts if self.chosen(site) == chosen]

    @property
    def unsettled(self) -> list[Site]:
        """Sites that all scenarios open, but not in one option, or not always to use them."""
        plans = self.plans.values()
        return [
            site
            for site in self.sites_in("all")
            if len({plan.sites[site] for plan in plans}) > 1
            or any(site in plan.idle for plan in plans)
        ]
