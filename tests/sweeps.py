"""A network small enough to sweep by hand.

Three towns lie in a row, and want 10 each. Each has a DC that holds 20. A unit costs 1 within a
town, 3 to the next and 6 to the furthest. The DCs cost 10, 15 and 50.

| DCs | Service | Cheapest plan                          |
|-----|---------|----------------------------------------|
| 1   | 2/3     | West: 10 + 10 + 30 = 50                |
| 2   | all     | West and Mid: 25 + 10 + 10 + 30 = 75   |
| 3   | all     | 75 + 30 = 105                          |
"""

import csv

from scn_deap.cli import main

DCS = ("West", "Mid", "East")
QUICK = ("--method", "exact", "--workers", "1")


def write_towns(folder, dcs=DCS):
    lanes = [
        (dc, f"T{town}", (1, 3, 6)[abs(at - town)])
        for at, dc in enumerate(dcs)
        for town in range(3)
    ]
    tables = {
        "dcs": [("name", "capacity", "fixed_cost"), *zip(dcs, [20] * 3, (10, 15, 50), strict=True)],
        "retailers": [("name", "demand"), *((f"T{town}", 10) for town in range(3))],
        "lanes": [("from", "to", "unit_cost"), *lanes],
    }
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


def sweep(network, out, *words):
    return main(["sweep", str(network), "--out", str(out), *words])


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
