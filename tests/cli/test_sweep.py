import json
import shutil
from inspect import signature

import pytest

from scn_analysis import load_run
from scn_analysis.sweeps import files
from scn_deap.cli import cells, main
from scn_deap.cli.run import run
from scn_deap.cli.sweep import VARY
from scn_deap.cli.sweep import sweep as command
from scn_deap.tables.what_if.variations import MOST_SCENARIOS
from tests.processes import RUNS, SCOOP, started
from tests.sweeps import QUICK, rows_of, sweep, write_towns

FULL = ("--service", "100%", *QUICK)


@pytest.fixture
def towns(tmp_path, monkeypatch):
    """Plots and the scenarios' pages are slow, and have tests of their own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "plot_sweep", lambda _: None)
    monkeypatch.setattr(files, "save_figure", lambda *_: None)
    monkeypatch.setattr(files, "write_page", lambda *_: None)
    return write_towns(tmp_path / "towns")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def column(out, name):
    return [row[name] for row in rows_of(out / "sweep.csv")]


def written(out):
    return {path.parent.name: path.stat().st_mtime_ns for path in out.glob("*/run.json")}


def test_each_number_of_dcs_costs_what_it_does_by_hand(towns, out, capsys):
    assert sweep(towns, out, "--vary", "dcs=1..4", *FULL) == 0
    said = capsys.readouterr()
    assert "4 scenarios: 2 impossible, 2 to run" in said.err.partition("1/2")[0]
    assert column(out, "status") == ["impossible", "solved", "solved", "impossible"]
    assert column(out, "total_cost") == ["", "75", "105", ""]
    assert column(out, "difference") == ["", "0", "30", ""]
    assert column(out, "open_dcs")[1] == "West; Mid"
    one, *_, four = column(out, "reason")
    assert "max_dcs = 1" in one
    assert four.startswith("min_dcs is 4, but the network has 3")
    assert f"dcs=4 impossible: {four}" in " ".join(said.out.split())
    assert "from 75 with dcs=2 to 105 with dcs=3" in said.out
    assert "In all, DCs: West and Mid\n  In some, DCs: East (1)" in said.out
    assert load_run(out / "dcs=3").info["changes"] == ["dcs=3"]
    assert main(["compare", str(out / "dcs=2"), str(out / "dcs=3")]) == 0


def test_without_a_level_the_highest_and_like_service_are_compared(towns, out, capsys):
    assert sweep(towns, out, "--vary", "dcs=1,2", "--min-service", "60%", *QUICK) == 0
    assert column(out, "highest_total_cost") == ["50", "75"]
    assert column(out, "highest_difference") == ["", ""]
    assert column(out, "compared_at") == ["0.66", "0.66"]
    # 19.8 units: West sends 10 at 1 and 9.8 at 3, or two DCs send all at 1.
    assert [*map(float, column(out, "total_cost"))] == pytest.approx([49.4, 44.8])
    assert "At the highest service" in capsys.readouterr().out
    chosen = {
        (row["view"], row["site"]): row["chosen_in"] for row in rows_of(out / "sweep_sites.csv")
    }
    assert [chosen["like", site] for site in ("West", "Mid", "East")] == ["all", "some", "none"]


def test_where_costs_are_equal_the_headline_is_of_service(towns, out, capsys):
    assert (
        sweep(
            towns,
            out,
            "--vary",
            "max_dcs=1,2",
            "--set",
            "fixed_cost=50",
            "--generations",
            "1",
            *QUICK[2:],
        )
        == 0
    )
    assert "service runs from 66.67% with max_dcs=1 to 100% with" in capsys.readouterr().out


def test_lost_sales_decide_and_count_in_the_comparison(towns, out, capsys):
    assert sweep(towns, out, "--vary", "lost_sale_cost=2.6,10", "--min-service", "66%", *QUICK) == 0
    # The third town costs 3 a unit from Mid.
    assert column(out, "recommended_total_cost") == ["45", "75"]
    assert [*map(float, column(out, "recommended_lost_sales"))] == pytest.approx([26, 0])
    assert "With lost sales, the cost runs from 71 with" in capsys.readouterr().out


def test_a_grid_is_compared_with_its_base_in_the_networks_units(towns, out, capsys):
    with (towns / "dcs.csv").open("a") as file:
        file.write("Spare,20,99\n")
    varied = "--vary", "demand-50%,+0%", "--vary", "West.status=consider,closed"
    assert sweep(towns, out, *varied, "--set", "currency=EUR", "--set", "period=year", *FULL) == 0
    assert column(out, "total_cost") == ["50", "50", "75", "115"]
    assert column(out, "difference") == ["-25", "-25", "0", "40"]
    assert column(out, "vary_1") == ["demand-50%"] * 2 + ["demand+0%"] * 2
    said = capsys.readouterr()
    assert "115 EUR" in said.out
    assert "Costs are for 1 year." in said.out
    assert said.err.count("Spare") == 1


def test_a_site_of_all_scenarios_is_shown_where_its_size_differs(towns, out):
    options = "site,option,capacity,fixed_cost\nWest,small,10,5\nWest,large,20,10\n"
    (towns / "site_options.csv").write_text(options)
    assert sweep(towns, out, "--vary", "T0.demand=10,20", *FULL) == 0
    assert column(out, "open_dcs") == ["West (small); Mid", "West (large); Mid"]
    page = (out / "sweep.html").read_text()
    assert 'data-title="T0.demand=20">large<' in page


def test_a_budget_that_a_scenario_cannot_keep_is_its_reason(towns, out):
    assert sweep(towns, out, "--vary", "dcs=2,3", "--budget", "80", *FULL) == 0
    assert column(out, "status") == ["solved", "impossible"]
    assert "budget of 80" in column(out, "reason")[1]
    assert sweep(towns, out, "--vary", "dcs=1", "--force", *FULL) == 2
    assert sorted(path.name for path in out.glob("[!.]*")) == [
        "sweep.csv",
        "sweep.html",
        "sweep.json",
    ]


def test_a_stopped_sweep_goes_on_in_its_own_folder(towns, tmp_path, monkeypatch, capsys):
    words, out = ["sweep", "towns", "--vary", "dcs=2,3", *FULL], tmp_path / "results/towns-sweep-1"
    run_cell = cells.run_cell

    def stopping(cell):
        if cell.network.max_dcs == 3:
            raise KeyboardInterrupt
        return run_cell(cell)

    with monkeypatch.context() as patch:
        patch.setattr(cells, "run_cell", stopping)
        assert main(words) == 130
    first = written(out)
    assert main(["status", str(out)]) == 1
    assert "stopped, a sweep of 2 scenarios: 1 done, 1 to run" in capsys.readouterr().out
    assert main(words) == 0
    assert written(out)["dcs=2"] == first["dcs=2"]
    assert main(["status", str(out)]) == 0

    (out / "dcs=3/hall_of_fame.json").write_text("{")
    assert main(["resume", str(out), "--workers", "1"]) == 0
    assert column(out, "total_cost") == ["75", "105"]
    shutil.rmtree(out / "dcs=3")
    (towns / "retailers.csv").write_text("name,demand\nT0,1\nT1,1\nT2,1\n")
    assert main(["resume", str(out), "--workers", "1"]) == 2
    assert "has changed since" in capsys.readouterr().err


def test_a_failed_scenario_is_a_row_and_the_others_go_on(towns, out, monkeypatch):
    run_cell = cells.run_cell
    monkeypatch.setattr(
        cells, "run_cell", lambda c: "lost" if c.network.max_dcs == 2 else run_cell(c)
    )
    assert sweep(towns, out, "--vary", "dcs=2,3", *FULL) == 1
    assert (column(out, "status"), column(out, "reason")) == (["failed", "solved"], ["lost", ""])


def test_another_sweep_is_replaced_only_by_force(towns, out, capsys):
    assert sweep(towns, out, "--vary", "max_dcs=2,3", *FULL) == 0
    before = written(out)
    (out / "max_dcs=3/notes.txt").write_text("mine")
    for other in (["--seed", "2"], ["--set", "lost_sale_cost=5"], ["--vary", "days=1,2"]):
        assert sweep(towns, out, "--vary", "max_dcs=2,3", *other, *FULL) == 2
        assert "holds a sweep of other" in capsys.readouterr().err
    own = out / "max_dcs=2/network"
    assert sweep(own, out, "--vary", "days=1,2", "--force", *FULL) == 2
    assert sweep(towns, towns, "--vary", "days=1,2", "--force", *FULL) == 2
    assert capsys.readouterr().err.count("input") == 2
    assert sweep(towns, own.parent, "--vary", "days=1,2", "--force", *FULL) == 2
    assert written(out) == before

    assert sweep(towns, out, "--vary", "max_dcs=1,2", "--force", *FULL) == 0
    assert written(out) == {"max_dcs=2": before["max_dcs=2"]}
    assert [path.name for path in (out / "max_dcs=3").iterdir()] == ["notes.txt"]


def test_a_damaged_record_is_replaced_by_force_and_the_runs_stay(towns, out, capsys):
    assert sweep(towns, out, "--vary", "dcs=2", *FULL) == 0
    before = written(out)
    (out / "sweep.json").write_text(json.dumps({"format": 1}))
    assert main(["status", str(out)]) == 2
    assert "--force" in capsys.readouterr().err
    assert sweep(towns, out, "--vary", "dcs=2", "--force", *FULL) == 0
    assert written(out) == before


@pytest.mark.parametrize(
    ("varied", "message"),
    [
        (["demand+0%"], "changes nothing: the network is like that already"),
        (["holding_cost+10%,+20%"], "changes nothing: the holding_cost is zero or unlimited"),
        (["max_dcs=3..5"], "changes nothing: the network can open 3 DCs at most"),
        (["dcs=1,2", "dcs=2,3"], "'dcs=1,2': this changes nothing: a later --vary overrides"),
        (["days=1,2", "closing_cost=1,2"], "changes nothing: only an existing site"),
        (["close East", "East.capacity=1,2"], "changes nothing: 'East' is closed"),
        (["demand_sd=1,2"], "--demand gaussian"),
        (["currency=EUR,USD"], "converts nothing"),
        (["close West,Est"], "--vary 'close Est': no site or retailer is named 'Est'"),
        (["sourcing=split,singel"], "Did you mean 'single'"),
        (["max_dcs+1,+2"], "has no number to move"),
        (["days=1..15", "demand+0%..+20%"], "15 x 21 = 315 scenarios, and a sweep has at most 200"),
        ([], "Say what to vary"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(towns, out, capsys, varied, message):
    assert sweep(towns, out, *(word for text in varied for word in ("--vary", text))) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_it_has_the_options_of_run_and_states_its_limit():
    assert set(signature(command).parameters) == {*signature(run).parameters, "vary"}
    assert f"{MOST_SCENARIOS} scenarios" in VARY


def test_a_sweep_runs_under_scoop(towns, tmp_path):
    words = RUNS / "sweep.py", "towns", "--vary", "dcs=2,3", "--service", "100%", *QUICK[:2]
    with started(*SCOOP, "-n", 2, *words, folder=tmp_path) as process:
        process.finish()
    assert "Traceback" not in process.output
    assert column(tmp_path / "results/towns-sweep-1", "total_cost") == ["75", "105"]


@pytest.mark.parametrize(
    ("method", "uncached", "said"),
    [("paper", True, 1), ("paper", False, 0), ("exact", True, 0)],
)
def test_a_sweep_says_once_that_it_compiles(
    towns, out, capsys, monkeypatch, method, uncached, said
):
    monkeypatch.setattr("scn_deap.jit.first_compile", lambda _: uncached)
    monkeypatch.setattr(cells, "run_cell", lambda _: "left out")
    sweep(towns, out, "--vary", "demand+0%,+10%", "--method", method, "--workers", "1")
    assert capsys.readouterr().err.count("Compiling the search") == said
