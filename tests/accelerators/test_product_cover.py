"""Networks whose sites have a limit for each product."""

import itertools

import numpy as np
import pytest

import scn_deap
from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.product_cover import ProductCover
from scn_deap.model.demand import Demand


def limited(seed, plants):
    """Each plant has slack for about a quarter of each of three products."""
    rng, names = np.random.default_rng(seed), [f"P{at}" for at in range(plants)]
    retailers = [f"R{at}" for at in range(6)]
    return scn_deap.load_network(
        {
            "plants": [{"name": p, "fixed_cost": int(rng.integers(200, 400))} for p in names],
            "demand": [
                {"retailer": r, "product": k, "demand": 10} for r in retailers for k in "abc"
            ],
            "site_products": [
                {"site": p, "product": k, "capacity": int(rng.integers(6, 26))}
                for p in names
                for k in "abc"
            ],
            "lanes": [
                {"from": p, "to": r, "unit_cost": int(rng.integers(1, 9))}
                for p in names
                for r in retailers
            ],
            "settings": [{"setting": "sourcing", "value": "split"}],
        }
    )


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_a_cover_from_none_or_all_and_keeps_the_cheapest(seed):
    network = limited(seed, 9)
    instance, slack = Instance(network, Demand.of(network, "mean")), network.products.capacity
    sets = np.array(list(itertools.product([0, 1], repeat=9)))
    covers = sets[(sets @ slack >= 60).all(axis=1)]
    cheapest = covers[(covers @ network.fixed_cost).argmin()]

    def near(opened):
        start, costs = instance.first_option[:-1] + opened, instance.options["fixed_cost"]
        return instance.options["open"][ProductCover(instance).best_near(start, costs)]

    for start in (0, 1):
        assert (near(start) @ slack >= 60).all()
        assert not near(start).all()
    assert near(cheapest) @ network.fixed_cost == cheapest @ network.fixed_cost


def test_a_run_with_many_such_sites_is_that_of_the_milp():
    network = limited(1, 32)
    found, solved = (
        scn_deap.optimize(network, service=1, **fields).front[0].total_cost
        for fields in ({"generations": 2, "workers": 1}, {"method": "exact"})
    )
    assert found == pytest.approx(solved)
