"""Time limits and large networks. Clocks are set, and work is counted."""

import time
from dataclasses import replace

import numpy as np
import pytest

import scn_deap
from runs.generate import generate
from scn_deap import Settings
from scn_deap.cli import main
from scn_deap.model.demand import Demand
from scn_deap.model.today import todays_network
from scn_deap.model.violations import violations
from scn_deap.rerouting import baseline, routing
from scn_deap.rerouting import outages as module
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.rerouting.core import QUICK, THOROUGH
from scn_deap.rerouting.outages import outages
from scn_deap.running import today as running
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.solving.benders import Subprogram
from scn_deap.store.folder import load_run
from scn_deap.tables.writing.write import write_network
from tests.builders import build
from tests.rerouting.test_baseline import today


@pytest.fixture
def as_large(monkeypatch):
    monkeypatch.setattr(routing, "_ARCS", 0)
    monkeypatch.setattr(baseline, "THOROUGH", THOROUGH._replace(whole_size=-1))
    monkeypatch.setattr(module, "QUICK", QUICK._replace(whole_size=-1))


def test_without_time_each_retailer_has_its_cheapest_source_and_the_baseline_says_so():
    network = today("PABC", C={"capacity": 12})
    plan, figures = price_baseline(network, Settings(), deadline=0.0)
    assert not violations(todays_network(network), Demand.of(network, "mean"), plan)
    assert figures["cut_short"]
    assert 0 < figures["service_level"] < 1 == price_baseline(network, Settings())[1]["delivered"]
    assert "The time limit cut the baseline short" in figures["problems"][0]


@pytest.mark.parametrize(("existing", "left"), [("PAB", 70), ("PA", 60), ("", 100)])
def test_the_search_gets_the_time_that_the_baseline_leaves(existing, left, monkeypatch):
    class Clock:
        now = time.time()

        def time(self):
            return self.now

    def price(network, settings, deadline):
        assert deadline == clock.now + 50
        clock.now += 30
        return price_baseline(network, settings)

    monkeypatch.setattr(running, "time", clock := Clock())
    monkeypatch.setattr(running, "price_baseline", price)
    job = Job(today(existing), Settings(time_limit=100), 1, {})
    assert running.Today(job, Observer()).search_job().settings.time_limit == pytest.approx(left)


def test_a_run_shows_its_baseline_and_a_resume_finishes_one_that_was_cut_short(
    tmp_path, capsys, monkeypatch
):
    write_network(today("PABC", C={"capacity": 12}), tmp_path / "in")
    flags = ["--method", "exact", "--service", "1", "--time-limit", "60"]
    with monkeypatch.context() as patch:
        patch.setattr(running, "BASELINE_SHARE", 0.0)
        assert main(["run", str(tmp_path / "in"), *flags, "--out", str(tmp_path / "run")]) == 0
    printed = capsys.readouterr()
    assert "pricing today's network" in printed.err
    assert "The time limit cut the baseline short" in " ".join((printed.out + printed.err).split())
    assert load_run(tmp_path / "run").settings.time_limit == 60
    figures = scn_deap.resume(tmp_path / "run", time_limit=60).info["baseline"]
    assert (figures["service_level"], figures["problems"]) == (1, [])


def test_far_sources_are_offered_where_the_near_ones_are_full(as_large):
    dcs = {f"D{at}": {"capacity": 10 * (at == 7)} for at in range(8)}
    lanes = {(name, "X"): at for at, name in enumerate(dcs)}
    network = build(dcs=dcs, retailers={"X": {"demand": 10}}, lanes=lanes)
    figures = price_baseline(replace(network, existing=np.ones(8, bool)), Settings())[1]
    assert (figures["total_cost"], figures["service_level"]) == (70, 1)


def test_outages_share_one_program_that_grows_with_the_orders_and_not_the_lanes(
    as_large, monkeypatch
):
    lanes = {(f"D{dc}", f"R{at}"): (dc - at) % 12 for dc in range(12) for at in range(24)}
    dcs, retailers = ({lane[end]: {"demand": 1} for lane in lanes} for end in (0, 1))
    network = replace(build(dcs=dcs, retailers=retailers, lanes=lanes), existing=np.ones(12, bool))
    plan, built = price_baseline(network, Settings())[0], []
    monkeypatch.setattr(routing, "Subprogram", lambda it: built.append(it) or Subprogram(it))
    assert [one.added_cost for one in outages(network, Settings(), plan)] == [2] * 12
    assert [len(it.model.network.lane_to) for it in built] == [4 * 24]


def test_core_problems_serve_all_where_sites_run_full_and_repeat(as_large):
    network = generate(30, 8, seed=1)
    is_dc = network.site_echelon == 2
    room = np.ceil(1.03 * network.demand.sum() * network.capacity / network.capacity[is_dc].sum())
    capacity = np.where(is_dc, room, np.inf)
    network = replace(network, capacity=capacity, existing=network.site_echelon > 0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routing, "_ARCS", 10**6)
        patch.setattr(baseline, "THOROUGH", THOROUGH)
        best = price_baseline(network, Settings())[1]
    found = price_baseline(network, Settings())[1]
    assert best["proven"]
    assert found["service_level"] == best["service_level"] == 1
    assert best["total_cost"] <= found["total_cost"] <= 1.005 * best["total_cost"]
    assert found == price_baseline(network, Settings())[1]
