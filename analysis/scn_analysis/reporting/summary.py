"""The few lines with which a run ends."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from scn_analysis.breakdown import product_units
from scn_analysis.reporting.answer import Answer
from scn_analysis.reporting.answers import answers, figures
from scn_analysis.reporting.comparisons import alternatives_table, alternatives_title, cases_table
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import amount, blocks, flow_title, paragraph, share, table
from scn_deap.atomic import upcoming
from scn_deap.errors import listing
from scn_deap.store.layout import PAGE
from scn_deap.text import shell_word

MOST_NAMES, MOST_ROWS, MOST_WARNINGS = 12, 12, 4
BESIDE = ("plans.xlsx", "front.png", "map.png", "front.csv", "flows.csv", "selection.json")


def summarise(recommendation: Recommendation, folder: Path) -> str:
    caveats, named = recommendation.caveats, shell_word(folder)
    choice, plan = recommendation.choice, recommendation.plan
    facts = (
        *_site_lists(recommendation.open_sites(recommendation.chosen)),
        recommendation.idle,
        recommendation.nearby
        and f"All demand is served. Service is the share delivered {recommendation.nearby}.",
        recommendation.fill_rate,
        recommendation.who_misses_out(plan),
        recommendation.own_fitness,
        caveats.proof(plan.plan),
        caveats.wide_gap(plan.plan, named),
        recommendation.scope,
        *(choice.notes if choice.lost_sales else ()),
    )
    beside = [name for name in BESIDE if upcoming(folder / name)]
    return blocks(
        [f"{caveats.in_doubt}:" * bool(caveats.doubts), *_warnings("Doubt", caveats.doubts, "  ")],
        [paragraph(caveats.unfinished(named))],
        [
            f"Recommended: {figures(recommendation, recommendation.chosen)} over "
            f"{recommendation.horizon}",
            *(paragraph(fact, "  ") for fact in facts),
        ],
        *map(_answer, answers(recommendation)),
        _cost_parts(recommendation),
        _products(recommendation),
        _vehicles(recommendation),
        _titled(alternatives_title(recommendation), alternatives_table(recommendation)),
        _titled("The best for each pair of weights", cases_table(recommendation)),
        map(paragraph, [f"Bottleneck: {caveats.bottleneck}", recommendation.time, *caveats.notes]),
        _warnings("Warning", [text for text in caveats.warnings if text not in caveats.bottleneck]),
        [
            f"Report: {folder / PAGE}",
            f"  Beside it: {listing(beside)}" * bool(beside),
            *_next_steps(recommendation, named),
        ],
    )


def _next_steps(recommendation: Recommendation, folder: str) -> Iterator[str]:
    choice, caveats = recommendation.choice, recommendation.caveats
    short = choice.service_level < recommendation.fullest.service_level
    if short and not (recommendation.nearby or choice.lost_sales or choice.by_profit):
        yield f"To choose by what a lost sale costs: scn-deap report {folder} --lost-sale-cost COST"
    if caveats.provable and not caveats.proof(recommendation.plan.plan):
        yield f"To learn how much cheaper a plan could be at most: scn-deap certify {folder}"


def _answer(answer: Answer) -> list[str]:
    return [
        paragraph(f"{answer.topic}: {answer.headline}"),
        *(paragraph(detail, "  ") for detail in (*_site_lists(answer.sites), *answer.details)),
        *_warnings("Problem", answer.problems, "  "),
        *(table(rows, left=1) for rows in answer.tables[:1]),
        *(
            f"{table(sheet.first_rows(MOST_ROWS), left=1)}\n  {sheet.more(MOST_ROWS)}".rstrip()
            for sheet in answer.sheets[:1]
        ),
    ]


def _site_lists(sites: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    return [f"{label}: {listing(names, MOST_NAMES) or 'none'}" for label, names in sites]


def _warnings(label: str, texts: Sequence[str], indent: str = "") -> list[str]:
    shown = texts if len(texts) <= MOST_WARNINGS else texts[: MOST_WARNINGS - 1]
    more = [f"{len(texts) - len(shown):,} more are in the report."] * (len(shown) < len(texts))
    return [paragraph(f"{label}: {text}", indent) for text in (*shown, *more)]


def _titled(title: str, rows: Sequence[Sequence[str]], left: int = 0) -> list[str]:
    return [title, table(rows, left)] if rows else []


def _cost_parts(recommendation: Recommendation) -> list[str]:
    parts, total = recommendation.cost_parts, recommendation.plan.total_cost
    rows = [(name, amount(cost), f"{cost / total:.0%}") for name, cost in parts]
    title = recommendation.units.money_label(f"Cost parts of plan {recommendation.plan.plan}")
    return _titled(title, rows, left=1)


def _products(recommendation: Recommendation) -> list[str]:
    header = (
        "Product",
        "Demand",
        "Delivered",
        "From further" if recommendation.nearby else "Short",
        "Service",
    )
    rows = [
        (one.name, *map(amount, (one.demand, one.delivered, one.missed)), share(one.service_level))
        for one in sorted(recommendation.products, key=lambda one: -one.missed)
    ]
    title = flow_title("Products,", product_units(recommendation.run.network))
    if (recommendation.run.network.all_products.size != 1).any():
        title += " (in their own units; other quantities sum them by size)"
    return _first_rows(title, header, rows)


def _vehicles(recommendation: Recommendation) -> list[str]:
    units = recommendation.units
    load, cost = flow_title("Load", units), units.money_label("Cost of its lanes")
    header = "Vehicle", "Lanes", load, f"Trips {units.per}", "Fill", cost
    rows = [
        (
            one.name,
            f"{one.lanes:,}",
            amount(one.load),
            "-" if one.trips is None else amount(one.trips),
            "-" if one.fill is None else share(one.fill),
            amount(one.cost),
        )
        for one in sorted(recommendation.vehicles, key=lambda one: -one.load)
    ]
    return _first_rows("Vehicles", header, rows)


def _first_rows(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    more = f"  and {len(rows) - MOST_ROWS:,} more in plans.xlsx" if rows[MOST_ROWS:] else ""
    return [title, table([header, *rows[:MOST_ROWS]], left=1), more] if rows else []
