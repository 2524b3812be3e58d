"""The flags with which `select`, `report` and `plot` choose a plan."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scn_deap.cli.terminal import note
from scn_deap.settings import parse_level, parse_weights
from scn_deap.store.layout import SELECTION
from scn_deap.text import command

if TYPE_CHECKING:
    from scn_analysis.choosing.result import Choice

MinService = Annotated[
    str | None,
    typer.Option(metavar="LEVEL", help="Choose among plans with this service or more; 0 for all."),
]
Budget = Annotated[
    float | None, typer.Option(metavar="COST", help="Choose among plans that cost at most this.")
]
Weights = Annotated[
    str | None, typer.Option(metavar="COST,SERVICE", help="How much each counts, such as 1,2.")
]
LostSaleCost = Annotated[
    str | None,
    typer.Option(
        metavar="COST|none", help="Of a unit unmet: choose the least of cost plus lost sales."
    ),
]
Scale = Annotated[
    str | None,
    typer.Option(metavar="inverse|linear", help="Score 1 / service, as is usual, or 1 - service."),
]
Sets = Annotated[int, typer.Option(metavar="N", help="Fuzzy sets for each objective.")]
Width = Annotated[
    float, typer.Option(metavar="FACTOR", help="Width of the sets; at 1, neighbours cross at 0.5.")
]


def read_preferences(
    min_service: str | None,
    weights: str | None,
    lost_sale_cost: str | None = None,
    **others: object,
) -> dict[str, Any]:
    """The keywords of `scn_analysis.select`, which checks the others."""
    return {
        "min_service": None if min_service is None else parse_level(min_service),
        "weights": None if weights is None else _weights(weights),
        "lost_sale_cost": None if lost_sale_cost is None else _number_or_word(lost_sale_cost),
        **others,
    }


def _weights(text: str) -> tuple[float, ...]:
    """A run with further objectives takes more than a pair."""
    if text.count(",") > 1:
        with suppress(ValueError):
            return tuple(map(float, text.split(",")))
    return parse_weights(text)


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.strip().lower()


def note_disagreement(folder: Path, choice: "Choice") -> None:
    """Say so if the run's own files recommend another plan."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        saved = json.loads((folder / SELECTION).read_bytes())["plan"]
        if saved != choice.plan:
            note(
                f"note: selection.json and the report still recommend plan {saved}. To change "
                f"them, run `{command('report', folder)}` with these preferences."
            )
