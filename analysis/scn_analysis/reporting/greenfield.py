"""greenfield.html: the distance that each further DC saves, and a map for each number."""

from os import PathLike
from pathlib import Path

import numpy as np

from scn_analysis.plots.places import plot_siting
from scn_analysis.plots.style import embedded
from scn_analysis.reporting.templating import page_template
from scn_analysis.wording import amount
from scn_deap.atomic import write_text
from scn_deap.model.greenfield import Greenfield, Siting
from scn_deap.model.units import KM_IN
from scn_deap.tables.records.gazetteer import CREDIT

MOST_MAPS = 10


def mean_distance(found: Greenfield, siting: Siting) -> str:
    return _length(siting.mean_km, found.network.distance_unit)


def write_greenfield_page(found: Greenfield, path: str | PathLike[str]) -> None:
    """One file that needs no network. Of many numbers of DCs, only some get a map."""
    network, counts, unit = found.network, list(found.sitings), found.network.distance_unit
    drawn = {counts[round(at)] for at in np.linspace(0, len(counts) - 1, MOST_MAPS)}
    cases = [(f"{n} DC{'s' * (n != 1)}", n, siting) for n, siting in found.sitings.items()]
    cases += [(f"Today's {len(found.today.centres)}", 0, found.today)] if found.today else []
    most, rows = max(siting.mean_km for *_, siting in cases) or 1.0, []
    for title, count, siting in cases:
        fewer, mean = found.sitings.get(count - 1), mean_distance(found, siting)
        figure = None
        if count in drawn or not count:
            figure = plot_siting(network, siting, f"{title}: {mean} on average")
        rows.append(
            {
                "title": title,
                "today": not count,
                "centres": siting.centres,
                "mean": mean,
                "bar": 100 * siting.mean_km / most,
                "saved": f"{1 - siting.mean_km / fewer.mean_km:.0%}"
                if fewer and fewer.mean_km
                else "",
                "longest": _length(siting.km[network.demand > 0].max(), unit),
                "map": figure and embedded(figure),
            }
        )
    page = page_template("greenfield.html", amount=amount).render(
        rows=rows, network=network, total=network.demand.sum(), credit=CREDIT
    )
    write_text(Path(path), page)


def _length(km: float, unit: str) -> str:
    length = km / KM_IN[unit]
    return f"{length:,.0f} {unit}" if length >= 100 else f"{length:.3g} {unit}"
