"""A run at the terminal: its progress, signals and exit status."""

from pathlib import Path

import typer

from scn_analysis.wording import counted
from scn_deap.cli.progress import Show, progress
from scn_deap.cli.signals import INTERRUPTED, advising, on_signals
from scn_deap.cli.terminal import note, say, warn
from scn_deap.errors import InputError
from scn_deap.islands.history import History
from scn_deap.preferences import unmet_preference
from scn_deap.running.execute import execute
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.store.info import how_to_go_on, stamp
from scn_deap.store.layout import INFO
from scn_deap.store.run import Run


class Terminal(Observer):
    """Shows all that a run tells. `searching` is true from the first epoch on."""

    def __init__(self, show: Show = lambda text, done: None) -> None:
        self.show, self.searching = show, False

    def input_warning(self, text: str) -> None:
        warn(text)

    def worker_warning(self, text: str) -> None:
        warn(text)

    def worker_news(self, text: str) -> None:
        note(text)

    def compiling(self) -> None:
        note("Compiling the search. Only the first run does this.")

    def co2_range(self) -> None:
        self.show("finding the cheapest plan and the least CO2", 0.0)

    def baseline(self) -> None:
        self.show("pricing today's network", 0.0)

    def equal_service(self) -> None:
        self.show("seeking the plan with today's service", 1.0)

    def epoch(self, history: History) -> None:
        self.searching = True
        if history.logbook:
            self.show(*_describe(history))

    def level(self, done: int, total: int) -> None:
        self.show(f"level {done} of {total}", done / total)


def carry_out(job: Job, folder: Path) -> Run:
    """Execute a job. A signal lets the search end its generation and save the front."""
    former = None if job.is_resumed else stamp(folder / INFO)

    def advice() -> str:
        if former and former == stamp(folder / INFO):
            return "The former run stays. To start again, give the run's command with --force."
        return how_to_go_on(folder)

    with advising(advice), progress() as show:
        terminal = Terminal(show)
        with on_signals(can_wait=lambda: terminal.searching):
            run = execute(job, folder, terminal)
    if terminal.searching:
        note(_ending(run))
    return run


def conclude(run: Run, folder: Path) -> None:
    """Recommend a plan, or say why there is none, and exit accordingly."""
    from scn_deap.cli.report import publish

    shortfall = unmet_preference(run)
    if not shortfall:
        say(publish(run, folder))
    if run.info.get("status") == "interrupted":
        note(f"Interrupted, with {counted(len(run.front), 'plan')} saved. {how_to_go_on(folder)}")
        raise typer.Exit(INTERRUPTED)
    if shortfall:
        raise InputError(f"{shortfall} The run is saved in {folder}.")


def _describe(history: History) -> tuple[str, float]:
    """A line on the last generation, and how near the nearest reason to stop is."""
    record, settings, stall = history.logbook[-1], history.settings, history.stall
    text = f"generation {record['generation']}: no feasible plan yet"
    if record["front_size"]:
        level = "of the CO2 range avoided" if history.network.co2_range else "service"
        text = (
            f"generation {record['generation']}: {counted(record['front_size'], 'plan')}, "
            f"up to {record['max_service']:.1%} {level} at {record['max_cost']:,.0f}"
        )
    done = stall.generation / (settings.generations or stall.improved_at + stall.patience)
    return text, max(done, history.seconds / settings.time_limit if settings.time_limit else 0.0)


def _ending(run: Run) -> str:
    why = {
        "stalled": ": the front no longer improves",
        "proof": ": every level is proven optimal",
        "time limit": ": the time is up",
    }.get(run.info["stopped_by"], "")
    generations = counted(run.info["generations"], "generation")
    return f"Stopped after {generations} in {run.info['seconds']:.1f} s{why}."
