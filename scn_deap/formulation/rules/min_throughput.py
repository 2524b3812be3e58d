"""An open site has at least its least load."""

import numpy as np

from scn_deap.formulation.model import Model


def min_throughput(model: Model) -> None:
    least = model.network.stacked("min_throughput") / model.unit
    if least.any():
        least = np.minimum(least, 2 * model.most_load + 1)  # any more is as far out of reach
        model.require(model.load >= model.is_open * least, where=least > 0)
