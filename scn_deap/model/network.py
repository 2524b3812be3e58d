"""A supply chain network, as arrays."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Echelon(IntEnum):
    SUPPLIER = 0
    PLANT = 1
    DC = 2
    RETAILER = 3


class Status(IntEnum):
    CONSIDER = 0
    OPEN = 1
    CLOSED = 2


@dataclass(frozen=True, eq=False)
class History:
    """Daily demand as recorded: `quantity[day, retailer]`, NaN where nothing is known."""

    dates: tuple[str, ...]
    quantity: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes and the lanes between them.

    Nodes are numbered by echelon: suppliers, plants, DCs (together the *sites*), then retailers.
    Retailer `r` is node `site_count + r`. A lane leads to the next echelon present, or from a
    plant to a retailer. Names are unique within an echelon.
    """

    # One entry for each node. Coordinates are NaN where not given.
    names: tuple[str, ...]
    echelon: Ints
    latitude: Floats
    longitude: Floats
    # One entry for each site. A DC's `unit_cost` is its holding cost; no limit is infinity.
    capacity: Floats
    fixed_cost: Floats
    unit_cost: Floats
    status: Ints
    # One entry for each retailer.
    demand: Floats
    demand_sd: Floats
    min_service: Floats
    # One entry for each lane.
    lane_from: Ints
    lane_to: Ints
    lane_cost: Floats

    days: float = 1.0
    split_sourcing: bool = False
    max_plants: int | None = None
    max_dcs: int | None = None
    history: History | None = None

    @property
    def site_count(self) -> int:
        return len(self.capacity)

    def nodes(self, echelon: Echelon) -> slice:
        """The numbers of one echelon's nodes."""
        start, stop = np.searchsorted(self.echelon, [echelon, echelon + 1])
        return slice(int(start), int(stop))

    def count(self, echelon: Echelon) -> int:
        nodes = self.nodes(echelon)
        return int(nodes.stop - nodes.start)

    def site_limit(self, echelon: Echelon) -> int:
        """The most sites of an echelon that one plan may use."""
        limit = {Echelon.PLANT: self.max_plants, Echelon.DC: self.max_dcs}.get(echelon)
        return self.count(echelon) if limit is None else limit

    @cached_property
    def is_source(self) -> Flags:
        """The sites of the first echelon present, which ship without receiving."""
        return np.asarray(self.echelon[: self.site_count] == self.echelon[0])

    @cached_property
    def whole(self) -> bool:
        """Whether quantities are whole, as they are where all demands and capacities are."""
        amounts = np.concatenate([self.demand, self.capacity])
        return bool(np.all(amounts == np.floor(amounts)))

    @cached_property
    def shipping_cost(self) -> Floats:
        """What one unit a day on each lane costs over the horizon, with its origin's charge."""
        return self.days * (self.lane_cost + self.unit_cost[self.lane_from])

    def __repr__(self) -> str:
        suppliers, plants, dcs, retailers = map(self.count, Echelon)
        return f"Network({suppliers=}, {plants=}, {dcs=}, {retailers=}, lanes={len(self.lane_to)})"
