"""The command line: the only place that imports both the search and scn_analysis.

A command's module imports what it needs inside the command, so that `--help` stays quick.
"""

import os
import sys
from collections.abc import Sequence
from glob import glob
from typing import Annotated

import typer

from scn_deap.cli import (
    certify,
    check,
    compare,
    experiment,
    greenfield,
    outages,
    plot,
    report,
    resume,
    run,
    select,
    simulate,
    status,
    sweep,
    template,
)
from scn_deap.cli.options import WithHosts
from scn_deap.cli.terminal import note, plain_warnings, say, warn
from scn_deap.errors import InputError, RunError, failure_text
from scn_deap.version import __version__

_NO_ROOM_FOR_LIBRARY = ("failed to map segment", "cannot allocate memory", "paging file")

app = typer.Typer(
    help="Design a supply chain network: the cheapest plan for every service level.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command(cls=WithHosts)(run.run)
app.command(cls=WithHosts)(resume.resume)
app.command(cls=WithHosts)(sweep.sweep)
app.command()(status.status)
app.command()(check.check)
app.command()(template.template)
app.command()(greenfield.greenfield)
app.command(cls=WithHosts)(experiment.experiment)
app.command()(report.report)
app.command()(certify.certify)
app.command()(select.select)
app.command()(plot.plot)
app.command()(simulate.simulate)
app.command()(outages.outages)
app.command()(compare.compare)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"scn-deap {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if arguments is None and sys.platform == "win32":
        arguments = _with_wildcards(sys.argv[1:])
    try:
        with plain_warnings():
            app(args=arguments, prog_name="scn-deap")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except InputError as error:
        for warning in error.warnings:
            warn(warning)
        for problem in error.problems:
            note(f"error: {problem}")
        return 2
    except RunError as error:
        note(f"error: {error}")
        return 1
    except (OSError, MemoryError) as error:
        note(f"error: {failure_text(error)}")
        return 1
    except ImportError as error:
        if not any(words in str(error).lower() for words in _NO_ROOM_FOR_LIBRARY):
            raise
        note(f"error: {error}. {failure_text(MemoryError())}")
        return 1
    return 0


def _with_wildcards(words: Sequence[str]) -> list[str]:
    """Windows leaves ~ and * to the program. Typer would also read $, % and [ ] in any text."""
    expanded = []
    for word in map(os.path.expanduser, words):
        is_pattern = "*" in word or "?" in word
        expanded += (is_pattern and sorted(glob(word.replace("[", "[[]")))) or [word]  # noqa: PTH207
    return expanded
