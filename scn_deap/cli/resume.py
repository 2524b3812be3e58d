"""`scn-deap resume`: go on with a run from its checkpoint."""

from pathlib import Path
from typing import Annotated

import typer

from scn_deap.cli import options
from scn_deap.cli.options import flag
from scn_deap.cli.terminal import note


def resume(
    run: Annotated[Path, typer.Argument(help="The folder of a run or a sweep.")],
    generations: Annotated[str | None, flag("N", "Go on up to this generation.")] = None,
    time_limit: Annotated[str | None, flag("SECONDS", "Go on for this much longer.")] = None,
    workers: options.Workers = None,
    hosts: options.HostNames = None,
    hostfile: options.Hostfile = None,
    remote_python: options.RemotePython = None,
    prolog: options.Prolog = None,
    ssh_executable: options.SshExecutable = None,
    external_hostname: options.ExternalHostname = None,
) -> None:
    """Continue a stopped or killed run, or extend a finished one."""
    placement = options.placement(dict(locals()))

    from scn_deap.cli.session import carry_out, conclude
    from scn_deap.running.job import resumed_job
    from scn_deap.store.folder import load_run, locked
    from scn_deap.store.sweep import is_sweep

    if is_sweep(run):
        from scn_deap.cli.sweeping import resume_sweep

        resume_sweep(run, placement, extended=(generations, time_limit) != (None, None))
        return
    with locked(run):
        job = resumed_job(run, generations, time_limit, placement)
        if job is None:
            note("The run is complete. --generations or --time-limit extends it.")
        elif job.checkpoint and not job.checkpoint.records:
            note("Going on with the range of CO2 that was found.")
        elif job.checkpoint:
            note(f"Going on after generation {len(job.checkpoint.records)}.")
        else:
            note("No checkpoint: starting anew.")
        conclude(carry_out(job, run) if job else load_run(run), run)
