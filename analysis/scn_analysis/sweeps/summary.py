"""A sweep for the terminal: one table, and the sites that its scenarios choose."""

from collections.abc import Iterator
from pathlib import Path

from scn_analysis.sweeps.columns import columns_of
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.view import View
from scn_analysis.wording import KINDS, WIDTH, blocks, counted, paragraph, table
from scn_deap.errors import listing
from scn_deap.store.sweep import PAGE, VIEW_FILES

MOST_NAMES = 20


def summarise_sweep(comparison: SweepComparison, folder: Path) -> str:
    files = listing([name for name in VIEW_FILES if name != PAGE and (folder / name).exists()])
    return blocks(
        [paragraph(" ".join([f"{comparison.headline}.", *comparison.findings]))],
        _table(comparison),
        [paragraph(" ".join(comparison.basis))],
        *(_sites(comparison, view) for view in comparison.views),
        [f"Open {folder / PAGE}", f"Beside it: {files}, and each scenario's run folder."],
    )


def _table(comparison: SweepComparison) -> Iterator[str]:
    """The views stand side by side, each under its title."""
    names = table([[""], ["Scenario"], *([one.name] for one in comparison.outcomes)], left=1)
    groups = [names.split("\n"), *(_group(comparison, view) for view in comparison.views)]
    widths = [max(map(len, group)) for group in groups]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*groups, strict=True)]
    yield from lines[:2]
    indent = " " * min(widths[0] + 4, WIDTH // 2)
    for line, outcome in zip(lines[2:], comparison.outcomes, strict=True):
        if outcome.plans:
            yield line
        else:
            reason = paragraph(f"{outcome.status}: {outcome.reason}", indent).lstrip()
            yield line.ljust(widths[0] + 4) + reason


def _group(comparison: SweepComparison, view: View) -> list[str]:
    crowded = len(comparison.views) > 1
    columns = columns_of(comparison, view, brief=crowded)
    columns = [column for column in columns if not (crowded and column.minor)]
    rows = ([column.cells.get(one, "") for column in columns] for one in comparison.outcomes)
    return [f"  {view.title}", *table([[column.title for column in columns], *rows]).split("\n")]


def _sites(comparison: SweepComparison, view: View) -> Iterator[str]:
    among = counted(len(view.plans), "scenario")
    yield f"Sites {view.title[0].lower()}{view.title[1:]}, over {among}"
    for chosen in ("all", "some", "none"):
        for echelon in comparison.echelons:
            names = [
                f"{site.name} ({view.counts[site]})" if chosen == "some" else site.name
                for site in view.sites_in(chosen)
                if site.echelon == echelon
            ]
            if names:
                kind = f"{KINDS[echelon]}s"
                yield paragraph(f"In {chosen}, {kind}: {listing(names, MOST_NAMES)}", "  ")
    if idle := [one.name for one, plan in view.plans.items() if plan.idle]:
        yield paragraph(f"Some sites are paid for but idle with {'; '.join(idle)}.", "  ")
