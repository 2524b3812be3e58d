"""One plan's flows on a map, with each retailer in the colour of its source."""

from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from scn_analysis.breakdown import by_period, missed
from scn_analysis.mapping.layout import map_layout
from scn_analysis.plots.amounts import (
    amounts_of,
    numbered_plan,
    period_number,
    period_text,
    worth_text,
)
from scn_analysis.plots.map_ground import map_figure
from scn_analysis.plots.map_marks import Drawing
from scn_analysis.plots.map_names import place_names
from scn_analysis.plots.style import NothingToPlotError, short
from scn_analysis.wording import level_word, percent, within_km
from scn_deap.model.arrays import Flags, totals
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.plan import Plan
from scn_deap.store.run import Run

MOST_NAMED_RETAILERS = 100


def plot_map(
    run: Run, plan: int | Literal["today"], product: str | None = None, period: str | None = None
) -> Figure:
    """The flows of the plan with this number, or of today's network: of one product, or of all.

    With periods they are those of the one with this name, or else the mean of all.
    """
    network, when = run.network, period_number(run.network, period)
    flows, title = _plan_and_title(run, plan)
    amounts = amounts_of(network, flows, product, when)
    if (layout := map_layout(run)) is None:
        raise NothingToPlotError("The network has no latitude and longitude.")
    if shown := ", ".join(filter(None, (short(product or ""), period_text(network, when)))):
        title += f". Flows of {shown}"
    rows = slice(None) if when is None else slice(when, when + 1)
    figure, axes, taken = map_figure(layout, title, network.distance_unit)
    drawing = Drawing(axes, network, layout, amounts, key={})
    drawing.lanes()
    opened, closing, unused = drawing.sites((flows.options(network)[rows] != CLOSED).any(axis=0))
    retailers = drawing.retailers(_missed(run, flows, product, rows))
    taken += [mark.box for mark in (*opened, *closing)]
    others = [*retailers, *unused] if len(retailers) <= MOST_NAMED_RETAILERS else []
    minor = [mark.box for mark in others]
    place_names(axes, opened, taken, minor, bold=True)
    place_names(axes, closing, taken, minor)
    place_names(axes, others, taken + minor, [])
    drawing.legend()
    return figure


def _plan_and_title(run: Run, plan: int | Literal["today"]) -> tuple[Plan, str]:
    if plan == "today":
        if run.baseline is None:
            raise NothingToPlotError("The run has no plan of today's network.")
        return run.baseline, "Today's network"
    shown, km = numbered_plan(run, plan), run.network.service_km
    word = level_word(run.network) if km is None else within_km(km, run.network.distance_unit)
    level = f"{percent(shown.level)} {word}"
    return shown.flows, f"Plan {plan}: {level} for {worth_text(run, shown)}"


def _missed(run: Run, plan: Plan, product: str | None, periods: slice) -> Flags:
    """The retailers with demand that does not count as service."""
    network, orders = run.network, run.network.orders
    rest = missed(network, Demand.of(network, run.settings.demand), plan)
    rest = by_period(network, rest)[periods].sum(axis=0)
    if product is not None:
        rest = rest * (orders.product == network.all_products.names.index(product))
    return np.asarray(totals(orders.retailer, rest, len(network.demand)) > 0)
