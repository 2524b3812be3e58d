"""Tells whether a checkpoint belongs to a network and its settings."""

import hashlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from scn_deap.model.network import Network
from scn_deap.model.today import listed_sites
from scn_deap.settings import Settings
from scn_deap.tables.readers.lanes import Lanes
from scn_deap.tables.schema import SPECS, held

# The attributes that `_released` covers, or that no plan depends on. Saved checkpoints hold
# fingerprints made that way, so all others count only where a network states them.
_SETTLED = """
    capacity fixed_cost unit_cost min_throughput demand demand_sd min_service latitude longitude
    lane_cost listed_km lane_terms.capacity lane_terms.fixed_cost lane_terms.min_load products.size
    products.demand products.demand_sd products.capacity products.unit_cost products.usage
    options.capacity options.fixed_cost options.unit_cost vehicles.capacity vehicles.cost_per_trip
    vehicles.cost_per_km max_plants max_dcs min_plants min_dcs service_km road_factor lost_sale_cost
"""
_OTHERS = {it.attribute: it for it in SPECS if it.attribute not in ("", *_SETTLED.split())}


def fingerprint_of(network: Network, settings: Settings) -> str:
    """Changes with whatever would make a saved plan or population wrong."""
    digest = hashlib.sha256(f"{settings.method} {settings.demand} {settings.islands}".encode())
    for period in network.timeline:
        if network.periods:  # what a lane has in a period that lacks it makes no difference
            there = Lanes.of(period).carry_something()
            digest.update(_as_bytes(there))
            period = period if there.all() else period.with_lanes(there)
        stated = list(_stated(period))
        if stated or network.periods:
            stated += [_as_bytes(period.lane_km), _as_bytes(listed_sites(network))]
        for part in (*_released(period), *stated):
            digest.update(part)
    if network.periods or network.discount_rate:
        digest.update(network.units.period.encode())
    if network.co2_range:
        digest.update(_as_bytes(network.co2_range))
    return digest.hexdigest()[:16]


def _stated(network: Network) -> Iterator[bytes]:
    for attribute, spec in sorted(_OTHERS.items()):
        value = held(network, attribute)
        if isinstance(value, np.ndarray):
            if spec.stated(value).any():
                yield attribute.encode() + _as_bytes(value)
        elif value != getattr(Network, attribute, None):
            yield attribute.encode() + (_as_bytes(value) if spec.is_number else f"{value}".encode())


def _released(network: Network) -> Iterator[bytes]:
    rules = network.horizon, network.split_sourcing, network.max_plants, network.max_dcs
    for numbers in (
        [-1 if rule is None else rule for rule in rules],
        *(network.echelon, network.capacity, network.fixed_cost, network.unit_cost, network.status),
        *(network.demand, network.demand_sd, network.min_service),
        *(network.lane_from, network.lane_to, network.lane_cost),
    ):
        yield _as_bytes(numbers)
    for added in _additions(network) if network.additions else ():
        yield _as_bytes(np.shape(added)) + _as_bytes(added)
    if network.cost_if_closed.any():
        yield _as_bytes(network.cost_if_closed)


def _additions(network: Network) -> list[ArrayLike]:
    """With the defaults filled in, so that it cannot matter whether the input spells them out."""
    products, options, terms = network.all_products, network.all_options, network.all_lane_terms
    reach = -1 if network.service_km is None else network.service_km
    return [
        [network.per_product_sourcing, network.min_plants, network.min_dcs, reach],
        *(products.size, products.demand, products.demand_sd, *products.rates),
        *(products.handled, products.capacity, products.unit_cost, products.usage),
        *(
            options.site,
            options.capacity,
            options.fixed_cost,
            options.unit_cost,
            network.min_throughput,
        ),
        *(terms.vehicle, terms.capacity, terms.fixed_cost, terms.min_load),
        *(network.vehicle_capacity, network.trip_cost, network.lane_km),
    ]


def _as_bytes(numbers: ArrayLike) -> bytes:
    """One spelling for zero and one for NaN, on every machine."""
    values = np.asarray(numbers, np.float64) + 0.0
    return np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()
