"""The `scenarios` table: what-ifs by name, each with any number of changes."""

from pathlib import Path
from typing import NamedTuple

from scn_deap.errors import InputError
from scn_deap.tables.cells.table import Reading
from scn_deap.tables.formats.files import on_disk
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.mapping import read_mapping
from scn_deap.tables.locating.sources import find_sources
from scn_deap.tables.vocabulary import fold


class Named(NamedTuple):
    """`cells` says where each of the changes stands."""

    title: str
    changes: list[str]
    cells: list[str]


def read_scenarios(path: Path, mapping: Path | None) -> list[Named]:
    """In the order of their first rows. Case and spacing make no difference to a name."""
    reading, titles = Reading(), read_mapping(mapping, path)
    findings = reading.findings
    found = on_disk(path, titles, findings)
    inputs = Inputs(
        path, find_sources(found, str(path), titles, findings, with_likely=False), reading
    )
    if not inputs.has_rows("scenarios"):
        return []
    scenarios: dict[str, Named] = {}
    if table := inputs.table("scenarios", ("scenario", "change")):
        advice = "blank. Repeat the scenario's name in each of its rows."
        table.reject("scenario", table.blank("scenario"), lambda _: advice)
        for row in range(len(table)):
            title = table.text("scenario", row)
            scenario = scenarios.setdefault(fold(title), Named(title, [], []))
            if change := table.text("change", row):
                scenario.changes.append(change)
                scenario.cells.append(table.where("change", row))
    findings.raise_errors()
    return list(scenarios.values())


def at_their_cells(problems: list[str], scenario: Named) -> InputError:
    """The mistakes in a scenario's changes, each at its cell and not at --set."""
    for change, cell in zip(scenario.changes, scenario.cells, strict=True):
        problems = [text.replace(f"--set '{change}'", f"{cell}: '{change}'") for text in problems]
    return InputError(*problems)
