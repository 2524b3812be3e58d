"""One plan from each scenario, all picked by the same rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from scn_analysis.sweeps.outcome import Figures, Outcome, Site
from scn_analysis.wording import difference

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

    def cost(self, outcome: Outcome) -> float:
        """The figure that is compared."""
        plan = self.plans[outcome]
        return plan.total_cost + (plan.lost_sales or 0.0) * self.with_lost_sales

    @cached_property
    def reference(self) -> Outcome | None:
        """The network as it stands if that is a peer, and else the cheapest of them."""
        if len(self.peers) < 2:
            return None
        return min(self.peers, key=lambda one: (not one.scenario.is_base, self.cost(one)))

    @property
    def reference_word(self) -> str:
        return "base" if self.reference and self.reference.scenario.is_base else "least"

    def difference(self, outcome: Outcome) -> float | None:
        if self.reference is None or outcome not in self.peers:
            return None
        return difference(self.cost(outcome), self.cost(self.reference))

    def has_plans_of(self, other: "View") -> bool:
        return all(plan is other.plans[outcome] for outcome, plan in self.plans.items())

    @cached_property
    def counts(self) -> dict[Site, int]:
        """In how many scenarios each plant and DC is open. The most chosen come first."""
        counts = {
            site: sum(site in plan.sites for plan in self.plans.values())
            for site in next(iter(self.plans)).sites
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
