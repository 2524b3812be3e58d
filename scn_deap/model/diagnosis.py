"""Says in a planner's words what provably holds a network back, as far as no solver is needed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model import phrases
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.outline import outline
from scn_deap.model.phrases import amount, percent
from scn_deap.model.service_range import ROUNDING, limits, most_sales, splitting_helps
from scn_deap.model.throughput import Commodities, Commodity
from scn_deap.model.units import distance_text

_SO = ", so service"
_NO_PLAIN_LIMIT = "Over the whole horizon, no capacity plainly limits service."


class _Shortage(NamedTuple):
    """`cause` leaves out the product. This alone keeps service from exceeding `ceiling`."""

    cause: str
    text: str
    ceiling: float


def network_warnings(network: Network) -> list[str]:
    """What a planner should know before a search: who cannot be served, and idle sites."""
    short = _short_periods(network)
    network, demand = outline(network, Demand.of(network, "mean"))
    commodities = Commodities.of(network, demand)
    found = _findings(commodities, short or _service_limits(commodities, demand))
    first = network.site_count
    no_way_out = np.bincount(network.lane_from, minlength=first) == 0
    no_way_in = np.bincount(network.lane_to, minlength=first)[:first] == 0
    for idle, way in (
        (no_way_out, "out of"),
        (no_way_in & ~network.is_source & ~commodities.together.sources, "into"),
    ):
        if (idle := idle & (network.status != Status.CLOSED)).any():
            sites = phrases.sites(network, idle)
            found.append(f"No lane leads {way} {sites}: unused in every plan.")
    return found


def bottleneck(network: Network, *, served: bool = False) -> str:
    """The limits on service at mean demand, the tightest first, or that no capacity is one.

    `served` tells that a plan is known to serve all demand.
    """
    typical, demand = outline(network, Demand.of(network, "mean"))
    commodities = Commodities.of(typical, demand)
    if found := _short_periods(network) or _service_limits(commodities, demand):
        return " ".join(_findings(commodities, found))
    text = _capacity_margin(commodities) if typical is network else _NO_PLAIN_LIMIT
    if not served and (rules := _undecided_rules(network)):
        text += (
            f" Only a run can tell whether service is held back by {listing(rules, len(rules))}."
        )
    return text


def limit_at(network: Network, level: float) -> str:
    """The limit that by itself keeps service at mean demand below a level, if one is evident."""
    found = _short_periods(network) or _limits_of(network)
    return found[0].text if found and found[0].ceiling < level else ""


def uncertain_limit(network: Network, demand: Demand) -> str:
    """The limit that most keeps deliveries from covering the peaks of uncertain demand."""
    together = Commodities.of(*outline(network, demand)).together
    wanted = together.ceiling
    limit = min(limits(together, wanted), key=lambda one: one.amount - wanted[one.retailers].sum())
    is_named = limit.amount > 0 and limit.amount < wanted[limit.retailers].sum()
    return f"{phrases.capacity_of(limit)}." if is_named else ""


def _undecided_rules(network: Network) -> list[str]:
    """The rules that can cost service even where a flow through all sites meets the demand."""
    limited = (
        np.isfinite(network.capacity).any() or np.isfinite(network.all_lane_terms.capacity).any()
    )
    present = {
        "single sourcing": not network.split_sourcing and (limited or network.products),
        "max_plants": network.site_limit(Echelon.PLANT) < network.count(Echelon.PLANT),
        "max_dcs": network.site_limit(Echelon.DC) < network.count(Echelon.DC),
        "min_throughput": network.min_throughput.any(),
        "min_load": network.all_lane_terms.min_load.any(),
        "the limits": network.limits,
        "a period's peak": network.periods and network.keeps.any(),
        "the supply of components": len(network.bills.product),
        "max_co2": network.max_co2 is not None,
    }
    return [rule for rule, there in present.items() if there]


def _capacity_margin(commodities: Commodities) -> str:
    network = commodities.together.network
    capacity = commodities.together.throughput()[: network.site_count]
    last = network.delivering_echelons
    totals = {
        echelon: float(capacity[network.nodes(echelon)].sum())
        for echelon in list(Echelon)[: last.min(initial=Echelon.DC) + 1]
        if network.count(echelon)
    }
    tightest = min(totals, key=totals.__getitem__)
    if np.isinf(totals[tightest]):
        return "No capacity limits service."
    covered = (
        f"Total capacity covers demand: the {phrases.PLURALS[tightest]} have the least, "
        f"{phrases.flow(network, totals[tightest])} against a demand of "
        f"{amount(network.demand.sum())}."
    )
    goods = network.all_products
    if np.any((goods.usage != goods.size) & goods.handled):
        covered += " That counts the products of least usage first, so the real mix may not fit."
    return covered


def service_ceiling(network: Network, demand: Demand) -> float:
    """A service level that no plan exceeds. The best plan may fall short of it."""
    if network.co2_range or (network.periods and demand.uncertain):
        return 1.0
    network, demand = outline(network, demand)
    commodities = Commodities.of(network, demand)
    if network.service_km is not None:
        commodities = commodities.nearby(demand)
    return min(1.0, most_sales(commodities, demand) / demand.total)


def _limits_of(network: Network) -> list[_Shortage]:
    network, demand = outline(network, Demand.of(network, "mean"))
    return _service_limits(Commodities.of(network, demand), demand)


def _short_periods(network: Network) -> list[_Shortage]:
    """Where no site keeps stock, a period's spare capacity is of no use to another."""
    if network.periods is None or network.keeps.any():
        return []
    names, wanted = network.periods.names, network.stacked("demand").sum(axis=1)
    each = [_limits_of(it) if it.demand.any() else [] for it in network.timeline]
    if not (short := [t for t, found in enumerate(each) if found]):
        return []
    missing = {t: wanted[t] * (1 - each[t][0].ceiling) for t in short}
    worst, ceiling = max(short, key=missing.__getitem__), 1 - sum(missing.values()) / wanted.sum()
    text = (
        f"With no stock to draw on, service falls short in {listing([names[t] for t in short])}, "
        f"and cannot exceed {percent(ceiling)} over the horizon."
    )
    causes = [
        _Shortage(it.cause, f"In {names[worst]}: {it.text.partition(_SO)[0].rstrip('.')}.", ceiling)
        for it in each[worst]
    ]
    return [causes[0]._replace(text=f"{text} {causes[0].text}"), *causes[1:]]


def _findings(commodities: Commodities, shortages: list[_Shortage]) -> list[str]:
    texts = [shortage.text for shortage in shortages]
    return [*phrases.first_few(texts), *_unreached_minimums(commodities)]


def _service_limits(commodities: Commodities, demand: Demand) -> list[_Shortage]:
    """Each reason why mean demand cannot be met in full, or else not from nearby."""
    found = _shortages(commodities, demand)
    reach = commodities.together.network.service_km
    if found or reach is None:
        return found
    distance = distance_text(reach, commodities.together.network.distance_unit)
    return _shortages(commodities.nearby(demand), demand, f" within {distance}")


def _shortages(commodities: Commodities, demand: Demand, within: str = "") -> list[_Shortage]:
    """The tightest first. What holds back all products is not said again of single ones."""
    together = commodities.together
    shared = {one.cause: one for one in _shortages_of(together, together.network.demand, within)}
    reached = together.throughput()[together.network.site_count :] > 0
    mean = demand.mean * reached[demand.retailer]
    apart = [
        one
        for commodity in commodities.apart
        for one in _shortages_of(commodity, commodity.by_retailer(demand, mean), within)
        if one.cause not in shared
    ]
    return sorted([*shared.values(), *apart], key=lambda one: round(one.ceiling, 9))


def _shortages_of(commodity: Commodity, demand: Floats, within: str) -> Iterator[_Shortage]:
    network = commodity.network
    first, total = network.site_count, network.demand.sum()
    most = np.minimum(demand, commodity.throughput()[first:])
    if (cut_off := (most == 0) & (demand > 0)).any():
        who = phrases.retailers(network, cut_off)
        has_room = network.capacity.all() and network.all_lane_terms.capacity.all()
        way = f"site{within}" if within else "route"
        text = (
            f"No open {way}{' with capacity' * (not has_room)} reaches "
            f"{who}{phrases.product(commodity, 'with')}: {percent(demand[cut_off].sum() / total)} "
            f"of demand cannot be served{' from nearby' * bool(within)}."
        )
        yield _Shortage(f"no route to {who}", text, 1 - demand[cut_off].sum() / total)
    large = (most > 0) & (most < demand * (1 - ROUNDING))
    if large.any() and splitting_helps(commodity, demand * large):
        who = phrases.retailers(network, large)
        text = (
            f"The demand of {who}{phrases.product(commodity, 'for')} is more than "
            f"any single source{within} can deliver."
        )
        yield _Shortage(f"too little for {who}", text, 1 - (demand - most)[large].sum() / total)
        if not network.additions:
            large[:] = False
    most = np.where(large, demand, most)  # let the cut name the sites or lanes behind that
    found = limits(commodity, most)
    excess = [(float(most[limit.retailers].sum()) - limit.amount, limit) for limit in found]
    missing, limit = max(excess, key=lambda pair: pair[0])
    if missing > ROUNDING * total:
        group = limit.retailers & (demand > 0)
        whose = "a demand of" if group.sum() == (demand > 0).sum() else "the"
        where = f" wanted by {phrases.names(network, group, first)}" if whose == "the" else ""
        ceiling = (total - demand.sum() + most.sum() - missing) / total
        text = (
            f"{phrases.capacity_of(limit)}, against {whose} "
            f"{phrases.units(commodity, demand[group].sum())}{where}"
            f"{_SO}{within} cannot exceed {percent(ceiling)}."
        )
        yield _Shortage(phrases.subject(limit), text, ceiling)


def _unreached_minimums(commodities: Commodities) -> list[str]:
    network = commodities.together.network
    sites = [
        f"{phrases.short_site(network, site, load)}: it cannot open."
        for site, load in commodities.short_sites.items()
    ]
    lanes = [
        f"The min_load of lane {phrases.lane(network, lane)} is "
        f"{phrases.flow(network, network.all_lane_terms.min_load[lane])}, but it can carry at most "
        f"{amount(load)}: it cannot be used."
        for lane, load in commodities.short_lanes.items()
    ]
    return [*phrases.first_few(sites), *phrases.first_few(lanes)]
