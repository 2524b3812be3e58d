"""After a failure, the test does what the message says."""

import errno
import signal
from pathlib import Path

import pytest

from scn_analysis import load_run
from scn_deap.cli import cells
from tests.cli.commands import QUICK, advised

RUN = f"run net --out 'my run' {QUICK}"
FOLDER = Path("my run")


def fill_disk_at(monkeypatch, name):
    real = Path.open

    def refuse(path, mode="r", *more, **keywords):
        if "w" in mode and path.name.startswith(f".{name}."):
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, mode, *more, **keywords)

    monkeypatch.setattr(Path, "open", refuse)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("method", ["", "--method exact"])
def test_resume_mends_the_damage_for_which_it_is_advised(scn, method):
    scn(f"run net --out 'my run' {method + ' --service 100%' if method else QUICK}")
    front = (FOLDER / "front.csv").read_bytes()
    for name, command in {"hall_of_fame.json": "report", "logbook.json": "status"}.items():
        (FOLDER / name).write_text("{")
        status, said = scn(f"{command} 'my run'")
        assert (status, "still going" in said) == (2, False)
        assert scn(advised(said))[0] == 0
        assert scn("status 'my run'")[0] == 0
        assert (FOLDER / "front.csv").read_bytes() == front


@pytest.mark.parametrize("name", ["run.json", "network/dcs.csv"])
def test_what_resume_needs_is_mended_by_force(scn, name):
    scn(RUN)
    (FOLDER / name).write_text("{")
    for command in ("status", "resume", "report", "select", "plot", "simulate", "outages"):
        status, said = scn(f"{command} 'my run'")
        assert (status, "--force" in said, "scn-deap resume" in said) == (2, True, False), command
    assert scn(f"{RUN} --force")[0] == 0


def test_a_damaged_checkpoint_is_deleted_as_advised(scn):
    scn(RUN)
    (FOLDER / "checkpoint.npz").write_text("PK")
    (FOLDER / "logbook.json").unlink()
    command = advised(scn("status 'my run'")[1])
    assert f"Delete {FOLDER / 'checkpoint.npz'} and try again" in scn(command)[1]
    (FOLDER / "checkpoint.npz").unlink()
    assert scn(command)[0] == 0


@pytest.mark.parametrize("name", ["lanes", "run", "checkpoint", "flows", "plans"])
def test_after_a_full_disk_the_advice_gives_the_run_that_was_asked_for(scn, monkeypatch, name):
    scn(RUN)
    line = f"{RUN} --set days=2 --force"
    with monkeypatch.context() as patch:
        fill_disk_at(patch, name)
        if name == "checkpoint":
            patch.setattr("numpy.savez", raising(OSError(errno.ENOSPC, "No space left on device")))
        status, said = scn(line)
    assert status == 1
    assert f"{name}." in said
    assert "Free some space" in said
    assert scn(line if "--force" in said else advised(said))[0] == 0
    assert load_run(FOLDER).network.horizon == 2
    assert (FOLDER / "plans.xlsx").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_the_report_is_written_tells_how_to_get_it(scn, monkeypatch, number):
    with monkeypatch.context() as patch:
        stop = lambda *_: signal.raise_signal(number)  # noqa: E731
        patch.setattr("scn_analysis.reporting.files.write_workbook", stop)
        status, said = scn(RUN)
    assert status == 130
    assert not (FOLDER / "report.html").exists()
    assert advised(scn("status 'my run'")[1]) == advised(said)
    assert scn(advised(said))[0] == 0
    assert "scn-deap" not in scn("status 'my run'")[1]


def test_lack_of_memory_gets_a_message(scn, monkeypatch):
    library = ImportError("libllvmlite.so: failed to map segment from shared object")
    for error in (MemoryError(), library):
        with monkeypatch.context() as patch:
            patch.setattr("scn_deap.tables.load.examine", raising(error))
            for line in ("check net", RUN, "sweep net --vary days=1,2"):
                status, said = scn(line)
                assert (status, "Out of memory" in said) == (1, True)
    with monkeypatch.context() as patch:
        patch.setattr("scn_deap.running.execute.search", raising(MemoryError()))
        status, said = scn(RUN)
    assert (status, "Out of memory" in said) == (1, True)
    assert scn(advised(said))[0] == 0


def test_a_folder_that_looks_like_an_option_is_named_as_a_path(scn):
    scn(f"run net --out=-r {QUICK}")
    Path("-r/logbook.json").unlink()
    said = scn("status -- -r")[1]
    assert scn(advised(said))[0] == 0


@pytest.mark.parametrize(
    ("line", "name"),
    [("simulate 'my run' --out shops.csv", "shops"), ("outages 'my run'", "outages")],
)
def test_a_full_disk_is_not_taken_for_a_wrong_place(scn, monkeypatch, line, name):
    scn(RUN)
    fill_disk_at(monkeypatch, name)
    status, said = scn(line)
    assert (status, "Free some space" in said) == (1, True)


def write_grid(generations):
    Path("grid.toml").write_text(
        f'networks = ["net"]\nseeds = [1, 2]\n[settings.a]\ngenerations = {generations}'
    )


@pytest.mark.parametrize("trouble", [KeyboardInterrupt(), OSError(errno.ENOSPC, "Disk full")])
@pytest.mark.parametrize(("generations", "keeps_force"), [(1, False), (2, True)])
def test_a_forced_experiment_goes_on_as_advised(
    scn, monkeypatch, trouble, generations, keeps_force
):
    monkeypatch.setattr("scn_analysis.studying.experiment.summarize_experiment", str)
    line = "experiment grid.toml --out grid --workers 1"
    write_grid(1)
    scn(line)
    write_grid(generations)
    with monkeypatch.context() as patch:
        patch.setattr(cells, "save_run", raising(trouble))
        status, said = scn(f"{line} --force")
    assert status == (1 if isinstance(trouble, OSError) else 130)
    assert "The same command" in said
    assert ("without --force" not in said) == keeps_force
    assert scn(line + " --force" * keeps_force)[0] == 0
    assert load_run("grid/net/a/seed-2").settings.generations == generations


def test_a_sweep_with_damaged_settings_names_its_own_file(scn):
    line = f"sweep net --vary days=1,2 --out both {QUICK}"
    scn(line)
    record = Path("both/sweep.json")
    record.write_text(record.read_text().replace('"seed": 1', '"seed": -1'))
    status, said = scn("status both")
    assert (status, f"{record} cannot be read" in said) == (2, True)
    assert scn(f"{line} --force")[0] == 0
