"""The workbook that compares scenarios or runs."""

import io
from pathlib import Path

from xlsxwriter import Workbook

from scn_analysis.reporting.columns import TEXT, Column
from scn_analysis.reporting.workbook import add_table
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.remarks import remarks
from scn_analysis.sweeps.tables import cost_parts, overview, service
from scn_deap.atomic import replacing

MARK = "A comparison by scn-deap"
"""The page and the workbook carry it, which tells them from a user's own files."""


def write_comparison_workbook(comparison: SweepComparison, path: Path) -> None:
    """For a comparison in which some scenario has a plan."""
    content, view = io.BytesIO(), comparison.leading
    sheets = [
        overview(comparison, view)._replace(name="Scenarios"),
        cost_parts(comparison, view),
        service(comparison, view),
        *(overview(comparison, it) for it in comparison.views if it.kind != view.kind),
    ]
    notes = [
        f"{comparison.headline}.",
        f"The first three sheets: {view.rule}",
        *comparison.findings,
        *remarks(comparison),
        *comparison.basis,
        *(f"Warning: {text}" for text in (*comparison.sweep.warnings, *comparison.warnings)),
    ]
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"comments": MARK})
        for sheet in sheets:
            add_table(book, sheet.name[:31], sheet.columns)
        add_table(book, "Notes", [Column("Notes", TEXT, notes)])
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
