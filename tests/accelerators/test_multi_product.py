"""The default search on networks with additions."""

import csv
import math
import warnings

import pytest
from hypothesis import given, settings

import scn_deap
from scn_deap.model.demand import Demand
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.proof import lower_bound
from scn_deap.model.violations import violations
from tests.builders import NETWORKS, tiny_networks_of_today, tiny_wide_networks
from tests.wide_oracle import wide_brute_force


def search(network, **fields):
    """None where a rule provably cannot be met."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return scn_deap.optimize(network, **{"workers": 1} | fields)
        except scn_deap.InputError:
            return None


def cost_at(run, level):
    plan = run and cheapest_reaching(run.front, level)
    return plan and plan.total_cost


def figures(run):
    return [(plan.total_cost, plan.service_level) for plan in run.front]


@pytest.fixture(scope="module")
def products():
    return scn_deap.load_network(NETWORKS / "products-small")


@settings(max_examples=45)
@given(tiny_wide_networks() | tiny_networks_of_today())
def test_plans_and_bounds_agree_with_brute_force(network):
    levels, demand = [0.13, 0.6, 1.0], Demand.of(network, "mean")
    if network.whole:  # the brute force has fractional quantities
        levels = [math.ceil(level * demand.total) / demand.total for level in levels]
    optimum = wide_brute_force(network, levels)
    for level, cost in zip(levels, optimum.costs, strict=True):
        run = search(network, service=level, generations=2, islands=2, population=4)
        assert cost_at(run, level) == pytest.approx(cost)
        assert cost is None or (lower_bound(run.bounds, level) or 0) <= cost + 1e-6
        front = run.front if run else ()
        assert not any(violations(network, demand, plan.flows) for plan in front)


@settings(max_examples=10)
@given(tiny_wide_networks())
def test_the_front_ends_at_the_highest_service_and_its_least_cost(network):
    run, highest = search(network, generations=2), wide_brute_force(network, []).highest_service
    if highest is None or not (highest or network.service_km):
        assert not (run and run.front)
    else:
        assert run.front[-1].service_level == pytest.approx(highest)
        assert [run.front[-1].total_cost] == pytest.approx(
            wide_brute_force(network, [highest]).costs
        )


@settings(max_examples=12)
@given(tiny_wide_networks(uncertain=True))
def test_gaussian_plans_and_bounds_agree_with_the_milp(network):
    fields = {"service": 0.45, "demand": "gaussian"}
    run, solved = (
        search(network, generations=2, **fields),
        search(network, method="exact", **fields),
    )
    cost = cost_at(solved, 0.45)
    assert cost_at(run, 0.45) == (cost and pytest.approx(cost, rel=1e-3))
    assert cost is None or (lower_bound(run.bounds, 0.45) or 0) <= cost + 1e-6


@pytest.mark.parametrize(("name", "most"), [("products-small", 0.001), ("vehicles-small", 0.01)])
def test_a_few_generations_come_near_the_proven_optima(name, most):
    run = search(scn_deap.load_network(NETWORKS / name), generations=3, min_service=0.8)
    with (NETWORKS / name / "reference-mean.csv").open() as file:
        optima = {float(r["service_level"]): float(r["best_cost"]) for r in csv.DictReader(file)}
    for level in (0.8, 1.0):
        assert -1e-4 < cost_at(run, level) / optima[level] - 1 < most
        assert 0.85 * optima[level] < lower_bound(run.bounds, level) <= optima[level] * (1 + 1e-6)


def test_the_highest_service_in_reach_needs_no_more_sites_than_the_milps_plan():
    top = search(scn_deap.load_network(NETWORKS / "reach-medium"), generations=3).front[-1]
    proven_by_highs = 456_028.625
    assert top.service_level == pytest.approx(0.888491, abs=1e-6)
    assert top.total_cost == pytest.approx(proven_by_highs, rel=0.005)


def test_the_front_is_the_same_on_two_workers_and_after_a_resume(products, tmp_path):
    fields = {"min_service": 0.9, "population": 4}
    whole = search(products, generations=4, **fields)
    search(products, generations=2, out=tmp_path, workers=2, **fields)
    resumed = scn_deap.resume(tmp_path, generations=4, workers=1)
    assert figures(resumed) == figures(whole)
    assert resumed.bounds == whole.bounds


def test_the_toolbox_prices_and_improves_an_individual_on_its_own(products):
    toolbox = scn_deap.make_toolbox(products)
    individual = toolbox.individual()
    individual.genes = individual.genes * 0 + 4095
    everything, service = toolbox.evaluate(individual)
    assert service == 1
    assert toolbox.evaluate(toolbox.improve(individual)[0]) < (everything, 1)
