"""The designs that the search by relaxation draws from a level's best."""

import math
import random

import numpy as np
import pytest

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.multi_product.neighbours import pruned_union, swapped
from scn_deap.model.demand import Demand
from scn_deap.model.network import Status
from scn_deap.model.plan import Plan
from tests.builders import build_wide

RENTS = {"A": 50, "B": 10, "C": 20, "D": 5}


def instance_with(closed="", **settings):
    dcs = {name: {"fixed_cost": rent} for name, rent in RENTS.items()}
    for name in closed:
        dcs[name]["status"] = Status.CLOSED
    lanes = {(name, "R"): 1 for name in dcs}
    network = build_wide(dcs=dcs, retailers={"R": {"demand": 9}}, lanes=lanes, **settings)
    return Instance(network, Demand.of(network, "mean"))


def design(instance, names):
    return instance.design_for(np.array([float(name in names) for name in RENTS]))


def opened(instance, design):
    return "".join(np.array(list(RENTS))[instance.options["open"][design]])


def union_of(instance, best, other):
    """Service needs C, and one of A and B."""

    def estimate(trial):
        names = set(opened(instance, trial))
        return sum(map(RENTS.get, names)) if "C" in names and names & {"A", "B"} else math.inf

    ends = design(instance, best), design(instance, other)
    return opened(instance, pruned_union(instance, *ends, estimate))


@pytest.mark.parametrize(
    ("best", "other", "expected"), [("AC", "BD", "BC"), ("ABCD", "B", "BC"), ("A", "D", "A")]
)
def test_a_union_keeps_the_cheapest_sites_that_give_the_service(best, other, expected):
    assert union_of(instance_with(), best, other) == expected


def test_a_union_stays_within_the_number_of_sites():
    assert union_of(instance_with(), "A", "C") == "AC"
    assert union_of(instance_with(max_dcs=1), "A", "C") == "A"


def test_a_swap_moves_the_load_to_an_idle_site_that_may_open():
    instance, from_a = instance_with(closed="D"), Plan(np.array([0]), np.array([9.0]))
    random.seed(1)
    designs = {opened(instance, swapped(instance, from_a)) for _ in range(30)}
    assert designs == {"B", "C"}
