"""Runs made without the search."""

import json

import numpy as np
from deap import tools

from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.indicators import hypervolume, reference_point
from scn_deap.model.individual import Genome
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings
from scn_deap.store.run import Run
from tests.builders import build

NASTY = ["<script>alert(1)</script>", "=1+1", "$x_1$", 'Say "hi", Алматы', "007", "$\\bad{$"]


def without_digests(folder):
    """As an earlier version wrote it."""
    info = json.loads((folder / "run.json").read_text())
    del info["digests"]
    (folder / "run.json").write_text(json.dumps(info))


def nasty_network():
    plant, one, two, *shops = NASTY
    lanes = {(plant, one): 1, (plant, two): 2, (plant, shops[0]): 9}
    lanes |= {(dc, shop): 1 + at for at, shop in enumerate(shops) for dc in (one, two)}
    return build(
        plants={plant: {"fixed_cost": 5}},
        dcs={one: {"capacity": 4.5, "fixed_cost": 3}, two: {"capacity": 20, "fixed_cost": 9}},
        retailers={shop: {"demand": 3.1} for shop in shops},
        lanes=lanes,
    )


def greedy_plans(network, rng, steps=3):
    """Serve the retailers in a random order, a little at a time, along lanes with room."""
    flows, room = np.zeros(len(network.lane_to)), network.capacity.copy()

    def inbound(node):
        lanes = np.flatnonzero((network.lane_to == node) & (room[network.lane_from] > 0))
        return lanes[network.lane_cost[lanes].argmin()] if len(lanes) else None

    for retailer in rng.permutation(len(network.demand)):
        last = inbound(network.site_count + retailer)
        for _ in range(steps):
            path = [last]
            while path[-1] is not None and not network.is_source[network.lane_from[path[-1]]]:
                path.append(inbound(network.lane_from[path[-1]]))
            if path[-1] is not None:
                sites = network.lane_from[path]
                amount = min(network.demand[retailer] / steps, *room[sites])
                amount = np.floor(amount) if network.whole else amount
                flows[path] += amount
                room[sites] -= amount
                yield Plan.from_flows(flows)


def sample_run(network, generations=4, **settings):
    settings = Settings(**settings)
    rng = np.random.default_rng(settings.seed)
    genome = Genome(network, Demand.of(network, settings.demand))
    hall_of_fame, logbook, population = HallOfFame(settings.wished_levels), tools.Logbook(), []
    for generation in range(generations):
        population += map(genome.individual, greedy_plans(network, rng))
        hall_of_fame.update(population)
        front = [member.fitness.values for member in hall_of_fame]
        logbook.record(
            generation=generation,
            evaluations=len(population),
            hypervolume=hypervolume(front, reference_point(network)),
            front_size=len(front),
            min_cost=front[0][0],
            max_cost=front[-1][0],
            min_service=front[0][1],
            max_service=front[-1][1],
        )
    fitness = tuple(member.fitness.values for member in population)
    info = {"status": "complete", "generations": generations, "seconds": 1.5}
    return Run(network, settings, hall_of_fame, logbook, info, fitness)
