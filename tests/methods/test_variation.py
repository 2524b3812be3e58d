import numpy as np

from scn_deap.methods.memetic.variation import exchange_in_region, swap_parts
from scn_deap.model.demand import Demand
from scn_deap.model.individual import FULL, Genome, Individual
from scn_deap.model.plan import Plan
from tests.builders import build


def test_partition_crossover_takes_the_cheaper_parent_in_each_group():
    network = build(
        dcs={name: {"capacity": 9, "fixed_cost": 1} for name in "ABCD"},
        retailers={"R": {"demand": 5}, "S": {"demand": 5}},
        lanes={("A", "R"): 1, ("B", "R"): 2, ("C", "S"): 2, ("D", "S"): 1},
    )
    genome = Genome(network, Demand.of(network, "mean"))

    def parent(*sites):
        return genome.individual(Plan.from_flows(5.0 * np.isin(network.lane_from, sites)))

    child, _ = swap_parts(parent(0, 2), parent(1, 3), network)
    assert (child.genes[:4] > 0).tolist() == [True, False, False, True]


def test_a_regional_mutation_exchanges_sites_near_one_retailer():
    network = build(
        dcs={f"D{s}": {"capacity": 9} for s in range(40)},
        retailers={"R": {"demand": 5}},
        lanes={(f"D{s}", "R"): 40 - s for s in range(40)},
    )
    before, changed = np.append(FULL * (np.arange(40) % 2), FULL), set()
    for _ in range(100):
        individual = Individual()
        individual.genes = before
        after = exchange_in_region(individual, network)[0].genes
        assert after.sum() == before.sum()
        changed |= set(np.flatnonzero(after != before).tolist())
    assert changed == set(range(32, 40))
