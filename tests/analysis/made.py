"""Runs whose plans are laid down by rule, so that tests know their figures without a search."""

from dataclasses import replace

import numpy as np
from deap import tools

from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.individual import Genome
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units
from scn_deap.settings import Settings
from scn_deap.store.run import Run
from tests.builders import build


def run_of(network, plans, **settings):
    """Each plan is a `Plan`, or one quantity for each lane. They come in order of rising cost."""
    settings = Settings(**settings)
    genome = Genome(network, Demand.of(network, settings.demand))
    hall_of_fame = HallOfFame(settings.wished_levels)
    flows = (p if isinstance(p, Plan) else Plan.from_flows(np.array(p, dtype=float)) for p in plans)
    hall_of_fame.items = list(map(genome.individual, flows))
    return Run(network, settings, hall_of_fame, tools.Logbook(), {"status": "complete"})


def two_towns(sd=0, west_rent=100, **options):
    """No plants. Near has a demand of 60 and Far one of 40."""
    return build(
        dcs={
            "East": {"capacity": 60, "fixed_cost": 50, "holding_cost": 0.5},
            "West": {"capacity": 80, "fixed_cost": west_rent},
        },
        retailers={"Near": {"demand": 60, "demand_sd": sd}, "Far": {"demand": 40, "demand_sd": sd}},
        lanes={("East", "Near"): 1, ("West", "Far"): 3, ("West", "Near"): 2},
        **options,
    )


def three_plans(network=None, **settings):
    """50%, 60% and 100% service; over one day they cost 125, 140 and 360."""
    return run_of(network or two_towns(), [[50, 0, 0], [60, 0, 0], [60, 40, 0]], **settings)


def scattered_run(retailers, dcs, plans, lanes_each=10):
    """DCs and retailers on a map. Each plan opens other DCs: the worst case for a report's size."""
    rng = np.random.default_rng(1)
    places = rng.uniform([43, 50], [54, 85], (dcs + retailers, 2))
    distance = np.linalg.norm(places[dcs:, None] - places[:dcs], axis=2)
    nearest = distance.argsort(axis=1)[:, :lanes_each]
    demand = rng.integers(20, 400, retailers).astype(float)
    network = Network(
        names=(*(f"Depot {n}" for n in range(dcs)), *(f"Shop {n}" for n in range(retailers))),
        echelon=np.repeat([2, 3], [dcs, retailers]),
        latitude=places[:, 0],
        longitude=places[:, 1],
        capacity=np.full(dcs, np.inf),
        fixed_cost=np.full(dcs, 50.0),
        unit_cost=np.zeros(dcs),
        status=np.zeros(dcs, dtype=np.int64),
        demand=demand,
        demand_sd=demand / 4,
        min_service=np.zeros(retailers),
        lane_from=nearest.ravel(),
        lane_to=np.repeat(np.arange(retailers) + dcs, lanes_each),
        lane_cost=np.ones(nearest.size),
    )

    def flows(number):
        served = np.arange(retailers * number // plans)
        opened = rng.permutation(dcs) < dcs // 3
        quantity = np.zeros(nearest.shape)
        quantity[served, opened[nearest[served]].argmax(axis=1)] = demand[served]
        return quantity.ravel()

    return run_of(network, map(flows, range(1, plans + 1)))


def against_today(names=("Old", "Spare", "New", "A", "B"), units=("year", "t", "€"), plans=None):
    """Over two years. Today Old serves A and B, and Spare is idle: 130 + 2 × (50 + 80) = 390.

    Both plans open New for 40, and close the others for 20. Plan 1 serves A, for 80 in all, and
    plan 2 both, for 160.
    """
    old, spare, new, a, b = names
    network = build(
        dcs={old: {"fixed_cost": 100}, spare: {"fixed_cost": 30}, new: {"fixed_cost": 40}},
        retailers={a: {"demand": 10}, b: {"demand": 20}},
        lanes={(old, a): 5, (old, b): 4, (new, a): 1, (new, b): 2},
        listed_km=np.array([500.0, 400, 100, 250]),
        existing=np.array([True, True, False]),
        closing_cost=np.array([15.0, 5, 0]),
        days=2,
        units=Units(*units),
    )
    run = run_of(network, plans or [[0, 0, 10, 0], [0, 0, 10, 20]])
    baseline = Plan.from_flows(np.array([10.0, 20, 0, 0]))
    figures = {"total_cost": 390, "service_level": 1.0}
    return replace(run, baseline=baseline, info=run.info | {"baseline": figures})
