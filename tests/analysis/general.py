"""Runs with periods, stock, bills, profit and CO2, whose plans are laid down by hand."""

from dataclasses import replace

import numpy as np

from scn_deap import load_network
from scn_deap.model.design import CLOSED
from scn_deap.model.plan import Plan, Stock
from tests.analysis.made import run_of, two_towns
from tests.seasons import seasonal_tables


def plan_of(network, flows, stock=(), design=None):
    """`flows` maps a lane's ends, and any product, to a quantity for each period.

    `stock` does so for sites, and `design` gives sites their option's name or None.
    """
    names, products, entries = network.names, network.all_products.names, []
    ends = [(names[a], names[b]) for a, b in zip(network.lane_from, network.lane_to, strict=True)]
    for (origin, end, *product), quantities in flows.items():
        key = ends.index((origin, end)), products.index(*product or [""])
        entries += [(period, *key, it) for period, it in enumerate(quantities) if it]
    period, lane, product, quantity = map(np.array, zip(*sorted(entries), strict=True))
    kept = [(at, names.index(s), 0, q) for s in stock for at, q in enumerate(stock[s]) if q]
    options = network.all_options
    built = list(zip((names[site] for site in options.site), options.names, strict=True))
    return Plan(
        lane,
        quantity * 1.0,
        product if network.products else None,
        period if network.periods else None,
        design
        and np.array(
            [
                [CLOSED if it is None else built.index((site, it)) for it in design[site]]
                for site in names[: network.site_count]
            ]
        ).T,
        Stock(*map(np.array, zip(*sorted(kept), strict=True))) if kept else None,
    )


def renamed(tables, names):
    return {
        table: [{key: names.get(cell, cell) for key, cell in row.items()} for row in rows]
        for table, rows in tables.items()
    }


def peak(names=(), price=None, sd=None, **changes):
    """Demand is 20, 30 and 70. A unit costs 3 to make and move, and emits 2. The Store costs 30.

    Plan 1 keeps no stock, and leaves Birch without in July: 30 + 3 x 90 = 300.
    Plan 2 serves all, and keeps 20 and then 30, at 0.5 each: 30 + 3 x 120 + 25 = 415.
    """
    names, tables = dict(names), seasonal_tables(**changes)
    for row in tables["demand"]:
        row |= {"price": price and price[row["retailer"]], "demand_sd": sd}
    network = load_network(renamed(tables, names))
    mill, store, ash, birch = (names.get(it, it) for it in ("Mill", "Store", "Ash", "Birch"))
    served = {(store, ash): (10, 20, 40)}
    plans = [
        plan_of(network, served | {(mill, store): (20, 30, 40), (store, birch): (10, 10, 0)}),
        plan_of(
            network,
            served | {(mill, store): (40, 40, 40), (store, birch): (10, 10, 30)},
            {store: (20, 30, 0)},
        ),
    ]
    return run_of(network, plans)


def growth():
    """Money halves in worth each year. Old closes in 2031, when New opens; New grows in 2032.

    The years cost 10 + 10, then 8 + 40 + 10 + 20, and then 20 + 40.
    """
    years, wanted = ("2030", "2031", "2032"), (10, 20, 40)
    network = load_network(
        {
            "periods": [{"name": year} for year in years],
            "dcs": [
                {"name": "Old", "status": "existing", "fixed_cost": 30, "closing_cost": 8},
                {"name": "New", "investment": 40},
            ],
            "site_options": [
                {"site": "New", "option": "small", "capacity": 20, "fixed_cost": 30},
                {"site": "New", "option": "large", "capacity": 50, "fixed_cost": 60},
            ],
            "demand": [
                {"retailer": "Town", "period": year, "demand": demand}
                for year, demand in zip(years, wanted, strict=True)
            ],
            "lanes": [{"from": dc, "to": "Town", "unit_cost": 1} for dc in ("Old", "New")],
            "settings": [
                {"setting": "period", "value": "year"},
                {"setting": "phasing", "value": "once"},
            ],
        }
    )
    network = network.edited(lambda it: replace(it, discount_rate=1.0))
    flows = {("Old", "Town"): (10, 0, 0), ("New", "Town"): (0, 20, 40)}
    design = {"Old": ("", None, None), "New": (None, "small", "large")}
    return run_of(network, [plan_of(network, flows, design=design)])


def assembly():
    """A cart takes 4 wheels at 2. Carts go through a hub to A, and spare wheels straight to B."""
    lanes = ("Forge", "Works"), ("Works", "Hub"), ("Hub", "Depot"), ("Depot", "A"), ("Works", "B")
    network = load_network(
        {
            "products": [{"name": "cart"}, {"name": "wheel"}],
            "bom": [{"product": "cart", "component": "wheel", "quantity": 4}],
            "suppliers": [{"name": "Forge", "unit_cost": 2}],
            "plants": [{"name": "Works"}],
            "dcs": [{"name": "Depot"}, {"name": "Hub", "fixed_cost": 20}],
            "demand": [
                {"retailer": "A", "product": "cart", "demand": 5},
                {"retailer": "B", "product": "wheel", "demand": 10},
            ],
            "lanes": [{"from": a, "to": b, "unit_cost": 1} for a, b in lanes],
        }
    )
    flows = {(*lane, "cart"): [5] for lane in lanes[1:4]}
    flows |= {(*lanes[0], "wheel"): [30], (*lanes[4], "wheel"): [10]}
    return run_of(network, [plan_of(network, flows)])


def green(co2_price=0.0):
    """Near is served from East at 100 kg a unit, or from West at none. The costs are 360 to 370."""
    network = two_towns(
        split_sourcing=True,
        lane_co2=np.array([100.0, 10, 0]),
        co2_range=(6400.0, 4400.0),
        co2_price=co2_price,
    )
    return run_of(network, [[60, 40, 0], [50, 40, 10], [40, 40, 20]])


def pooled(sd=(30, 40), lead_time=4):
    """One DC serves two towns that want 100 a day each. Stock costs 0.5 a day, and an order 50."""
    dc = {"name": "Hub", "stock_cost": 0.5, "lead_time": lead_time, "order_cost": 50}
    network = load_network(
        {
            "dcs": [dc],
            "retailers": [
                {"name": name, "demand": 100, "demand_sd": it}
                for name, it in zip("AB", sd, strict=True)
            ],
            "lanes": [{"from": "Hub", "to": name, "unit_cost": 1} for name in "AB"],
        }
    )
    return run_of(network, [[100, 100]])
