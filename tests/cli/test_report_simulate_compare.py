import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from scn_deap.cli import main
from scn_deap.model.units import Units
from scn_deap.store.folder import locked
from tests.analysis.made import run_of, three_plans, two_towns

VIEWS = ("selection.json", "front.png", "report.html", "plans.xlsx")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds the run `base`."""
    monkeypatch.chdir(tmp_path)
    three_plans(two_towns(sd=5)).save("base")

    def call(line):
        status, (out, err) = main(line.split()), capsys.readouterr()
        return status, " ".join((out if status == 0 else err).split())

    return call


def test_report_chooses_again_and_simulate_follows_it(command, tmp_path):
    for flag, plan in ("--min-service 95", 3), ("--budget 130", 1), ("--weights 0,1", 3):
        status, said = command(f"report base {flag}")
        assert (status, said[:20]) == (0, f"Recommended: plan {plan},")
        assert json.loads((tmp_path / "base/selection.json").read_text())["plan"] == plan
        assert f"we recommend plan {plan}." in (tmp_path / "base/report.html").read_text()
        assert command("simulate base")[1].startswith(f"Plan {plan}:")


def test_an_unmet_preference_changes_no_file(command, tmp_path):
    command("report base")
    before = [(tmp_path / "base" / name).read_bytes() for name in VIEWS]
    status, said = command("report base --min-service 100% --budget 200")
    assert status == 2
    assert "--budget 360" in said
    assert "The run is saved in base" in said
    assert [(tmp_path / "base" / name).read_bytes() for name in VIEWS] == before


def test_report_leaves_a_run_alone_while_another_process_writes_it(command, tmp_path):
    with locked(tmp_path / "base"):
        status, said = command("report base")
    assert (status, "another process" in said) == (2, True)


def test_simulate_gives_the_spread_the_risk_and_who_suffers(command, tmp_path):
    line = "simulate base --plan 1 --target 99% --horizons 500 --seed 2 --out shops.csv"
    status, said = command(line)
    assert (status, said) == command(line)
    assert "500 horizons of 1 day, sampled with seed 2" in said
    assert "Chance of missing 99.00% in a horizon: 100.00% (500 of 500)" in said
    assert "Days short Near" in said
    assert said.endswith("a day: Far")
    far, near = csv.DictReader((tmp_path / "shops.csv").read_text().splitlines())
    assert (far["name"], float(far["fill_rate"])) == ("Far", 0)
    assert float(near["short"]) == pytest.approx(10, abs=1)


def test_compare_shows_costs_sites_and_a_plot(command, tmp_path):
    west = run_of(two_towns(west_rent=10), [[0, 0, 50]])
    replace(west, info={"changes": ["close East"]}).save("west")
    status, said = command("compare base west")
    assert status == 0
    assert "west close East 1 50.00% 110" in said
    assert "50.00% 125 110 -15 (-12.0%) 60.00% 140 - " in said
    assert "west: DCs opened: West; DCs closed: East" in said
    assert (tmp_path / "compare.png").read_bytes().startswith(b"\x89PNG")


def test_compare_warns_of_runs_that_measure_different_things(command, capsys):
    three_plans(two_towns(sd=5, days=2), demand="gaussian").save("other")
    assert main(["compare", "base", "other"]) == 0
    warnings = capsys.readouterr().err
    assert "(--demand gaussian)" in warnings
    assert "differ in days" in warnings


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("report nowhere", "no such run folder"),
        ("report base --weights 1", "pair of weights"),
        ("simulate base --target high", "not a service level"),
        ("simulate base --out nowhere/shops.csv", "cannot write here"),
        ("simulate base --out shops.xlsx", "must end in .csv"),
        ("compare base", "two or more"),
        ("compare base nowhere", "no such run folder"),
        ("compare base base/../base --out nowhere/fronts.png", "cannot write here"),
    ],
)
def test_mistakes_exit_with_2_and_a_remedy(command, line, words):
    status, said = command(line)
    assert (status, words in said) == (2, True)


def test_compare_does_not_advise_closing_what_full_service_needs(command):
    run_of(two_towns(west_rent=10), [[0, 0, 50], [60, 40, 0]]).save("west")
    said = command("compare base west --service 50%")[1]
    assert "west: plan 2, 100.00% at 270 DCs: East and West" in said
    assert "Sites at the highest service, against base west: the same sites" in said
    assert "DCs opened: West; DCs not used here, but needed for 100.00%: East" in said
    assert "closed" not in said


def test_compare_shows_a_run_for_one_level_only_there(command):
    run_of(two_towns(west_rent=10), [[60, 40, 0]], service=1.0).save("full")
    said = command("compare base full")[1]
    assert "50.00% 125 - 60.00% 140 - " in said
    assert "100.00% 360 270 -90 (-25.0%) Sites at 100.00% service" in said
    assert "full searched only higher levels" in command("compare full base --service 50%")[1]


def test_compare_and_simulate_speak_in_the_networks_units(command, capsys):
    for name, units in {
        "euro": Units("week", "t", "€"),
        "pallets": Units("year", "pallets", "EUR"),
        "pound": Units("week", "t", "£"),
    }.items():
        three_plans(two_towns(sd=5, units=units)).save(name)
    said = command("simulate euro --plan 1 --horizons 9")[1]
    for words in ("cost of €125", "horizons of 1 week", "Weeks short", " t a week: Far"):
        assert words in said
    assert "day" not in said
    assert main(["compare", "euro", "pallets"]) == 0
    said, warnings = capsys.readouterr()
    assert "100.00% at €360" in said
    assert "euro has 1 week; pallets has 1 year" in warnings
    assert "euro has t; pallets has pallets" in warnings
    status, said = command("compare euro pound")
    assert (status, "euro is in € and pound is in £" in said) == (2, True)


@pytest.mark.parametrize("other", ["--within 50", "--demand gaussian"])
def test_runs_whose_service_means_different_things_get_no_difference(scn, other):
    Path("net/lanes.csv").write_text(
        "from,to,unit_cost,km\nEast,Near,1,10\nWest,Far,3,90\nWest,Near,2,70\n"
    )
    for name, flags in {"a": "", "b": other, "c": "--set East.fixed_cost=60"}.items():
        assert scn(f"run net --out {name} --method exact --min-service 55% {flags}")[0] == 0
    status, said = scn("compare a b")
    assert (status, "do not compare" in said, "equal service" in said) == (0, True, False)
    assert "Difference" not in said
    assert "%)" not in said
    said = scn("compare a b c")[1]
    assert (said.count("Difference"), "+10 (" in said) == (1, True)
