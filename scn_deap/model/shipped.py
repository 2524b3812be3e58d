"""The shipments that took place, added up."""

from dataclasses import dataclass

from scn_deap.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Shipped:
    """Totals over the `periods` that the records cover, by pair of nodes and product.

    Where `product` is -1, the quantity is by size. Lines without a cost are added up apart from
    the others, and their `paid` is NaN.
    """

    origin: Ints
    end: Ints
    product: Ints
    quantity: Floats
    paid: Floats
    periods: float
