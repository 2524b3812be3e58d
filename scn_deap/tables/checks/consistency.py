"""What no single cell shows to be wrong. These checks hold for the tables and after `--set`."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Echelon, Network
from scn_deap.model.products import Products
from scn_deap.tables.vocabulary import DEEPEST_BILL, KINDS

_SHOWN = 20


class Contradiction(NamedTuple):
    """The `column` of the subject of that `number` is at fault, perhaps for one `product`.

    Of a setting or a whole table, `column` is the name.
    """

    subject: Literal["site", "lane", "product", "bill", "limit", "setting", "table"]
    number: int
    column: str
    text: str
    product: int = -1


def contradictions(network: Network) -> Iterator[Contradiction]:
    yield from _counts(network)
    yield from _minimums(network)
    yield from _lengths(network)
    yield from _limits(network)


def unmade_products(network: Network) -> Iterator[Contradiction]:
    """Wanted products, and components of those, that cannot get from echelon to echelon."""
    if (products := network.products) is None:
        return
    has, offered = _obtainable(network, products)
    bills, names = network.bills, products.names
    lacking = products.demand.any(axis=0) & ~offered[Echelon.RETAILER]
    plants = network.nodes(Echelon.PLANT)
    unbuilt = products.handled[plants].any(axis=0) & ~has[Echelon.PLANT]
    missing = unbuilt[bills.product] & ~(offered | has)[Echelon.PLANT, bills.component]
    needed = lacking.copy()
    for _ in range(DEEPEST_BILL):
        needed[bills.component[missing & needed[bills.product]]] = True
    last = missing & needed[bills.product] & ~np.isin(bills.component, bills.product[missing])
    for row in np.flatnonzero(last)[:_SHOWN].tolist():
        text = (
            f"nobody supplies '{names[bills.component[row]]}', which '{names[bills.product[row]]}' "
            "needs. Give a supplier or a plant a row for it in site_products."
        )
        yield Contradiction("bill", row, "component", text)
    lacking[bills.product[missing]] = False
    for product in np.flatnonzero(lacking)[:_SHOWN].tolist():
        without = [Echelon(it) for it in np.unique(network.site_echelon) if not has[it, product]]
        built = product in bills.product and Echelon.PLANT in without
        echelon = Echelon.PLANT if built else without[0]
        verb = "makes" if echelon == Echelon.PLANT else "handles"
        text = (
            f"no {KINDS[echelon]} {verb} '{names[product]}', as each has rows in "
            "site_products and none for it. Add such a row, or remove its demand."
        )
        yield Contradiction("product", product, "product", text)


def _obtainable(network: Network, products: Products) -> tuple[Flags, Flags]:
    """By echelon and product: what some site there can ship, and what can be sent there."""
    legs = np.zeros((len(Echelon), len(Echelon)), np.bool_)
    legs[network.echelon[network.lane_to], network.echelon[network.lane_from]] = True
    present, bills = np.unique(network.echelon), network.bills
    legs[present[1:], present[:-1]] = True
    handled, stocked = (
        np.array([flags[network.site_echelon == it].any(axis=0) for it in Echelon])
        for flags in (products.handled, products.initial_stock > 0)
    )
    has = stocked
    while True:
        offered = legs @ has
        able, at_plants = offered.copy(), (offered | has)[Echelon.PLANT]
        able[present[0]] = True
        built = np.ones(len(products.names), np.bool_)
        built[bills.product[~at_plants[bills.component]]] = False
        able[Echelon.PLANT, bills.product] = (built | offered[Echelon.PLANT])[bills.product]
        if np.array_equal(grown := has | (able & handled), has):
            return has, offered
        has = grown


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
    names = [f" in '{name}'" for name in network.periods.names] if network.periods else []
    for limits, when in zip((it.limits for it in network.timeline), names or [""], strict=True):
        most = limits.bounds()[1][limits.limit] if limits else np.empty(0)
        if limits and len(rows := np.flatnonzero(limits.min > most)):
            for row in rows[:_SHOWN].tolist():
                text = (
                    f"the min of '{limits.names[limits.limit[row]]}' is {limits.min[row]:.12g}"
                    f"{when}, above its max of {most[row]:.12g}. Change one of them."
                )
                yield Contradiction("limit", row, "min", text)
            return


def _lengths(network: Network) -> Iterator[Contradiction]:
    needs = {}
    if network.service_km is not None:
        needs["service_km"] = network.lane_to >= network.site_count
    if network.co2_per_unit_km:
        needs["co2_per_unit_km"] = np.isnan(network.lane_co2)
    for name in ("cost_per_km", "co2_per_km"):
        if (per_km := getattr(network.vehicles, name)).any():
            needs[f"its vehicle's {name}"] = (
                np.append(per_km, 0)[network.all_lane_terms.vehicle] > 0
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
