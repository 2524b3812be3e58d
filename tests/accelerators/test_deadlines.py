"""Past a deadline, each step breaks off. Work is counted, so no clock is read here."""

import math
import random

import numpy as np
import pytest

import scn_deap
from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.capacitated_assignment.exchange import Trials, exchange
from scn_deap.accelerators.kernels.capacitated_assignment.interchange import interchange
from scn_deap.accelerators.kernels.multicommodity_flow.router import DesignRouter
from scn_deap.accelerators.trees import Relaxations, Trees
from scn_deap.methods.memetic.method import Memetic
from scn_deap.model.demand import Demand
from scn_deap.model.violations import violations
from tests.accelerators.test_exchange import laid_out, location
from tests.builders import NETWORKS

PAST, AHEAD = 0.0, 1e18


@pytest.fixture(scope="module")
def instance():
    network = scn_deap.load_network(NETWORKS / "vehicles-small")
    return Instance(network, Demand.of(network, "mean"))


def root(instance, deadline):
    trees = Trees(Relaxations.of(instance), np.array([instance.most_service]), deadline)
    trees.solve_root(0)
    return trees.brancher.work


def annealing(instance, deadline):
    router, design, target = DesignRouter(instance, deadline), instance.largest_design, 100.0
    router.settled(design, router.relaxed(design, None).solve(target), target, 1.0, None)
    return router.work - 1.2e6


def exchanges(_, deadline):
    problem, nothing = laid_out(location(1, 8, 20, slack=2.0))[0], np.zeros(0, np.int64)
    start, trials = (np.zeros(8, bool), np.full(20, -1)), Trials(300, 2.0, 3.0, 20.0)
    return exchange(problem, *start, nothing, np.zeros(8), trials, 1, deadline)[1]


def interchanges(_, deadline):
    return interchange(laid_out(location(1, 30, 20))[0], np.ones(30, bool), deadline)[1]


@pytest.mark.parametrize("step", [root, annealing, exchanges, interchanges])
def test_a_kernel_breaks_off_only_once_its_deadline_has_passed(instance, step):
    works = []
    for deadline in (PAST, AHEAD, math.inf):
        random.seed(1)
        works.append(step(instance, deadline))
    assert works[0] < works[1] == works[2]


def test_a_linear_program_is_not_begun_too_late(instance):
    late, early = (DesignRouter(instance).relaxed(instance.largest_design, None) for _ in range(2))
    assert late.solve(100.0, PAST) is None
    assert early.solve(100.0, AHEAD).shortfall == 0


@pytest.mark.parametrize("name", ["small", "products-small", "all-small"])
def test_a_band_that_begins_too_late_still_gives_a_plan(name):
    network = scn_deap.load_network(NETWORKS / name)
    method = Memetic(network, scn_deap.Settings().resolved())
    random.seed(1)
    band = method.search.band(method.search.levels[:25], {}, PAST)
    plan = band.improve(network.capacity, 0.2 * method.demand.total)
    assert len(plan.lanes) and not violations(network, method.demand, plan)
