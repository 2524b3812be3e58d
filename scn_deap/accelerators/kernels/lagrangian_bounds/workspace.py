"""The arrays in which the relaxation is solved. They are made once, and used for every node."""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.cover import OFFER, PICK
from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import ITEM
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import RelaxedProblem
from scn_deap.model.arrays import Floats, Records, record

# Its core and its items begin where its arcs do. The items up to `end_taken` are those of the
# option `packed`, and the next one gets the capacity that is `left`.
_DEPOT = record(
    left=np.float64,
    end_core=np.int32,
    end_item=np.int32,
    end_taken=np.int32,
    packed=np.int32,
    usable=np.bool_,
    dormant=np.bool_,  # too dear to be looked at before the next pass over all arcs
)
# By site and product: what a unit costs there, what it must earn to be worth the site's capacity,
# and how much is sent.
_PRODUCT = record(price=np.float64, rent=np.float64, sent=np.float64)


class Workspace(NamedTuple):
    offers: Records
    picks: Records
    depots: Records
    products: Records
    core: Records
    items: Records
    spare_items: Records
    most: Floats
    """What one arc may bring each order."""
    sent_far: Floats
    farness: Floats
    """The share of each order that came from afar when it last got any."""
    bought: Floats
    """Of each segment."""
    excess: Floats
    direction: Floats
    mean: Floats
    best: Floats


def new_workspace(problem: RelaxedProblem) -> Workspace:
    offers, rows = np.zeros(len(problem.options), OFFER), len(problem.rows)
    offers["site"], offers["open"] = problem.options["site"], problem.options["open"]
    longest = (problem.sites["end_arc"] - problem.sites["first_arc"]).max()
    return Workspace(
        offers=offers,
        picks=np.zeros(len(problem.sites), PICK),
        depots=np.zeros(len(problem.sites), _DEPOT),
        products=np.zeros(problem.handling.shape, _PRODUCT),
        core=problem.arcs.copy(),
        items=np.zeros(len(problem.arcs) + 1, ITEM),
        spare_items=np.zeros(max(len(offers), len(problem.segments), longest) + 1, ITEM),
        bought=np.zeros(len(problem.segments)),
        **{name: np.zeros(len(problem.orders)) for name in ("most", "sent_far", "farness")},
        **{name: np.zeros(rows) for name in ("excess", "direction", "mean", "best")},
    )
