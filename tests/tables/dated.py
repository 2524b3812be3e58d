"""Random tables in which rows name periods, and what they say of one period alone."""

import random

PERIODS = ("Jan", "Feb", "Mar")
KEYS = {
    "demand": ("retailer", "product"),
    "lanes": ("from", "to", "vehicle", "product"),
    "site_products": ("site", "product"),
    "limits": ("name", "counts", "site", "product"),
}
ENDS = [("P", "D"), ("P", "E"), ("Q", "D"), ("D", "E"), ("E", "D"), ("P", "Q"), ("D", "T")]


def dated_tables(seed):
    draw = random.Random(seed)
    products = ["tea", "rice"] if seed % 3 else []

    def some(*names):
        return {name: draw.randint(1, 9) for name in names if draw.random() < 0.5}

    def rows(key, needed, *others, usual=0.6):
        """An undated row perhaps, and dated ones that may then lack what is needed."""
        base = [key | {needed: draw.randint(1, 9)} | some(*others)] * (draw.random() < usual)
        own = [key | {"period": it} | some(needed, *others) for it in PERIODS]
        own = [row if base else {needed: 5} | row for row in own if draw.random() < 0.4]
        return base + own

    tables = {
        "periods": [{"name": name} for name in PERIODS],
        "plants": [{"name": name, "capacity": 50} for name in "PQ"],
        "dcs": [{"name": name, "holding_cost": 1} for name in "DE"],
        "retailers": [{"name": name} for name in "RT"],
        "products": [{"name": name, "size": 1 + at} for at, name in enumerate(products)],
        "vehicles": [{"name": "van", "capacity": 4, "cost_per_trip": 2}],
        "site_periods": [
            {"site": site, "period": period, **some("capacity", "unit_cost")}
            | {"status": draw.choice(["", "open", "closed"])}
            for site, period in draw.sample([(s, p) for s in "PDE" for p in PERIODS], 3)
        ],
        "lanes": [
            {"from": a, "to": b, "vehicle": "van", "unit_cost": 1} for a, b in ("PD", "DR", "ET")
        ],
        "demand": [],
        "site_products": [],
        "limits": rows({"name": "a", "counts": "load", "site": "P"}, "max", "weight", usual=1)
        + rows({"name": "a", "counts": "flow", "site": "Q"}, "weight"),
    }
    for origin, end in ENDS:
        lane = {"from": origin, "to": end}
        tables["lanes"] += rows(lane, "unit_cost", "capacity", "km", "co2", usual=0.4)
        for product in draw.sample(products, len(products) // 2):
            tables["lanes"] += rows(lane | {"product": product}, "unit_cost", usual=0.2)
    draw.shuffle(tables["lanes"])
    for product in products or [""]:
        for retailer in "RT":
            order = {"retailer": retailer, "product": product}
            usual = 1 if retailer == "R" else 0.3
            tables["demand"] += rows(order, "demand", "demand_sd", "price", usual=usual)
        for site in "QE" if products else ():
            key = {"site": site, "product": product}
            tables["site_products"] += rows(key, "unit_cost", "capacity", "usage", "co2")
    return {name: table for name, table in tables.items() if table}


def in_period(tables, period):
    """The tables of a network that has just this period."""
    alone = {name: rows for name, rows in tables.items() if not name.endswith("periods")}
    for name in KEYS.keys() & tables.keys():
        merged = {}
        for row in sorted(tables[name], key=lambda row: "period" in row):
            if row.get("period", period) == period:
                own = merged.setdefault(tuple(row.get(it, "") for it in KEYS[name]), {})
                own |= {column: cell for column, cell in row.items() if column != "period"}
        alone[name] = list(merged.values())
    own = {row["site"]: row for row in tables["site_periods"] if row["period"] == period}
    for name, cost in (("plants", "unit_cost"), ("dcs", "holding_cost")):
        columns = {"capacity": "capacity", "unit_cost": cost, "status": "status"}
        alone[name] = [
            row | {columns[c]: v for c, v in own.get(row["name"], {}).items() if c in columns}
            for row in tables[name]
        ]
    return alone
