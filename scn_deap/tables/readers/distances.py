"""Distances between places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.transport import Vehicles, great_circle_km, on_unit_sphere
from scn_deap.tables.readers.lanes import Lanes
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.records.tariff import Tariff


@dataclass(frozen=True, eq=False)
class Distances:
    """Measures between nodes, under the settings. What cannot be had is NaN."""

    latitude: Floats
    longitude: Floats
    settings: NetworkSettings
    tariff: Tariff | None = None

    @cached_property
    def _points(self) -> Floats:
        return on_unit_sphere(self.latitude, self.longitude)

    def between(self, origins: Ints, ends: Ints) -> Floats:
        km = great_circle_km(self._points.take(origins, 1), self._points.take(ends, 1))
        return float(self.settings["road_factor"]) * km

    def lane_km(self, lanes: Lanes) -> Floats:
        listed = lanes.column("km")
        return np.where(np.isnan(listed), self.between(lanes.origin, lanes.end), listed)

    def unit_costs(self, lanes: Lanes, size: Floats | None = None) -> Floats:
        """By the rate cards, or else by cost_per_unit_km. `size` is that of a lane's shipments."""
        km, rate = self.lane_km(lanes), self.settings.cost_per_unit_km
        cost = km * (np.nan if rate is None else rate)
        if self.tariff is None:
            return cost
        by_cards = self.tariff.unit_costs(lanes.origin, lanes.end, km, size)
        return np.where(np.isnan(by_cards), cost, by_cards)

    def are_needed(self, vehicles: Vehicles) -> bool:
        """Whether service, the cost of trips or CO2 depends on the lengths of lanes."""
        rates = self.settings["co2_per_unit_km"], *vehicles.cost_per_km, *vehicles.co2_per_km
        return self.settings["service_km"] is not None or any(rates)
