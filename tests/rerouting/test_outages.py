"""Outages against hand calculations and a linear program."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import scn_analysis
import scn_deap
from scn_deap import Settings
from scn_deap.cli import main
from scn_deap.model.network import Status
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units
from scn_deap.rerouting import outages as module
from scn_deap.rerouting.core import QUICK
from scn_deap.rerouting.outages import outages
from tests.builders import build_wide
from tests.oracles import routing_lp

LANES = {("A", "X"): 1, ("B", "Y"): 2, ("A", "Y"): 4, ("B", "X"): 3, ("C", "X"): 9, ("C", "Y"): 9}


def network_with(lanes=LANES, days=2.0, **changes):
    """A change that is named after a node updates its row."""
    dcs = {"A": {"capacity": 25, "fixed_cost": 5}, "B": {"capacity": 30}, "C": {"fixed_cost": 1}}
    retailers = {"X": {"demand": 10}, "Y": {"demand": 20}}
    for name, row in (dcs | retailers).items():
        row |= changes.pop(name, {})
    return build_wide(dcs=dcs, retailers=retailers, lanes=lanes, days=days, **changes)


def studied(network, quantities=(10, 20), **fields):
    """Of the plan in which A serves X, and B serves Y."""
    plan = Plan(np.arange(2), np.array(quantities, float))
    return {one.site: one for one in outages(network, Settings(**fields).resolved(), plan)}


def test_sites_are_ranked_by_lost_service_and_no_closed_site_steps_in():
    found = studied(network_with())
    assert list(found) == ["B", "A"]
    assert found["B"][2:10] == (20, 0.833333333333, 0.166666666667, 5, 2 * 20, 1, (), True)
    assert found["A"][2:10] == (10, 1, 0, 0, 2 * (30 - 10), 0, (), True)


def test_equal_losses_are_ranked_by_added_cost_and_an_idle_site_loses_nothing():
    found = studied(network_with(C={"status": Status.OPEN}))
    assert [(site, one.added_cost) for site, one in found.items()] == [
        ("B", 2 * (10 * 9 + 20 * 4 - 50)),
        ("A", 40),
        ("C", 0),
    ]
    split = studied(network_with(C={"status": Status.OPEN}, split_sourcing=True))
    assert split["B"].added_cost == 2 * (10 + 15 * 4 + 5 * 9 - 50)


def test_sales_that_the_plan_never_made_do_not_make_up_for_lost_ones():
    lanes = {lane: cost for lane, cost in LANES.items() if lane != ("B", "X")}
    assert studied(network_with(lanes), (10, 8))["A"].lost_sales == 10


def test_sites_stay_as_built_and_no_min_throughput_binds():
    options = {"small": {"capacity": 12, "unit_cost": 1}, "big": {"capacity": 99, "fixed_cost": 90}}
    found = studied(network_with(A={"options": options, "min_throughput": 9}))["B"]
    assert (found.lost_sales, found.added_cost) == (18, 2 * (2 * 5 - 40))


def test_min_service_comes_first_and_is_named_where_it_fails():
    kept = studied(network_with(Y={"min_service": 1}))["B"]
    assert (kept.added_cost, kept.below_min_service) == (2 * (5 + 80 - 50), ())
    failed = studied(network_with(X={"min_service": 1}, Y={"min_service": 1}))["B"]
    assert (failed.lost_sales, failed.below_min_service) == (5, ("Y",))


def test_whole_trips_are_paid_for():
    lanes = {(*lane, "van"): 0 for lane in LANES}
    vans = {"van": {"capacity": 8, "cost_per_trip": 3}}
    assert studied(network_with(lanes, vehicles=vans))["B"].added_cost == 2 * 3 * (4 - 5)


def test_with_service_by_distance_nearby_deliveries_are_kept_at_a_price():
    km = {("A", "X"): 5, ("B", "Y"): 5, ("C", "X"): 5}
    lanes = {lane: {"unit_cost": cost, "km": km.get(lane, 50)} for lane, cost in LANES.items()}
    found = studied(network_with(lanes, service_km=10.0, C={"status": Status.OPEN}))
    assert (found["A"].lost_service, found["A"].added_cost) == (0, 2 * (90 - 10))
    assert (found["B"].lost_service, found["B"].lost_sales) == (pytest.approx(2 / 3), 0)


def test_under_gaussian_demand_the_least_likely_sales_go_first():
    shop = {"demand": 10, "demand_sd": 2}
    found = studied(network_with(X=shop, Y=shop, A={"capacity": 20}), (14, 14), demand="gaussian")
    assert found["B"].lost_sales == pytest.approx(2 * 2 * (0.3989423 - 0.0084907), abs=1e-5)
    assert found["A"].lost_service == 0


@pytest.mark.parametrize(("size", "least"), [(10**4, 0), (0, 0), (0, 1)])
def test_each_way_of_routing_agrees_with_a_linear_program(small, size, least, monkeypatch):
    monkeypatch.setattr(module, "QUICK", QUICK._replace(whole_size=size))
    network = replace(small, split_sourcing=True, min_dcs=least)
    run = scn_deap.optimize(network, service=0.8, generations=1, workers=1)
    plan = run.front[0].flows
    sold = replace(network, demand=plan.delivered(network).round(6))
    opened = plan.open_sites(network) | network.is_source
    before = plan.quantity @ network.shipping_cost[plan.lanes]
    found = outages(network, run.settings, plan)
    assert len(found) == plan.open_sites(network).sum()
    assert found[0].lost_sales > 0
    for one in found:
        left = opened & (np.array(network.names[: network.site_count]) != one.site)
        level = 1 - one.lost_sales / sold.demand.sum()
        assert before + one.added_cost == pytest.approx(routing_lp(sold, left, level), rel=1e-3)
        assert not one.lost_sales or routing_lp(sold, left, level + 1e-3) is None
        assert one.proven


def test_the_command_prints_a_table_and_writes_its_files(tmp_path, capsys):
    network = network_with(lost_sale_cost=100.0, units=Units("week", "t", "$"))
    network = replace(network, names=("$\\x$", "=B", *network.names[2:]))
    scn_deap.optimize(network, method="exact", service=1, out=tmp_path)
    assert main(["outages", str(tmp_path)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Lost sales a week (t)" in printed
    assert "=B DC 83.33% 16.67% 5 1 +40 +1,040" in printed
    rows = list(csv.DictReader((tmp_path / "outages.csv").read_text().splitlines()))
    assert [(row["site"], float(row["with_lost_sales"])) for row in rows] == [
        ("'=B", 1040),
        ("$\\x$", 40),
    ]
    assert (tmp_path / "outages.png").read_bytes().startswith(b"\x89PNG")
    assert main(["outages", str(tmp_path), "--plan", "2"]) == 2
    assert "There is no plan 2" in capsys.readouterr().err


def test_lost_sales_have_the_price_of_the_report(tmp_path, capsys):
    run = scn_deap.optimize(network_with(), method="exact", service=1, out=tmp_path)
    scn_analysis.write_report(run, tmp_path, lost_sale_cost=200)
    assert main(["outages", str(tmp_path)]) == 0
    assert "B DC 83.33% 16.67% 5 1 +40 +2,040" in " ".join(capsys.readouterr().out.split())
    worst = "worst for plan 1 is B, which leaves 83.33% service at 40 more"
    assert worst in (tmp_path / "report.html").read_text()


def test_a_dear_trip_is_made_even_without_the_solver(monkeypatch):
    monkeypatch.setattr(module, "QUICK", QUICK._replace(whole_size=0))
    lanes = {(*lane, "van"): 0 for lane in LANES} | {
        ("B", "X", "van"): {"unit_cost": 0, "fixed_cost": 2000}
    }
    found = studied(network_with(lanes, vehicles={"van": {"capacity": 8, "cost_per_trip": 3}}))
    assert (found["A"].lost_sales, found["A"].added_cost) == (0, 2000)
