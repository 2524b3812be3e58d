"""Words for sites, lanes, amounts and limits, of which the diagnosis makes its sentences."""

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags
from scn_deap.model.network import Echelon, Network
from scn_deap.model.service_range import ROUNDING, Limit
from scn_deap.model.throughput import Commodity

PLURALS = ("suppliers", "plants", "DCs", "retailers")
_MOST_SENTENCES = 8


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 1 else f"{value:.3g}"


def percent(share: float) -> str:
    """With enough decimals that a small shortfall does not read as none."""
    decimals = next((d for d in (1, 2, 4) if 0 < round(100 * share, d) < 100), 1)
    return f"{share:.{decimals}%}"


def units(commodity: Commodity, volume: float) -> str:
    """A volume by size, in the commodity's own units."""
    product = commodity.product
    return amount(
        volume if product is None else volume / commodity.network.all_products.size[product]
    )


def product(commodity: Commodity, preposition: str) -> str:
    """Such as ' of bands', or nothing for all products together."""
    number = commodity.product
    return (
        "" if number is None else f" {preposition} {commodity.network.all_products.names[number]}"
    )


def flow_of(commodity: Commodity, volume: float) -> str:
    """Such as '40 of bands a day'."""
    network = commodity.network
    if commodity.product is None:
        return flow(network, volume)
    return f"{units(commodity, volume)}{product(commodity, 'of')} {network.units.per}"


def flow(network: Network, volume: float) -> str:
    """Such as '40 t a year'."""
    return network.units.flow(amount(volume))


def names(network: Network, chosen: Flags, first: int = 0) -> str:
    return listing([network.names[first + node] for node in np.flatnonzero(chosen)])


def sites(network: Network, chosen: Flags) -> str:
    """Such as 'supplier S1 and plants P2 and P3'."""
    parts = []
    for echelon in list(Echelon)[: Echelon.RETAILER]:
        members = chosen & (network.site_echelon == echelon)
        if members.any():
            kind = PLURALS[echelon] if members.sum() > 1 else PLURALS[echelon][:-1]
            parts.append(f"{kind} {names(network, members)}")
    return " and ".join(parts)


def retailers(network: Network, chosen: Flags) -> str:
    return f"retailer{'s' * int(chosen.sum() > 1)} {names(network, chosen, network.site_count)}"


def lane(network: Network, number: int) -> str:
    """Such as 'P1->D2 by truck'."""
    origin, end = (network.names[ends[number]] for ends in (network.lane_from, network.lane_to))
    vehicle = network.all_lane_terms.vehicle[number]
    return f"{origin}->{end}" + (f" by {network.vehicles.names[vehicle]}" if vehicle >= 0 else "")


def short_site(network: Network, site: int, load: float) -> str:
    """That a site cannot reach its min_throughput."""
    return (
        f"The min_throughput of {sites(network, np.arange(network.site_count) == site)} is "
        f"{flow(network, network.min_throughput[site])}, but its load can be at most {amount(load)}"
    )


def subject(limit: Limit) -> str:
    """Such as 'Plant P1 and lane P2->D1'."""
    commodity, network = limit.commodity, limit.commodity.network
    if limit.cause != "capacity":
        echelon = Echelon.PLANT if limit.cause == "max_plants" else Echelon.DC
        return f"With {limit.cause} = {network.site_limit(echelon)}, the {PLURALS[echelon]}"
    full = sites(network, limit.sites & (commodity.capacity > 0))
    ends = zip(commodity.origin[limit.links], commodity.end[limit.links], strict=True)
    links = [f"{network.names[origin]}->{network.names[end]}" for origin, end in ends]
    lanes = f"lane{'s' * (len(links) > 1)} {listing(links)}" if links else ""
    who = " and ".join(filter(None, [full, lanes]))
    return who[:1].upper() + who[1:]


def capacity_of(limit: Limit) -> str:
    """Such as 'Plant P1 can handle at most 40 a day'."""
    commodity, options = limit.commodity, limit.commodity.network.options
    text = f"{subject(limit)} can handle at most {flow_of(commodity, limit.amount)}"
    room = commodity.throughput()[np.flatnonzero(limit.sites)].sum()
    if limit.cause != "capacity" and limit.amount < room * (1 - ROUNDING):
        return f"{text}, as their lanes reach no more demand"
    sized = options is not None and (limit.sites & (commodity.capacity > 0))[options.site].any()
    return text + ", even in the largest option" * bool(sized)


def first_few(sentences: list[str]) -> list[str]:
    """Keep a long list of like findings readable."""
    if (more := len(sentences) - _MOST_SENTENCES) < 2:
        return sentences
    return [*sentences[:_MOST_SENTENCES], f"There are {more:,} more of this kind."]
