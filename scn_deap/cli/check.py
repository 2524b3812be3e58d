"""`scn-deap check`: read a network and say what it holds, without a search."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_deap.cli.options import MappingFile, flag
from scn_deap.cli.terminal import say, warn
from scn_deap.errors import InputError, writing_to

if TYPE_CHECKING:
    from scn_deap.tables.load import Outcome


def check(
    network: Annotated[
        Path | None, typer.Argument(help="A folder of CSV files or a workbook. Default: water.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="CHANGE", help='A what-if change, such as "close DC1".'),
    ] = None,
    save: Annotated[
        Path | None, flag("DIR", "Write the network as it was read, as clean CSV files.")
    ] = None,
    mapping: MappingFile = None,
    save_mapping: Annotated[
        Path | None, flag("FILE", "Write the mapping, with the rows that are proposed.")
    ] = None,
    drawing: Annotated[
        Path | None,
        typer.Option(
            "--map", metavar="FILE", help="Draw the sites and retailers, as .png or .svg."
        ),
    ] = None,
) -> None:
    """Report all of a network's errors, or else what it holds."""
    from scn_deap.model.conflicts import rule_conflicts
    from scn_deap.model.demand import Demand
    from scn_deap.model.diagnosis import bottleneck, network_warnings
    from scn_deap.store.overwriting import direct, spare_runs_and_networks
    from scn_deap.tables.checks.contents import contents, freight_as_shipped, time_as_read
    from scn_deap.tables.load import examine
    from scn_deap.tables.writing.write import write_network

    save, save_mapping = (path and direct(path) for path in (save, save_mapping))
    if save and save.exists() and (save.is_file() or any(save.iterdir())):
        raise InputError(f"--save: {save} already exists. Name a new or empty folder.")
    if save_mapping and save_mapping.exists():
        raise InputError(f"--save-mapping: {save_mapping} already exists. Name a new file.")
    if save_mapping:
        spare_runs_and_networks(save_mapping, "--save-mapping")
    outcome = examine(network, changes or (), mapping)
    try:
        loaded = outcome.network()
        shortages = network_warnings(loaded)
        for warning in [*loaded.warnings, *shortages]:
            warn(warning)
        if conflicts := rule_conflicts(loaded, Demand.of(loaded, "mean")):
            raise InputError(*conflicts)
        say(f"{network or 'The water example'} can be run.")
        for line in contents(loaded):
            say(f"  {line}")
        say(time_as_read(loaded))
        for line in [*outcome.findings.notes, *freight_as_shipped(loaded)]:
            say(line)
        if (limit := bottleneck(loaded)) not in " ".join(shortages):
            say("At the history's mean demand: " * bool(loaded.history) + limit)
    finally:
        _account_for_titles(outcome, network, save_mapping)
    if save:
        write_network(loaded, save)
        say(f"The clean tables are in {save}.")
    if drawing:
        from scn_analysis.plots.places import plot_places
        from scn_analysis.plots.style import save_figure

        with writing_to(drawing, "Choose another place with --map."):
            save_figure(plot_places(loaded, outcome.findings.places), drawing)
        say(f"The places are drawn in {drawing}.")
    elif outcome.findings.places:
        say("To see where they are, add --map places.png.")


def _stem(sheet: str) -> str:
    return sheet.casefold().removesuffix(".csv")


def _account_for_titles(outcome: "Outcome", network: Path | None, file: Path | None) -> None:
    """Say what was passed over, and propose a mapping for what could not be placed."""
    from scn_deap.atomic import write_text
    from scn_deap.tables.locating.mapping import mapping_text, usual_place

    findings, known = outcome.findings, outcome.mapping
    if known.path:
        say(f"Titles were read with the mapping {known.path}.")
    if passed := list(dict.fromkeys(findings.passed_over)):
        say("Not read, as no part of the network:")
        for part in passed:
            say(f"  {part}")
    rows = {(_stem(row.sheet), row.column): row for row in [*findings.proposed[::-1], *known.rows]}
    proposed = [it for it in findings.proposed if rows[_stem(it.sheet), it.column] is it]
    if file and (text := mapping_text([*known.rows, *proposed])):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_text(file, text)
        say(f"The mapping is in {file}. Check its column 'means', as the new rows are guesses.")
    elif file:
        say(f"Every title was placed, so {file} is not written.")
    elif proposed and network:
        place = known.path or usual_place(network)
        say(f"A mapping can settle the rest. Correct these guesses, and put them in {place}:")
        for line in mapping_text(proposed).splitlines()[bool(known.path) :]:
            say(f"  {line}")
