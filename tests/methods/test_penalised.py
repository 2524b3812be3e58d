"""The `paper` and `weighted` methods."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scn_deap import make_toolbox, optimize
from scn_deap.methods.penalised.decoding import CONSTRAINTS
from scn_deap.methods.penalised.operators import binary_mutation, crowded_tournament
from scn_deap.methods.penalised.paper import Paper
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.individual import FULL, Individual
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from scn_deap.settings import Settings
from tests.builders import build, tiny_networks
from tests.oracles import brute_force


def paper(network, **fields):
    return Paper(network, Settings(method="paper", **fields))


def ordering(method, quantities):
    individual = Individual()
    individual.genes = np.rint(FULL * np.array(quantities) / method.genome.scale).astype(int)
    return individual


def search(network, **fields):
    run = optimize(network, workers=1, **{"method": "paper", **fields})
    demand = Demand.of(network, run.settings.demand)
    assert not any(violations(network, demand, plan.flows) for plan in run.front)
    return run


@given(tiny_networks(rules=True, uncertain=True), st.sampled_from(["mean", "gaussian"]))
def test_the_decoder_agrees_with_the_model(network, demand):
    method, rng = paper(network, demand=demand), np.random.default_rng(0)
    count = len(method.genome.scale)
    for _ in range(40):
        decoded = method.decode(rng.choice([0, 700, 2000, FULL], count))
        plan = Plan.from_flows(decoded.flows)
        assert decoded.cost == pytest.approx(objectives(network, method.demand, plan)[0])
        assert decoded.delivered == pytest.approx(plan.delivered(network))
        assert decoded.broken.any() or not violations(network, method.demand, plan)


def test_each_site_receives_its_gene_even_where_that_is_too_much(water):
    method = paper(water)
    individual = ordering(method, [6500, 0, 0, 0, 6000, 0, 4000, 0, 0, 0])
    plan = Plan.from_flows(method.decode(individual.genes).flows)
    assert len(individual) == 120
    assert plan.received(water)[2:].tolist() == method.genome.quantities(individual).tolist()
    assert method.toolbox.evaluate(individual) == pytest.approx(
        objectives(water, method.demand, plan)
    )


@pytest.mark.parametrize(
    ("change", "quantities", "broken"),
    [
        ({}, [0, 5000, 0, 0, 6000, 0, 0, 0, 0, 0], {"plant_balance": 1000, "plant_capacity": 1000}),
        ({}, [6500, 0, 0, 0, 0, 4500, 0, 5000, 0, 0], {"dc_balance": 500, "dc_capacity": 500}),
        ({}, [6500, 5000, 0, 0, 6000, 4500, 0, 5000, 4500, 0], {}),
        ({}, [6500, 0, 0, 0, 2000, 4500, 0, 5000, 0, 0], {"single_sourcing": 2000}),
        ({"max_plants": 1}, [6500, 5000, 0, 0, 0, 0, 0, 0, 0, 0], {"site_limits": 5000}),
        ({"min_service": np.array([0.5, 0, 0, 0])}, [0] * 10, {"min_service": 2000}),
        (
            {"capacity": np.array([1000.0, 0, 6500, 5000, 4000, 8000, 6000, 4500])},
            [6500, *[0] * 9],
            {"supplier_capacity": 5500},
        ),
    ],
)
def test_each_constraint_has_its_own_penalty(water, change, quantities, broken):
    method = paper(replace(water, **change))
    individual = ordering(method, quantities)
    amounts = zip(CONSTRAINTS, method.decode(individual.genes).broken, strict=True)
    assert {name: amount for name, amount in amounts if amount} == broken
    assert (method.toolbox.evaluate(individual)[1] < 0) == bool(broken)


@pytest.mark.parametrize("rate", [0, 0.05, 1])
def test_genes_mutate_at_the_given_rate(rate):
    random.seed(1)
    (mutant,) = binary_mutation(Individual([0, 1] * 6 * 4000), rate)
    assert np.mean(mutant.genes != 0b010101010101) == pytest.approx(rate, rel=0.15)


def test_the_tournament_prefers_rank_and_then_room():
    random.seed(1)
    population = [Individual([number]) for number in range(5)]
    for one, values in zip(population, [(1, 1), (2, 2), (3, 3), (9, 9), (9, 0)], strict=True):
        one.fitness.values = values
    wins = np.bincount([one[0] for one in crowded_tournament(population, 5001)])
    assert wins / 5001 == pytest.approx([8 / 25, 3 / 25, 5 / 25, 8 / 25, 1 / 25], abs=0.02)


@pytest.mark.parametrize("operators", ["binary", "real"])
def test_water_gives_many_plans_and_none_below_the_optimum(water, operators):
    front = search(water, generations=100, operators=operators).front
    optimum = brute_force(water, [plan.service_level for plan in front]).costs
    assert len(front) >= 20
    assert all(p.total_cost >= least - 1e-6 for p, least in zip(front, optimum, strict=True))


@pytest.mark.parametrize(("method", "population"), [("paper", 4), ("paper", 7), ("weighted", 5)])
def test_small_and_odd_populations_keep_their_size(water, method, population):
    run = search(water, method=method, population=population, generations=60, demand="gaussian")
    assert run.front
    assert len(run.population) == population * run.settings.islands


def test_preferences_draw_the_whole_population_to_them(water):
    cost, service = np.array(
        search(water, generations=80, min_service=0.4, budget=230_000).population
    ).T
    assert service.min() >= 0.4
    assert cost.max() <= 230_000
    assert search(water, generations=150, service=0.3).front[0].service_level < 0.302


def test_a_registered_operator_takes_effect(water):
    toolbox = paper(water).toolbox
    toolbox.register("mate", lambda one, other: (one, other))
    toolbox.register("mutate", lambda one: (one,))
    run = search(water, toolbox=toolbox, generations=3)
    assert run.logbook.select("evaluations") == [100, 0, 0]


def test_a_weighted_search_that_stalls_starts_afresh_and_keeps_its_best(water):
    fields = {"method": "weighted", "population": 8, "weight_pairs": "1,1"}
    toolbox = make_toolbox(water, Settings(**fields))
    toolbox.register("mate", lambda one, other: (one, other))
    toolbox.register("mutate", lambda one: (one,))
    starts = iter([[6500, 0, 0, 0, 6000, 0, 0, 5000, 0, 0]] * 8 + [[0] * 10] * 8)
    toolbox.register("individual", lambda: ordering(paper(water), next(starts)))
    run = search(water, toolbox=toolbox, generations=30, **fields)
    assert sum(run.logbook.select("evaluations")) == 16
    assert run.cases[0]["service_level"] == pytest.approx(5 / 17)


def test_each_pair_of_weights_finds_its_own_optimum():
    """With cost in proportion to service, that is half the root of the weights' ratio."""
    network = build(dcs={"D": {}}, retailers={"R": {"demand": 1000}}, lanes={("D", "R"): 2})
    cases = search(network, method="weighted", generations=40).cases
    assert [case["service_level"] for case in cases] == pytest.approx([0.5, 0.25, 1], abs=0.01)
    assert [case["total_cost"] for case in cases] == pytest.approx([1000, 500, 2000], abs=20)
    assert [case["violation"] for case in cases] == [0, 0, 0]


def test_the_decoder_counts_the_closing_cost_of_an_unused_site():
    network = build(
        dcs={name: {"capacity": 9, "fixed_cost": 10} for name in "AB"},
        retailers={"R": {"demand": 5}},
        lanes={("A", "R"): 1, ("B", "R"): 1},
    )
    today = replace(network, existing=np.ones(2, bool), closing_cost=np.array([3.0, 4.0]))
    genes = np.array([FULL, 0, FULL])
    assert paper(today).decode(genes).cost == paper(network).decode(genes).cost + 4
