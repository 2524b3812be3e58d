"""`scn-deap status`: how a run stands."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from scn_analysis.wording import counted
from scn_deap.cli.terminal import say


def status(run: Annotated[Path, typer.Argument(help="The folder of a run or a sweep.")]) -> None:
    """Tell whether a run is complete, running, dead or stopped.

    The exit status is 0 only for a complete run.
    """
    from scn_deap.store.folder import is_live, load_run, read_info
    from scn_deap.store.layout import INFO
    from scn_deap.store.sweep import is_sweep

    if is_sweep(run):
        from scn_deap.cli.sweeping import sweep_status

        raise typer.Exit(not sweep_status(run))
    was_live = is_live(run)
    if was_live and not (run / INFO).exists():
        say(f"{run}: running, and just starting")
        raise typer.Exit(1)
    info = read_info(run)
    state = info["status"]
    if state == "running" and not (was_live or is_live(run)):
        state = "dead"
    facts = [counted(info["generations"], "generation")] if info.get("generations") else []
    facts += [f"{info['seconds']:.1f} s"] if "seconds" in info else []
    if state == "complete":
        facts.append(counted(len(load_run(run).hall_of_fame), "plan"))  # proves its files whole
    elif state == "running" and (process := info.get("process")):
        facts.append(f"process {process['pid']} on {process['host']}")
    say(", ".join([f"{run}: {state}", *facts]))
    for host, work in info.get("hosts", {}).items():
        say(f"  {host}: {work['tasks']} tasks, {work['seconds']:.1f} s, workers: {work['workers']}")
    if "error" in info:
        say(f"Cause: {info['error']}")
    if state not in ("complete", "running"):
        why = "Its process ended without finishing. " if state == "dead" else ""
        say(f"{why}To go on: scn-deap resume {shlex.quote(str(run))}")
    raise typer.Exit(state != "complete")
