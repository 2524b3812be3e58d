"""What a planner should know about a baseline: the rules it breaks, and how it was read."""

from collections.abc import Iterator

import numpy as np

from scn_deap.model import phrases
from scn_deap.model.arrays import Flags, totals
from scn_deap.model.demand import Demand
from scn_deap.model.design import SLACK
from scn_deap.model.diagnosis import bottleneck, service_ceiling
from scn_deap.model.network import COUNTED_TABLES, Network, Status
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


def problems(network: Network, part: Network, demand: Demand, plan: Plan) -> list[str]:
    """`part` is what the baseline was allowed to use."""
    opened = plan.open_sites(todays_network(network))
    return [
        *_doubtful_sources(network),
        *first_few(list(_overloaded_sources(network))),
        *_counts(network, opened),
        *first_few(list(_throughputs(network, plan, opened))),
        *_service(network, part, demand, plan),
    ]


def notes(network: Network, part: Network, plan: Plan, proven: bool) -> list[str]:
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
    if (idle := todays_sites(network) & (plan.load(network) == 0) & (part.fixed_cost > 0)).any():
        found.append(f"The baseline pays for {phrases.names(network, idle)}, though idle.")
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


def _overloaded_sources(network: Network) -> Iterator[str]:
    lanes, goods, first = is_source_lane(network), network.all_products, network.site_count
    retailers = np.unique(network.lane_to[lanes]) - first
    source = current_sources(network)[retailers]
    loads = (goods.demand[retailers] * goods.usage[source] * goods.handled[source]).sum(axis=1)
    load = totals(source, loads, first)
    for site in np.flatnonzero(load > network.capacity * (1 + SLACK)):
        yield (
            f"The retailers whose current_source is {network.names[site]} want a load of "
            f"{phrases.flow(network, load[site])}, but its capacity is "
            f"{amount(network.capacity[site])}. Raise it, or correct current_source."
        )


def _counts(network: Network, opened: Flags) -> Iterator[str]:
    for echelon, table in COUNTED_TABLES.items():
        count = np.count_nonzero(opened[network.nodes(echelon)])
        has = f"The baseline has {count} {PLURALS[echelon][: -1 if count == 1 else None]}, but"
        if count > (most := network.site_limit(echelon)):
            yield f"{has} max_{table} is {most}: a rule that only the plans keep."
        if count < (least := network.site_minimum(echelon)):
            yield f"{has} min_{table} is {least}: a rule that only the plans keep."


def _throughputs(network: Network, plan: Plan, opened: Flags) -> Iterator[str]:
    load = plan.load(network)
    for site in np.flatnonzero(opened & (load < network.min_throughput * (1 - SLACK) - SLACK)):
        yield (
            f"In the baseline, {network.names[site]} has a load of "
            f"{phrases.flow(network, load[site])}, under its min_throughput of "
            f"{amount(network.min_throughput[site])}: today's sites and sources leave it too "
            "little."
        )


def _service(network: Network, part: Network, demand: Demand, plan: Plan) -> Iterator[str]:
    filled, mean = plan.filled(network), Demand.of(part, "mean")
    if (served := mean.service_level(filled)) < 1 - SLACK:
        duty = ", though service_km asks for all" * (network.service_km is not None)
        cause = "Single sources, minimums or the mix of products leave the rest of its room unused."
        if not len(part.lane_to):
            cause = "No lane joins today's sites to a retailer."
        elif service_ceiling(part, mean) < 1 - SLACK:
            cause = bottleneck(part)
        what = "mean demand" if demand.uncertain else "demand"
        yield f"The baseline delivers only {percent(served)} of {what}{duty}. {cause}"
    sold, most = (demand.by_retailer(demand.sales(each)) for each in (filled, demand.ceiling))
    wanted = np.minimum(network.min_service * demand.by_retailer(demand.expected), most)
    if (short := sold < wanted * (1 - SLACK) - SLACK).any():
        yield (
            f"The baseline misses the min_service of {phrases.retailers(network, short)}: today's "
            "sites and sources cannot deliver that much."
        )
