"""Several products: who wants them, which sites handle them, and what they cost on a lane."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.attributes import by, fill_blanks


class ProductRates(NamedTuple):
    """The cost for each unit of one product on one lane. Sorted by lane, then by product."""

    lane: Ints
    product: Ints
    cost: Floats


@dataclass(frozen=True, eq=False)
class Products:
    """Amounts here are in units of each product, and one unit counts as its `size` elsewhere."""

    names: tuple[str, ...]
    size: Floats
    # By retailer and product.
    demand: Floats
    demand_sd: Floats
    # By site and product. `usage` is what a unit adds to the site's load.
    handled: Flags
    capacity: Floats
    unit_cost: Floats
    usage: Floats

    rates: ProductRates

    # The price in a demand's row comes before the product's.
    price: Floats = by("product")
    order_price: Floats = by("retailer", "product", blank=np.nan)
    # For each unit and period, on top of the site's own.
    stock_cost: Floats = by("site", "product", blank=np.nan)
    initial_stock: Floats = by("site", "product")
    final_stock: Floats = by("site", "product")
    co2: Floats = by("site", "product")

    def __post_init__(self) -> None:
        sites, products = self.handled.shape
        fill_blanks(self, {"site": sites, "product": products, "retailer": len(self.demand)})

    @classmethod
    def nameless(cls, demand: Floats, demand_sd: Floats, site_count: int) -> Self:
        """The one product of a network that names none."""
        shape, none = (site_count, 1), np.zeros(0, np.int64)
        return cls(
            names=("",),
            size=np.ones(1),
            demand=demand[:, None],
            demand_sd=demand_sd[:, None],
            handled=np.ones(shape, np.bool_),
            capacity=np.full(shape, np.inf),
            unit_cost=np.zeros(shape),
            usage=np.ones(shape),
            rates=ProductRates(none, none, np.zeros(0)),
        )

    def summed(self) -> tuple[Floats, Floats]:
        """Each retailer's demand and its deviation, by size, with the products independent."""
        return self.demand @ self.size, np.sqrt(self.demand_sd**2 @ self.size**2)


class Bills(NamedTuple):
    """Bills of materials: one unit of each product takes a quantity of a component."""

    product: Ints
    component: Ints
    quantity: Floats

    def parts_for(self, built: Floats) -> Floats:
        """The components that go directly into these quantities. Products are the last axis."""
        parts = np.zeros_like(built)
        np.add.at(parts.T, self.component, (built[..., self.product] * self.quantity).T)
        return parts

    def exploded(self, wanted: Floats, builds: Flags | bool = True) -> Floats:
        """Gross requirements: what is wanted, and the parts of all that is built, to any depth."""
        gross = wanted
        for _ in range(len(self.product)):
            before, gross = gross, wanted + self.parts_for(np.maximum(gross, 0.0) * builds)
            if np.array_equal(before, gross):
                break
        return gross


NO_BILLS = Bills(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


class Orders(NamedTuple):
    """An order is one retailer's demand for one product. Sorted by retailer, then by product.

    Where a network names no products, order `r` is that of retailer `r`, even if it wants nothing.
    """

    retailer: Ints
    product: Ints
    number: Ints
    """By retailer and product; -1 where there is no order."""


class Arcs(NamedTuple):
    """An arc is a lane with a product that it can carry, and that both its ends deal in.

    `cost` is that of one unit a day over the horizon: the freight and the origin's charge for
    this product. Charges on a site's load, for trips and for the use of a lane come on top.
    """

    lane: Ints
    product: Ints
    cost: Floats
