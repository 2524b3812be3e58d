"""The least and the most plants and DCs that are open in a period."""

import numpy as np

from scn_deap.formulation.linear import Constraint
from scn_deap.formulation.model import Model
from scn_deap.model.network import COUNTED


def site_counts(model: Model) -> None:
    network = model.network
    for echelon in COUNTED:
        least, most = network.site_minimum(echelon), network.site_limit(echelon)
        if least or most < network.count(echelon):
            count = model.is_open[:, network.nodes(echelon)].sum(-1)
            model.require(Constraint(count, least or -np.inf, most))
