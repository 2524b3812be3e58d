"""How far a run can be trusted: its proof, whether it finished, and its warnings."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from scn_analysis.wording import cost_text, gap_text, percent
from scn_deap.errors import DOUBT
from scn_deap.model.bottleneck import least_gain, limit_text, unfinished_text
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import limit_at, service_ceiling
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.proof import proven_gap
from scn_deap.store.run import Run

WIDE_GAP = 0.05
LEAST_COVERAGE = 0.9
"""A front that ran out of time early is unfinished if less of its whole percents have a plan."""
LEAST_SECONDS, TIME_FACTOR = 60, 4
"""A longer search is advised for this many times the time spent, and for these seconds at least."""
_CHANGES_NO_PLAN = re.compile(r"\s*(lost_sale_cost|unit|currency|period)\s*=", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Caveats:
    """Sentences on a run. A method's `folder` is how the commands in them name the run."""

    run: Run
    in_doubt: ClassVar[str] = "The figures may be wrong, as the input leaves a unit in doubt"

    @cached_property
    def gaps(self) -> list[float | None]:
        """For each plan, how far above optimal it is proven to be at most."""
        bounds = self.run.bounds if self.provable else ()
        return [proven_gap(bounds, plan) for plan in self.run.front]

    @property
    def provable(self) -> bool:
        """Bounds are on the model's cost, which a fitness of the user's does not aim at."""
        return not self.run.fitness_names

    def proof(self, number: int) -> str:
        """A sentence on a plan's gap; empty without a proof."""
        gap = self.gaps[number - 1]
        if gap is None:
            return ""
        if gap == 0:
            like = "this little CO2" if self.run.network.co2_range else "this much service"
            better = "earns more" if self.run.network.objective == "profit" else "costs less"
            return f"Proven optimal: no plan with {like} {better}."
        if self.run.network.objective == "profit":
            more = self.run.front[number - 1].total_cost * gap / (1 + gap)
            most = cost_text(math.ceil(100 * more) / 100, self.run.network.units)
            return f"It is proven that no plan at its level earns over {most} more."
        return f"Its cost is proven to be at most {gap_text(gap)} above optimal."

    def wide_gap(self, number: int, folder: str = "RUN") -> str:
        """What a plan's gap means if it is wide, and what to do. Else empty."""
        gap = self.gaps[number - 1]
        if gap is None or gap <= WIDE_GAP:
            return ""
        earlier = self.run.info.get("certify")
        seconds = f" --time-limit {_longer(earlier)}" if earlier else ""
        return (
            f"The gap of {gap_text(gap)} is wide: either a much cheaper plan exists, or the bound "
            f"is weak. `scn-deap certify {folder}{seconds}` tightens the bound, and "
            f"{self._resume(folder)} looks for cheaper plans."
        )

    def unfinished(self, folder: str = "RUN") -> str:
        """That the front is or may be unfinished, and how to go on. Else empty."""
        finding = self.run.info.get("bottleneck")
        text = unfinished_text(finding, self._reached, advice=False)
        if self._is_stopped:
            text = text or (
                "The front is unfinished: the search did not finish, so plans that cost less or "
                "serve more may well exist."
            )
        elif finding and finding["go_on"] != "resume":
            return unfinished_text(finding, self._reached)
        elif finding is None and self._may_be_cut_short:
            text = f"The front may be unfinished: time ran out at {percent(self._reached)} service."
        if not text and (missing := self._missing_levels):
            traded = "the CO2 cut" if self.run.network.co2_range else "service"
            text = (
                f"The front is unfinished: time ran out at the start of the search, and {missing} "
                f"whole percents of {traded} have no plan of their own."
            )
        return text and f"{text} To go on: {self._resume(folder)}."

    @cached_property
    def bottleneck(self) -> str:
        network, finding = self.run.network, self.run.info.get("bottleneck")
        if finding is None and self._reached < 1 - SERVICE_SLACK and self.unfinished():
            return limit_at(network, 1.0) or "Not known, as the front is unfinished."
        text = limit_text(network, finding, self._reached)
        if self._reached >= 1 - SERVICE_SLACK:
            text = f"None, as the front reaches 100%. {text}"
        uncertain = finding is None and Demand.of(network, self.run.settings.demand).uncertain
        return f"{text} That is at mean demand." if uncertain else text

    @property
    def doubts(self) -> list[str]:
        """The guesses about the input on which the figures depend. They go before any figure."""
        return [text.removesuffix(f" {DOUBT}") for text in self._warned if text.endswith(DOUBT)]

    @property
    def warnings(self) -> list[str]:
        """What else was said of the input."""
        return [text for text in self._warned if not text.endswith(DOUBT)]

    @property
    def notes(self) -> list[str]:
        """What makes this front differ from the best for the network in the files."""
        settings, found = self.run.settings, []
        given = self.run.info.get("changes", ())
        if changes := [text for text in given if not _CHANGES_NO_PLAN.match(text)]:
            found.append(f"This is a what-if, with the network changed: {'; '.join(changes)}.")
        if settings.method in ("paper", "weighted"):
            found.append(
                f"The method '{settings.method}' is for study: the default method usually finds "
                "much cheaper plans."
            )
        steered = settings.service or settings.min_service or settings.budget is not None
        if steered and len(self.run.front) > 1:
            found.append(
                "The search was steered to one part of the front: plans elsewhere on it may cost "
                "more than they need to."
            )
        return found

    @property
    def _warned(self) -> list[str]:
        """A run that was never executed has its network's warnings."""
        return list(self.run.info.get("warnings", self.run.network.warnings))

    @property
    def _reached(self) -> float:
        return max(plan.service_level for plan in self.run.front)

    @property
    def _is_stopped(self) -> bool:
        return bool(self.run.info.get("status", "complete") != "complete")

    @property
    def _may_be_cut_short(self) -> bool:
        """All that can be told of an older run, which has no finding on its bottleneck."""
        network, settings = self.run.network, self.run.settings
        if self.run.info.get("stopped_by") != "time limit" or settings.service or settings.budget:
            return False
        demand = Demand.of(network, settings.demand)
        return self._reached < service_ceiling(network, demand) - least_gain(demand.uncertain)

    @property
    def _missing_levels(self) -> int:
        """The whole percents with no plan, if time ran out in the first epoch; 0 if only a few."""
        info, settings = self.run.info, self.run.settings
        early = info.get("generations", math.inf) <= (settings.migration_interval or 0)
        if info.get("stopped_by") != "time limit" or settings.service or not early:
            return 0
        reached = {int(100 * (plan.level + SERVICE_SLACK)) for plan in self.run.front}
        spanned = max(reached) - min(reached) + 1
        return spanned - len(reached) if len(reached) < LEAST_COVERAGE * spanned else 0

    def _resume(self, folder: str) -> str:
        """The command that searches on. A complete run needs a new limit."""
        seconds = _longer(self.run.info)
        if self.run.info.get("changed_entries"):
            return f"`scn_deap.resume` with the folder, your toolbox and `time_limit={seconds}`"
        return f"`scn-deap resume {folder}{f' --time-limit {seconds}' * (not self._is_stopped)}`"


def _longer(spent: dict[str, Any]) -> str:
    """A time limit worth trying after some work, as run.json records it."""
    return f"{max(LEAST_SECONDS, round(TIME_FACTOR * spent.get('seconds', 0), -1)):.0f}"
