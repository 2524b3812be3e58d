"""`scn-deap template`: an example network to fill in."""

from pathlib import Path
from typing import Annotated

import typer

from scn_deap.cli.terminal import say
from scn_deap.errors import InputError
from scn_deap.text import command


def template(
    path: Annotated[
        Path, typer.Argument(help="A name ending in .xlsx for a workbook, or a folder for CSV.")
    ],
    force: Annotated[bool, typer.Option("--force", help="Overwrite what is there.")] = False,
    example: Annotated[
        str,
        typer.Option(
            metavar="water|europe|seasons|records",
            help="water is tiny. europe has real towns, products, site sizes and today's network. "
            "seasons has quarters, stock and growth. records has shipments and rate cards.",
        ),
    ] = "water",
) -> None:
    """Write a filled example network, with its units explained."""
    from scn_deap.store.overwriting import direct, is_network_of_run
    from scn_deap.tables.writing.template import RAW, TIME, write_template

    if is_network_of_run(path := direct(path)):
        raise InputError(f"{path} holds the tables of a run. Choose another name.")
    write_template(path, force=force, example=example)
    if example == RAW:
        say(f"Wrote {path}. {TIME[RAW]} To have one proposed:")
        say(f"  {command('check', path, '--save-mapping', path / 'mapping.csv')}")
        return
    guide = "README.txt" if path.is_dir() else "The sheet 'Read me'"
    say(f"Wrote {path}. {guide} explains each column.")
    say(TIME[example])
    say("Put in your own rows, then:")
    for name in ("check", "run"):
        say(f"  {command(name, path)}")
