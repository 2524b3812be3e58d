"""`scn-deap template`: an example network to fill in."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from scn_deap.cli.terminal import say


def template(
    path: Annotated[
        Path, typer.Argument(help="A name ending in .xlsx for a workbook, or a folder for CSV.")
    ],
    force: Annotated[bool, typer.Option("--force", help="Overwrite what is there.")] = False,
    example: Annotated[
        str,
        typer.Option(
            metavar="water|europe",
            help="water is tiny. europe has real towns, products, site sizes and today's network.",
        ),
    ] = "water",
) -> None:
    """Write a filled example network, with its units explained."""
    from scn_deap.tables.template import TIME, write_template

    write_template(path, force=force, example=example)
    guide = "README.txt" if path.is_dir() else "The sheet 'Read me'"
    say(f"Wrote {path}. {guide} explains each column.")
    say(TIME[example])
    say("Put in your own rows, then:")
    for command in ("check", "run"):
        say(f"  scn-deap {command} {shlex.quote(str(path))}")
