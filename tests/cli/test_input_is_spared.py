"""No command overwrites its own input."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from scn_analysis import load_run, write_report
from scn_deap import InputError, load_network, optimize, resume
from tests.cli.commands import QUICK, TOWNS, contents

pytestmark = pytest.mark.filterwarnings("ignore::scn_deap.InputWarning")


@pytest.fixture
def saved(scn):
    """The run `r`, to whose tables the user has added a column, and links to both."""
    assert scn(f"run net --out r {QUICK}")[0] == 0
    dcs = Path("r/network/dcs.csv")
    header, *rows = dcs.read_text().splitlines()
    dcs.write_text("\n".join([f"{header},comment", *(f"{row},mine" for row in rows), ""]))
    Path("link").symlink_to("r")
    Path("linked").mkdir()
    for table in Path("r/network").iterdir():
        Path("linked", table.name).symlink_to(table.resolve())
    return dcs.read_bytes()


def test_every_output_that_would_replace_an_input_is_refused(scn, saved):
    Path("Kunden.csv").write_text(TOWNS["retailers"])
    Path("alias.csv").symlink_to("net/retailers.csv")
    Path("own").mkdir()
    Path("own/outages.csv").write_text(TOWNS["dcs"])
    for mapping in ("r/mapping_used.csv", "own/summary.csv"):
        Path(mapping).write_text("sheet,column,means\ndcs,comment,ignore\n")
    Path("grid.toml").write_text('networks = ["net"]\n[settings.a]\ngenerations = 1')
    shutil.copytree("r", "grid/network/a/seed-1")
    Path("again.toml").write_text('networks = ["grid/network/a/seed-1/network"]\n[settings.a]')
    before = contents()
    for line, words in {
        "simulate r --out net/retailers.csv": "the retailers table",
        "simulate r --out net/RETAILERS.CSV": "the retailers table",
        "simulate r --out net/customers.csv": "the retailers table",
        "simulate r --out link/network/any.csv": "tables of a run",
        "simulate r --out link/Front.csv": "a run's files",
        "simulate r --out r/cases.csv": "a run's files",
        "simulate r --out Kunden.csv": "another table",
        "simulate r --out alias.csv": "another table",
        "outages r --out r/network": "tables of a run",
        "outages r --out own": "another table",
        "compare r link --out r/front.png": "a run's files",
        "template link/network --force": "tables of a run",
        "template new/../net": "already exists",
        "check net --save new/../net": "already exists",
        "check net --save-mapping new/../net/dcs.csv": "already exists",
        "run r/network --set days=2 --out r --force": "own input",
        "run r/network --lost-sale-cost 3 --out link --force": "own input",
        "run link/network --set days=2 --out new/../r --force": "own input",
        "run linked --out r --force": "own input",
        "run net --mapping link/mapping_used.csv --out r --force": "own input",
        "run net --out new/../own --force": "would overwrite",
        "sweep net --vary days=1,2 --out new/../net --force": "the sweep's input",
        "experiment grid.toml --mapping own/summary.csv --out own": "own input",
        "experiment again.toml --out grid --force": "own input",
    }.items():
        status, said = scn(line)
        assert (status, words in said) == (2, True), f"{line}: {said}"
        assert contents() == before, line


def test_python_calls_refuse_too(scn, saved):
    changed, run = load_network("link/network", ["days=2"]), load_run("r")
    assert scn("template book/plans.xlsx")[0] == 0
    of_book = optimize(load_network("book"), generations=1, workers=1, service=0.1)
    before = contents()
    for call in (
        lambda: optimize(changed, out="r", force=True),
        lambda: optimize(replace(run.network, days=3), out="r", force=True),
        lambda: optimize(changed, generations=1, workers=1).save("r", force=True),
        lambda: write_report(of_book, "book"),
    ):
        with pytest.raises(InputError, match="own input"):
            call()
        assert contents() == before


def test_a_run_may_read_its_own_tables_and_leaves_them_as_they_are(scn, saved):
    for line in (f"run link/network --out r --force {QUICK}", "resume r --generations 3"):
        assert scn(line)[0] == 0
    resume("r", generations=4)
    load_run("r").save("r", force=True)
    assert Path("r/network/dcs.csv").read_bytes() == saved
    assert load_run("r").front[-1].total_cost == 50 + 100 + 60 * 1 + 40 * 3


def test_simulate_replaces_its_own_table(scn, saved):
    for name in ("retailers.csv", "net/shortfalls.csv"):
        assert scn(f"simulate r --horizons 9 --out {name}")[0] == 0
        first = Path(name).read_bytes()
        assert scn(f"simulate r --horizons 9 --seed 2 --out {name}")[0] == 0
        assert Path(name).read_bytes() != first
