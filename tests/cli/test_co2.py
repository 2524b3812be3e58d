"""The commands, on fronts against CO2."""

from pathlib import Path

import pytest

from scn_deap.tables.writing.write import write_network
from tests.processes import info
from tests.running.test_against_co2 import few_levels, three_ways  # noqa: F401

RUN = "ways --against co2 --method exact"


@pytest.fixture
def ways(scn):
    write_network(three_ways(), Path("ways"))
    return scn


def test_runs_against_co2_are_compared_by_their_co2(ways):
    assert ways(f"run {RUN} --out a")[0] == ways(f"run {RUN} --out b")[0] == 0
    status, said = ways("compare a b")
    assert (status, "10 kg at 30" in said, "Cost at equal CO2 cut" in said) == (0, True, True)
    assert "highest service" not in said + Path("compare.html").read_text()


def test_each_scenario_of_a_sweep_has_its_own_range(ways):
    assert ways(f"sweep {RUN} --vary demand-50%,+0% --out s")[0] == 0
    ranges = [info(Path("s", name))["co2_range"] for name in ("demand-50%", "demand+0%")]
    assert [it[end] for it in ranges for end in ("most", "least")] == pytest.approx([17, 5, 42, 10])


def test_an_experiment_does_not_mix_the_two_kinds_of_front(ways):
    Path("e.toml").write_text('networks = ["ways"]\n[settings.a]\n[settings.b]\nagainst = "co2"\n')
    status, said = ways("experiment e.toml")
    assert (status, "same 'against'" in said) == (2, True)
