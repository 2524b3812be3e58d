import json

import pytest

from scn_analysis import select, write_report
from scn_analysis.choosing.saved import saved_preferences
from scn_deap import InputError
from scn_deap.store.folder import locked
from tests.analysis.made import three_plans, two_towns

FILES = {"selection.json", "front.png", "report.html", "plans.xlsx"}


def saved_plan(folder):
    return json.loads((folder / "selection.json").read_text())["plan"]


def test_a_new_folder_gets_the_four_files_and_a_later_report_replaces_them(tmp_path):
    folder = tmp_path / "not" / "yet"
    choice = write_report(three_plans(), str(folder), budget=130)
    assert {path.name for path in folder.iterdir()} == FILES
    assert choice.plan == saved_plan(folder) == 1
    assert choice.wishes.budget == 130
    write_report(three_plans(two_towns(west_rent=200)), folder, min_service=1)
    assert saved_plan(folder) == 3


def test_a_runs_folder_takes_its_own_report_and_no_other(tmp_path):
    three_plans().save(tmp_path)
    write_report(three_plans(), tmp_path, min_service=1)
    write_report(tmp_path, tmp_path, budget=130)
    with pytest.raises(InputError, match="holds another run"):
        write_report(three_plans(two_towns(west_rent=200)), tmp_path, min_service=1)
    with locked(tmp_path), pytest.raises(InputError, match="another process"):
        write_report(tmp_path, tmp_path, min_service=1)
    assert saved_plan(tmp_path) == 1


def test_nothing_is_made_if_no_plan_can_be_chosen(tmp_path):
    with pytest.raises(InputError, match="Nearest"):
        write_report(three_plans(), tmp_path / "out", budget=1)
    with pytest.raises(TypeError, match="budgt"):
        write_report(three_plans(), tmp_path / "out", budgt=130)
    assert not (tmp_path / "out").exists()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="cannot write here"):
        write_report(three_plans(), tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.parametrize(
    ("settings", "asked"), [({"min_service": 1}, {"min_service": 0}), ({}, {})]
)
def test_saved_preferences_repeat_a_choice_by_lost_sales(tmp_path, settings, asked):
    run = three_plans(**settings)
    saved = select(run, lost_sale_cost=1, **asked).to_json()
    (tmp_path / "selection.json").write_text(json.dumps(saved))
    assert select(run, **saved_preferences(tmp_path)).to_json() == saved
