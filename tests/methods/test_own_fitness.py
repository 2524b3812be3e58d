"""A user's `evaluate` decides the front."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from deap import algorithms, base, tools
from hypothesis import given, settings
from hypothesis import strategies as st

import scn_analysis
from scn_deap import InputError, InputWarning, Settings, make_toolbox, optimize
from scn_deap.methods.memetic.surcharged import surcharges
from scn_deap.methods.toolbox import changed_entries, method_with
from scn_deap.model.front import WHOLE_PERCENTS, HallOfFame, cheapest_reaching
from scn_deap.model.individual import Individual
from scn_deap.model.network import Status
from scn_deap.model.proof import lower_bound
from tests.builders import build, tiny_networks, tiny_wide_networks
from tests.oracles import brute_force
from tests.wide_oracle import wide_brute_force

BRIEFLY = {"generations": 2, "islands": 2, "population": 4}


def rejecting(network, is_bad, delta=(1e9, 0), **fields):
    toolbox = make_toolbox(network, Settings(**fields))
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda one: not is_bad(one.plan), delta))
    return toolbox


def adding(network, charge=lambda plan: 0, further=lambda plan: (), **fields):
    toolbox = make_toolbox(network, Settings(**fields))
    default = toolbox.evaluate

    def evaluate(individual):
        cost, service = default(individual)
        return cost + charge(individual.plan), service, *further(individual.plan)

    toolbox.register("evaluate", evaluate)
    return toolbox


def front_of(network, toolbox, **fields):
    with warnings.catch_warnings(action="ignore"):
        try:
            return optimize(network, toolbox=toolbox, **fields).front
        except InputError as error:
            assert "impossible" in str(error)
            return ()


def own_costs(front, levels=WHOLE_PERCENTS):
    return [(plan := cheapest_reaching(front, level)) and plan.fitness[0] for level in levels]


def closed(network, site):
    status = np.where(np.arange(network.site_count) == site, Status.CLOSED, network.status)
    return replace(network, status=status)


@pytest.fixture(scope="module")
def towns():
    """One DC serves all for 30 (Ash) or 60 (Birch); Cedar reaches only its own town."""
    lanes = {(dc, town): cost for dc, cost in (("Ash", 1), ("Birch", 2)) for town in "ABC"}
    return build(
        dcs={name: {} for name in ("Ash", "Birch", "Cedar")},
        retailers={town: {"demand": 10} for town in "ABC"},
        lanes=lanes | {("Cedar", "C"): 3},
        max_dcs=1,
    )


@pytest.mark.parametrize(
    ("delta", "fields"),
    [
        ((1e9, 0), BRIEFLY),
        ((5, 0), BRIEFLY),
        (1e9, BRIEFLY),
        ((math.inf, -math.inf), BRIEFLY),
        ((1e9, 0), {"method": "paper", "generations": 60}),
    ],
)
def test_deaps_penalty_against_the_cheapest_dc_leaves_the_next(towns, delta, fields):
    toolbox = rejecting(towns, lambda plan: plan.open_sites(towns)[0], delta)
    front = front_of(towns, toolbox, **fields)
    assert front[-1].service_level >= (0.9 if "method" in fields else 1)
    assert front[-1].total_cost == pytest.approx(60 * front[-1].service_level)
    assert not any("Ash" in plan.open_dcs for plan in front)


@settings(max_examples=10)
@given(tiny_networks(), st.integers(0, 9))
def test_rejecting_a_site_gives_brute_forces_front_without_it(network, draw):
    site = draw % network.site_count
    front = front_of(network, rejecting(network, lambda p: p.open_sites(network)[site]), **BRIEFLY)
    assert own_costs(front) == pytest.approx(
        brute_force(closed(network, site), WHOLE_PERCENTS).costs
    )


@settings(max_examples=10)
@given(tiny_networks(), st.integers(0, 99))
def test_charges_on_sites_and_lanes_give_brute_forces_front_with_them(network, seed):
    rng = np.random.default_rng(seed)
    fixed = (
        rng.choice([0, 20, 1e6], network.site_count) * (network.echelon > 0)[: network.site_count]
    )
    rate = rng.integers(0, 4, len(network.lane_to))

    def charge(plan):
        return fixed @ plan.open_sites(network) + network.horizon * rate[plan.lanes] @ plan.quantity

    dearer = replace(
        network, fixed_cost=network.fixed_cost + fixed, lane_cost=network.lane_cost + rate
    )
    front = front_of(network, adding(network, charge), **BRIEFLY)
    assert own_costs(front) == pytest.approx(brute_force(dearer, WHOLE_PERCENTS).costs)


@settings(max_examples=8)
@given(tiny_wide_networks(), st.integers(0, 9))
def test_with_additions_a_rejected_site_ships_nothing_and_bounds_stay_the_models(network, draw):
    site = draw % network.site_count
    network = replace(network, status=network.status * (network.status != Status.OPEN))
    toolbox = rejecting(network, lambda plan: plan.open_sites(network)[site])
    network_closed = closed(network, site)
    with warnings.catch_warnings(action="ignore"):
        try:
            run = optimize(network, toolbox=toolbox, service=0.6, **BRIEFLY)
        except InputError:
            assert wide_brute_force(network, [0.6]).costs == [None]
            return
    (without,), (least,) = (wide_brute_force(it, [0.6]).costs for it in (network_closed, network))
    if not (network.min_plants or network.min_dcs):  # those may pay for the site though it is idle
        assert own_costs(run.front, [0.6]) == pytest.approx([without])
    assert least is None or (lower_bound(run.bounds, 0.6) or 0) <= least * (1 + 1e-7)


def test_a_rejected_lane_is_avoided_but_not_its_dc(towns):
    network = replace(towns, max_dcs=None)
    front = front_of(network, rejecting(network, lambda plan: 1 in plan.lanes), **BRIEFLY)
    assert (front[-1].total_cost, front[-1].open_dcs) == (40, ("Ash", "Birch"))


def test_two_sites_that_exclude_each_other(water):
    pair = [water.names.index(name) for name in optimize(water, **BRIEFLY).front[70].open_dcs[:2]]
    toolbox = rejecting(water, lambda plan: plan.open_sites(water)[pair].all())
    levels = [0.3, 0.6, 0.7]
    either = zip(*(brute_force(closed(water, site), levels).costs for site in pair), strict=True)
    best = [min(filter(None, costs), default=None) for costs in either]
    assert best != brute_force(water, levels).costs
    assert own_costs(front_of(water, toolbox, generations=8), levels) == pytest.approx(best)


def test_a_rule_that_no_probe_shows_is_met_by_closing_sites_at_random(towns):
    """It rejects every probe, since none serves half of the demand."""
    toolbox = rejecting(
        towns, lambda p: p.open_sites(towns)[0] or p.delivered(towns).sum() < 31 / 2
    )
    front = front_of(towns, toolbox, **BRIEFLY)
    assert [plan.total_cost for plan in front] == list(range(32, 61, 2))


def test_lanes_beyond_those_probed_are_estimated_from_their_cost(small, monkeypatch):
    monkeypatch.setattr(surcharges, "MOST_LANES", 60)
    rate = 2 + 3 * small.lane_cost
    toolbox = adding(small, lambda plan: rate[plan.lanes] @ plan.quantity)
    method = method_with(small, Settings().resolved(), changed_entries(toolbox))
    assert method.surcharged.surcharges.rate[:, 0] == pytest.approx(rate, rel=1e-5)


def test_an_evaluate_that_fails_on_a_probe_is_told_so_and_still_binds(towns):
    def charge(plan):
        return 1e3 * plan.open_sites(towns)[0] + 0 / len(plan.lanes)

    with pytest.warns(InputWarning, match="ZeroDivisionError.* on a probe"):
        run = optimize(towns, toolbox=adding(towns, charge), **BRIEFLY)
    assert run.front[-1].total_cost == 60


def test_the_files_and_the_choice_have_both_costs(towns, tmp_path):
    toolbox = adding(towns, lambda plan: 15 * plan.open_sites(towns)[0])
    optimize(towns, toolbox=toolbox, out=tmp_path, **BRIEFLY)
    run = scn_analysis.load_run(tmp_path)
    table = run.table("front")
    assert (table["total_cost"][-1], table["fitness_cost"][-1]) == (30, 45)
    assert run.hall_of_fame[-1].fitness.values == (45, 1)
    assert run.front[0].open_dcs == ("Birch",)
    # A unit costs 1.5 from Ash with the charge, and 2 from Birch. To the model it costs 1.
    choices = [scn_analysis.select(run, lost_sale_cost=figure) for figure in (1.2, 1.6)]
    assert [choice.plan for choice in choices] == [1, len(run.front)]
    scn_analysis.write_report(run, tmp_path)
    assert "</i>Proven lower bounds</li>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("names", [["=CO2"], []])
def test_a_third_objective_goes_from_evaluate_to_the_choice(towns, tmp_path, names):
    """Ash emits 5 for each unit, and Birch 1."""
    toolbox = adding(towns, further=lambda plan: [plan.shipped(towns) @ [5, 1, 9]])
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda one: one.genes[0] < 4000, (1e9, 0, 1e9)))
    toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(3, 2))
    toolbox.objectives = names
    optimize(towns, toolbox=toolbox, out=tmp_path, **BRIEFLY)
    run = scn_analysis.load_run(tmp_path)
    assert run.fitness_names[2:] == tuple(names or ["objective_3"])
    assert {len(values) for values in run.population} == {3}
    assert (tmp_path / "front.csv").read_text().split("\n")[0].endswith("'=CO2" if names else "_3")
    for service, expected in ((0.5, {(15, 75), (30, 15)}), (1, {(60, 30)})):
        assert {p.fitness[::2] for p in run.front if p.service_level == service} == expected
    for weights, dc in (((5, 1, 0), "Ash"), ((1, 1, 5), "Birch")):
        assert run.front[scn_analysis.select(run, weights=weights).plan - 1].open_dcs == (dc,)


def test_a_hall_of_fame_of_three_objectives_is_bounded_and_keeps_the_best_of_each():
    points = np.random.default_rng(1).dirichlet([1, 1, 1], 1500) * [1, -1, 1] + [0, 1, 0]
    members = [Individual() for _ in range(len(points) + 50)]
    for member, values in zip(members, [*points, *(points[:50] + np.eye(3)[0])], strict=True):
        member.fitness.values = tuple(values)
    hall = HallOfFame()
    hall.update(members)
    kept = np.array([member.fitness.values for member in hall])
    assert 100 < len(kept) < 400 and set(kept[:, 0]) <= set(points[:, 0])
    for level in WHOLE_PERCENTS[:90]:
        best = [rows[rows[:, 1] >= level][:, ::2].min(axis=0).tolist() for rows in (kept, points)]
        assert best[0] == best[1]


@pytest.mark.parametrize("method", ["paper", "weighted"])
def test_the_papers_methods_take_a_third_objective(water, method):
    toolbox = adding(water, further=lambda plan: [len(plan.lanes)], method=method)
    front = front_of(water, toolbox, method=method, generations=30, population=30)
    assert front and all(
        plan.fitness == (plan.total_cost, plan.service_level, len(plan.flows.lanes))
        for plan in front
    )


@pytest.mark.parametrize("method", ["memetic", "paper", "weighted"])
def test_every_toolbox_works_in_deaps_own_algorithm(water, method):
    toolbox, hall = make_toolbox(water, Settings(method=method)), tools.ParetoFront()
    population, log = algorithms.eaMuPlusLambda(
        toolbox.population(n=8), toolbox, 8, 8, 0.5, 0.4, 3, halloffame=hall, verbose=False
    )
    assert (len(population), len(log)) == (8, 4) and hall
    assert all(one.fitness.values == toolbox.evaluate(one) for one in population)


@pytest.mark.parametrize(
    ("evaluate", "names", "message"),
    [
        (lambda one: 5.0, (), "must give numbers"),
        (lambda one: (math.nan, 0.5), (), "must give numbers"),
        (lambda one: (5, 80), (), "fraction up to 1"),
        (lambda one: (5, 0.5, 1), ["a", "b"], "calls for 4"),
        (lambda one: (5, 0.5, *[1] * (len(one.plan.lanes) % 2)), (), "the same for all"),
        (lambda one: (5, 0.5, 1), ["total_cost"], "a column of front.csv"),
        (lambda one: (5, 0.5, 1, 1), ["a", "a"], "distinct names"),
        (None, ["a"], "needs an evaluate"),
    ],
)
def test_an_evaluate_of_the_wrong_form_is_told_so(towns, evaluate, names, message):
    toolbox = make_toolbox(towns)
    toolbox.objectives = names
    if evaluate:
        toolbox.register("evaluate", evaluate)
    with pytest.raises(InputError, match=message):
        optimize(towns, toolbox=toolbox, **BRIEFLY)


def test_a_third_objective_that_is_to_be_raised_is_refused(towns):
    toolbox = make_toolbox(towns)
    default = toolbox.individual

    def individual():
        one = default()
        one.fitness = type("Raised", (base.Fitness,), {"weights": (-1, 1, 1)})()
        return one

    toolbox.register("individual", individual)
    with pytest.raises(InputError, match="negate"):
        optimize(towns, toolbox=toolbox, **BRIEFLY)
