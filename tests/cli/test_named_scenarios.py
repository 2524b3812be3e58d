"""The `scenarios` table, and changes with wildcards."""

import pytest

from scn_deap import InputError, load_network
from scn_deap.cli import main
from scn_deap.model.network import Status
from tests.sweeps import QUICK, rows_of, sweep, write_towns


def towns_with(folder, *rows):
    (write_towns(folder) / "scenarios.csv").write_text("\n".join(["scenario,change", *rows]))
    return folder


def test_the_rows_of_one_name_are_one_scenario(tmp_path):
    rows = "As is,", "../Lean,close West", "Tight,dcs=1", "../lean,*t.fixed_cost=0"
    towns, out = towns_with(tmp_path / "towns", *rows), tmp_path / "out"
    assert sweep(towns, out, "--service", "100%", *QUICK) == 0
    found = [
        (row["scenario"], row["folder"], row["total_cost"]) for row in rows_of(out / "sweep.csv")
    ]
    assert found == [("As is", "As_is", "75"), ("../Lean", "Lean", "65"), ("Tight", "", "")]
    assert main(["resume", str(out)]) == 0


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("B,close Wset", "row 3, column 'change': 'close Wset': no site"),
        (",close Mid", "row 3, column 'scenario': blank"),
    ],
)
def test_a_mistake_names_its_cell_before_anything_runs(tmp_path, capsys, row, said):
    assert sweep(towns_with(tmp_path / "towns", "A,close East", row), tmp_path / "out") == 2
    assert said in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("who", "closed"),
    [
        ("new-*", ["New-[1]", "New-22"]),
        ("New-??", ["New-22"]),
        ("*[1]", ["New-[1]"]),
        ("dc *2", ["New-22"]),
        ("N*", ["N*"]),
    ],
)
def test_a_wildcard_stands_for_names_unless_it_is_one(tmp_path, who, closed):
    network = load_network(
        write_towns(tmp_path / "t", ("New-[1]", "New-22", "N*")), [f"close {who}"]
    )
    assert [
        n for n, it in zip(network.names, network.status, strict=False) if it == Status.CLOSED
    ] == closed


def test_wildcards_reach_lanes_and_retailers_and_must_fit_a_name(tmp_path):
    towns = write_towns(tmp_path / "towns")
    network = load_network(towns, ["*st->T?.unit_cost=7", "*.demand+10%"])
    assert sorted(network.lane_cost) == [1, 3, 3, *[7] * 6]
    assert list(network.demand) == [11] * 3
    with pytest.raises(InputError, match="no name fits 'DC\\*'"):
        load_network(towns, ["close DC*"])
