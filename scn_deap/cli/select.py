"""`scn-deap select`: choose again from a saved front. It writes nothing."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scn_analysis
from scn_analysis.wording import table
from scn_deap.cli.terminal import note, say
from scn_deap.settings import parse_level, parse_weights
from scn_deap.text import command

if TYPE_CHECKING:
    from scn_analysis.choosing.alternatives import Alternative
    from scn_analysis.choosing.lost_sales import LostSales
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


def select(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="RUN_OR_CSV",
            help="A run folder, or a table with the columns total_cost and service_level.",
        ),
    ],
    min_service: MinService = None,
    budget: Budget = None,
    weights: Weights = None,
    scale: Scale = None,
    sets: Sets = 4,
    width: Width = 1.0,
    lost_sale_cost: LostSaleCost = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add the rule table and each plan's memberships.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the choice as JSON.")] = False,
) -> None:
    """Choose one plan from a run or a table, without a new search."""
    preferences = read_preferences(
        min_service, weights, lost_sale_cost, budget=budget, scale=scale, sets=sets, width=width
    )
    choice = scn_analysis.select(source, **preferences)
    if as_json:
        say(json.dumps(choice.to_json(), indent=2))
    else:
        say("\n".join([f"Chosen: {choice.describe(choice.chosen)}", *choice.explanation]))
        if explain:
            if choice.lost_sales:
                say(f"\n{_lost_sales_table(choice.lost_sales)}")
            say(f"\n{_rule_table(choice.fuzzy)}\n\n{_membership_table(choice.fuzzy)}")
    note_disagreement(source, choice)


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
    from scn_deap.store.layout import SELECTION

    with suppress(OSError, ValueError, LookupError, TypeError):
        saved = json.loads((folder / SELECTION).read_bytes())["plan"]
        if saved != choice.plan:
            note(
                f"note: selection.json and the report still recommend plan {saved}. To change "
                f"them, run `{command('report', folder)}` with these preferences."
            )


def _lost_sales_table(lost_sales: "LostSales") -> str:
    rows: list[tuple[str, ...]] = [
        ("plan", "total cost", "service", "unmet", "with lost sales", "")
    ]
    chosen = lost_sales.candidates[lost_sales.row]
    for option, total in zip(lost_sales.candidates, lost_sales.totals, strict=True):
        service_level = lost_sales.objectives.values([option])[0, 1]
        figures = f"{lost_sales.unmet(service_level):,.2f}", f"{total:,.2f}"
        rows.append((*_figures(option), *figures, "*" if option == chosen else ""))
    return f"{lost_sales.title} (* marks the choice)\n{table(rows)}"


def _figures(option: "Alternative") -> tuple[str, ...]:
    return str(option.plan), f"{option.total_cost:,.2f}", f"{option.service_level:.2%}"


def _rule_table(choice: "Choice") -> str:
    rules = choice.ranking.rule_table()
    rows = [(str(at), *rule.sets, f"{rule.output:.4g}") for at, rule in enumerate(rules, 1)]
    return table([("rule", *choice.objectives, "output"), *rows])


def _membership_table(choice: "Choice") -> str:
    ranking = choice.ranking
    inputs = "cost", "lack", *choice.objectives[2:]
    grades = (f"{objective}:{name}" for objective in inputs for name in ranking.names)
    rows = [("plan", "total cost", "service", *grades, "OAS", "")]
    scored = zip(choice.candidates, ranking.memberships, ranking.oas, strict=True)
    for option, memberships, oas in scored:
        scores = (f"{score:.3f}" for score in (*memberships.flat, oas))
        rows.append((*_figures(option), *scores, "*" if option == choice.chosen else ""))
    return f"Memberships (lack is {choice.objectives[1]}; * marks the choice)\n{table(rows)}"
