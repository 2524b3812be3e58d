"""A kill leaves what is on disk at that moment. So these tests look at it before every step."""

import json
import os
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from scn_analysis import load_run, write_report
from scn_deap import atomic
from scn_deap.store import folder as store
from tests.cli.commands import QUICK, contents
from tests.store.samples import nasty_network, sample_run

RUN = f"run net --out r {QUICK}"
SWEEP = f"sweep net --out r {QUICK} --vary"


def visible(folder):
    """What a program finds that knows nothing of ours."""
    files = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {str(it): (folder / it).read_bytes() for it in files if "/." not in f"/{it.as_posix()}"}


def leftovers(folder):
    hidden = (path for path in Path(folder).rglob("*") if path.name[0] == "." or path.is_symlink())
    return [path for path in hidden if path.name != ".run.lock"]


@contextmanager
def before_each_step(look):
    """Call `look` before each rename, link and removal, and at the end."""
    busy = []

    def watched(real):
        def call(*arguments, **keywords):
            if not busy and "dir_fd" not in keywords and arguments[:1] != arguments[1:2]:
                busy.append(True)
                look()
                busy.clear()
            return real(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("replace", "rename", "link", "unlink"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield
    look()


def states_of(folder, act):
    """Each content that a folder has in turn, with a copy of it as it first and last was so."""
    states, copies = [], Path(f"{folder}-killed")

    def look():
        seen = visible(folder)
        if not states or seen != states[-1]:
            states.append(seen)
            if Path(folder).exists():
                shutil.copytree(folder, copies / str(len(states)), symlinks=True)

    with before_each_step(look):
        act()
    return states, sorted(copies.iterdir())


@pytest.fixture
def quick(scn, monkeypatch):
    """Pictures are stand-ins, and only the last checkpoint is written."""

    def save(figure, path):
        atomic.write_text(path, f"{os.urandom(8).hex()} IEND")

    for name in ("sweeps.files.save_figure", "plots.style.save_figure", "plots.save_figure"):
        monkeypatch.setattr(f"scn_analysis.{name}", save)
    monkeypatch.setattr("scn_deap.running.recorder.Recorder.epoch", _remember)
    return scn


def _remember(recorder, history, pool):
    recorder._history = history


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        ("certify r --workers 1", 1),
        ("report r --min-service 0 --weights 9,1", 1),
        ("outages r --plan 1", 1),
        ("plot r front costs --min-service 0", 1),
        ("select r", 0),
        # It begins, writes a checkpoint, saves, and reports.
        ("resume r --generations 3 --workers 1", 4),
        (f"{RUN} --set days=2 --force", 4),
    ],
)
def test_a_command_takes_a_run_from_one_whole_state_to_the_next(quick, line, changes):
    for first in (RUN, "outages r", "plot r front costs"):
        assert quick(first)[0] == 0
    states, killed = states_of(Path("r"), lambda: quick(line))
    assert (len(states), leftovers("r")) == (1 + changes, [])
    for copy in killed:
        status, said = quick(f"status {copy}")
        assert (status, "complete" in said) == (0, True) or "dead" in said, said
        assert "warning" not in said
    for copy in killed[1:]:
        assert leftovers(copy) == [] or quick(f"resume {copy} --workers 1")[0] == 0
        assert leftovers(copy) == []


def test_a_first_run_can_be_resumed_or_begun_again_after_a_kill(quick):
    states, killed = states_of(Path("r"), lambda: quick(RUN))
    assert [("run.json" in it, "network/dcs.csv" in it) for it in states[:2]] == [(0, 0), (1, 1)]
    for copy in killed:
        line = f"resume {copy}" if (copy / "run.json").exists() else f"{RUN} --out {copy}"
        assert (quick(line)[0], leftovers(copy)) == (0, [])
        assert visible(copy)["front.csv"] == states[-1]["front.csv"]


def test_a_sweep_gives_way_to_another_at_once(quick):
    assert quick(f"{SWEEP} days=1,2")[0] == 0
    states, killed = states_of(Path("r"), lambda: quick(f"{SWEEP} days=2,3 --force"))
    # It begins, saves the new scenario and its page, and compares.
    assert len(states) == 1 + 4
    assert {name.split("/")[0] for name in states[1]} == {"sweep.json", "days=2"}
    for copy in killed[1:]:
        assert (quick(f"resume {copy} --workers 1")[0], leftovers(copy)) == (0, [])
        assert visible(copy)["sweep.csv"] == states[-1]["sweep.csv"]


def test_python_replaces_a_run_or_a_report_at_once(quick, water):
    quick(RUN)
    run = load_run("r")
    write_report(run, "elsewhere")
    for folder, act in [
        ("r", lambda: write_report(run, "r", min_service=0, weights=(9, 1))),
        ("elsewhere", lambda: write_report(run, "elsewhere", min_service=0, weights=(9, 1))),
        ("r", lambda: sample_run(water).save("r", force=True)),
    ]:
        shutil.rmtree(f"{folder}-killed", ignore_errors=True)
        assert len(states_of(Path(folder), act)[0]) == 2


OLD = {"a": b"old", "gone": b"old", "in/b": b"old"}
NEW = {"a": b"new", "added": b"new", "in/b": b"new"}


@atomic.together()
def change(folder):
    for name in NEW:
        atomic.write_text(folder / name, "new")
    atomic.remove(folder / "gone")


@pytest.fixture(params=["", "symlink", "link"])
def folder(request, tmp_path, monkeypatch):
    """With the old files, on a file system that lacks one kind of link or none."""

    def refuse(*_, **__):
        raise PermissionError

    if request.param:
        monkeypatch.setattr(os, request.param, refuse)
    (tmp_path / "f" / "in").mkdir(parents=True)
    for name, content in OLD.items():
        (tmp_path / "f" / name).write_bytes(content)
    return tmp_path / "f"


def test_a_kill_at_any_step_is_settled_and_so_is_a_kill_during_that(folder):
    copies = []

    def copy_of(source):
        return lambda: copies.append(
            shutil.copytree(source, folder.with_name(str(len(copies))) / "f", symlinks=True)
        )

    with before_each_step(copy_of(folder)):
        change(folder)
    for copy in copies[len(copies) // 3 :: 8]:
        with before_each_step(copy_of(copy)):
            atomic.settle(copy)
    outcomes = []
    for copy in copies:
        seen = visible(copy)
        atomic.tidy(copy)
        atomic.tidy(copy / "in")
        assert (seen.items() <= visible(copy).items(), leftovers(copy)) == (True, [])
        outcomes.append([OLD, NEW].index(visible(copy)))
    assert set(outcomes) == {0, 1}


def test_ctrl_c_at_any_step_leaves_old_or_new(folder):
    def look():
        if next(steps, None) is None:
            raise KeyboardInterrupt

    for count in range(1000):
        steps = iter(range(count))
        with pytest.raises(KeyboardInterrupt), before_each_step(look):
            change(folder)
        atomic.settle(folder)
        if visible(folder) != OLD:
            break
    assert (visible(folder), count > 3) == (NEW, True)


def test_a_switch_that_came_with_a_folder_touches_no_other_file(tmp_path):
    (switch := tmp_path / "run" / ".all.1.part.switch").mkdir(parents=True)
    (switch / "changes.json").write_text(json.dumps([["../x", "mine", "mine"]]))
    (tmp_path / "mine").touch()
    assert not atomic.settle(tmp_path / "run")
    assert (tmp_path / "mine").exists()


def test_a_run_that_is_replaced_while_it_is_read_is_read_again(water, tmp_path, monkeypatch):
    sample_run(water).save(tmp_path)
    other, read = sample_run(nasty_network()), store.saved_network

    def replace_first(folder, info):
        monkeypatch.undo()
        other.save(folder, force=True)
        return read(folder, info)

    monkeypatch.setattr(store, "saved_network", replace_first)
    loaded = load_run(tmp_path)
    assert (loaded.network.names, len(loaded.front)) == (other.network.names, len(other.front))


WRITERS = (
    *("certify r", "outages r", "outages r --out r/../r", "plot r", "report r"),
    *("resume r", f"{RUN} --force"),
)


@pytest.mark.parametrize("line", ["certify r --workers 1", "outages r", "plot r front", "report r"])
def test_no_command_writes_a_run_that_another_has_read_to_write(quick, monkeypatch, line):
    quick(RUN)
    read, answers = store.inspect_run, []

    def others():
        before = contents("r")
        answers.extend(map(quick, WRITERS))
        assert contents("r") == before
        answers.append(quick("outages r --out aside")[0])

    def read_and_let_others_try(folder):
        monkeypatch.setattr(store, "inspect_run", read)
        found = read(folder)
        (thread := threading.Thread(target=others)).start()
        thread.join()
        return found

    monkeypatch.setattr("scn_deap.store.lock.PATIENCE", 0)
    monkeypatch.setattr(store, "inspect_run", read_and_let_others_try)
    assert quick(line)[0] == answers.pop() == 0
    assert [(it, "another process" in said) for it, said in answers] == [(2, True)] * len(WRITERS)


def test_pictures_of_one_run_do_not_go_into_another(quick):
    quick(RUN)
    shutil.copytree("r", "other")
    for line in ("outages r --out other", "plot r --out other", "plot r --out other/plots"):
        status, said = quick(line)
        assert (status, "another run" in said) == (2, True)
