"""Every file and field of a run folder, damaged in turn."""

import json
import warnings
from contextlib import contextmanager
from pathlib import Path

import pytest

from scn_analysis import load_run
from scn_deap import InputError, InputWarning
from scn_deap.store.checkpoint import read_checkpoint
from scn_deap.store.fingerprint import fingerprint_of
from tests.cli.commands import QUICK, advised, contents
from tests.store.samples import without_digests

FOLDER = Path("r")


@pytest.fixture
def scn(scn):
    """With a run that has a baseline, a bottleneck and bounds."""
    Path("net/dcs.csv").write_text("name,capacity,status\nEast,60,existing\nWest,37,existing\n")
    assert scn(f"run net --out r {QUICK}")[0] == scn("certify r --workers 1")[0] == 0
    return scn


@contextmanager
def holding(path, content):
    whole = path.read_bytes()
    path.unlink() if content is None else path.write_bytes(content)
    yield
    path.write_bytes(whole)


def variants(data, wrong):
    """The data with each of its fields in turn replaced by a `wrong` value."""
    for key in data if isinstance(data, dict) else range(len(data))[:1]:
        for value in [wrong, *variants(data[key], wrong)] if _has_parts(data[key]) else [wrong]:
            if value != data[key]:
                changed = data.copy()
                changed[key] = value
                yield changed


def _has_parts(value):
    return isinstance(value, dict | list)


def test_status_names_any_file_that_is_cut_short(scn):
    for name, whole in contents(FOLDER).items():
        half = whole[: len(whole) // 2]
        rows = half[: half.rfind(b"\n") + 1]
        for content in {half, rows, b"", b"\xff\0" * 9}:
            with holding(Path(name), content):
                said = scn("status r")[1]
            assert Path(name).name in said or "r/network" in said, (name, content, said)
            assert any(remedy in said for remedy in ("`scn-deap re", "--force", "Delete it"))
    status, said = scn("status r")
    assert (status, "warning" in said) == (0, False)


@pytest.mark.parametrize("name", ["bounds.csv", "population.csv", "flows.csv", "sites.csv"])
def test_a_lost_table_is_named_and_comes_back_as_advised(scn, name):
    whole = (FOLDER / name).read_bytes()
    (FOLDER / name).unlink() if name == "population.csv" else (FOLDER / name).write_bytes(whole[:9])
    status, said = scn("status r")
    assert (status, name in said, name in scn("select r")[1]) == (2, True, True)
    assert scn(f"{advised(said)} --workers 1")[0] == scn("status r")[0] == 0
    assert name == "bounds.csv" or (FOLDER / name).read_bytes() == whole


@pytest.mark.parametrize("wrong", [None, {}, "x"])
def test_no_field_of_run_json_is_damaged_in_silence(scn, wrong):
    info = json.loads((path := FOLDER / "run.json").read_text())
    assert {"hosts", "warnings", "bottleneck", "baseline", "certify"} <= info.keys()
    digests = {"digests": info.pop("digests")}
    for changed in variants(info, wrong):
        path.write_text(json.dumps(changed | digests))
        with (
            warnings.catch_warnings(action="error", category=InputWarning),
            pytest.raises((InputError, InputWarning), match=r"run\.json.*--force"),
        ):
            load_run(FOLDER)


@pytest.mark.parametrize("field", [{"hosts": None}, {"warnings": None}, {"bottleneck": {}}])
def test_every_command_names_the_field_even_in_a_run_without_digests(scn, field):
    without_digests(FOLDER)
    (path := FOLDER / "run.json").write_text(json.dumps(json.loads(path.read_text()) | field))
    for command in ("status", "resume", "report", "certify", "select", "plot", "outages"):
        status, said = scn(f"{command} r")
        assert (status, "run.json is damaged" in said, next(iter(field)) in said) == (2, True, True)


def test_half_a_table_is_named_in_a_run_without_digests(scn):
    without_digests(FOLDER)
    header, row, *_ = (path := FOLDER / "bounds.csv").read_bytes().splitlines(keepends=True)
    for content in (b"", header, header + row[:-2], header + row[:6] + b"\n"):
        with holding(path, content), pytest.raises(InputError, match=r"bounds\.csv is damaged"):
            load_run(FOLDER)


def test_a_damaged_choice_is_not_taken_for_none(scn):
    saved = json.loads((path := FOLDER / "selection.json").read_text())
    for change in ({"plan": None}, {"weights": "x"}, {"floor": 7}, {"total_cost": 1}):
        path.write_text(json.dumps(saved | change))
        for line in ("status r", "certify r", "outages r", "simulate r", "compare r r/../r"):
            status, said = scn(line)
            assert (status, "selection.json" in said, advised(said)[:6]) == (2, True, "report"), (
                line
            )
    assert scn("report r")[0] == scn("status r")[0] == 0


def test_line_ends_of_windows_are_no_damage(scn):
    before = scn("status r")
    for path in [*FOLDER.rglob("*.csv"), *FOLDER.glob("*.json")]:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert scn("status r") == before


def test_a_rule_that_does_not_exist_is_doubted_but_breaks_no_report(scn):
    info = json.loads((path := FOLDER / "run.json").read_text())
    info["bottleneck"]["causes"][0]["rules"] = ["nonsense"]
    path.write_text(json.dumps(info))
    status, said = scn("report r")
    assert (status, "run.json has changed" in said) == (0, True)


def test_no_field_of_sweep_json_is_damaged_in_silence(scn):
    assert scn(f"sweep net --out s {QUICK} --vary days=1,2")[0] == 0
    assert "warning" not in scn("status s")[1]
    saved = json.loads((path := Path("s/sweep.json")).read_text())
    for changed in [*variants(saved, None), saved | {"scenarios": saved["scenarios"][1:]}]:
        path.write_text(json.dumps(changed))
        said = scn("status s")[1]
        assert ("sweep.json" in said, "--force" in said) == (True, True), said


def test_a_wrong_byte_anywhere_in_the_checkpoint_is_named_or_harmless(scn):
    run, whole = load_run(FOLDER), (path := FOLDER / "checkpoint.npz").read_bytes()
    fingerprint, problems = fingerprint_of(run.network, run.settings), []
    for at in [*range(0, 200, 13), len(whole) // 2, *range(len(whole) - 200, len(whole), 7)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            assert len(read_checkpoint(FOLDER, fingerprint).records) == 2
        except InputError as error:
            problems.append(str(error))
    assert problems
    assert all("checkpoint.npz is damaged" in problem for problem in problems)
