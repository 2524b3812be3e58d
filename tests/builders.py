"""Networks for tests, built without the table reader."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from scn_deap.model.network import Network, Status
from scn_deap.model.options import SiteOptions
from scn_deap.model.products import ProductRates, Products
from scn_deap.model.transport import LaneTerms, Vehicles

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


def build_wide(*, products=None, vehicles=None, dcs=None, retailers, lanes, **rest):
    """Like `build`, with the additions. `products` maps names to sizes.

    A site may have `min_throughput`, `options` (rows by name) and `products` (rows by name). With
    products, a retailer's `demand` and `demand_sd` map products to amounts. A lane's key may end in
    a vehicle, and its value may be a row, in which `rates` maps products to their costs.
    """
    tables = (rest.get("suppliers") or {}, rest.get("plants") or {}, dcs or {})
    sites = [row for table in tables for row in table.values()]
    rows = [row if isinstance(row, dict) else {"unit_cost": row} for row in lanes.values()]
    shops = {name: {"min_service": row.get("min_service", 0)} for name, row in retailers.items()}
    network = build(dcs=dcs or {}, retailers=shops if products else retailers, lanes={}, **rest)
    network = replace(
        network,
        lane_from=np.array([network.names.index(key[0]) for key in lanes]),
        lane_to=np.array([network.names.index(key[1]) for key in lanes]),
        lane_cost=_column(rows, "unit_cost", math.nan),
        listed_km=_column(rows, "km", math.nan),
        min_throughput=_column(sites, "min_throughput", 0),
    )
    if vehicles or any(row.keys() & {"capacity", "fixed_cost", "min_load"} for row in rows):
        network = _with_lane_terms(network, vehicles or {}, list(lanes), rows)
    if any("options" in site for site in sites):
        network = _with_options(network, sites)
    if products:
        network = _with_products(network, products, sites, retailers.values(), rows)
    return network


def _column(rows, key, default):
    return np.array([row.get(key, default) for row in rows], dtype=float)


def _with_lane_terms(network, vehicles, keys, rows):
    names, kinds = tuple(vehicles), vehicles.values()
    used = np.array([names.index(key[2]) if key[2:] else -1 for key in keys])
    charges = (_column(rows, key, 0) for key in ("fixed_cost", "min_load"))
    rates = (_column(kinds, key, 0) for key in ("cost_per_trip", "cost_per_km"))
    return replace(
        network,
        vehicles=Vehicles(names, _column(kinds, "capacity", math.inf), *rates),
        lane_terms=LaneTerms(used, _column(rows, "capacity", math.inf), *charges),
    )


def _with_options(network, sites):
    listed = [
        (at, *one) for at, site in enumerate(sites) for one in site.get("options", {}).items()
    ]
    site, names, rows = zip(*listed, strict=True)
    blanks = {"capacity": math.inf, "fixed_cost": 0, "unit_cost": math.nan}
    options = SiteOptions(np.array(site), names, *(_column(rows, *one) for one in blanks.items()))
    capacity, fixed_cost = options.envelope(network.capacity, network.fixed_cost)
    return replace(network, options=options, capacity=capacity, fixed_cost=fixed_cost)


def _with_products(network, sizes, sites, retailers, lanes):
    def ordered(key):
        return np.array([[row.get(key, {}).get(p, 0.0) for p in sizes] for row in retailers], float)

    def handling(key, default=None):
        rows = [[site.get("products", {}).get(p, {}) for p in sizes] for site in sites]
        blanks = list(sizes.values()) if default is None else [default] * len(sizes)
        return np.array(
            [[r.get(key, b) for r, b in zip(row, blanks, strict=True)] for row in rows], float
        )

    rates = [
        (lane, product, row["rates"][name])
        for lane, row in enumerate(lanes)
        for product, name in enumerate(sizes)
        if name in row.get("rates", {})
    ]
    lane, product, cost = np.array(rates, float).reshape(-1, 3).T
    products = Products(
        names=tuple(sizes),
        size=np.array(list(sizes.values()), float),
        demand=ordered("demand"),
        demand_sd=ordered("demand_sd"),
        handled=np.array([[p in site.get("products", sizes) for p in sizes] for site in sites]),
        capacity=handling("capacity", math.inf),
        unit_cost=handling("unit_cost", 0),
        usage=handling("usage"),
        rates=ProductRates(lane.astype(np.int64), product.astype(np.int64), cost),
    )
    demand, demand_sd = products.summed()
    return replace(network, products=products, demand=demand, demand_sd=demand_sd)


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


def tiny_wide_network(seed, *, uncertain=False):
    """A random network that has at least one of the additions, and each with some chance."""
    rng = np.random.default_rng(seed)
    while not (network := _WideDraw(rng, uncertain).network()).additions:
        pass
    return network


def tiny_wide_networks(**options):
    return st.integers(0, 10**6).map(lambda seed: tiny_wide_network(seed, **options))


def tiny_networks_of_today():
    """Of both kinds, with existing sites, some of which are dearer to close than to keep."""

    def draw(seed):
        rng = np.random.default_rng(seed)
        network = tiny_wide_network(seed) if seed % 2 else tiny_network(seed, rules=True)
        if network.whole:  # so that no floor is rounded up
            network = replace(network, min_service=np.floor(network.min_service))
        built = network.echelon[: network.site_count] > 0
        existing = built & (rng.random(len(built)) < 0.7)
        return replace(
            network, existing=existing, closing_cost=7.0 * rng.integers(6, size=len(built))
        )

    return st.integers(0, 10**6).map(draw)


class _WideDraw:
    def __init__(self, rng, uncertain):
        self.rng, self.uncertain = rng, uncertain
        chances = {"products": 0.55, "options": 0.4, "min_throughput": 0.3, "vehicles": 0.35}
        chances |= {"capacity": 0.35, "fixed_cost": 0.3, "min_load": 0.3, "min_service": 0.3}
        chances |= {"counts": 0.3, "dcs": 0.7, "service_km": 0.25 * (not uncertain)}
        self.has = {feature for feature, chance in chances.items() if self.chance(chance)}
        self.sizes = {}
        if "products" in self.has:
            self.sizes = {name: rng.choice([1, 1, 0.5, 2]) for name in "ab"}
        self.room = 2 if "service_km" in self.has else 1

    def chance(self, chance, feature=None):
        return (feature is None or feature in self.has) and self.rng.random() < chance

    def number(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def network(self):
        dcs = self.sites("D", self.number(1, 2) * ("dcs" in self.has))
        plants = self.sites("P", self.number(0, 2) if dcs else self.number(2, 3))
        suppliers = {"S": self.site()} if plants and self.chance(0.25) else {}
        retailers = {f"R{n}": self.retailer(first=n == 0) for n in range(self.number(2, 3))}
        tiers = [table for table in (suppliers, plants, dcs, retailers) if table]
        pairs = []
        for origins, ends in pairwise(tiers):
            every = [(origin, end) for origin in origins for end in ends]
            pairs += [pair for pair in every if pair == every[0] or self.chance(0.85)]
        pairs += [
            (plant, shop) for plant in plants for shop in retailers if dcs and self.chance(0.1)
        ]
        vehicles = {}
        if "vehicles" in self.has:
            vehicles = {
                "van": {"capacity": self.number(6, 9), "cost_per_trip": self.number(2, 8)},
                "truck": {"capacity": self.number(12, 25), "cost_per_trip": 5, "cost_per_km": 0.1},
                "rail": {},
            }
        modes = [[()], [()], [("van",)], [("truck",)], [("van",), ("truck",)], [(), ("rail",)]]
        lanes = {
            (*pair, *mode): self.lane()
            for pair in pairs
            for mode in modes[self.number(0, 5) * bool(vehicles)]
        }
        return build_wide(
            products=self.sizes,
            vehicles=vehicles,
            suppliers=suppliers,
            plants=plants,
            dcs=dcs,
            retailers=retailers,
            lanes=lanes,
            **self.settings({"plants": plants, "dcs": dcs}),
        )

    def settings(self, tables):
        sourcing = self.number(0, 1 + bool(self.sizes))
        settings = {"days": float(self.number(1, 3)), "split_sourcing": sourcing == 1}
        settings["per_product_sourcing"] = sourcing == 2
        settings["service_km"] = 50.0 if "service_km" in self.has else None
        for name, table in tables.items():
            if table and self.chance(0.6, "counts"):
                settings[f"min_{name}"] = self.number(1, len(table))
            if table and self.chance(0.3, "counts"):
                settings[f"max_{name}"] = max(settings.get(f"min_{name}", 1), len(table) - 1)
        return settings

    def sites(self, prefix, count):
        table = {f"{prefix}{index}": self.site() for index in range(count)}
        for row in table.values():
            row["fixed_cost"] = 8 * self.number(0, 5)
            row["status"] = self.rng.choice(list(Status), p=[0.88, 0.08, 0.04])
            if self.chance(0.5, "min_throughput"):
                row["min_throughput"] = self.number(2, 14)
            if self.chance(0.6, "options"):
                small = {"capacity": self.number(4, 12), "fixed_cost": self.number(0, 20)}
                large = {
                    "capacity": self.room * self.number(13, 35),
                    "fixed_cost": self.number(10, 50),
                }
                if self.chance(0.5):
                    large["unit_cost"] = self.number(0, 3)
                row["options"] = {"small": small, "large": large}
        return table

    def site(self):
        row = {"unit_cost": self.number(0, 2)}
        if self.chance(0.8):
            row["capacity"] = self.room * self.number(8, 35)
        if self.chance(0.5, "products"):
            handled = self.rng.choice(["ab", "a", "b"], p=[0.7, 0.15, 0.15])
            row["products"] = {name: self.handling() for name in handled}
        return row

    def handling(self):
        row = {"capacity": self.room * self.number(3, 15), "unit_cost": self.number(1, 3)}
        row["usage"] = self.rng.choice([0.25, 1, 1.5, 3])
        return {key: value for key, value in row.items() if self.chance(0.5)}

    def retailer(self, first):
        wanted = {name: self.number(first, 8) for name in self.sizes} or {
            "": self.number(first, 14)
        }
        spread = {p: q * self.rng.choice([0, 0.2, 0.5]) * self.uncertain for p, q in wanted.items()}
        row = {"demand": wanted, "demand_sd": spread}
        if not self.sizes:
            row = {key: amounts[""] for key, amounts in row.items()}
        if self.chance(0.5, "min_service"):
            row["min_service"] = self.rng.choice([0.3, 0.6, 1])
        return row

    def lane(self):
        row = {"unit_cost": self.number(0, 4), "km": self.rng.choice([20, 50, 90, 120])}
        drawn = {"capacity": self.room * self.number(6, 14), "fixed_cost": self.number(3, 20)}
        drawn["min_load"] = self.number(2, 6)
        row |= {key: value for key, value in drawn.items() if self.chance(0.4, key)}
        if self.chance(0.25, "products"):
            row["rates"] = {self.rng.choice(list(self.sizes)): self.number(0, 5)}
            if self.chance(0.4):
                del row["unit_cost"]
        return row
