"""`scn-deap simulate`: how a plan fares when demand varies."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_analysis.wording import (
    amount,
    blocks,
    cost_text,
    counted,
    flow_text,
    paragraph,
    share,
    table,
    within_km,
)
from scn_deap.cli.terminal import say
from scn_deap.errors import InputError, listing, writing_to
from scn_deap.settings import parse_level
from scn_deap.text import to_cell

if TYPE_CHECKING:
    from scn_analysis.studying.simulation import Simulation
    from scn_analysis.studying.tally import OrderOutcome, RetailerOutcome

SPREAD = {"Worst": 0, "5%": 0.05, "25%": 0.25, "Median": 0.5, "75%": 0.75, "95%": 0.95, "Best": 1}
MOST_RETAILERS = 10


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    plan: Annotated[
        int | None,
        typer.Option(metavar="N", help="Replay this plan, not the one that `select` chooses."),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="LEVEL",
            help="The fill rate to reach; by default the run's level, or the plan's service.",
        ),
    ] = None,
    horizons: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many to sample; by default 10,000, or fewer if large."),
    ] = None,
    history: Annotated[
        bool, typer.Option("--history", help="Replay demand_history instead of sampling.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same result.")] = 1,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every retailer's figures here.")
    ] = None,
) -> None:
    """Replay a plan against sampled or recorded demand."""
    from scn_analysis.studying import simulation

    level = None if target is None else parse_level(target)
    if out:
        _check_out(out)
    result = simulation.simulate(
        folder, plan=plan, target=level, horizons=horizons, history=history, seed=seed
    )
    if out:
        _write(result, out)
    overall = _overall(result, None if history else seed)
    say(blocks(overall, _capacity(result), _spread(result), *_retailers(result)))


def _overall(result: "Simulation", seed: int | None) -> list[str]:
    plan, count = result.plan, len(result.fill_rates)
    horizons = f"{counted(count, 'horizon')} of {result.units.horizon(result.days)}"
    source = "every such stretch of the history" if seed is None else f"sampled with seed {seed}"
    expected = f" (Gaussian demand gives {share(plan.fill_rate)})" if plan.fill_rate else ""
    missed = round(result.chance_of_missing * count)
    service, meaning = "service", ""
    if result.service_km is not None:
        service = f"of demand {within_km(result.service_km, result.distance_unit)}"
        meaning = (
            "The plan delivers all mean demand. What follows is the fill rate: the share of "
            "varying demand that these deliveries meet, from however far they come."
        )
    stock = (
        "Nothing is drawn from the DCs' safety stock, so this is the fill rate without it."
    ) * result.safety_stock
    steady = "are set for each" if result.periods else "stay the same every"
    return [
        f"Plan {plan.plan}: {share(plan.service_level)} {service} at a total cost of "
        f"{cost_text(plan.total_cost, result.units)}",
        paragraph(meaning, "  "),
        paragraph(stock, "  "),
        f"  Replayed over {horizons}, {source}",
        f"  With the plan's own quantities, which {steady} {result.units.period}:",
        f"  Fill rate over all {result.units.period}s: {share(result.fill_rate)}{expected}",
        f"  Chance of missing {share(result.target)} in a horizon: "
        f"{share(result.chance_of_missing)} ({missed:,} of {count:,})",
    ]


def _capacity(result: "Simulation") -> list[str]:
    if (capacity := result.capacity) is None:
        return []
    period, text = result.units.period, "No recorded demand exceeds it."
    if capacity.short:
        date, short = next(iter(capacity.short.items()))
        text = (
            f"Demand exceeds it in {counted(len(capacity.short), period)}, most of all on {date}, "
            f"by {f'{amount(short)} {result.units.unit}'.strip()}."
        )
    return [
        f"The design's capacity allows a fill rate of {share(capacity.fill_rate)}",
        paragraph(
            f"That is with the same sites, but deliveries that follow each {period}'s demand. "
            f"{text} All other figures here are for the plan's own quantities.",
            "  ",
        ),
    ]


def _spread(result: "Simulation") -> list[str]:
    import numpy as np

    rates = np.quantile(result.fill_rates, list(SPREAD.values()))
    return ["The fill rate of one horizon", table([list(SPREAD), list(map(share, rates))])]


def _retailers(result: "Simulation") -> list[list[str]]:
    """Those that get nothing come apart, or they would crowd out all who suffer from variation."""
    unserved = [retailer for retailer in result.retailers if not retailer.delivered]
    names, units = [retailer.name for retailer in unserved], result.units
    left_out, labels = set(names), 2 if result.orders else 1
    outcomes: Sequence[OrderOutcome | RetailerOutcome] = result.orders or result.retailers
    served = [one for one in outcomes if one.name not in left_out and one.days_short]
    header = (
        *("Retailer", "Product")[:labels],
        "Demand",
        "Delivered",
        "Short",
        "Fill rate",
        f"{units.period.capitalize()}s short",
    )
    rows = [
        (
            *map(str, one[:labels]),
            *map(amount, (one.demand, one.delivered, one.short)),
            share(one.fill_rate),
            f"{one.days_short:.0%}",
        )
        for one in served[:MOST_RETAILERS]
    ]
    lost = sum(retailer.short for retailer in unserved)
    when = "on an average day" if units.period == "day" else f"in an average {units.period}"
    label = f" ({units.unit})" if units.unit and not result.orders else ""
    title = f"Served retailers that suffer most, {when}{label}"
    return [
        [title, table([header, *rows], left=labels)] if rows else [],
        [paragraph(f"Not served at all, {flow_text(lost, units)}: {listing(names)}")]
        if names
        else [],
    ]


def _check_out(path: Path) -> None:
    from scn_deap.store.overwriting import spare_other_table, spare_runs_and_networks

    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the file's name must end in .csv.")
    spare_runs_and_networks(path, "--out")
    spare_other_table(path, "days_short", "--out")


def _write(result: "Simulation", path: Path) -> None:
    from scn_deap.store.exports import write_csv

    outcomes: Sequence[OrderOutcome | RetailerOutcome] = result.orders or result.retailers
    rows = ([to_cell(cell) if isinstance(cell, str) else cell for cell in one] for one in outcomes)
    with writing_to(path):
        write_csv(path, [outcomes[0]._fields, *rows])
