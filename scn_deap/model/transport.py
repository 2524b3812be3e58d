"""Vehicles, the limits and charges of lanes, and distances."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.attributes import by, fill_blanks

EARTH_RADIUS_KM = 6371.0088
TRIP_SLACK = 1e-6
"""A load that exceeds its trips by this share of one vehicle needs no further trip."""


@dataclass(frozen=True, eq=False)
class Vehicles:
    """A mode or carrier that is only a label has an infinite capacity, and makes no trips."""

    names: tuple[str, ...]
    capacity: Floats
    cost_per_trip: Floats
    cost_per_km: Floats
    co2_per_km: Floats = by("vehicle")

    def __post_init__(self) -> None:
        fill_blanks(self, {"vehicle": len(self.names)})


NO_VEHICLES = Vehicles((), np.zeros(0), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class LaneTerms:
    """One entry for each lane. Loads are by size, and `vehicle` is -1 where a lane has none."""

    vehicle: Ints
    capacity: Floats
    fixed_cost: Floats
    min_load: Floats

    @classmethod
    def free(cls, count: int) -> Self:
        """No vehicle, limit or charge. The arrays are read-only, and take no memory."""
        blanks = np.int64(-1), np.inf, 0.0, 0.0
        return cls(*(np.broadcast_to(blank, count) for blank in blanks))


def trips_for(load: Floats, vehicle_capacity: Floats) -> Floats:
    return np.abs(np.ceil(load / vehicle_capacity - TRIP_SLACK))


def on_unit_sphere(latitude: Floats, longitude: Floats) -> Floats:
    """Places in degrees as points, one to a column."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """Distances between points on the unit sphere, to the millimetre."""
    chord = np.sqrt(((start - end) ** 2).sum(axis=0))
    return np.asarray(np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1.0)), 6))
