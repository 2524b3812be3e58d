"""Measures the reading of a company's records: python runs/reading.py --lines 1000000.

The company is invented. With --write, its files are kept and nothing is measured: the example
`records` is the folder that `--lines 1200 --write DIR` gives.
"""

import argparse
import csv
import math
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from scn_deap.model.transport import great_circle_km, on_unit_sphere
from scn_deap.model.units import KM_IN
from scn_deap.tables.records.gazetteer import Place, locate

TOWNS = (
    "Boston MA, Hartford CT, Newark NJ, Buffalo NY, Pittsburgh PA, Baltimore MD, Richmond VA, "
    "Raleigh NC, Savannah GA, Orlando FL, Tampa FL, Birmingham AL, Knoxville TN, Louisville KY, "
    "Cleveland OH, Detroit MI, Chicago IL, Milwaukee WI, St. Paul MN, St. Louis MO, Wichita KS, "
    "Tulsa OK, Baton Rouge LA, Houston TX, Austin TX, Fort Worth TX, Denver CO, Tucson AZ, "
    "Salt Lake City UT, Boise ID, Spokane WA, Portland OR, Sacramento CA, San Diego CA"
)
PLANT, TODAY = "Evansville IN", ("Harrisburg PA", "Indianapolis IN")
CANDIDATES = ("Chattanooga TN", "Dallas TX", "Kansas City MO", "Reno NV")
FAMILIES = {"Dry food": "DF", "Treats": "TR", "Litter": "LI"}
# Dollars for 100 lb, by the miles of a band and the lb of a break.
BANDS = {300: 18, 700: 27, 1400: 40, 3500: 58}
BREAKS = {0: 1.0, 1000: 0.75, 5000: 0.5}
LEAST_CHARGE, ROAD_FACTOR = 110, 1.2
PER_MILE, LEAST_TRUCK_CHARGE, TRUCKLOAD = 2.4, 600, 42_000
LINES_A_CUSTOMER = 500


def write_company(folder: Path, lines: int) -> None:
    def write(name: str, titles: str, rows: Iterable[Sequence[object]]) -> None:
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(titles.split(", "))
            writer.writerows(rows)

    folder.mkdir(parents=True, exist_ok=True)
    items = [(f"{code}-{n}", family) for family, code in FAMILIES.items() for n in range(101, 105)]
    titles = "Shipped, BOL, Warehouse, Account, Town, St, Item, Cases, Net lb, Freight USD"
    write("deliveries_2026", titles, _lines(lines, [item for item, _ in items]))
    write("item_list", "Item, Category", items)
    write("plants", "Plant, City, State, Status", [(*_site(PLANT, "plant"), "open")])
    statuses = dict.fromkeys(TODAY, "existing") | dict.fromkeys(CANDIDATES, "consider")
    rows = [(*_site(town, "DC"), status, 40_000, 0.9) for town, status in statuses.items()]
    write("warehouses", "Warehouse, City, State, Status, Fixed cost ($/yr), Handling ($/cwt)", rows)
    card = [
        (m, lb, rate * it, LEAST_CHARGE) for m, rate in BANDS.items() for lb, it in BREAKS.items()
    ]
    write("ltl_tariff", "Up to miles, From lb, USD per cwt, Minimum USD", card)
    truck = [(PER_MILE, LEAST_TRUCK_CHARGE, TRUCKLOAD)]
    write("truck_tariff", "USD per mile, Minimum USD, Payload (lb)", truck)
    settings = {"period": "year", "country": "US", "road_factor": ROAD_FACTOR, "plan_by": "group"}
    write("settings", "setting, value", settings.items())


def _site(town: str, kind: str) -> tuple[str, ...]:
    city, state = town.rsplit(" ", 1)
    return f"{city} {kind}", city, state


def _miles(*towns: str) -> float:
    found = (locate(Place(town[:-3], town[-2:], "US")) for town in towns)
    points = (on_unit_sphere(np.array(it.latitude), np.array(it.longitude)) for it in found)
    return ROAD_FACTOR * float(great_circle_km(*points)) / KM_IN["mi"]


def _lines(count: int, items: list[str]) -> Iterator[tuple[object, ...]]:
    """Most go from the nearer warehouse. Invoices run a little above the rate cards."""
    draw, towns, done, number = random.Random(1), TOWNS.split(", "), 0, 0
    miles = {town: sorted((_miles(site, town), site) for site in TODAY) for town in towns}
    stores = max(count // LINES_A_CUSTOMER // len(towns), 1)
    while done < count:
        town, number = draw.choice(towns), number + 1
        distance, site = miles[town][draw.random() < 0.06]
        day = date(2026, 1, 1) + timedelta(365 * done // count)
        chosen = draw.sample(items, min(draw.randint(1, 5), count - done))
        cases = [math.ceil(draw.lognormvariate(4.2, 0.9)) for _ in chosen]
        weights = [round(it * draw.uniform(28, 34), 1) for it in cases]
        total, rate = sum(weights), next(it for end, it in BANDS.items() if distance <= end)
        by_weight = min(rate * it * max(total, lb) / 100 for lb, it in BREAKS.items())
        by_truck = math.ceil(total / TRUCKLOAD) * max(PER_MILE * distance, LEAST_TRUCK_CHARGE)
        paid = min(max(by_weight, LEAST_CHARGE), by_truck) * draw.uniform(0.97, 1.07)
        name, city, state = _site(town, "Pet Supply" + f" {draw.randrange(stores)}" * (stores > 1))
        for item, boxes, weight in zip(chosen, cases, weights, strict=True):
            ends = _site(site, "DC")[0], name, city, state
            share = round(paid * weight / total, 2)
            yield f"{day:%m/%d/%Y}", f"B{number:05}", *ends, item, boxes, weight, share
        done += len(chosen)


def _check(*arguments: object) -> tuple[float, int]:
    """The CPU seconds and the exit status of `scn-deap check`."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "scn_deap", "check", *map(str, arguments)]
    status = subprocess.run(command, capture_output=True).returncode
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1_000_000)
    parser.add_argument("--write", type=Path, metavar="DIR")
    given = parser.parse_args()
    if given.write:
        write_company(given.write, given.lines)
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_company(folder, 100)  # the mapping is the same for any number of lines
        _check(folder, "--save-mapping", folder / "mapping.csv")
        write_company(folder, given.lines)
        seconds, status = _check(folder)
        size = (folder / "deliveries_2026.csv").stat().st_size
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    print(
        f"{given.lines:,} lines, {size / 1e6:,.0f} MB: {'refused' if status else 'read'} in "
        f"{seconds:.1f} s of CPU time, with a peak of {peak / 1e9:.2f} GB"
    )


if __name__ == "__main__":
    main()
