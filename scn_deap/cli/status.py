"""`scn-deap status`: how a run stands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_analysis.wording import counted
from scn_deap.cli.terminal import say, warn
from scn_deap.errors import InputError
from scn_deap.text import command

if TYPE_CHECKING:
    from scn_deap.store.run import Run


def status(run: Annotated[Path, typer.Argument(help="The folder of a run or a sweep.")]) -> None:
    """Tell whether a run is complete, running, dead or stopped.

    The exit status is 0 only for a complete run.
    """
    from scn_deap.preferences import unmet_preference
    from scn_deap.store.folder import is_live, read_info
    from scn_deap.store.info import how_to_go_on, settings_in
    from scn_deap.store.layout import INFO, PAGE
    from scn_deap.store.sweep import is_sweep

    if is_sweep(run):
        from scn_deap.cli.sweeping import sweep_status

        raise typer.Exit(not sweep_status(run))
    was_live = is_live(run)
    if was_live and not (run / INFO).exists():
        say(f"{run}: running, and just starting")
        raise typer.Exit(1)
    settings_in(run, info := read_info(run))
    state = info["status"]
    if state == "running" and not (was_live or is_live(run)):
        state = "dead"
    facts = [counted(info["generations"], "generation")] if info.get("generations") else []
    facts += [f"{info['seconds']:.1f} s"] if "seconds" in info else []
    loaded = _whole_run(run) if state == "complete" else None
    if loaded:
        facts.append(counted(len(loaded.hall_of_fame), "plan"))
    elif state == "running" and (process := info.get("process")):
        facts.append(f"process {process['pid']} on {process['host']}")
    say(", ".join([f"{run}: {state}", *facts]))
    for host, work in info.get("hosts", {}).items():
        say(f"  {host}: {work['tasks']} tasks, {work['seconds']:.1f} s, workers: {work['workers']}")
    if "error" in info:
        say(f"Cause: {info['error']}")
    if state not in ("complete", "running"):
        why = "Its process ended without finishing. " if state == "dead" else ""
        say(f"{why}{how_to_go_on(run)}")
    elif loaded and not (was_live or (run / PAGE).exists() or unmet_preference(loaded)):
        say(f"It has no report. To write one: {command('report', run)}")
    raise typer.Exit(state != "complete")


def _whole_run(folder: Path) -> "Run":
    """Refuse a folder in which any file is damaged, even one that no other command reads."""
    from scn_analysis.choosing.saved import saved_plan
    from scn_deap.store.damage import damaged_views
    from scn_deap.store.folder import inspect_run

    run, damaged, edited = inspect_run(folder)
    for doubt in edited:
        warn(doubt)
    if damaged := [*damaged, *damaged_views(folder)]:
        raise InputError(*damaged)
    saved_plan(run, folder)
    return run
