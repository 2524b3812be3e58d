"""The designs that are drawn from the best of a level out of reach."""

import math

import numpy as np
import pytest

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.multi_product.pruning import pruned_union
from scn_deap.model.demand import Demand
from tests.builders import build_wide

RENTS = {"A": 50, "B": 10, "C": 20, "D": 5}


def instance_with(**settings):
    dcs = {name: {"fixed_cost": rent} for name, rent in RENTS.items()}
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
