"""`scn-deap experiment`: a grid of networks, settings and seeds, one run to a worker."""

from pathlib import Path
from typing import Annotated

import typer

from scn_analysis.wording import counted
from scn_deap.cli import options
from scn_deap.cli.options import flag
from scn_deap.cli.terminal import note, say
from scn_deap.errors import InputError, RunError


def experiment(
    file: Annotated[Path, typer.Argument(help="The grid, in TOML.")],
    out: Annotated[Path | None, flag("DIR", "Default: results/ and the file's name.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Repeat finished runs too.")] = False,
    mapping: options.MappingFile = None,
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
    from scn_deap.cli.cells import Cell, run_cells
    from scn_deap.cli.grid import holds_other_run, missing_cells, read_grid
    from scn_deap.cli.signals import advising, on_signals
    from scn_deap.store.lock import holding
    from scn_deap.store.overwriting import direct

    grid = read_grid(file)
    folder = direct(out or options.RESULTS / file.stem)
    again = f"The same command{' without --force' * force}"
    cells: dict[str, Cell] = {}

    def how_to_go_on() -> str:
        if any(holds_other_run(folder / name, cell) for name, cell in cells.items()):
            return "Some former runs are not replaced yet. The same command starts again."
        return f"{again} goes on with the runs that are missing."

    with holding(folder), on_signals():
        with advising(how_to_go_on):
            cells, failed = missing_cells(grid, folder, mapping, force=force)
            note(f"{counted(len(cells), 'run')} to do in {folder}.")
            failed += run_cells(cells, folder, placement)
        try:
            with advising(lambda: f"The runs are saved. {again} writes their summary."):
                say(summarize_experiment(folder))
        except InputError:
            if not failed:
                raise
    if failed:
        raise RunError(
            f"{len(failed)} of the runs failed: {', '.join(failed)}. Mend the causes named above. "
            f"{how_to_go_on()}"
        )
