"""`scn-deap certify`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scn_deap.cli import options
from scn_deap.cli.terminal import say
from scn_deap.errors import InputError

if TYPE_CHECKING:
    from scn_deap.store.run import Run


def certify(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    time_limit: Annotated[
        str, typer.Option(metavar="SECONDS", help="How long the proof may take.")
    ] = "60",
    workers: options.Workers = None,
) -> None:
    """Prove how far a run's plans can lie above the optimum."""
    from scn_deap.parallel.worker import keep_to_one_thread

    keep_to_one_thread()

    from scn_analysis import select
    from scn_analysis.choosing.saved import saved_plan, saved_preferences
    from scn_deap.cli.progress import progress
    from scn_deap.cli.session import Terminal
    from scn_deap.cli.signals import INTERRUPTED, on_signals
    from scn_deap.exact.failure import SolverFailure
    from scn_deap.parallel.placement import check_placement
    from scn_deap.running.certify import certify as prove
    from scn_deap.settings import combine
    from scn_deap.store.folder import load_run, locked

    check_placement(workers)
    with locked(run):
        before = load_run(run)
        seconds = combine(before.settings, {"time_limit": time_limit}).time_limit or 0.0
        saved_plan(before, run)  # refuses a choice that is not of this front
        preferences, recommended = saved_preferences(run), None
        with suppress(InputError):
            recommended = before.front[select(before, **preferences).plan - 1].level
        with on_signals(), progress() as show:
            try:
                after = prove(before, seconds, recommended, workers, Terminal(show))
            except SolverFailure as failure:
                if failure.run:  # keep what was proven
                    _save(failure.run, run, preferences)
                raise
        say(_findings(before, after))
        say(_save(after, run, preferences))
    if after.info["certify"]["interrupted"]:
        raise typer.Exit(INTERRUPTED)


def _save(run: "Run", folder: Path, preferences: dict[str, Any]) -> str:
    """The proof and its report at once. If the report fails, the proof is kept without it."""
    from scn_deap.atomic import together
    from scn_deap.cli.report import publish
    from scn_deap.cli.signals import on_signals
    from scn_deap.store.folder import write_run

    with on_signals(), together():
        write_run(run, folder)
        try:
            return publish(run, folder, **preferences)
        except BaseException as error:
            failure = error
    raise failure


def _findings(before: "Run", after: "Run") -> str:
    from scn_analysis.wording import gap_text
    from scn_deap.model.proof import proven_gap

    gaps = [proven_gap(after.bounds, plan) for plan in after.front]
    proven = [gap for gap in gaps if gap is not None]
    if not proven:
        return "Nothing was proven in this time. Give a longer --time-limit.\n"
    lines = [f"Proven optimal: {proven.count(0)} of {len(gaps)} plans."]
    if above := sorted(gap for gap in proven if gap):
        half, worst = gap_text(above[len(above) // 2]), gap_text(above[-1])
        lines.append(
            f"With a bound: {len(above)}; at most {worst} above optimal, and half of them at most "
            f"{half}. See bounds.csv."
        )
    if len(proven) < len(gaps):
        lines.append(f"Without a bound: {len(gaps) - len(proven)}. Give a longer --time-limit.")
    known = {(plan.total_cost, plan.level) for plan in before.front}
    if new := sum((plan.total_cost, plan.level) not in known for plan in after.front):
        lines.append(f"Cheaper plans found and kept: {new}.")
    return "\n".join(lines) + "\n"
