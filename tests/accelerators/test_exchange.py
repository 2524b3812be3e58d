"""One echelon at full service, against brute force and a MILP."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scn_deap
from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.capacitated_assignment.exchange import Trials, exchange
from scn_deap.accelerators.kernels.capacitated_assignment.interchange import interchange
from scn_deap.accelerators.kernels.capacitated_assignment.partition import cheaper_parts
from scn_deap.accelerators.kernels.capacitated_assignment.problem import build_problem
from scn_deap.accelerators.shapes import suits_flows
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.network import Status
from scn_deap.model.violations import violations
from tests.builders import build
from tests.oracles import brute_force


def location(seed, sites, retailers, *, slack=math.inf, **rules):
    """Places on a square. All sites together hold `slack` times the demand; the first is open."""
    rng = np.random.default_rng(seed)
    demand, places = rng.integers(3, 12, retailers), rng.random((sites + retailers, 2))
    capacity = np.ceil(slack * demand.sum() / sites * rng.uniform(0.8, 1.2, sites))
    dcs = {f"D{s}": {"capacity": capacity[s], "fixed_cost": rng.integers(20)} for s in range(sites)}
    dcs["D0"]["status"] = Status.OPEN
    lanes = {
        (f"D{s}", f"R{r}"): round(5 * math.dist(places[s], places[sites + r]), 2)
        for s in range(sites)
        for r in range(retailers)
    }
    wanted = {f"R{r}": {"demand": demand[r]} for r in range(retailers)}
    return build(dcs=dcs, retailers=wanted, lanes=lanes, **rules)


def laid_out(network):
    """The problem, and a function that prices each customer's site by the model."""
    demand = Demand.of(network, "mean")
    instance = Instance(network, demand)
    problem, lanes = build_problem(instance)

    def price(chosen):
        plan = instance.plan(lanes[np.arange(len(chosen)), chosen], problem.size[:, None])
        return None if violations(network, demand, plan) else objectives(network, demand, plan)[0]

    return problem, price


@given(st.integers(0, 10**6), st.integers(1, 7))
def test_no_add_drop_or_swap_improves_on_the_interchange(seed, most):
    network = location(seed, 7, 12, max_dcs=most)
    problem, price = laid_out(network)
    chosen, _ = interchange(problem, np.random.default_rng(seed).random(7) < 0.5, math.inf)
    costs = network.lane_cost.reshape(7, 12) * network.demand
    opened = {0, *chosen.tolist()}
    for added, dropped in itertools.product([None, *range(7)], [None, *range(1, 7)]):
        if len(sites := list((opened | {added}) - {dropped, None})) <= most:
            other = network.fixed_cost[sites].sum() + costs[sites].min(axis=0).sum()
            assert price(chosen) <= other + 1e-9


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 4))
def test_the_exchange_reaches_the_optimum_of_brute_force(seed, most):
    network = location(seed, 4, 5, slack=2.0, max_dcs=most)
    problem, price = laid_out(network)
    nothing, trials = np.zeros(0, np.int64), Trials(3000, 2.0, 3.0, 20.0)
    start = np.zeros(4, bool), np.full(5, -1)
    chosen, _ = exchange(problem, *start, nothing, np.zeros(4), trials, seed, math.inf)
    assert price(chosen) == pytest.approx(brute_force(network, [1.0]).costs[0])


@pytest.mark.parametrize(
    "network", [location(1, 35, 40, max_dcs=5), location(2, 14, 24, slack=2.0)], ids=["p", "tight"]
)
def test_a_run_at_full_service_is_that_of_the_milp(network):
    assert not suits_flows(network, scn_deap.Settings(service=1))
    run = scn_deap.optimize(network, service=1, generations=3, workers=1)
    optimum = scn_deap.optimize(network, service=1, method="exact").front[0].total_cost
    assert run.front[0].total_cost == pytest.approx(optimum)
    assert 0.95 * optimum < run.bounds[0].lower_bound <= optimum * (1 + 1e-9)


def test_levels_that_cost_nothing_do_not_hold_up_the_search():
    towns = range(31)
    network = build(
        dcs={f"D{town}": {} for town in towns},
        retailers={f"R{town}": {"demand": 10} for town in towns},
        lanes={(f"D{one}", f"R{two}"): abs(one - two) for one in towns for two in towns},
        max_dcs=3,
    )
    front = scn_deap.optimize(network, generations=1, population=4, workers=1).front
    # Three towns serve themselves: 30 units of 310. The 31st goes to the next town.
    assert [cheapest_reaching(front, level).total_cost for level in (0.09, 0.1)] == [0, 1]
    assert front[-1].total_cost == 10 * (25 + 25 + 30)  # the middles of 10, 10 and 11 towns


@pytest.mark.parametrize("most", [4, 6])
def test_partition_crossover_keeps_the_rules_and_gains_on_the_first_parent(most):
    problem, price = laid_out(location(1, 6, 4, slack=3.0, max_dcs=most, min_dcs=0))
    drawn = np.random.default_rng(1).integers(6, size=(400, 4))
    parents = [chosen for chosen in drawn if price(chosen)]
    gains = []
    for first, second in itertools.pairwise(parents):
        child = price(cheaper_parts(problem, first, second))
        assert child <= price(first) + 1e-9
        gains.append(min(price(first), price(second)) - child)
    assert max(gains) > 1 and (most < 6 or min(gains) > -1e-9)
