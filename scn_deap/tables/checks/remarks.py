"""Input that lacks what it needs to take effect, or rests on an assumption worth naming."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.phrases import amount, percent
from scn_deap.tables.cells.names import listing_of
from scn_deap.tables.cells.unit_words import DAYS
from scn_deap.tables.checks.consistency import Contradiction

_LONG_PERIODS = ("month", "quarter", "year")


def profit_faults(network: Network) -> Iterator[Contradiction]:
    if network.objective == "profit" and not _priced(network).any():
        text = (
            "the objective is profit, but nothing has a price. Give one in products or in demand."
        )
        yield Contradiction("setting", 0, "objective", text)


def remarks(network: Network) -> Iterator[Contradiction]:
    yield from _inventory(network)
    yield from _settings(network)
    yield from _bills(network)
    yield from _peak(network)
    period = network.units.period
    if period in _LONG_PERIODS and np.isfinite(network.vehicle_capacity).any():
        text = (
            f"trips are counted for a whole {period}, so all vehicles but a lane's last are taken "
            "to be full. If deliveries are smaller, give the usual load as the capacity."
        )
        yield Contradiction("table", 0, "vehicles", text)


def _priced(network: Network) -> Flags:
    """The products that have a price for some retailer in some period."""
    each = [period.all_products for period in network.timeline]
    return np.asarray(np.any([(it.price > 0) | (it.order_price > 0).any(0) for it in each], 0))


def _inventory(network: Network) -> Iterator[Contradiction]:
    priced = ~np.isnan(network.stock_cost) | ~np.isnan(network.all_products.stock_cost).all(axis=1)
    waits, orders = network.lead_time > 0, network.order_cost > 0
    carried = bool(network.periods) | (network.all_products.final_stock > 0).any(axis=1)
    unused = [
        ("lead_time", waits & ~priced, "safety stock needs a stock_cost. Add it"),
        (
            "lead_time",
            waits & priced & ~network.demand_sd.any(),
            "no demand has a demand_sd. Add it",
        ),
        ("order_cost", orders & ~priced, "cycle stock needs a stock_cost. Add it"),
        (
            "stock_cost",
            (network.stock_cost > 0) & ~(waits | orders | carried),
            "no stock is kept there. Give periods, or a DC's lead_time or order_cost",
        ),
    ]
    if (long := network.lead_time * float(DAYS[network.units.period]) > float(DAYS["year"])).any():
        text = f"read as {network.units.period}s. If it is in days, say so in its title."
        yield Contradiction("site", int(long.argmax()), "lead_time", text)
    for column, sites, cause in unused:
        if sites.any():
            text = f"not used for {listing_of(network.names, sites)}, as {cause}."
            yield Contradiction("site", int(sites.argmax()), column, text)


def _settings(network: Network) -> Iterator[Contradiction]:
    factors: list[Any] = [network.co2_per_unit_km, network.site_co2, network.vehicles.co2_per_km]
    factors += [it for one in network.timeline for it in (one.lane_co2, one.all_products.co2)]
    emits = any(np.any(np.greater(values, 0)) for values in factors)
    needs = {
        ("phasing", "discount_rate"): (network.periods, "there is no periods table"),
        ("max_co2", "co2_price"): (emits, "nothing has a co2"),
        ("stock_service",): (network.lead_time.any(), "no DC has a lead_time"),
    }
    for names, (there, cause) in needs.items():
        for name in names:
            if not there and getattr(network, name) != getattr(Network, name):
                yield Contradiction("setting", 0, name, f"{name} is not used, as {cause}.")
    free = network.all_products.demand.any(axis=0) & ~_priced(network)
    if network.objective == "profit" and free.any():
        unpriced = listing_of(network.all_products.names, free)
        text = f"no price for {unpriced}: that demand earns nothing."
        yield Contradiction("setting", 0, "objective", text)


def _bills(network: Network) -> Iterator[Contradiction]:
    products, bills = network.all_products, network.bills
    wanted = np.vstack([products.demand, products.demand_sd, products.final_stock]).sum(axis=0) > 0
    wanted[bills.component] = True
    if (unused := ~wanted[bills.product]).any():
        built = np.isin(np.arange(len(wanted)), bills.product[unused])
        text = f"not used for {listing_of(products.names, built)}, which no demand or bill names."
        yield Contradiction("bill", int(unused.argmax()), "product", text)


def _peak(network: Network) -> Iterator[Contradiction]:
    """A plan is for the history's mean, which hides the periods that no plan can serve."""
    if network.history is None or network.periods:
        return
    capacity = np.where(network.status == Status.CLOSED, 0.0, network.capacity)
    start, end = network.echelon[network.lane_from], network.echelon[network.lane_to]
    cuts = [(start <= it) & (end > it) for it in range(network.echelon[0], Echelon.RETAILER)]
    most = min(capacity[np.unique(network.lane_from[lanes])].sum() for lanes in cuts)
    totals, units = np.nansum(network.history.quantity, axis=1), network.units
    if network.demand.sum() <= most and (over := np.count_nonzero(totals > most * (1 + 1e-9))):
        text = (
            f"demand peaks at {amount(totals.max())} on {network.history.dates[totals.argmax()]}, "
            f"above the capacity of {units.flow(amount(most))}, as it is in {over:,} of the "
            f"{units.horizon(len(totals))}. Without stock, that allows "
            f"{percent(np.minimum(totals, most).sum() / totals.sum())} of it. Plans are for the "
            "mean: to plan for the peak, give the demand by period."
        )
        yield Contradiction("table", 0, "demand_history", text)
