import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from scn_deap.model.costs import cost_parts, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import WHOLE_PERCENTS, HallOfFame
from scn_deap.model.individual import Genome, Individual
from scn_deap.model.network import Status
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations

ROUTE = {("S1", "P1"): 4000, ("P1", "DC1"): 4000, ("DC1", "R1"): 4000}


def plan_of(network, flows):
    names = network.names
    ends = zip(network.lane_from, network.lane_to, strict=True)
    return Plan.from_flows(np.array([flows.get((names[a], names[b]), 0.0) for a, b in ends]))


def test_cost_parts_by_hand(water):
    plan, week = plan_of(water, ROUTE), 7 * 4000
    by_hand = 30000, 16000, week * (0.40 + 0.10), week * 0.12, week * 0.14, week * 0.08
    assert cost_parts(water, plan) == pytest.approx(by_hand)
    assert objectives(water, Demand.of(water, "mean"), plan) == pytest.approx((69520, 4 / 17))
    assert violations(water, Demand.of(water, "mean"), plan) == []


@pytest.mark.parametrize(
    ("flows", "rules", "fault"),
    [
        ({("S1", "P1"): 6501}, {}, "P1 is over capacity"),
        ({("P1", "DC1"): 3999}, {}, "DC1 ships more than it receives"),
        (dict.fromkeys(ROUTE, 4001), {}, "R1 gets more than it can sell"),
        ({("DC2", "R1"): 1}, {}, "R1 has more than one source"),
        ({("DC1", "R1"): 0.5}, {}, "a quantity is not whole"),
        ({}, {"min_service": np.array([0, 0.1, 0, 0])}, "R2 gets less than its min_service"),
        ({}, {"status": np.full(8, Status.CLOSED)}, "S1 is closed but used"),
        ({}, {"status": np.full(8, Status.OPEN), "max_dcs": 2}, "than max_dcs allows"),
    ],
)
def test_each_fault_is_named(water, flows, rules, fault):
    network = replace(water, **rules)
    found = violations(network, Demand.of(network, "mean"), plan_of(network, ROUTE | flows))
    assert any(fault in one for one in found)


def test_expected_sales_agree_with_integration(water):
    quantity = np.array([0.0, 2000, 4500, 9000])
    tails = [stats.norm(mean, 1700).sf for mean in water.demand]
    sold = [integrate.quad(tail, 0, q)[0] for tail, q in zip(tails, quantity, strict=True)]
    assert Demand.of(water, "gaussian").sales(quantity) == pytest.approx(sold)


def test_an_individual_keeps_its_plan_until_a_bit_changes(water):
    individual = Genome(water, Demand.of(water, "mean")).individual(plan_of(water, ROUTE))
    assert list(individual.genes) == [2520, 0, 0, 2048, 0, 0, 4095, 0, 0, 0]
    twin = pickle.loads(pickle.dumps(individual))
    assert (twin, twin.fitness, list(twin.plan.quantity)) == (
        individual,
        individual.fitness,
        [4000] * 3,
    )
    twin[0] ^= 1
    assert twin.plan is None


def rated(cost, service):
    individual = Individual()
    individual.fitness.values = cost, service
    return individual


@given(st.integers(0, 999))
def test_the_hall_of_fame_is_bounded_and_keeps_the_cheapest_plan_for_each_percent(seed):
    rng, hall = np.random.default_rng(seed), HallOfFame()
    service = rng.random(1500)
    cost = service + 1e-4 * rng.random(1500)
    for batch in np.split(np.column_stack([cost, service]), 5):
        hall.update(rated(*point) for point in batch)
    kept = np.array([member.fitness.values for member in hall])
    assert len(kept) <= 203
    assert np.all(np.diff(kept, axis=0) > 0)
    assert kept[-1, 1] == service.max()
    for level in WHOLE_PERCENTS[:-1]:
        assert kept[kept[:, 1] >= level, 0].min() == cost[service >= level].min()
