"""What a planner should know about a baseline: the rules it breaks, and how it was read."""

from collections.abc import Iterator

import numpy as np

from scn_deap.errors import listing
from scn_deap.model import phrases
from scn_deap.model.arrays import Flags, totals
from scn_deap.model.as_shipped import real_shares
from scn_deap.model.costs import co2_of
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED, SLACK
from scn_deap.model.diagnosis import bottleneck, service_ceiling
from scn_deap.model.network import COUNTED_TABLES, Echelon, Network, Status
from scn_deap.model.phrases import PLURALS, amount, first_few, percent
from scn_deap.model.plan import Plan
from scn_deap.model.today import (
    current_sources,
    is_source_lane,
    listed_sites,
    todays_network,
    todays_sites,
    unstated_echelons,
)
from scn_deap.model.violations import limit_sums

_PLANS_ONLY = "a rule that only the plans keep."
_CUT_SHORT = (
    "The time limit cut the baseline short, so today's sites may serve more or cost less, and the "
    "saving may be overstated. Give the run more time, or resume it with a new --time-limit."
)


def problems(
    network: Network, part: Network, demand: Demand, plan: Plan, *, cut_short: bool
) -> list[str]:
    """`part` is what the baseline was allowed to use."""
    today = todays_network(network)
    opened = plan.options(today) != CLOSED
    given = [
        *_doubtful_sources(network),
        *first_few(list(_overloaded_sources(network))),
        *_counts(network, opened),
    ]
    if cut_short:  # what its flows miss may then be no fault of today's sites
        return [_CUT_SHORT, *given]
    return [
        *given,
        *first_few(list(_throughputs(today, plan, opened))),
        *first_few(list(_limits(today, demand, plan))),
        *first_few(list(_final_stocks(today, plan, opened))),
        *_co2(today, plan),
        *_service(network, part, demand, plan),
    ]


def notes(network: Network, plan: Plan, *, proven: bool) -> list[str]:
    today = todays_network(network)
    found = [
        f"No {PLURALS[echelon][:-1]} is marked existing or open, so the baseline uses the "
        f"{PLURALS[echelon]} that suit it best."
        for echelon in unstated_echelons(network)
    ]
    if (closed := listed_sites(network) & (network.status == Status.CLOSED)).any():
        found.append(
            f"The baseline keeps {phrases.names(network, closed)}: open today, and closed only in "
            "this run's plans."
        )
    idle = todays_sites(network) & (plan.load(today) + plan.shipped(today) == 0)
    if (idle := idle & (today.fixed_cost > 0)).any():
        found.append(f"The baseline pays for {phrases.names(network, idle)}, though idle.")
    if (real_shares(network) > 0).any():
        found.append("The baseline keeps each source's share of the goods, as they were shipped.")
    if not proven:
        found.append("The baseline's flows are the best that were found, and not proven optimal.")
    return found


def _doubtful_sources(network: Network) -> Iterator[str]:
    source, first = current_sources(network), network.site_count
    linked = np.isin(first + np.arange(len(source)), network.lane_to[is_source_lane(network)])
    if (cut_off := (source >= 0) & ~linked).any():
        yield (
            f"No lane leads to {phrases.retailers(network, cut_off)} from the current_source "
            f"({phrases.names(network, np.isin(np.arange(first), source[cut_off]))}), so the "
            "baseline uses any of today's sites instead. Add the lane, or correct current_source."
        )
    listed, echelon = listed_sites(network), network.site_echelon
    contradicted = np.isin(echelon, echelon[listed]) | (network.status == Status.CLOSED)
    yield from first_few(
        [
            f"The current_source of {phrases.retailers(network, linked & (source == site))} is "
            f"{network.names[site]}, which is "
            f"{'closed' if network.status[site] == Status.CLOSED else 'only a candidate'}. The "
            "baseline opens it and pays for it. Mark it existing, or correct current_source."
            for site in np.flatnonzero(todays_sites(network) & ~listed & contradicted)
        ]
    )


def _during(network: Network, period: int) -> str:
    return f" in {network.periods.names[period]}" if network.periods else ""


def _overloaded_sources(network: Network) -> Iterator[str]:
    """Each in its worst period."""
    first = network.site_count
    retailers = np.unique(network.lane_to[is_source_lane(network)]) - first
    source, capacity = current_sources(network)[retailers], network.stacked("capacity")
    usage = network.stacked("all_products.usage") * network.stacked("all_products.handled")
    loads = (network.stacked("all_products.demand")[:, retailers] * usage[:, source]).sum(axis=2)
    lanes, share = is_source_lane(network), np.nan_to_num(real_shares(network), nan=1.0)
    main = np.zeros(len(network.names))
    np.maximum.at(main, network.lane_to[lanes], share[lanes])
    load = np.array([totals(source, row * main[first + retailers], first) for row in loads])
    may_build_ahead = (network.keeps & (network.site_echelon != Echelon.DC)[:, None]).any(axis=1)
    excess = np.where(may_build_ahead, 0.0, load - capacity * (1 + SLACK))
    for site in np.flatnonzero(excess.max(axis=0) > 0):
        period = int(excess[:, site].argmax())
        yield (
            f"The retailers whose current_source is {network.names[site]} want a load of "
            f"{phrases.flow(network, load[period, site])}{_during(network, period)}, but its "
            f"capacity is {amount(capacity[period, site])}. Raise it, or correct current_source."
        )


def _counts(network: Network, opened: Flags) -> Iterator[str]:
    for echelon, table in COUNTED_TABLES.items():
        counts = opened[:, network.nodes(echelon)].sum(axis=1)
        least, most = network.site_minimum(echelon), network.site_limit(echelon)
        for count, rule, is_broken in (
            (counts.max(), f"max_{table} is {most}", counts.max() > most),
            (counts.min(), f"min_{table} is {least}", counts.min() < least),
        ):
            if is_broken:
                sites = PLURALS[echelon][: -1 if count == 1 else None]
                yield f"The baseline has {count} {sites}, but {rule}: {_PLANS_ONLY}"


def _throughputs(today: Network, plan: Plan, opened: Flags) -> Iterator[str]:
    load, least = plan.loads(today), today.stacked("min_throughput")
    missing = (least * (1 - SLACK) - SLACK - load) * opened
    for site in np.flatnonzero(missing.max(axis=0) > 0):
        period = int(missing[:, site].argmax())
        yield (
            f"In the baseline, {today.names[site]} has a load of "
            f"{phrases.flow(today, load[period, site])}{_during(today, period)}, under its "
            f"min_throughput of {amount(least[period, site])}: today's sites and sources leave it "
            "too little."
        )


def _limits(today: Network, demand: Demand, plan: Plan) -> Iterator[str]:
    """Each in the first period in which it is broken."""
    found: dict[str, str] = {}
    for period, limits in enumerate(one.limits for one in today.timeline):
        if limits is None:
            continue
        sums = limit_sums(today, demand, plan, period)
        for name, total, least, most in zip(limits.names, sums, *limits.bounds(), strict=True):
            if abs(total - (bound := min(max(total, least), most))) > SLACK * (1 + abs(bound)):
                found.setdefault(
                    name,
                    f"In the baseline, the limit '{name}' comes to {amount(total)}"
                    f"{_during(today, period)}, but its {'min' if total < least else 'max'} is "
                    f"{amount(bound)}: {_PLANS_ONLY}",
                )
    yield from found.values()


def _final_stocks(today: Network, plan: Plan, opened: Flags) -> Iterator[str]:
    held, wanted = plan.held(today)[-1], today.all_products.final_stock * today.keeps
    short = opened[-1, :, None] & (held < wanted * (1 - SLACK) - SLACK)
    for site, product in np.argwhere(short):
        what = f" of {today.products.names[product]}" if today.products else ""
        yield (
            f"In the baseline, {today.names[site]} ends with a stock of "
            f"{amount(held[site, product])}{what}, but its final_stock is "
            f"{amount(wanted[site, product])}: {_PLANS_ONLY}"
        )


def _co2(today: Network, plan: Plan) -> Iterator[str]:
    if today.max_co2 is not None and (co2 := co2_of(today, plan)) > today.max_co2 * (1 + SLACK):
        yield (
            f"The baseline's CO2 is {amount(co2)}, but max_co2 is {amount(today.max_co2)}: "
            f"{_PLANS_ONLY}"
        )


def _service(network: Network, part: Network, demand: Demand, plan: Plan) -> Iterator[str]:
    filled, mean = plan.filled(network), Demand.of(part, "mean")
    by_period = network.period_count, -1
    if (served := mean.service_level(filled)) < 1 - SLACK:
        duty = ", though service_km asks for all" * (network.service_km is not None)
        what, when = "mean demand" if demand.uncertain else "demand", ""
        if network.periods:
            unmet = mean.by_retailer(mean.mean - mean.sales(filled)).reshape(by_period).sum(axis=1)
            periods = np.flatnonzero(unmet > SLACK * mean.total / len(unmet))
            when = f" It is short in {listing([network.periods.names[at] for at in periods])}."
        cause = _cause_of_shortfall(part, mean)
        yield f"The baseline delivers only {percent(served)} of {what}{duty}.{when} {cause}"
    sold, most = (demand.by_retailer(demand.sales(each)) for each in (filled, demand.ceiling))
    wanted = np.minimum(demand.min_service * demand.by_retailer(demand.expected), most)
    short = np.asarray((sold < wanted * (1 - SLACK) - SLACK).reshape(by_period).any(axis=0))
    if short.any():
        yield (
            f"The baseline misses the min_service of {phrases.retailers(network, short)}: today's "
            "sites and sources cannot deliver that much."
        )


def _cause_of_shortfall(part: Network, mean: Demand) -> str:
    if not len(part.lane_to):
        return "No lane joins today's sites to a retailer."
    if service_ceiling(part, mean) < 1 - SLACK:
        return bottleneck(part)
    further = {"periods": "a period's peak", "limits": "the limits", "bom": "components"}
    causes = [
        "Single sources",
        "minimums",
        *(further[it] for it in part.additions if it in further),
    ]
    return f"{', '.join(causes)} or the mix of products leave the rest of its room unused."
