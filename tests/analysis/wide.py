"""Runs on networks beyond the paper's model, small enough to work out by hand."""

import csv
import tempfile
from pathlib import Path

import numpy as np

from scn_deap import load_network
from scn_deap.model.demand import Demand
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from tests.analysis.made import run_of

TABLES = {
    "products": "name,size; crate,2; can,1",
    "plants": "name,fixed_cost; Works,10",
    "dcs": "name,fixed_cost; Hub,; Spare,7",
    "site_options": "site,option,capacity,fixed_cost; Hub,small,50,20; Hub,large,200,60",
    "site_products": "site,product,usage; Hub,crate,3; Hub,can,1",
    "demand": "retailer,product,demand,demand_sd; Near,crate,10,2; Near,can,20,4; Far,can,30,0",
    "vehicles": "name,capacity,cost_per_trip; van,25,4; truck,60,9",
    "lanes": "from,to,vehicle,unit_cost,km,capacity; Works,Hub,van,0,10,; Works,Hub,truck,0,10,60;"
    " Works,Spare,,5,10,; Hub,Near,van,0,50,; Hub,Far,,1,300,; Spare,Far,,1,40,",
}
PART = {
    ("Works", "Hub", "truck"): {"crate": 10, "can": 15},
    ("Hub", "Near", "van"): {"crate": 10, "can": 15},
}
ALL_BY_HUB = {
    ("Works", "Hub", "truck"): {"crate": 10, "can": 40},
    ("Works", "Hub", "van"): {"can": 10},
    ("Hub", "Near", "van"): {"crate": 10, "can": 20},
    ("Hub", "Far", ""): {"can": 30},
}
FAR_BY_SPARE = {
    ("Works", "Hub", "truck"): {"crate": 10, "can": 20},
    ("Works", "Spare", ""): {"can": 30},
    ("Hub", "Near", "van"): {"crate": 10, "can": 20},
    ("Spare", "Far", ""): {"can": 30},
}


def read(tables, names=None):
    """Rows end in a semicolon. `names` replaces cells."""
    with tempfile.TemporaryDirectory() as folder:
        for table, text in tables.items():
            rows = (row.split(",") for row in text.split("; "))
            with Path(folder, f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([(names or {}).get(c, c) for c in row] for row in rows)
        return load_network(folder)


def plan_of(network, cargoes, names=None):
    vehicles = [*network.vehicles.names, ""]
    ends = zip(network.lane_from, network.lane_to, network.all_lane_terms.vehicle, strict=True)
    lanes = [(network.names[a], network.names[b], vehicles[vehicle]) for a, b, vehicle in ends]

    def named(name):
        return (names or {}).get(name, name)

    entries = sorted(
        (
            lanes.index(tuple(map(named, lane))),
            network.all_products.names.index(named(product)),
            units,
        )
        for lane, cargo in cargoes.items()
        for product, units in cargo.items()
    )
    lane, product, quantity = map(np.array, zip(*entries, strict=True))
    plan = Plan(lane, quantity.astype(float), product if network.products else None)
    assert not violations(network, Demand.of(network, "mean"), plan)
    return plan


def all_features(names=None, plans=(PART, ALL_BY_HUB), **settings):
    """Demand is 70 by size, and Spare is paid for but idle. Over two days:

    Plan 1 serves 35. Hub has a load of 45 and is small. Sites 37, trips 2 × (9 + 8): 71.
    Plan 2 serves all. Hub has a load of 80 and is large. Sites 77, trips 2 × 21, freight 60: 179.
    """
    network = read({**TABLES, "settings": "setting,value; days,2; min_dcs,2"}, names)
    return run_of(network, [plan_of(network, plan, names) for plan in plans], **settings)


def by_distance(km, **settings):
    """Plan 1 costs 172, with Near at 50 km and Far at 300. Plan 2 costs 431, with Far at 40."""
    network = read({**TABLES, "settings": f"setting,value; days,2; service_km,{km}"})
    plans = [plan_of(network, plan) for plan in (ALL_BY_HUB, FAR_BY_SPARE)]
    return run_of(network, plans, **settings)


def without_dcs():
    """One plant, and a mode that is only a label."""
    tables = {
        "plants": "name,fixed_cost,capacity; Works,10,40",
        "retailers": "name,demand; Shop,30",
        "lanes": "from,to,vehicle,unit_cost,capacity; Works,Shop,rail,1,20; Works,Shop,road,2,",
    }
    network, rail = read(tables), {("Works", "Shop", "rail"): {"": 20}}
    plans = rail, {**rail, ("Works", "Shop", "road"): {"": 10}}
    return run_of(network, [plan_of(network, plan) for plan in plans])
