"""A default run of a tiny network comes back proven."""

import csv
from pathlib import Path

import pytest

import scn_deap
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.proof import proven_gap

TINY_GAP = Path(__file__).parent / "faults" / "tiny-gap"


def test_a_front_that_the_search_leaves_with_holes_gets_the_optimum_at_each_level():
    run = scn_deap.optimize(scn_deap.load_network(TINY_GAP), seed=2, workers=1)
    rows = list(csv.DictReader((TINY_GAP / "reference-mean.csv").read_text().splitlines()))
    found = [cheapest_reaching(run.front, float(row["service_level"])).total_cost for row in rows]
    assert found == pytest.approx([float(row["best_cost"]) for row in rows], abs=1e-3)
    assert {proven_gap(run.bounds, plan) for plan in run.front} == {0}


def test_a_set_number_of_generations_shows_the_search_alone(water):
    run = scn_deap.optimize(water, generations=1, workers=1)
    assert any(proven_gap(run.bounds, plan) != 0 for plan in run.front)
