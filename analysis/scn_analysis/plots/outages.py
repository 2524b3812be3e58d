"""What each outage of a site does to service and cost."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scn_analysis.plots.style import BLUE, RED, cost_axis, panels, service_axis, short
from scn_analysis.wording import within_km
from scn_deap.model.network import Network
from scn_deap.text import printable

MOST_BARS = 40
INCHES_A_BAR, INCHES_AROUND = 0.26, 1.7


def plot_outages(
    network: Network, plan: int, rows: Sequence[tuple[str, float, float, float]]
) -> Figure:
    """A row has a site, the shares of service and of demand that are lost, and the added cost."""
    names, service, sales, cost = zip(*rows[:MOST_BARS], strict=True)
    units, km = network.units, network.service_km
    losses = {"Lost service (share of demand)": service}
    if km is not None:
        losses = {"Demand no longer delivered": sales} if any(sales) else {}
        losses[f"Demand no longer {within_km(km, network.distance_unit)}"] = service
    which = f" (the worst {len(names)} of {len(rows):,})" if len(rows) > len(names) else ""
    figure, axes = panels(f"Plan {plan} with one site down{which}", columns=len(losses) + 1)
    figure.set_figheight(INCHES_AROUND + INCHES_A_BAR * max(len(names), 4))
    places = range(len(names))
    for panel, (title, shares) in zip(axes, losses.items(), strict=False):
        panel.barh(places, shares, color=RED)
        panel.set_xlim(0, None if any(shares) else 1)
        service_axis(panel.xaxis, title)
    axes[-1].barh(places, cost, color=BLUE)
    axes[-1].axvline(0, color="black", lw=0.8)
    title = printable(units.money_label(f"Added cost over {units.horizon(network.horizon)}"))
    note = "\nGoods that are not delivered cost nothing" if min(cost) < 0 and any(sales) else ""
    cost_axis(axes[-1].xaxis, title + note)
    for panel in axes:
        labels = [short(name) if panel is axes[0] else "" for name in names]
        panel.set_yticks(places, labels, parse_math=False)
        panel.set_ylim(len(names) - 0.4, -0.6)
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.grid(axis="y", visible=False)
    return figure
