"""Writes a random network in the style of `large`, as a folder of CSV files.

python runs/generate.py FOLDER --retailers 10000 --dcs 200 --lanes 30 --seed 1
"""

import argparse
from pathlib import Path

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.network import Echelon, Network
from scn_deap.tables.writing.write import write_network

CAPACITY_OVER_DEMAND = (1.6, 2.2, 3.0)
FIXED_COST_OVER_CAPACITY = (0.0, 3.2, 2.75)
UNIT_COSTS = ((0.35, 0.65), (0.1, 0.3), (0.04, 0.1))
FREIGHT_ACROSS_THE_MAP = (0.4, 0.9, 3.0)
"""Each for suppliers, plants and DCs."""
LEAST_FREIGHT = 0.03
LOG_DEMAND = (5.05, 0.62)
"""The mean and the deviation of the logarithm of a retailer's demand."""
DEVIATION_OVER_DEMAND = (0.15, 0.4)


def generate(
    retailers: int, dcs: int, lanes: int = 30, seed: int = 1, upstream: int | None = None
) -> Network:
    """Nodes lie on a square. A retailer has lanes from its nearest DCs; all other lanes exist.

    There are suppliers and plants for `upstream` DCs, by default for all.
    """
    rng = np.random.default_rng(seed)
    counts = max((upstream or dcs) // 6, 1), max((upstream or dcs) // 3, 1), dcs, retailers
    first = np.cumsum([0, *counts])
    places = rng.random((first[-1], 2))
    demand = np.ceil(rng.lognormal(*LOG_DEMAND, retailers))

    sites, links = [], []
    for tier, count in enumerate(counts[:-1]):
        size = rng.uniform(0.5, 1.5, count)
        capacity = np.ceil(size / size.sum() * CAPACITY_OVER_DEMAND[tier] * demand.sum())
        fixed = np.rint(capacity * FIXED_COST_OVER_CAPACITY[tier] * rng.uniform(0.8, 1.2, count))
        sites.append((capacity, fixed, rng.uniform(*UNIT_COSTS[tier], count).round(2)))
        distance = _distances(*np.split(places[first[tier] : first[tier + 2]], [count]))
        nearest = distance.argsort(axis=1)[:, : lanes if tier == Echelon.DC else count]
        end, origin = np.repeat(np.arange(len(nearest)), nearest.shape[1]), nearest.ravel()
        cost = (LEAST_FREIGHT + FREIGHT_ACROSS_THE_MAP[tier] * distance[end, origin]).round(3)
        links.append((first[tier] + origin, first[tier + 1] + end, cost))

    capacity, fixed_cost, unit_cost = map(np.concatenate, zip(*sites, strict=True))
    lane_from, lane_to, lane_cost = map(np.concatenate, zip(*links, strict=True))
    prefixes = zip(("S", "P", "DC", "R"), counts, strict=True)
    return Network(
        names=tuple(f"{prefix}{at + 1}" for prefix, count in prefixes for at in range(count)),
        echelon=np.repeat(np.arange(len(Echelon)), counts),
        latitude=(44 + 9 * places[:, 0]).round(4),
        longitude=(62 + 13 * places[:, 1]).round(4),
        capacity=capacity,
        fixed_cost=fixed_cost,
        unit_cost=unit_cost,
        status=np.zeros(len(capacity), dtype=np.int64),
        demand=demand,
        demand_sd=np.rint(demand * rng.uniform(*DEVIATION_OVER_DEMAND, retailers)),
        min_service=np.zeros(retailers),
        lane_from=lane_from,
        lane_to=lane_to,
        lane_cost=lane_cost,
        horizon=7.0,
    )


def _distances(origins: Floats, ends: Floats) -> Floats:
    """One row for each end."""
    return np.asarray(np.linalg.norm(ends[:, None] - origins, axis=2))


def whole_number(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a new or empty folder")
    parser.add_argument("--retailers", type=whole_number, default=1000)
    parser.add_argument("--dcs", type=whole_number, default=60)
    parser.add_argument("--lanes", type=whole_number, default=30, help="lanes to each retailer")
    parser.add_argument("--seed", type=whole_number, default=1)
    given = parser.parse_args()
    if given.folder.is_file() or any(given.folder.glob("*")):
        parser.error(f"{given.folder} is not an empty folder. Choose another.")
    network = generate(given.retailers, given.dcs, given.lanes, given.seed)
    write_network(network, given.folder)
    print(f"{given.folder}: {network}")


if __name__ == "__main__":
    main()
