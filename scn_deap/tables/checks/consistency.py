"""What no single cell shows to be wrong. These checks hold for the tables and after `--set`."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from scn_deap.model.network import Echelon, Network
from scn_deap.tables.vocabulary import KINDS

_SHOWN = 20


class Contradiction(NamedTuple):
    """The `column` of the site, lane, product or limit of that `number`, or a setting, is wrong."""

    subject: Literal["site", "lane", "product", "limit", "setting"]
    number: int
    column: str
    text: str


def contradictions(network: Network) -> Iterator[Contradiction]:
    yield from _counts(network)
    yield from _minimums(network)
    yield from _lengths(network)
    yield from _limits(network)


def unmade_products(network: Network) -> Iterator[Contradiction]:
    """Wanted products that no site handles, in an echelon through which all goods must pass."""
    if (products := network.products) is None:
        return
    delivering = network.echelon[network.lane_from[network.lane_to >= network.site_count]]
    unmade = np.zeros(len(products.names), np.bool_)
    for echelon in map(Echelon, np.unique(network.echelon[: network.site_count])):
        if echelon == Echelon.DC and (delivering == Echelon.PLANT).any():
            continue
        lacking = products.demand.any(axis=0) & ~products.handled[network.nodes(echelon)].any(
            axis=0
        )
        verb = "makes" if echelon == Echelon.PLANT else "handles"
        for product in np.flatnonzero(lacking & ~unmade)[:_SHOWN].tolist():
            text = (
                f"no {KINDS[echelon]} {verb} '{products.names[product]}', as each has rows in "
                "site_products and none for it. Add such a row, or remove its demand."
            )
            yield Contradiction("product", product, "product", text)
        unmade |= lacking


def _counts(network: Network) -> Iterator[Contradiction]:
    for echelon, kind in ((Echelon.PLANT, "plants"), (Echelon.DC, "dcs")):
        least, most = network.site_minimum(echelon), network.site_limit(echelon)
        if least > (count := network.count(echelon)):
            text = f"min_{kind} is {least}, but the network has {count}. Lower it, or add sites."
            yield Contradiction("setting", 0, f"min_{kind}", text)
        elif least > most:
            text = f"min_{kind} is {least}, above max_{kind} of {most}. Change one of them."
            yield Contradiction("setting", 0, f"min_{kind}", text)


def _minimums(network: Network) -> Iterator[Contradiction]:
    remedy = "Lower the minimum, or raise the capacity."
    for site in np.flatnonzero(network.min_throughput > network.capacity)[:_SHOWN].tolist():
        text = (
            f"the min_throughput of '{network.names[site]}' is "
            f"{network.min_throughput[site]:.12g}, above its largest capacity of "
            f"{network.capacity[site]:.12g}. {remedy}"
        )
        yield Contradiction("site", site, "min_throughput", text)
    if terms := network.lane_terms:
        for lane in np.flatnonzero(terms.min_load > terms.capacity)[:_SHOWN].tolist():
            text = (
                f"the min_load of {_lane(network, lane)} is {terms.min_load[lane]:.12g}, above its "
                f"capacity of {terms.capacity[lane]:.12g}. {remedy}"
            )
            yield Contradiction("lane", lane, "min_load", text)


def _limits(network: Network) -> Iterator[Contradiction]:
    if limits := network.limits:
        most = limits.bounds()[1][limits.limit]
        for row in np.flatnonzero(limits.min > most)[:_SHOWN].tolist():
            text = (
                f"the min of '{limits.names[limits.limit[row]]}' is {limits.min[row]:.12g}, above "
                f"its max of {most[row]:.12g}. Change one of them."
            )
            yield Contradiction("limit", row, "min", text)


def _lengths(network: Network) -> Iterator[Contradiction]:
    needs = {}
    if network.service_km is not None:
        needs["service_km"] = network.lane_to >= network.site_count
    if (per_km := network.vehicles.cost_per_km).any():
        needs["its vehicle's cost_per_km"] = (
            np.append(per_km, 0.0)[network.all_lane_terms.vehicle] > 0
        )
    for reason, needed in needs.items():
        lanes = np.flatnonzero(needed & np.isnan(network.lane_km))
        others = f", nor have {len(lanes) - 1:,} more" if len(lanes) > 1 else ""
        for lane in lanes[:1].tolist():
            text = (
                f"{_lane(network, lane)} has no length{others}, but {reason} needs it. Give the km "
                "of each lane, or the latitude and longitude of both its ends."
            )
            yield Contradiction("lane", lane, "km", text)


def _lane(network: Network, lane: int) -> str:
    origin, end = network.names[network.lane_from[lane]], network.names[network.lane_to[lane]]
    return f"the lane from '{origin}' to '{end}'"
