"""The planner's rules that provably no plan can meet, each with a remedy."""

from collections.abc import Iterator

import numpy as np

from scn_deap.model import phrases
from scn_deap.model.arrays import Flags, Floats, totals
from scn_deap.model.demand import Demand
from scn_deap.model.network import COUNTED_TABLES, Network, Status
from scn_deap.model.outline import outline
from scn_deap.model.phrases import amount
from scn_deap.model.service_range import ROUNDING, limits, splitting_helps
from scn_deap.model.throughput import Commodities, Commodity


def rule_conflicts(network: Network, demand: Demand) -> list[str]:
    """The rules that provably no plan can meet. An empty list does not prove that one can."""
    network, demand = outline(network, demand)
    commodities = Commodities.of(network, demand)
    floors = {one: one.by_retailer(demand, demand.floor) for one in commodities.apart}
    together = demand.retailer_floor
    unmet = [text for one, floor in floors.items() for text in _unmet_floors(one, floor)]
    floors[commodities.together] = together
    essential = np.any([_essential_sites(one, floor) for one, floor in floors.items()], axis=0)
    found = [
        *_too_many_sites(network, essential),
        *_too_few_sites(network, commodities),
        *_unmet_throughputs(network, demand, commodities),
        *(phrases.first_few(unmet) or _unmet_floors(commodities.together, together)),
    ]
    if not commodities.deliverable(demand).any():
        more = "the products, minimum loads and throughputs, " * bool(network.additions)
        found.append(
            "Nothing can be delivered: every route to a retailer with demand passes a site that "
            f"is closed or has no capacity{', or breaks another rule' * bool(more)}. "
            f"Check {more}status, capacity, max_plants and max_dcs."
        )
    return found


def _essential_sites(commodity: Commodity, floor: Floats) -> Flags:
    """The sites that are the only source of a node that must be supplied."""
    network, origin, end = commodity.network, commodity.origin, commodity.end
    essential = np.concatenate([np.zeros(network.site_count, dtype=bool), floor > 0])
    if essential.any() and network.passes_through:
        usable = (commodity.throughput()[origin] > 0) & (commodity.link_capacity > 0)
        sources = np.bincount(end[usable], minlength=len(network.names))
        for _ in COUNTED_TABLES:  # one step upstream to the DCs, and one to the plants
            essential[origin[usable & (essential & (sources == 1))[end]]] = True
    return essential[: network.site_count]


def _too_many_sites(network: Network, essential: Flags) -> Iterator[str]:
    duty = "meet a min_service" if network.service_km is None else "serve all demand"
    for echelon, table in COUNTED_TABLES.items():
        members = network.site_echelon == echelon
        forced = members & (network.status == Status.OPEN)
        needed = members & essential & ~forced
        if (count := int((forced | needed).sum())) > network.site_limit(echelon):
            reasons = ((forced, "status open"), (needed, f"the only way to {duty}"))
            why = "; ".join(
                f"{phrases.names(network, s)}: {text}" for s, text in reasons if s.any()
            )
            yield (
                f"max_{table} is {network.site_limit(echelon)}, but {count} must be open ({why}). "
                f"Raise max_{table} or relax those rules."
            )


def _too_few_sites(network: Network, commodities: Commodities) -> Iterator[str]:
    closed = network.status == Status.CLOSED
    short = np.isin(np.arange(network.site_count), list(commodities.short_sites))
    for echelon, table in COUNTED_TABLES.items():
        members = network.site_echelon == echelon
        least, count = network.site_minimum(echelon), int((members & ~closed & ~short).sum())
        if least > count:
            reasons = ((members & closed, "closed"), (members & short, "min_throughput too high"))
            why = "; ".join(
                f"{phrases.names(network, s)}: {text}" for s, text in reasons if s.any()
            )
            yield (
                f"min_{table} is {least}, but only {count} can be open{f' ({why})' * bool(why)}. "
                f"Lower min_{table} or add sites."
            )
        elif least > network.site_limit(echelon):
            yield (
                f"min_{table} is {least}, but max_{table} is {network.site_limit(echelon)}. "
                "Lower the one or raise the other."
            )


def _unmet_throughputs(network: Network, demand: Demand, commodities: Commodities) -> Iterator[str]:
    """Sites that must be open, and cannot reach their min_throughput alone or together."""
    forced, least = network.status == Status.OPEN, network.min_throughput
    short = {site: load for site, load in commodities.short_sites.items() if forced[site]}
    for site, load in short.items():
        yield f"{phrases.short_site(network, site, load)}. Lower it, or let the site close."
    wanted = totals(network.orders.product, demand.ceiling, len(network.all_products.names))
    for echelon, table in COUNTED_TABLES.items() if least.any() and not short else ():
        members = (network.site_echelon == echelon) & (network.status != Status.CLOSED)
        more = max(network.site_minimum(echelon) - int((members & forced).sum()), 0)
        needed = least[members & forced].sum() + np.sort(least[members & ~forced])[:more].sum()
        usage = (network.all_products.usage * network.all_products.handled)[members].max(
            axis=0, initial=0.0
        )
        if needed > (most := float(usage @ wanted)) * (1 + ROUNDING):
            rule = f"min_{table}" if more else "status"
            yield (
                f"The {phrases.PLURALS[echelon]} that must be open by {rule} have a "
                f"min_throughput of {amount(needed)} {network.units.per} in all, but all demand "
                f"is a load of at most {amount(most)}. "
                "Lower min_throughput, or let more sites close."
            )


def _new_route(commodity: Commodity) -> str:
    """What may open a route, among the rules that the network has."""
    network = commodity.network
    ways = {
        "open a site": (network.status == Status.CLOSED).any(),
        "add capacity": not (network.capacity.all() and network.all_lane_terms.capacity.all()),
        "raise max_plants": network.max_plants == 0,
        "raise max_dcs": network.max_dcs == 0,
        "lower min_throughput": network.min_throughput.any(),
        "lower min_load": network.all_lane_terms.min_load.any(),
        "let a site handle it": commodity.product is not None
        and not commodity.capacity[network.status != Status.CLOSED].all(),
    }
    return ", ".join(["Add a lane", *(way for way, applies in ways.items() if applies)])


def _unmet_floors(commodity: Commodity, floor: Floats) -> Iterator[str]:
    if not floor.any():
        return
    network = commodity.network
    most = commodity.throughput()[network.site_count :]
    beyond = floor > most * (1 + ROUNDING)
    if network.co2_range:
        duty = "Against CO2, all demand must be served. The demand of"
        drop, ease = "--against co2", "Remove --against co2"
    elif network.service_km is None:
        duty, drop, ease = "The min_service of", "the min_service", "Lower min_service"
    else:
        duty = "With service_km, all demand must be served. The demand of"
        drop, ease = "service_km", "Remove service_km"
    if (cut_off := beyond & (most == 0)).any():
        yield (
            f"{duty} {phrases.retailers(network, cut_off)}{phrases.product(commodity, 'for')} "
            f"cannot be met: no open route leads there. "
            f"{_new_route(commodity)} or remove {drop}."
        )
    single = beyond.any() and splitting_helps(commodity, floor * beyond)
    looser = "split" if commodity.single_source is None else "per_product or split"
    for retailer in np.flatnonzero(beyond & (most > 0)):
        yield (
            f"{duty} {network.names[network.site_count + retailer]} takes "
            f"{phrases.flow_of(commodity, floor[retailer])}, but "
            f"{'a single source' if single else 'the routes there'} can deliver at most "
            f"{phrases.units(commodity, most[retailer])}. "
            f"{ease.replace('min_service', 'it')} or add capacity"
            f"{f', or set sourcing to {looser}' * bool(single)}."
        )
    wanted = np.where(beyond, 0.0, floor)
    for limit in limits(commodity, wanted) if wanted.any() else ():
        group = limit.retailers & (wanted > 0)
        if wanted[group].sum() > limit.amount * (1 + ROUNDING):
            yield (
                f"{duty} {phrases.retailers(network, group)} takes "
                f"{phrases.flow_of(commodity, wanted[group].sum())}. {phrases.capacity_of(limit)}. "
                f"{ease} or raise {limit.cause}."
            )
