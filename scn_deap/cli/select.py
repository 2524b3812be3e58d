"""`scn-deap select`: choose again from a saved front. It writes nothing."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scn_analysis
from scn_analysis.wording import table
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
from scn_deap.cli.terminal import say

if TYPE_CHECKING:
    from scn_analysis.choosing.alternatives import Alternative
    from scn_analysis.choosing.lost_sales import LostSales
    from scn_analysis.choosing.result import Choice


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
    return str(option.plan), f"{option.total_cost:,.2f}", f"{option.level:.2%}"


def _rule_table(choice: "Choice") -> str:
    rules = choice.ranking.rule_table()
    rows = [(str(at), *rule.sets, f"{rule.output:.4g}") for at, rule in enumerate(rules, 1)]
    return table([("rule", *choice.objectives, "output"), *rows])


def _membership_table(choice: "Choice") -> str:
    ranking = choice.ranking
    inputs = "cost", "lack", *choice.objectives[2:]
    grades = (f"{objective}:{name}" for objective in inputs for name in ranking.names)
    level = "CO2 cut" if choice.preferences.co2_range else "service"
    rows = [("plan", "total cost", level, *grades, "OAS", "")]
    scored = zip(choice.candidates, ranking.memberships, ranking.oas, strict=True)
    for option, memberships, oas in scored:
        scores = (f"{score:.3f}" for score in (*memberships.flat, oas))
        rows.append((*_figures(option), *scores, "*" if option == choice.chosen else ""))
    return f"Memberships (lack is {choice.objectives[1]}; * marks the choice)\n{table(rows)}"
