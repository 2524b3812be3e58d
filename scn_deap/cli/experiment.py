"""`scn-deap experiment`: a grid of networks, settings and seeds, one run to a worker."""

from pathlib import Path
from typing import Annotated

import typer

from scn_deap.cli import options
from scn_deap.cli.options import flag
from scn_deap.cli.run import Mapping
from scn_deap.cli.terminal import note, say
from scn_deap.errors import FileInUse, InputError, RunError, failure_text


def experiment(
    file: Annotated[Path, typer.Argument(help="The grid, in TOML.")],
    out: Annotated[Path | None, flag("DIR", "Default: results/ and the file's name.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Repeat finished runs too.")] = False,
    mapping: Mapping = None,
    workers: options.Workers = None,
    hosts: options.HostNames = None,
    hostfile: options.Hostfile = None,
    remote_python: options.RemotePython = None,
    prolog: options.Prolog = None,
    ssh_executable: options.SshExecutable = None,
    external_hostname: options.ExternalHostname = None,
) -> None:
    """Run a grid of networks, settings and seeds, and compare."""
    placement = options.placement(dict(locals()))

    from scn_analysis.studying.experiment import summarize_experiment
    from scn_deap.cli.cells import run_cells
    from scn_deap.cli.grid import missing_cells, read_grid
    from scn_deap.cli.signals import INTERRUPTED, on_signals
    from scn_deap.store.lock import holding
    from scn_deap.store.overwriting import direct

    grid = read_grid(file)
    folder = direct(out or Path("results", file.stem))
    again = f"The same command{' without --force' * force}"
    summarise = f"{again} writes their summary."
    with holding(folder), on_signals():
        try:
            cells, failed = missing_cells(grid, folder, mapping, force=force)
            note(f"{len(cells)} runs to do in {folder}.")
            failed += run_cells(cells, folder, placement)
        except KeyboardInterrupt:
            note(f"Interrupted. {again} goes on with the runs that are missing.")
            raise typer.Exit(INTERRUPTED) from None
        try:
            say(summarize_experiment(folder))
        except KeyboardInterrupt:
            note(f"Interrupted; the runs are saved. {summarise}")
            raise typer.Exit(INTERRUPTED) from None
        except (OSError, FileInUse, MemoryError) as error:
            raise RunError(f"{failure_text(error)} The runs are saved. {summarise}") from None
        except InputError:
            if not failed:
                raise
    if failed:
        raise RunError(f"{len(failed)} of the runs failed: {', '.join(failed)}.")
