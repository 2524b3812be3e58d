"""The shapes and colours of sites. A site has the same colour in all plans of a run."""

from collections.abc import Sequence

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan

# None is red, which marks the retailers that are left short.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#AA4499", "#56B4E9"),
    *("#8C5A2B", "#332288", "#8FA31E", "#EE88B0", "#11606B"),
)
NEUTRAL, SHORT = "#4A5560", "#D1242F"
SHAPES = (
    ((0, 1.5), (1.5, 0), (0, -1.5), (-1.5, 0)),
    ((0, 1.5), (1.5, -1.1), (-1.5, -1.1)),
    ((-1, 1), (1, 1), (1, -1), (-1, -1)),
)
"""The corners of a supplier, a plant and a DC."""


def site_colours(network: Network, plans: Sequence[Plan], points: Floats) -> list[str]:
    """Sites that deliver to retailers in the same plan differ, or else are far apart.

    Those that never do are neutral.
    """
    delivers = np.zeros((len(plans), network.site_count), np.bool_)
    for row, plan in zip(delivers, plans, strict=True):
        last = plan.lanes[network.lane_to[plan.lanes] >= network.site_count]
        row[network.lane_from[last]] = True
    uses = delivers.sum(axis=0)
    colour = np.full(network.site_count, -1)
    for site in np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]:
        rivals = np.flatnonzero(delivers[delivers[:, site]].any(axis=0) & (colour >= 0))
        nearest = np.full(len(PALETTE), np.inf)
        distance = np.nan_to_num(np.hypot(*(points[rivals] - points[site]).T))
        np.minimum.at(nearest, colour[rivals], distance)
        taken = np.bincount(colour[colour >= 0], minlength=len(PALETTE))
        colour[site] = np.lexsort((taken, -nearest))[0]
    return [PALETTE[at] if at >= 0 else NEUTRAL for at in colour]
