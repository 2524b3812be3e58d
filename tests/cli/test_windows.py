"""Windows, by simulation."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
from filelock import FileLock

from scn_analysis import load_run, write_report
from scn_deap import InputError, atomic, cli, text
from scn_deap.cli import grid
from tests.cli.commands import QUICK, advised, contents

WINDOWS = SimpleNamespace(platform="win32")
RUN = f"run net --out r {QUICK}"


@contextmanager
def open_in_excel(name):
    """The file can be read, but not moved, replaced or removed."""

    def guarded(real):
        def call(*paths, **keywords):
            if Path(name).resolve() in [Path(path).resolve() for path in paths]:
                raise PermissionError(13, "The file is being used by another process")
            return real(*paths, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for function in ("replace", "rename", "unlink"):
            patch.setattr(os, function, guarded(getattr(os, function)))
        yield


def test_an_open_file_is_named_before_anything_changes(scn):
    scn(RUN)
    for line in ("outages r", "simulate r --horizons 9 --out short.csv", "template new"):
        assert scn(line)[0] == 0
    before = contents()
    for line, name in [
        (f"{RUN} --set days=2 --force", "r/plans.xlsx"),
        (f"{RUN} --set days=2 --force", "r/network/lanes.csv"),
        ("report r --min-service 0 --weights 9,1", "r/plans.xlsx"),
        ("resume r --generations 3", "r/flows.csv"),
        ("certify r", "r/plans.xlsx"),
        ("outages r --plan 1", "r/outages.png"),
        ("simulate r --horizons 8 --out short.csv", "short.csv"),
        ("template new --example europe --force", "new/retailers.csv"),
    ]:
        with open_in_excel(name):
            status, said = scn(line)
        assert (status, f"{name} is open" in said, "Close it" in said) == (2, True, True), said
        assert contents() == before, line
    run = load_run("r")
    for call in (lambda: run.save("r", force=True), lambda: write_report(run, "r", min_service=0)):
        with open_in_excel("r/plans.xlsx"), pytest.raises(InputError, match="is open"):
            call()
        assert contents() == before
    with open_in_excel("r/flows.csv"):
        assert scn("report r")[0] == 0


def test_a_file_that_is_opened_during_the_search_loses_nothing(scn, monkeypatch):
    scn(RUN)
    before = contents("r")
    with monkeypatch.context() as patch, open_in_excel("r/front.csv"):
        patch.setattr("scn_deap.store.saving.check_replaceable", lambda paths: None)
        status, said = scn("resume r --generations 4")
    assert (status, "front.csv is open" in said) == (1, True)
    changed = {name for name, data in contents("r").items() if data != before[name]}
    assert changed == {"r/run.json", "r/checkpoint.npz"}
    assert scn(advised(said))[0] == 0
    assert len(load_run("r").logbook) == 4


@pytest.mark.parametrize("name", ["a", "gone", "z"])
def test_files_come_back_if_one_is_opened_at_the_last_moment(tmp_path, monkeypatch, name):
    monkeypatch.setattr(atomic, "check_replaceable", lambda paths: None)
    for old in ("a", "gone", "z"):
        (tmp_path / old).write_text("old")
    before = contents(tmp_path)

    @atomic.together()
    def change():
        atomic.write_text(tmp_path / "a", "new")
        atomic.write_text(tmp_path / "added", "new")
        atomic.remove(tmp_path / "gone")
        atomic.write_text(tmp_path / "z", "new")

    with open_in_excel(tmp_path / name), pytest.raises(InputError, match=f"{name} is open"):
        change()
    assert contents(tmp_path) == before
    change()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        ("a", "added", "z"), "new"
    )


def test_a_reader_that_lets_go_is_waited_for(tmp_path, monkeypatch):
    path = tmp_path / "run.json"
    path.write_text("old")
    reader = open_in_excel(path)
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=lambda _: reader.gen.close()))
    reader.__enter__()
    atomic.write_text(path, "new")
    assert path.read_text() == "new"


def test_a_half_written_run_is_replaced_although_windows_removes_the_lock(scn, monkeypatch):
    release = FileLock.release

    def release_and_remove(lock, force=False):
        if lock.is_locked:
            release(lock, force)
            Path(lock.lock_file).unlink()

    monkeypatch.setattr(FileLock, "release", release_and_remove)
    scn(RUN)
    for path in Path("r").glob("[!.]*.*"):
        path.unlink()
    assert "--force" in scn("status r")[1]
    assert scn(f"{RUN} --force")[0] == 0


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (PureWindowsPath("C:/results/Köln-1"), *[r"C:\results\Köln-1"] * 2),
        (PureWindowsPath("my runs/R&D (new)"), *[r'"my runs\R&D (new)"'] * 2),
        ("dcs=2,demand+10%", *['"dcs=2,demand+10%"'] * 2),
        ("Ann's; ^#@", *['"Ann\'s; ^#@"'] * 2),
        ("a b\\", *['"a b\\\\"'] * 2),
        ("Ann's $(x)", '"Ann\'s $(x)"', "'Ann''s $(x)'"),
        ("a %PATH%", '"a "^%"PATH"^%', "'a %PATH%'"),
    ],
)
def test_hints_are_quoted_for_the_shells_of_windows(monkeypatch, word, in_cmd, in_powershell):
    monkeypatch.setattr(text, "sys", WINDOWS)
    monkeypatch.setenv("PROMPT", "$P$G")
    assert text.command("resume", word) == f"scn-deap resume {in_cmd}"
    monkeypatch.delenv("PROMPT")
    assert text.command("resume", word) == f"scn-deap resume {in_powershell}"


def test_a_posix_shell_gets_the_words_of_a_hint_back():
    words = ["a b", "Ann's", '$(echo x) `echo y` "z"', "~", "*", "a;b&c\\"]
    line = text.command(*words).replace("scn-deap", "printf '%s\\n'", 1)
    assert subprocess.check_output(["sh", "-c", line], text=True).splitlines() == words


def test_only_wildcards_are_expanded_in_arguments(scn, monkeypatch, capsys):
    monkeypatch.setenv("NAME", "net")
    for name in ("r1", "r[1]", "%NAME%"):
        Path(name).mkdir()
    for typed, meant in {"r[1]": "r[1]", "%NAME%": "%NAME%", "ne*": "net"}.items():
        monkeypatch.setattr(
            cli, "sys", SimpleNamespace(**vars(WINDOWS), argv=["", "status", typed])
        )
        assert cli.main() == 2
        assert f"error: {meant}: not a run" in capsys.readouterr().err


@pytest.mark.parametrize("names", [["AUX"], ["nul.1"], ["fast."], ["fast", "Fast"]])
def test_an_experiment_refuses_names_that_make_no_folder(tmp_path, monkeypatch, names):
    file = tmp_path / "grid.toml"
    file.write_text('networks = ["water"]\n' + "".join(f'[settings."{n}"]\n' for n in names))
    monkeypatch.setattr(grid, "sys", SimpleNamespace(platform="linux"))
    assert list(grid.read_grid(file).settings) == names
    monkeypatch.setattr(grid, "sys", WINDOWS)
    with pytest.raises(InputError, match=f"'{names[-1]}'"):
        grid.read_grid(file)


def test_names_survive_the_code_page_of_windows(scn):
    """Neither the default encoding of files nor the console has these letters."""
    for table in Path("net").iterdir():
        table.write_text(table.read_text().replace("West", "Łódź 仓"), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "scn_deap", *RUN.split()],
        env=os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0", "LC_ALL": "POSIX"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Łódź 仓" in load_run("r").front[-1].open_dcs
