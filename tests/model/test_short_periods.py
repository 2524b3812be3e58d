import pytest

from scn_deap import Settings, optimize
from scn_deap.model.diagnosis import bottleneck
from scn_deap.tables.load import read_network
from tests.tables.forms import FAULTS


@pytest.mark.parametrize(("name", "served", "wanted"), [("months", 150, 210), ("years", 290, 330)])
def test_without_stock_each_period_limits_service(name, served, wanted):
    network, _ = read_network(FAULTS / name)
    text = bottleneck(network)
    assert f" {network.periods.names[-1]}, and cannot exceed {served / wanted:.1%}" in text
    run = optimize(network, Settings(generations=1, islands=1), workers=1)
    assert run.front[-1].service_level == pytest.approx(served / wanted)


def test_stock_lets_one_period_help_another():
    network, _ = read_network(FAULTS / "months", ["A.storage=100"])
    assert "cannot exceed 95.2%" in bottleneck(network)
