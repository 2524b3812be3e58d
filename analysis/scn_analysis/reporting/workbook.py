"""plans.xlsx: the front and the recommended plan, for a spreadsheet."""

import io
import math
import textwrap
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from scn_analysis.plots.style import BLUE, INK, RED
from scn_analysis.reporting.answer import Answer
from scn_analysis.reporting.answer_sheets import answer_sheets
from scn_analysis.reporting.answers import answers, serving_rule
from scn_analysis.reporting.columns import (
    COUNT,
    LONGEST_CELL,
    MONEY,
    SHARE,
    TEXT,
    Column,
    filled,
    joined,
)
from scn_analysis.reporting.comparisons import side_by_side
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.sheets import front_sheet, plan_sheets
from scn_analysis.wording import capitalised, level_title
from scn_deap.atomic import replacing
from scn_deap.errors import listing
from scn_deap.text import to_cell

LABEL_WIDTH, TEXT_WIDTH, LINE_HEIGHT, TALLEST_ROW = 30, 90, 15, 409
WIDEST_COLUMN, WIDEST_TITLE = 50, 16
"""Widths are in letters, and heights in points. A longer title is wrapped."""
MOST_ROWS = 1_048_576
"""Of a sheet, with its header. XlsxWriter drops the rest without a word."""
CUT = " [cut short]"
HIGHLIGHT = "#FDEBDD"

Fact = tuple[str, str, float | str | None]
"""A label, a number format and a value."""


def write_workbook(recommendation: Recommendation, path: Path) -> None:
    content, of_plan = io.BytesIO(), plan_sheets(recommendation)
    found = answers(recommendation)
    of_plan |= {sheet.name: sheet.columns for answer in found for sheet in answer.sheets}
    tables = {"Front": front_sheet(recommendation), **answer_sheets(recommendation), **of_plan}
    long = [name for name, it in tables.items() if max(len(c.cells) for c in it) >= MOST_ROWS]
    with Workbook(content, {"in_memory": True}) as book:
        _add_recommendation(book, recommendation, _facts(recommendation, found, of_plan), long)
        for name, columns in tables.items():
            add_table(book, name, columns, recommendation.plan.plan if name == "Front" else None)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _facts(
    recommendation: Recommendation, found: list[Answer], sheets: Collection[str]
) -> Iterator[Fact]:
    """A fact without a label goes on from the one before."""
    plan, caveats, units = recommendation.plan, recommendation.caveats, recommendation.units
    yield from (("In doubt", TEXT, f"{caveats.in_doubt}. {doubt}") for doubt in caveats.doubts)
    yield "Unfinished", TEXT, caveats.unfinished()
    yield "Plan", COUNT, plan.plan
    yield level_title(recommendation.run.network), SHARE, plan.level
    yield units.money_label("Profit"), MONEY, recommendation.chosen.profit
    yield units.money_label("Revenue"), MONEY, recommendation.chosen.revenue
    yield "Expected fill rate", SHARE, plan.fill_rate
    yield units.money_label(f"Total cost over {recommendation.horizon}"), MONEY, plan.total_cost
    yield from ((f"    {name}", MONEY, cost) for name, cost in recommendation.cost_parts)
    yield "Your fitness", TEXT, recommendation.own_fitness
    for label, names in recommendation.open_sites(recommendation.chosen):
        yield label, TEXT, joined(names)
    yield "Idle sites", TEXT, recommendation.idle
    missed = "Served from further" if recommendation.nearby else "Unmet demand"
    yield missed, TEXT, recommendation.who_misses_out(plan)
    yield "Proof", TEXT, f"{caveats.proof(plan.plan)} {caveats.wide_gap(plan.plan)}".strip()
    for answer in found:
        yield answer.topic, TEXT, f"{capitalised(answer.headline)}."
        yield from ((f"    {label}", TEXT, joined(names)) for label, names in answer.sites)
        yield from (("", TEXT, detail) for detail in answer.details)
        yield from (("Problem", TEXT, problem) for problem in answer.problems)
    yield "How costs are shared", TEXT, serving_rule(recommendation)
    yield "Bottleneck", TEXT, caveats.bottleneck
    yield (
        "Candidates" if recommendation.choice.lost_sales else "Why this plan",
        TEXT,
        " ".join(recommendation.reasons),
    )
    yield "Time", TEXT, recommendation.time
    yield from (("Note", TEXT, note) for note in caveats.notes)
    yield from (("Warning", TEXT, warning) for warning in caveats.warnings)
    described = listing(["Cost to serve", *sheets], len(sheets) + 1)
    yield "Sheets", TEXT, f"Front lists every plan. {described} describe this one."


def _add_recommendation(
    book: Any, recommendation: Recommendation, stated: Iterable[Fact], long: list[str]
) -> None:
    sheet = book.add_worksheet("Recommendation")
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, LABEL_WIDTH)
    sheet.set_column(1, 1, TEXT_WIDTH)
    heading = book.add_format({"bold": True, "font_size": 15})
    sheet.write_string(0, 0, recommendation.headline, heading)
    facts = [fact for fact in stated if fact[2] not in (None, "")]
    facts += [
        ("", TEXT, f"{name} has more rows than a sheet holds, and goes on in '{name} (2)'.")
        for name in long
    ]
    for row, (label, style, value) in enumerate(facts, 2):
        look: dict[str, Any] = {"align": "left", "valign": "top", "text_wrap": True}
        if label in ("Unfinished", "Problem", "Warning"):
            look["bg_color"] = HIGHLIGHT
        if label[:1].strip():
            look |= {"top": 1, "top_color": "#DDE3E9"}
        _write_cells(book, sheet, row, 0, [label], {**look, "bold": not label.startswith(" ")})
        _write_cells(book, sheet, row, 1, [value], {**look, "num_format": style})
        lines = max(_lines(label, LABEL_WIDTH), _lines(str(value), TEXT_WIDTH))
        sheet.set_row(row, min(LINE_HEIGHT * lines, TALLEST_ROW))
    sheet.insert_chart(row + 2, 1, _front_chart(book, recommendation))


def _lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, width)) or 1


def _front_chart(book: Any, recommendation: Recommendation) -> Any:
    """The axes take their names from the sheet, so that a currency stays text."""
    chart, chosen = book.add_chart({"type": "scatter"}), recommendation.plan.plan

    def of_front(first: int, last: int) -> tuple[list[object], ...]:
        return tuple(["Front", first, column, last, column] for column in (2, 1))

    series = [
        ("Plans", of_front(1, len(recommendation.run.front)), "circle", BLUE, 4),
        ("Recommended", of_front(chosen, chosen), "circle", RED, 10),
    ]
    if recommendation.today:
        rows = 1, 1 + [row.kind for row in side_by_side(recommendation)].index("cost")
        cells = tuple(["Side by side", row, 1, row, 1] for row in rows)
        series.append(("Today", cells, "diamond", INK, 10))
    for name, (service, cost), shape, colour, size in series:
        paint = {"fill": {"color": colour}, "border": {"color": colour}}
        marker = {"type": shape, "size": size, **paint}
        chart.add_series({"name": name, "categories": service, "values": cost, "marker": marker})
    chart.set_x_axis({"name": ["Front", 0, 2], "num_format": "0%", "max": 1})
    chart.set_y_axis({"name": ["Front", 0, 1], "num_format": "#,##0"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 400})
    return chart


def add_table(book: Any, name: str, columns: list[Column], marked: int | None = None) -> None:
    """Columns with nothing in them are left out. Rows that do not fit go on in further sheets."""
    for number, part in enumerate(_parts(filled(columns)), 1):
        _add_sheet(book, name if number == 1 else f"{name} ({number})", part, marked)


def _parts(columns: list[Column]) -> Iterator[list[Column]]:
    for start in range(0, max(len(column.cells) for column in columns), MOST_ROWS - 1):
        rows = slice(start, start + MOST_ROWS - 1)
        yield [
            Column(title, style if isinstance(style, str) else style[rows], cells[rows])
            for title, style, cells in columns
        ]


def _add_sheet(book: Any, name: str, columns: list[Column], marked: int | None) -> None:
    sheet = book.add_worksheet(name)
    look = {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True}
    heading, lines = book.add_format({**look, "align": "center", "valign": "top"}), 1
    for at, (title, style, cells) in enumerate(columns):
        longest = max(len(cell or "") for cell in cells) if style == TEXT else 12
        width = min(max(min(len(title), WIDEST_TITLE) + 4, longest + 2), WIDEST_COLUMN)
        lines = max(lines, _lines(title, width - 4))
        sheet.set_column(at, at, width)
        sheet.write_string(0, at, title, heading)
        if isinstance(style, str):
            _write_cells(book, sheet, 1, at, cells, {"num_format": style})
            continue
        for row, (own, cell) in enumerate(zip(style, cells, strict=True), 1):
            _write_cells(book, sheet, row, at, [cell], {"num_format": own, "align": "right"})
    sheet.set_row(0, LINE_HEIGHT * lines)
    whole = 0, 0, len(columns[0].cells), len(columns) - 1
    sheet.autofilter(*whole)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if marked:
        look = book.add_format({"bold": True, "bg_color": HIGHLIGHT})
        rule = {"type": "formula", "criteria": f"=$A1={marked}", "format": look}
        sheet.conditional_format(*whole, rule)


def _write_cells(
    book: Any, sheet: Any, top: int, column: int, cells: Iterable[Any], look: dict[str, Any]
) -> None:
    """Text stays text, even when its cell is edited. What is not finite stays blank."""
    plain, guarded = book.add_format(look), book.add_format({**look, "quote_prefix": True})
    for row, cell in enumerate(cells, top):
        if isinstance(cell, str) and len(cell) > LONGEST_CELL:
            sheet.write_string(row, column, cell[: LONGEST_CELL - len(CUT)] + CUT, guarded)
        elif not isinstance(cell, str):
            if cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell, plain)
        elif cell.startswith("<r>"):  # XlsxWriter would take this for its own XML.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], plain)
        else:
            sheet.write_string(row, column, cell, plain if to_cell(cell) == cell else guarded)
