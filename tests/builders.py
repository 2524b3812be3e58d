"""Networks for tests, built without the table reader."""

import math
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from scn_deap.model.network import Network, Status

NETWORKS = Path(__file__).parents[1] / "runs" / "networks"


def build(*, suppliers=None, plants=None, dcs, retailers, lanes, **settings):
    """Each table maps a name to a dict of columns; `lanes` maps (from, to) to a unit cost."""
    tables = [suppliers or {}, plants or {}, dcs, retailers]
    names = [name for table in tables for name in table]
    rows = [row for table in tables for row in table.values()]
    sites, shops = rows[: -len(retailers)], rows[-len(retailers) :]

    def column(rows, key, default, dtype=float):
        return np.array([row.get(key, default) for row in rows], dtype=dtype)

    return Network(
        names=tuple(names),
        echelon=np.repeat(np.arange(4), [len(table) for table in tables]),
        latitude=column(rows, "latitude", math.nan),
        longitude=column(rows, "longitude", math.nan),
        capacity=column(sites, "capacity", math.inf),
        fixed_cost=column(sites, "fixed_cost", 0),
        unit_cost=column(sites, "unit_cost", 0) + column(sites, "holding_cost", 0),
        status=column(sites, "status", Status.CONSIDER, np.int64),
        demand=column(shops, "demand", 0),
        demand_sd=column(shops, "demand_sd", 0),
        min_service=column(shops, "min_service", 0),
        lane_from=np.array([names.index(origin) for origin, _ in lanes], dtype=np.int64),
        lane_to=np.array([names.index(end) for _, end in lanes], dtype=np.int64),
        lane_cost=np.array(list(lanes.values()), dtype=float),
        **settings,
    )


def tiny_network(seed, *, rules=False, uncertain=False):
    """A random network with zero demands and capacities, missing lanes, ties and fractions."""
    rng = np.random.default_rng(seed)
    unit = rng.choice([1.0, 1.0, 0.37])

    def sites(prefix, count, fixed):
        table = {}
        for index in range(count):
            capacity = rng.choice([0, math.inf, unit * rng.integers(3, 30)], p=[0.05, 0.1, 0.85])
            row = {"capacity": capacity, "unit_cost": rng.integers(3)}
            row["fixed_cost"] = fixed * rng.integers(6)
            if rules and fixed:
                row["status"] = rng.choice(list(Status), p=[0.8, 0.1, 0.1])
            table[f"{prefix}{index}"] = row
        return table

    suppliers, plants = sites("S", rng.integers(3), 0), sites("P", rng.integers(3), 10)
    dcs = sites("D", rng.integers(1, 4), 8)
    retailers = {}
    for index in range(rng.integers(1, 5)):
        row = {"demand": unit * rng.integers(index == 0, 15)}
        if uncertain:
            row["demand_sd"] = row["demand"] * rng.choice([0, 0.2, 0.5])
        if rules:
            row["min_service"] = rng.choice([0, 0.5, 1], p=[0.75, 0.2, 0.05])
        retailers[f"R{index}"] = row
    tiers = [table for table in (suppliers, plants, dcs, retailers) if table]
    lanes = {}
    for tier in range(len(tiers) - 1):
        pairs = [(origin, end) for origin in tiers[tier] for end in tiers[tier + 1]]
        lanes |= {p: rng.integers(5) for p in pairs if p == pairs[0] or rng.random() < 0.8}
    settings = {"days": float(rng.integers(1, 4)), "split_sourcing": bool(rng.random() < 0.3)}
    if rules:
        direct = [(plant, shop) for plant in plants for shop in retailers if rng.random() < 0.25]
        lanes |= {pair: rng.integers(3, 12) for pair in direct}
        settings["max_plants"] = 1 if rng.random() < 0.3 else None
        settings["max_dcs"] = int(rng.integers(1, 3)) if rng.random() < 0.4 else None
    return build(
        suppliers=suppliers, plants=plants, dcs=dcs, retailers=retailers, lanes=lanes, **settings
    )


def tiny_networks(**options):
    return st.integers(0, 10**6).map(lambda seed: tiny_network(seed, **options))
