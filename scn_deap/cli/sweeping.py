"""A sweep at the terminal: running what is missing, its table and files, and how it stands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scn_analysis.wording import counted
from scn_deap.cli.cells import Cell, run_cells
from scn_deap.cli.signals import advising, on_signals
from scn_deap.cli.terminal import note, say, warn
from scn_deap.errors import InputError, RunError, listing
from scn_deap.parallel.placement import Placement
from scn_deap.preferences import unmet_preference
from scn_deap.running.no_effect import Networks
from scn_deap.running.scenarios import plan_sweep
from scn_deap.store.lock import holding, is_live, tidy_if_free
from scn_deap.store.sweep import PAGE, Sweep, finished_run, read_sweep
from scn_deap.store.sweep_claim import claim_sweep
from scn_deap.text import command


def carry_out_sweep(
    sweep: Sweep, networks: Networks, folder: Path, placement: Placement, *, force: bool = False
) -> None:
    request = sweep.request
    with claim_sweep(sweep, folder, force=force), _interruptible(folder):
        cells = {}
        for name in _missing(sweep, folder):
            scenario = sweep.folders[name]
            info = {
                "input": str(request.input or "water"),
                "changes": [*request.changes, *scenario.changes],
                "fingerprint": scenario.fingerprint,
            }
            cells[name] = Cell(networks[scenario.changes], request.settings, info)
        note(f"{_counts(sweep, len(cells))}, in {folder}.")
        _conclude(sweep, folder, run_cells(cells, folder, placement))


def resume_sweep(folder: Path, placement: Placement, *, extended: bool) -> None:
    """The scenarios that are missing are made from the input, which must be as it was."""
    if extended:
        raise InputError(
            f"{folder} is a sweep, whose scenarios all keep the same limits. Leave out "
            "--generations and --time-limit, or resume the folder of one scenario."
        )
    saved = read_sweep(folder)
    if not _missing(saved, folder):
        with holding(folder), _interruptible(folder):
            note("The sweep is complete.")
            return _conclude(saved, folder, {})
    sweep, networks = plan_sweep(saved.request, warn)
    if not sweep.is_in(folder):
        raise InputError(
            f"{saved.request.input} has changed since the sweep in {folder} began. Undo that, or "
            "give the sweep's command again with --force."
        )
    return carry_out_sweep(sweep, networks, folder, placement)


def sweep_status(folder: Path) -> bool:
    """Say how a sweep stands, and return whether it is complete."""
    live, sweep = is_live(folder), read_sweep(folder)
    missing = _missing(sweep, folder)
    complete = not (live or missing) and (folder / PAGE).exists()
    state = "running" if live else "complete" if complete else "stopped"
    say(f"{folder}: {state}, a sweep of {_counts(sweep, len(missing))}")
    if state == "stopped":
        say(_how_to_go_on(folder))
    return complete


@contextmanager
def _interruptible(folder: Path) -> Iterator[None]:
    advice = f"The finished scenarios are saved. {_how_to_go_on(folder)}"
    with advising(lambda: advice), on_signals():
        yield


def _missing(sweep: Sweep, folder: Path) -> list[str]:
    return [name for name, one in sweep.possible.items() if not finished_run(folder / name, one)]


def _counts(sweep: Sweep, missing: int) -> str:
    """Such as '7 scenarios: 1 impossible, 2 done, 4 to run'."""
    possible = len(sweep.possible)
    counts = {
        "impossible": len(sweep.scenarios) - possible,
        "done": possible - missing,
        "to run": missing,
    }
    parts = (f"{count} {state}" for state, count in counts.items() if count)
    return f"{counted(len(sweep.scenarios), 'scenario')}: {', '.join(parts)}"


def _how_to_go_on(folder: Path) -> str:
    return f"To go on, give the same command again, or: {command('resume', folder)}"


def _conclude(sweep: Sweep, folder: Path, failed: dict[str, str]) -> None:
    """Give each scenario its page, compare them, and exit accordingly."""
    from scn_analysis.sweeps.comparison import SweepComparison
    from scn_analysis.sweeps.files import write_scenario_page, write_sweep_files
    from scn_analysis.sweeps.outcome import Outcome
    from scn_analysis.sweeps.summary import summarise_sweep

    outcomes = []
    for name, scenario in sweep.folders.items():
        if scenario.impossible:
            outcome = Outcome(scenario, name, "impossible", scenario.impossible)
        elif not (run := finished_run(folder / name, scenario)):
            reason = failed.setdefault(name, "its run folder cannot be read.")
            outcome = Outcome(scenario, name, "failed", reason)
        elif shortfall := unmet_preference(run):
            verdict, _, reason = shortfall.partition(": ")
            outcome = Outcome(scenario, name, verdict, reason)
        else:
            outcome = Outcome.of(scenario, name, run)
            write_scenario_page(run, folder / name)
        outcomes.append(outcome)
        tidy_if_free(folder / name)
    comparison = SweepComparison(sweep, tuple(outcomes))
    write_sweep_files(comparison, folder)
    for warning in comparison.warnings:
        warn(warning)
    say(summarise_sweep(comparison, folder))
    if failed:
        raise RunError(f"These scenarios failed: {listing(list(failed))}.")
    if not comparison.views:
        raise InputError("No scenario has a plan. The table gives the reasons.")
