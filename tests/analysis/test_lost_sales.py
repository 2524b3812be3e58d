"""The three plans serve 50, 60 and 100 of 100 units a day, and cost 125, 140 and 360."""

import json
import math
from dataclasses import replace

import pytest

from scn_analysis import select
from scn_deap import InputError
from scn_deap.cli import main
from scn_deap.model.units import Units
from tests.analysis.made import three_plans, two_towns
from tests.store.samples import sample_run


@pytest.mark.parametrize(
    ("figure", "plan", "total", "holds"),
    [
        (0, 1, 125, (0, 1.5)),
        (1.5, 2, 200, (1.5, 5.5)),
        (4, 2, 300, (1.5, 5.5)),
        (6, 3, 360, (5.5, None)),
    ],
)
def test_the_least_of_cost_plus_lost_sales_and_its_range_by_hand(figure, plan, total, holds):
    saved = json.loads(json.dumps(select(three_plans(), lost_sale_cost=figure).to_json()))
    priced = saved["lost_sales"]
    assert (saved["plan"], saved["method"], saved["lost_sale_cost"]) == (plan, "lost_sales", figure)
    assert priced["total"] == pytest.approx(total)
    assert (priced["holds_from"], priced["holds_to"]) == pytest.approx(holds)
    assert saved["fuzzy"]["plan"] == select(three_plans()).plan


def test_units_are_unmet_on_every_day_of_the_horizon():
    choice = select(three_plans(two_towns(days=7)), lost_sale_cost=2)
    assert choice.lost_sales.unmet(0.6) == pytest.approx(7 * 40)


def test_the_choice_changes_just_beyond_its_range_and_not_within(water):
    run = sample_run(water, generations=12)
    plans = set()
    for figure in (1, 2, 2.5, 3, 5, 100):
        choice = select(run, lost_sale_cost=figure)
        plans.add(choice.plan)
        for (limit, rival), step in (
            (choice.lost_sales.low, -1e-5),
            (choice.lost_sales.high, 1e-5),
        ):
            if rival:
                assert select(run, lost_sale_cost=limit * (1 - step)).chosen == choice.chosen
                assert select(run, lost_sale_cost=limit * (1 + step)).chosen == rival
    assert len(plans) > 2


def test_no_default_floor_but_a_given_floor_and_budget_hold(water):
    run = sample_run(water, generations=12)
    free = select(run, lost_sale_cost=0)
    assert (free.plan, len(free.candidates)) == (1, len(run.front))
    assert free.fuzzy.to_json() == select(run).to_json()
    assert "No plan pays for itself" in free.notes[0]
    assert select(three_plans(), lost_sale_cost=0, min_service=0.55).plan == 2
    assert select(three_plans(), lost_sale_cost=99, budget=359).plan == 2


def test_the_networks_figure_decides_until_it_is_overruled(tmp_path, capsys):
    network = replace(two_towns(), lost_sale_cost=6.0, units=Units("year", "t", "€"))
    three_plans(network).save(tmp_path)
    assert main(["select", str(tmp_path), "--explain"]) == 0
    said = capsys.readouterr().out
    assert "Chosen: plan 3, cost €360" in said and "€5.50 per t or more" in said
    for figure, method in (("1", "lost_sales"), ("none", "fuzzy")):
        assert main(["select", str(tmp_path), "--json", "--lost-sale-cost", figure]) == 0
        saved = json.loads(capsys.readouterr().out)
        assert saved["method"] == method and saved["plan"] != 3


def test_with_service_by_distance_no_sale_is_lost():
    run = three_plans()
    run = replace(run, network=replace(run.network, service_km=100.0))
    choice = select(run, lost_sale_cost=500)
    assert (choice.plan, choice.lost_sales) == (select(run).plan, None)
    assert "no sale is lost" in choice.notes[0]


@pytest.mark.parametrize("figure", [-1, math.nan, math.inf, "much"])
def test_a_bad_figure_is_named(figure):
    with pytest.raises(InputError, match="lost_sale_cost must be"):
        select(three_plans(), lost_sale_cost=figure)


def test_a_table_has_no_units_to_price():
    with pytest.raises(InputError, match="needs a run"):
        select([(1, 0.5)], lost_sale_cost=1)
