"""`scn-deap plot`: pictures of a saved run."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scn_deap.atomic import together
from scn_deap.cli.choosing import (
    Budget,
    LostSaleCost,
    MinService,
    Scale,
    Sets,
    Weights,
    Width,
    note_disagreement,
    read_preferences,
)
from scn_deap.cli.terminal import note, say
from scn_deap.errors import InputError, suggestion, writing_to
from scn_deap.store.layout import PLOT_FORMATS, PLOT_NAMES, PLOTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ONLY_FOR_SOME = ("objectives", "today")
"""Most runs have nothing to show in these, so that their lack is not worth a note."""


def plot(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PLOT]...", help=f"Of {', '.join(PLOT_NAMES)}; by default all."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default RUN/plots.")
    ] = None,
    suffix: Annotated[str, typer.Option("--format", metavar="png|svg")] = "png",
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="Draw this plan's flows, not the report's.")
    ] = None,
    product: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw the flows of this product alone.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw this period's flows, not the mean.")
    ] = None,
    min_service: MinService = None,
    budget: Budget = None,
    weights: Weights = None,
    scale: Scale = None,
    sets: Sets = 4,
    width: Width = 1.0,
    lost_sale_cost: LostSaleCost = None,
) -> None:
    """Draw a run's front, choice, convergence, costs and flows."""
    _check(names or [], suffix)
    preferences = read_preferences(
        min_service, weights, lost_sale_cost, budget=budget, scale=scale, sets=sets, width=width
    )
    from scn_deap.store.saving import locked_for_views

    with locked_for_views(folder, out := out or folder / PLOTS):
        figures = _figures(folder, names, plan, product, period, preferences)
        _save({out / f"{name}.{suffix}": figure for name, figure in figures.items()}, out)


def _figures(
    folder: Path,
    names: list[str] | None,
    plan: int | None,
    product: str | None,
    period: str | None,
    preferences: dict[str, Any],
) -> dict[str, "Figure"]:
    from scn_analysis import Choice, load_run, plots, select
    from scn_analysis.choosing.leading import leading_plan

    run = load_run(folder)

    @cache
    def choice() -> Choice:
        chosen = select(run, **preferences)
        note_disagreement(folder, chosen)
        return chosen

    def shown() -> int:
        return leading_plan(run, choice()) if plan is None else plan

    drawers = {
        "front": lambda: plots.plot_front(run, choice()),
        "population": lambda: plots.plot_population(run),
        "memberships": lambda: plots.plot_memberships(choice()),
        "oas": lambda: plots.plot_oas(choice()),
        "objectives": lambda: plots.plot_objectives(run, choice()),
        "convergence": lambda: plots.plot_convergence(run),
        "costs": lambda: plots.plot_costs(run),
        "map": lambda: plots.plot_map(run, shown(), product, period),
        "today": lambda: plots.plot_map(run, "today", product, period),
        "flows": lambda: plots.plot_flows(run, shown(), product, period),
    }
    figures = {}
    for name in names or PLOT_NAMES:
        try:
            figures[name] = drawers[name]()
        except plots.NothingToPlotError as error:
            if names:
                raise
            if name not in ONLY_FOR_SOME:
                note(f"note: no {name} plot. {error}")
    return figures


def _save(files: dict[Path, "Figure"], out: Path) -> None:
    from scn_analysis import plots

    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        with together():
            for path, figure in files.items():
                plots.save_figure(figure, path)
    for path in files:
        say(str(path))


def _check(names: list[str], suffix: str) -> None:
    asked = [("format", suffix, PLOT_FORMATS), *(("plot", name, PLOT_NAMES) for name in names)]
    if problems := [
        f"There is no {kind} '{word}'. {suggestion(word, known)}"
        for kind, word, known in asked
        if word not in known
    ]:
        raise InputError(*problems)
