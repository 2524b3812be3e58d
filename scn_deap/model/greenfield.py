"""DCs that were put anywhere on the map."""

from dataclasses import dataclass

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.network import Network


@dataclass(frozen=True)
class Centre:
    """`near` is a town, and `demand` what it serves in a period. A `kept` one exists today."""

    name: str
    latitude: float
    longitude: float
    near: str
    demand: float
    kept: bool


@dataclass(frozen=True, eq=False)
class Siting:
    """The centres for one number of DCs, the largest first.

    For each retailer, `source` is the nearest of them, and `km` its distance with `road_factor`.
    """

    centres: tuple[Centre, ...]
    source: Ints
    km: Floats
    demand_km: float
    mean_km: float


@dataclass(frozen=True, eq=False)
class Greenfield:
    """`today` has today's DCs, with each retailer served from the nearest, if they have places."""

    network: Network
    sitings: dict[int, Siting]
    today: Siting | None
