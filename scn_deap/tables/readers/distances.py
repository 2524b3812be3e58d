"""Distances between places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.transport import Vehicles, great_circle_km, on_unit_sphere
from scn_deap.tables.readers.lanes import Lanes
from scn_deap.tables.readers.settings import NetworkSettings


@dataclass(frozen=True, eq=False)
class Distances:
    """Measures between nodes, under the settings. What cannot be had is NaN."""

    latitude: Floats
    longitude: Floats
    settings: NetworkSettings

    @cached_property
    def _points(self) -> Floats:
        return on_unit_sphere(self.latitude, self.longitude)

    def between(self, origins: Ints, ends: Ints) -> Floats:
        km = great_circle_km(self._points.take(origins, 1), self._points.take(ends, 1))
        return float(self.settings["road_factor"]) * km

    def lane_km(self, lanes: Lanes) -> Floats:
        listed = lanes.column("km")
        return np.where(np.isnan(listed), self.between(lanes.origin, lanes.end), listed)

    def are_needed(self, vehicles: Vehicles) -> bool:
        """Whether service, the cost of trips or CO2 depends on the lengths of lanes."""
        rates = self.settings["co2_per_unit_km"], *vehicles.cost_per_km, *vehicles.co2_per_km
        return self.settings["service_km"] is not None or any(rates)
