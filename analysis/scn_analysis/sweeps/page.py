"""sweep.html: one file with no scripts, which links to each scenario's report."""

from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from scn_analysis.sweeps.columns import columns_of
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
    pages = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters.update(amount=amount, counted=counted)
    page = pages.from_string(_template("sweep.html")).render(
        comparison=comparison,
        columns_of=columns_of,
        parts_of=parts_of,
        named=named,
        colours={part: COLOUR_OF[part] for part in used_parts(comparison)},
        dearest=dearest(comparison) if comparison.views else None,
        today={site for outcome in comparison.solved for site in outcome.today},
        kinds=KINDS,
        most_sites=MOST_SITES,
        across=SCENARIOS_ACROSS,
        sites_file=SITES,
        about=_about(comparison),
        style=_template("report.css") + _template("sweep.css"),
    )
    write_text(path, page)


def _template(name: str) -> str:
    return (files("scn_analysis.reporting") / "templates" / name).read_text(encoding="utf-8")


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
