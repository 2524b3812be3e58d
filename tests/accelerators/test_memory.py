"""What a band takes over from an island's memory."""

import math
import random

import pytest

import scn_deap
from scn_deap.methods.memetic.method import Memetic
from tests.builders import NETWORKS


@pytest.fixture(scope="module", params=["water", "products-small"])
def searched(request):
    """A function that gives a band's memory before it has done anything, and one from later."""
    network = scn_deap.load_network(NETWORKS / request.param)
    search = Memetic(network, scn_deap.Settings(min_service=0.9).resolved()).search
    random.seed(1)
    band = search.band(search.levels, {}, math.inf)
    band.improve(network.capacity, network.demand.sum())

    def taken_over(memory):
        return contents(search.band(search.levels, memory, math.inf).memory())

    return taken_over, band.memory()


def contents(memory):
    return {name: array.tolist() for name, array in memory.items()}


def test_its_own_memory_is_taken_over_whole(searched):
    taken_over, memory = searched
    assert taken_over(memory) == contents(memory) != taken_over({})


@pytest.mark.parametrize("fault", ["array missing", "other size", "other fields", "other levels"])
def test_a_memory_that_does_not_fit_is_discarded(searched, fault):
    taken_over, memory = searched[0], dict(searched[1])
    levels = memory["levels"].copy()
    if fault == "array missing":
        del memory["budget"]
    elif fault == "other levels":
        levels["target"] += 1
    memory["levels"] = {"other size": levels[1:], "other fields": levels[["target"]]}.get(
        fault, levels
    )
    assert taken_over(memory) == taken_over({})
