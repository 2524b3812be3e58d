"""What each retailer sells and lacks, over the periods of a simulation."""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.network import Network


class RetailerOutcome(NamedTuple):
    """Quantities are for an average period. `days_short` is the share with unmet demand."""

    name: str
    demand: float
    delivered: float
    short: float
    fill_rate: float
    days_short: float


class OrderOutcome(NamedTuple):
    """As `RetailerOutcome`, for one of a retailer's products and in units of it."""

    name: str
    product: str
    demand: float
    delivered: float
    short: float
    fill_rate: float
    days_short: float


class Tally:
    """Each order's totals over the periods seen so far."""

    def __init__(self, network: Network, delivered: Floats) -> None:
        self.network, self.seen = network, 0
        self.planned = delivered.reshape(network.period_count, -1)
        self.delivered = delivered = self.planned.mean(axis=0)
        self.size = network.all_products.size[network.orders.product]
        self.buyers, self.starts = np.unique(network.orders.retailer, return_index=True)
        self.days, self.days_short, self.sold, self.ordered = np.zeros((4, len(delivered)))
        self.days_any_short = np.zeros(len(self.buyers))

    def add(self, demand: Floats) -> Floats:
        """Count `demand[day, order]`, NaN if unknown. Returns each day's sales and demand."""
        known = ~np.isnan(demand)
        ordered = np.where(known, demand, 0.0)
        period = (self.seen + np.arange(len(demand))) % len(self.planned)
        self.seen += len(demand)
        sold = np.minimum(ordered, self.planned[period])
        short = ordered > sold * (1 + 1e-9)
        self.days += known.sum(axis=0)
        self.days_short += short.sum(axis=0)
        self.sold += sold.sum(axis=0)
        self.ordered += ordered.sum(axis=0)
        if self.network.products is not None:
            short = np.logical_or.reduceat(short, self.starts, axis=1)
            sold, ordered = sold * self.size, ordered * self.size
        self.days_any_short += short.sum(axis=0)
        return np.stack([sold.sum(axis=1), ordered.sum(axis=1)])

    def retailers(self) -> tuple[RetailerOutcome, ...]:
        names = self.network.names[self.network.site_count :]
        by_order = self.delivered, self.sold, self.ordered
        summed = (np.add.reduceat(each * self.size, self.starts) for each in by_order)
        rows = _outcomes(self.days[self.starts], self.days_any_short, *summed)
        return tuple(RetailerOutcome(names[self.buyers[at]], *figures) for at, figures in rows)

    def orders(self) -> tuple[OrderOutcome, ...]:
        if (products := self.network.products) is None:
            return ()
        names, orders = self.network.names[self.network.site_count :], self.network.orders
        rows = _outcomes(self.days, self.days_short, self.delivered, self.sold, self.ordered)
        return tuple(
            OrderOutcome(names[orders.retailer[at]], products.names[orders.product[at]], *figures)
            for at, figures in rows
        )


def _outcomes(*totals: Floats) -> list[tuple[int, tuple[float, float, float, float, float]]]:
    """The place and the figures of each that had demand, the largest shortfall first."""
    rows = [
        (at, (wanted / days, got, (wanted - sold) / days, sold / wanted, days_short / days))
        for at, (days, days_short, got, sold, wanted) in enumerate(np.array(totals).T.tolist())
        if wanted
    ]
    return sorted(rows, key=lambda row: -row[1][2])
