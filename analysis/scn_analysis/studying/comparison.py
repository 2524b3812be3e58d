"""Runs side by side: what a change to the network, or another method, does to cost and sites."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple

from matplotlib.figure import Figure

from scn_analysis.breakdown import full_revenue, open_options
from scn_analysis.choosing.saved import open_run, recommended_plan, saved_plan
from scn_analysis.plots.style import (
    COLOURS,
    GREY,
    cost_title,
    legend,
    objective_axes,
    panels,
    short,
)
from scn_analysis.wording import ROUND_LEVELS, amount, level_title, within_km
from scn_deap.errors import InputError, listing
from scn_deap.model.front import SERVICE_SLACK, FrontPlan, cheapest_reaching, fullest_of
from scn_deap.model.network import Echelon
from scn_deap.model.units import Units
from scn_deap.store.run import Run

Source = Run | str | PathLike[str]
Plans = Mapping[str, FrontPlan | None]
"""One for each run, the base's first."""
_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD"}


class SiteChanges(NamedTuple):
    """What one plan does differently from another."""

    opens_plants: tuple[str, ...]
    closes_plants: tuple[str, ...]
    opens_dcs: tuple[str, ...]
    closes_dcs: tuple[str, ...]


class OptionChange(NamedTuple):
    """A site that is open in two plans, but in another option. No option is an empty text."""

    site: str
    before: str
    after: str


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Runs by name; the first is the base. Sites are compared at the level `service`.

    `recommended` lacks the runs whose preferences no plan meets.
    """

    runs: dict[str, Run]
    recommended: dict[str, FrontPlan]
    service: float

    def plans_at(self, level: float) -> dict[str, FrontPlan | None]:
        """Each run's cheapest plan that reaches a level; None if it has none or never looked."""
        return {
            name: cheapest_reaching(run.front, level) if self.searched(name, level) else None
            for name, run in self.runs.items()
        }

    def is_like_base(self, name: str) -> bool:
        """Whether a run's service levels mean what the base's do. If not, no two are equal."""
        base, run = next(iter(self.runs.values())), self.runs[name]
        return service_meaning(run) == service_meaning(base)

    def plans_like_base(self) -> dict[str, FrontPlan | None]:
        """Those at `service`, with None for a run in which that level means something else."""
        plans = self.plans_at(self.service)
        return {name: plan if self.is_like_base(name) else None for name, plan in plans.items()}

    def searched(self, name: str, level: float) -> bool:
        """False below a run's `service` or `min_service`, where its plans are not the cheapest."""
        return level >= _lowest_searched(self.runs[name]) - SERVICE_SLACK

    @property
    def highest(self) -> dict[str, FrontPlan]:
        """Each run's plan of highest service."""
        return {name: fullest_of(run.front) for name, run in self.runs.items()}

    @property
    def units(self) -> Units:
        """With the labels that all runs share."""
        periods, *labels = zip(*(run.network.units for run in self.runs.values()), strict=True)
        return Units(periods[0], *(each[0] if len(set(each)) == 1 else "" for each in labels))

    @property
    def costs(self) -> dict[float, dict[str, float | None]]:
        """The cost at round levels, at `service`, and at both ends of each run's front."""
        highest = [whole_percent(plan.level) for plan in self.highest.values()]
        reached = [level for level in ROUND_LEVELS if level < max(highest)]
        if all(run.network.serves_all for run in self.runs.values()):
            least = min(plan.level for run in self.runs.values() for plan in run.front)
            reached = [whole_percent(least), *(level for level in reached if level > least)]
        lowest = filter(None, map(_lowest_searched, self.runs.values()))
        plans = {
            at: self.plans_at(at) for at in sorted({*reached, *lowest, *highest, self.service})
        }
        return {
            level: {name: plan.total_cost if plan else None for name, plan in found.items()}
            for level, found in plans.items()
            if any(found.values()) or level == self.service
        }

    @property
    def by_profit(self) -> bool:
        return all(run.network.objective == "profit" for run in self.runs.values())

    def worth(self, name: str, cost: float) -> float:
        """What is compared for a total cost: the profit if all runs are for profit, or itself."""
        return full_revenue(self.runs[name]) - cost if self.by_profit else cost

    @property
    def profits(self) -> dict[float, dict[str, float | None]]:
        """As `costs`, if all runs are for profit. Their costs count the revenue that is lost."""
        return {
            level: {
                name: None if it is None else self.worth(name, it) for name, it in costs.items()
            }
            for level, costs in (self.costs if self.by_profit else {}).items()
        }

    @property
    def sites(self) -> dict[str, SiteChanges | None]:
        """How each later run's plan differs from the base's; None if it has no such plan."""
        return site_changes(self.plans_like_base())

    @property
    def options(self) -> dict[str, tuple[OptionChange, ...]]:
        """For each later run, the sites that it shares with the base but builds otherwise."""
        return self.option_changes(self.plans_like_base())

    def option_changes(self, plans: Plans) -> dict[str, tuple[OptionChange, ...]]:
        """As `options`, for any one plan of each run."""
        base, *others = self.runs
        return {
            name: tuple(
                OptionChange(site, before, built[site])
                for echelon in list(Echelon)[: Echelon.RETAILER]
                for built in [self.open_options(name, echelon, plans)]
                for site, before in self.open_options(base, echelon, plans).items()
                if built.get(site, before) != before
            )
            for name in others
        }

    def open_options(
        self, name: str, echelon: Echelon, plans: Plans | None = None
    ) -> dict[str, str]:
        """The sites of a run's plan, by default that at `service`, each with its option."""
        plan = (plans or self.plans_at(self.service))[name]
        return open_options(self.runs[name].network, plan.flows, echelon) if plan else {}

    def plot(self) -> Figure:
        """The fronts, each with its recommended plan circled."""
        what = "Profit" if self.by_profit else "Total cost"
        traded = "CO2" if all(run.network.co2_range for run in self.runs.values()) else "service"
        figure, (axes,) = panels(f"{what} against {traded}; circles mark the chosen plans")
        alike = all(map(self.is_like_base, self.runs))
        for at, (name, run) in enumerate(self.runs.items()):
            colour, marker = COLOURS[at % len(COLOURS)], "os^Dv"[at % 5]
            points = zip(
                *((it.level, self.worth(name, it.total_cost)) for it in run.front), strict=True
            )
            label = short(name) + ("" if alike else f": {service_meaning(run)}")
            axes.plot(*points, marker=marker, ms=3, lw=0.9, ds="steps-pre", c=colour, label=label)
            if plan := self.recommended.get(name):
                worth = self.worth(name, plan.total_cost)
                axes.plot(plan.level, worth, "o", ms=14, mfc="none", mec=colour, mew=2)
        axes.axvline(self.service, color=GREY, lw=0.8, ls=":", label="Where sites are compared")
        levels = {level_title(run.network) for run in self.runs.values()}
        titles = {cost_title(run.network, what) for run in self.runs.values()}
        objective_axes(
            axes,
            levels.pop()
            if len(levels) == 1
            else "Share of the possible CO2 cut"
            if traded == "CO2"
            else "Service level",
            titles.pop() if len(titles) == 1 else what,
        )
        legend(axes)
        return figure

    def __repr__(self) -> str:
        return f"Comparison({list(self.runs)})"


def compare(
    sources: Iterable[Source] | Mapping[str, Source], *, service: float | None = None
) -> Comparison:
    """Compare runs or run folders with the first. A mapping gives them names.

    By default `service` is that of the first run's recommended plan, or the highest that every
    run reaches if that is less, rounded down to a whole percent. It is raised to the level
    that a run was asked for, if all reach that.
    """
    if service is not None and not 0 < service <= 1:
        raise InputError(f"The service level must lie above 0 and at most at 100%, not {service}.")
    runs, recommended = {}, {}
    for name, source in _named(sources).items():
        run, folder = open_run(source)
        if not run.front:
            raise InputError(f"{name} holds no plan to compare. Leave it out.")
        runs[name] = run
        saved = folder and saved_plan(run, folder)
        with suppress(InputError):
            recommended[name] = saved or recommended_plan(run, None)
    _refuse_other_currencies(runs)
    base = next(iter(runs))
    alike = [run for run in runs.values() if service_meaning(run) == service_meaning(runs[base])]
    highest = [fullest_of(run.front).level for run in alike]
    if service is None:
        level = recommended[base].level if base in recommended else 1.0
        asked = (at for at in map(_lowest_searched, alike) if at <= min(highest) + SERVICE_SLACK)
        service = max([whole_percent(min(*highest, level)), *asked])
    elif service > highest[0] + SERVICE_SLACK:
        raise InputError(
            f"{base} reaches only {100 * highest[0]:.6g}% service, so it has no plan to compare "
            "with. Give a lower level, or name another run first."
        )
    return Comparison(runs, recommended, service)


def service_meaning(run: Run) -> str:
    """What a run's service level is a share of."""
    if (km := run.network.service_km) is not None:
        return f"the share of demand {within_km(km, run.network.distance_unit)}"
    if ends := run.network.co2_range:
        return f"the share of the way from {amount(ends[0])} to {amount(ends[1])} of CO2"
    varies = run.settings.demand == "gaussian" and run.network.demand_sd.any()
    return (
        f"the share of {'varying demand (--demand gaussian)' if varies else 'demand'} that is met"
    )


def site_changes(plans: Plans) -> dict[str, SiteChanges | None]:
    """How each later plan differs from the first; None where either is missing."""
    (_, base), *others = plans.items()
    return {name: _changes(base, plan) if base and plan else None for name, plan in others}


def _lowest_searched(run: Run) -> float:
    """The level that a run was asked for, or that of its first plan if that is less."""
    return min(run.settings.service or run.settings.min_service or 0.0, run.front[0].level)


def _refuse_other_currencies(runs: dict[str, Run]) -> None:
    stated = {name: it for name, run in runs.items() if (it := run.network.units.currency)}
    if len({_CURRENCY_SIGNS.get(it, it.upper()) for it in stated.values()}) > 1:
        each = listing([f"{name} is in {currency}" for name, currency in stated.items()])
        raise InputError(
            f"The runs' costs do not compare: {each}. Convert the costs and run again, or if only "
            "the label differs, give both networks the same setting currency."
        )


def _named(sources: Iterable[Source] | Mapping[str, Source]) -> dict[str, Source]:
    if isinstance(sources, Mapping):
        named = dict(sources)
    else:
        listed = [] if isinstance(sources, str | PathLike | Run) else sources
        named = {}
        for number, source in enumerate(listed, 1):
            name = f"run {number}" if isinstance(source, Run) else str(source)
            if name in named:
                raise InputError(f"{name} is given twice. Name each run once.")
            named[name] = source
    if len(named) < 2:
        raise InputError("Give two or more runs to compare.")
    return named


def whole_percent(level: float) -> float:
    """Every front has a plan for each whole percent. A level in between would favour one run."""
    return math.floor(100 * (level + SERVICE_SLACK)) / 100 or level


def _changes(base: FrontPlan, plan: FrontPlan) -> SiteChanges:
    def only(these: tuple[str, ...], those: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in these if name not in those)

    return SiteChanges(
        only(plan.open_plants, base.open_plants),
        only(base.open_plants, plan.open_plants),
        only(plan.open_dcs, base.open_dcs),
        only(base.open_dcs, plan.open_dcs),
    )
