"""The page that compares scenarios or runs: one file with no scripts, which links to each plan."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, urlencode

from scn_analysis.plots import NothingToPlotError, plot_map
from scn_analysis.plots.style import embedded
from scn_analysis.reporting.templating import page_template, template_text
from scn_analysis.sweeps import tables
from scn_analysis.sweeps.columns import columns_of, inventory_table
from scn_analysis.sweeps.comparison import SweepComparison, named
from scn_analysis.sweeps.outcome import Outcome
from scn_analysis.sweeps.plot import COLOUR_OF, dearest, parts_of, used_parts
from scn_analysis.sweeps.remarks import remarks
from scn_analysis.sweeps.workbook import MARK
from scn_analysis.wording import KINDS, amount, counted
from scn_deap.atomic import upcoming, write_text
from scn_deap.store.layout import PAGE
from scn_deap.store.run import Run
from scn_deap.version import __version__

MOST_MAPS = 12
MOST_SITES = 60
"""In each list and grid of sites. The workbook has them all."""
SCENARIOS_ACROSS = 8
"""So many columns of the grid of sites fit on paper."""


def write_comparison_page(
    comparison: SweepComparison, path: Path, run_in: Callable[[str], Run], about: Mapping[str, str]
) -> None:
    """The scenarios' folders are relative to the page's. `run_in` gives the run of each."""
    template = page_template("sweep.html", amount=amount, counted=counted, pieces=_pieces)
    page = template.render(
        comparison=comparison,
        columns_of=columns_of,
        parts_of=parts_of,
        inventory=inventory_table(comparison),
        named=named,
        stock_colours=[COLOUR_OF["Safety stock"], COLOUR_OF["Cycle stock and ordering"]],
        colours={part: COLOUR_OF[part] for part in used_parts(comparison)},
        dearest=dearest(comparison) if comparison.views else None,
        today={site for outcome in comparison.solved for site in outcome.today},
        kinds=KINDS,
        most_sites=MOST_SITES,
        across=SCENARIOS_ACROSS,
        tables=tables,
        remarks=remarks(comparison),
        maps=_maps(comparison, run_in),
        link=lambda outcome, plan: _link(path, outcome, plan),
        mark=MARK,
        about={**about, "Made with": f"scn-deap {__version__}"},
        style=template_text("report.css", "sweep.css"),
    )
    write_text(path, page)


def _pieces(change: str) -> list[str]:
    """Between these a line may end: 'demand' and '-20%', since a number must keep its sign."""
    return re.split(r"(?=[-+*=]\d)", change)


def _link(page: Path, outcome: Outcome, plan: int) -> str:
    """To that plan in the scenario's report, with the way back. Empty if there is no report."""
    if not (plan and upcoming((folder := page.parent / outcome.folder) / PAGE)):
        return ""
    there, back = (
        "./" + quote(Path(os.path.relpath(end, start)).as_posix())
        for end, start in ((folder / PAGE, page.parent), (page, folder))
    )
    return f"{there}#{urlencode({'plan': plan, 'from': back})}"


def _maps(comparison: SweepComparison, run_in: Callable[[str], Run]) -> dict[Outcome, str]:
    """Of today and the best scenario, and then of the first others."""
    if not comparison.solved:
        return {}
    plans, maps = comparison.leading.shown, {}
    for one in sorted(plans, key=lambda it: it not in (comparison.today, comparison.best))[
        :MOST_MAPS
    ]:
        if one.is_mapped:
            with suppress(NothingToPlotError):
                maps[one] = embedded(plot_map(run_in(one.folder), plans[one].plan or "today"))
    return maps
