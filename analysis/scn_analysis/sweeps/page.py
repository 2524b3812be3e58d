"""sweep.html: one file with no scripts, which links to each scenario's report."""

import re
from pathlib import Path

from scn_analysis.reporting.templating import page_template, template_text
from scn_analysis.sweeps.columns import columns_of, inventory_table
from scn_analysis.sweeps.comparison import SweepComparison, named
from scn_analysis.sweeps.plot import COLOUR_OF, dearest, parts_of, used_parts
from scn_analysis.wording import KINDS, amount, counted
from scn_deap.atomic import write_text
from scn_deap.store.sweep import SITES
from scn_deap.version import __version__

MOST_SITES = 60
"""In each list and grid of sites. The CSV file has them all."""
SCENARIOS_ACROSS = 8
"""So many columns of the grid of sites fit on paper."""


def write_sweep_page(comparison: SweepComparison, path: Path) -> None:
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
        sites_file=SITES,
        about=_about(comparison),
        style=template_text("report.css", "sweep.css"),
    )
    write_text(path, page)


def _pieces(change: str) -> list[str]:
    """Between these a line may end: 'demand' and '-20%', since a number must keep its sign."""
    return re.split(r"(?=[-+*=]\d)", change)


def _about(comparison: SweepComparison) -> dict[str, str]:
    request = comparison.sweep.request
    about = {
        "Input": request.input.name if request.input else "water",
        "Varied": " by ".join(request.vary),
        "In all scenarios": "; ".join(request.changes),
        "Search": f"method {request.settings.method}, seed {request.settings.seed}",
        "Made with": f"scn-deap {__version__}",
    }
    return {label: text for label, text in about.items() if text}
