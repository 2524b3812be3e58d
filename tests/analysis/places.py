"""Runs of one plan between places, each given as (latitude, longitude)."""

from dataclasses import replace

import numpy as np

from tests.analysis.made import run_of
from tests.builders import build

NOWHERE = np.nan, np.nan


def placed_run(dcs, retailers, flows):
    """Each retailer wants 10. `flows` has a quantity for each pair of a DC and a retailer."""
    network = build(
        dcs={name: {} for name in dcs},
        retailers={name: {"demand": 10} for name in retailers},
        lanes=dict.fromkeys(flows, 1),
    )
    latitude, longitude = np.array([*dcs.values(), *retailers.values()], float).T
    network = replace(network, latitude=latitude, longitude=longitude, split_sourcing=True)
    return run_of(network, [list(flows.values())])


def one_source(*places):
    """The first place serves the others."""
    retailers = {f"R{at}": place for at, place in enumerate(places[1:])}
    return placed_run({"DC": places[0]}, retailers, {("DC", name): 10 for name in retailers})


def iberia():
    """Madrid gets most from West, Sevilla half of its demand, and Bilbao nothing."""
    run = placed_run(
        {"West": (39.5, -6.4), "East": (41.6, -0.9), "Old": (38.0, -1.1)},
        {
            "Madrid": (40.4, -3.7),
            "Lleida": (41.6, 0.6),
            "Sevilla": (37.4, -6),
            "Bilbao": (43.2, -3),
        },
        {
            ("West", "Madrid"): 7,
            ("East", "Madrid"): 3,
            ("East", "Lleida"): 10,
            ("West", "Sevilla"): 5,
        },
    )
    return replace(run, network=replace(run.network, existing=np.array([True, False, True])))


def round_the_world():
    """Every space between the places has a lane, so one lane must cross the map's edge."""
    return placed_run(
        {"Shanghai": (31, 121), "Chicago": (42, -88)},
        {"Seattle": (48, -122), "Berlin": (53, 13), "Denver": (40, -105)},
        {
            **{("Shanghai", "Seattle"): 5, ("Shanghai", "Berlin"): 5},
            **{("Chicago", "Seattle"): 5, ("Chicago", "Berlin"): 5, ("Chicago", "Denver"): 10},
        },
    )
