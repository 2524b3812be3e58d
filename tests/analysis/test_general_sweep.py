"""Sweeps of networks with inventory or profit."""

import pytest

from scn_deap.cli import main
from tests.sweeps import QUICK, rows_of, sweep, write_towns


def towns_with(folder, **tables):
    write_towns(folder)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return folder


def test_stock_stands_against_the_number_of_dcs(tmp_path, capsys):
    towns = towns_with(
        tmp_path / "towns",
        dcs=[
            "name,fixed_cost,stock_cost,lead_time",
            *(f"{it},1,0.1,1" for it in ("West", "Mid", "East")),
        ],
        retailers=["name,demand,demand_sd", *(f"T{town},10,2" for town in range(3))],
    )
    assert sweep(towns, tmp_path / "out", "--vary", "max_dcs=3,1", "--service", "100%", *QUICK) == 0
    stocks = [float(row["safety_stock"]) for row in rows_of(tmp_path / "out" / "sweep.csv")]
    assert stocks == pytest.approx([1.6448536 * 2 * 3, 1.6448536 * 2 * 3**0.5])
    said = " ".join(capsys.readouterr().out.split())
    assert "Their cost max_dcs=1 1 5.70 0 0.57 max_dcs=3 3 9.87 0 0.987" in said
    assert "Stock against the number of DCs" in (tmp_path / "out" / "sweep.html").read_text()


def test_scenarios_with_other_demand_are_compared_by_profit(tmp_path, capsys):
    """At a price of 9, West and Mid serve all for 75, and half as much for 50."""
    towns = towns_with(
        tmp_path / "towns",
        demand=["retailer,demand,price", *(f"T{town},10,9" for town in range(3))],
        retailers=["name", "T0", "T1", "T2"],
        settings=["setting,value", "objective,profit"],
    )
    vary = "--vary", "demand-50%,+0%", "--service", "100%"
    assert sweep(towns, tmp_path / "out", *vary, *QUICK) == 0
    profits = [float(row["profit"]) for row in rows_of(tmp_path / "out" / "sweep.csv")]
    assert profits == [135 - 50, 270 - 75]
    assert "the profit runs from 85 with demand-50% to 195" in capsys.readouterr().out

    runs = [str(tmp_path / "out" / name) for name in ("demand+0%", "demand-50%")]
    assert main(["compare", *runs, "--out", str(tmp_path / "both.png")]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Profit at equal service" in said
    assert "100.00% 195 85 -110" in said
    assert "the profit runs from 85" in (tmp_path / "both.html").read_text()
