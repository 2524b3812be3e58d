"""One plan's flows on a map, with each retailer in the colour of its source."""

from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from scn_analysis.breakdown import missed
from scn_analysis.mapping.layout import map_layout
from scn_analysis.plots.amounts import amounts_of, numbered_plan
from scn_analysis.plots.map_ground import map_figure
from scn_analysis.plots.map_marks import Drawing
from scn_analysis.plots.map_names import place_names
from scn_analysis.plots.style import NothingToPlotError, short
from scn_analysis.wording import cost_text, percent, within_km
from scn_deap.model.arrays import Flags, totals
from scn_deap.model.demand import Demand
from scn_deap.model.plan import Plan
from scn_deap.store.run import Run

MOST_NAMED_RETAILERS = 100


def plot_map(run: Run, plan: int | Literal["today"], product: str | None = None) -> Figure:
    """The flows of the plan with this number, or of today's network: of one product, or of all."""
    network = run.network
    flows, title = _plan_and_title(run, plan)
    amounts = amounts_of(network, flows, product)
    if (layout := map_layout(run)) is None:
        raise NothingToPlotError("The network has no latitude and longitude.")
    if product is not None:
        title += f". Flows of {short(product)}"
    figure, axes, taken = map_figure(layout, title)
    drawing = Drawing(axes, network, layout, amounts, key={})
    drawing.lanes()
    opened, closing, unused = drawing.sites(flows.open_sites(network))
    retailers = drawing.retailers(_missed(run, flows, product))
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
    service = f"{percent(shown.service_level)} {'service' if km is None else within_km(km)}"
    cost = cost_text(shown.total_cost, run.network.units)
    return shown.flows, f"Plan {plan}: {service} for {cost}"


def _missed(run: Run, plan: Plan, product: str | None) -> Flags:
    """The retailers with demand that does not count as service."""
    network, orders = run.network, run.network.orders
    rest = missed(network, Demand.of(network, run.settings.demand), plan)
    if product is not None:
        rest = rest * (orders.product == network.all_products.names.index(product))
    return np.asarray(totals(orders.retailer, rest, len(network.demand)) > 0)
