import json
from dataclasses import replace

import pytest

from scn_analysis import select
from scn_deap.cli import main
from scn_deap.store.layout import PLOT_NAMES
from tests.store.samples import sample_run


@pytest.fixture
def folder(water, tmp_path):
    sample_run(water, generations=12).save(tmp_path)
    return tmp_path


def command(*arguments):
    return main(list(map(str, arguments)))


def test_json_is_the_choice_and_every_flag_counts(folder, capsys):
    flags = "--min-service 20 --budget 2e5 --weights 1,2 --scale linear --sets 3 --width 2"
    assert command("select", folder, "--json", *flags.split()) == 0
    preferences = {"min_service": 0.2, "budget": 2e5, "weights": (1, 2)}
    expected = select(folder, **preferences, scale="linear", sets=3, width=2)
    assert json.loads(capsys.readouterr().out) == expected.to_json()


def test_explain_shows_sixteen_rules_and_each_candidate(folder, capsys):
    assert command("select", folder, "--explain") == 0
    summary, rules, memberships = capsys.readouterr().out.split("\n\n")
    assert all(word in summary for word in ("half of the best", "knee", "TOPSIS", "choice holds"))
    assert rules.splitlines()[16].split() == ["16", "VH", "VH", "6"]
    choice, rows = select(folder), memberships.splitlines()[2:]
    assert len(rows) == len(choice.candidates)
    assert rows[choice.row].endswith(f"{choice.oas:.3f}  *")


def test_select_writes_nothing_and_tells_when_the_saved_choice_differs(folder, capsys):
    saved = json.dumps(select(folder).to_json())
    (folder / "selection.json").write_text(saved)
    assert command("select", folder) == 0
    assert capsys.readouterr().err == ""
    assert command("select", folder, "--weights", "0,1") == 0
    assert f"still recommend plan {select(folder).plan}" in capsys.readouterr().err
    assert (folder / "selection.json").read_text() == saved


def test_a_runs_front_csv_reads_like_the_run_without_its_floor(folder):
    table, run = select(folder / "front.csv"), select(folder, min_service=0)
    assert (table.options, table.plan) == (run.options, run.plan)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("select --min-service 99%", "impossible"),
        ("select --budget -1", "budget"),
        ("select --weights 1", "COST,SERVICE"),
        ("plot frnt", "Did you mean 'front'?"),
        ("plot --format gif", "png, svg"),
        ("plot flows --plan 999", "no plan 999"),
        ("plot front --budget 5", "impossible"),
    ],
)
def test_mistakes_get_exit_2(folder, capsys, arguments, message):
    name, *flags = arguments.split()
    assert command(name, folder, *flags) == 2
    assert message in capsys.readouterr().err


def test_plot_draws_all_by_default_and_what_is_named_otherwise(folder):
    assert command("plot", folder, "--format", "svg") == 0
    drawn = {f"{name}.svg" for name in set(PLOT_NAMES) - {"map", "today", "objectives"}}
    assert {path.name for path in (folder / "plots").iterdir()} == drawn
    assert command("plot", folder, "oas", "--out", folder / "mine") == 0
    assert [path.read_bytes()[:4] for path in (folder / "mine").iterdir()] == [b"\x89PNG"]


def test_plot_skips_what_a_run_lacks_unless_it_is_named(water, tmp_path, capsys):
    replace(sample_run(water, generations=1), population=()).save(tmp_path)
    assert command("plot", tmp_path, "--format", "svg") == 0
    assert "no population plot" in capsys.readouterr().err
    assert command("plot", tmp_path, "population") == 2
