"""A sweep for the terminal: one table, and the sites that its scenarios choose."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from scn_analysis.sweeps.columns import columns_of, inventory_table
from scn_analysis.sweeps.comparison import SweepComparison, named
from scn_analysis.sweeps.remarks import remarks
from scn_analysis.sweeps.view import View
from scn_analysis.wording import KINDS, WIDTH, blocks, counted, paragraph, table
from scn_deap.errors import listing
from scn_deap.store.sweep import PAGE, VIEW_FILES

MOST_NAMES = 20


def summarise_sweep(comparison: SweepComparison, folder: Path) -> str:
    files = [name for name in VIEW_FILES if name != PAGE and (folder / name).exists()]
    files += ["each scenario's run folder"] * bool(comparison.sweep.possible)
    titles = defaultdict(list)  # views that choose the same sites share their lines
    for view in comparison.views:
        titles[tuple(_sites(comparison, view))].append(view.title[0].lower() + view.title[1:])
    stock = inventory_table(comparison)
    among = counted(len(comparison.solved), "scenario")
    return blocks(
        [paragraph(f"{comparison.headline}.")],
        _table(comparison),
        [paragraph(" ".join([*remarks(comparison), *comparison.basis]))],
        ["Stock against the number of DCs", table(stock, left=1)] if stock else [],
        *([f"Sites {listing(views)}, over {among}", *lines] for lines, views in titles.items()),
        [f"Open {folder / PAGE}", f"Beside it: {listing(files)}."],
    )


def _table(comparison: SweepComparison) -> Iterator[str]:
    """The views stand side by side, each under its title."""
    names = table([[""], ["Scenario"], *([one.name] for one in comparison.rows)], left=1)
    groups = [names.split("\n"), *(_group(comparison, view) for view in comparison.views)]
    widths = [max(map(len, group)) for group in groups]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*groups, strict=True)]
    yield from lines[:2]
    indent = " " * min(widths[0] + 4, WIDTH // 2)
    for line, outcome in zip(lines[2:], comparison.rows, strict=True):
        if outcome.plans:
            yield line
        else:
            reason = paragraph(f"{outcome.status}: {outcome.reason}", indent).lstrip()
            yield line.ljust(widths[0] + 4) + reason


def _group(comparison: SweepComparison, view: View) -> list[str]:
    crowded = len(comparison.views) > 1
    columns = columns_of(comparison, view, brief=crowded)
    columns = [column for column in columns if not (crowded and column.minor)]
    rows = ([column.cells.get(one, "") for column in columns] for one in comparison.rows)
    return [f"  {view.title}", *table([[column.title for column in columns], *rows]).split("\n")]


def _sites(comparison: SweepComparison, view: View) -> Iterator[str]:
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
    if idle := [one for one, plan in view.plans.items() if plan.idle]:
        yield paragraph(f"Some sites are paid for but idle with {named(idle)}.", "  ")
