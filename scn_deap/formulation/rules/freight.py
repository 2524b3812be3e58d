"""What is paid for each unit: freight on lanes, and the charges of sites."""

import numpy as np

from scn_deap.formulation.model import Model


def freight(model: Model) -> None:
    network = model.network
    model.pay_for(model.flow, network.arc_freight / model.size[model.product])
    only = np.searchsorted(network.all_options.site, np.arange(network.site_count))
    rate = network.stacked("all_options.unit_cost")[:, only]
    model.pay_for(model.load, rate * ~network.has_options)
    if network.products is not None:
        model.pay_for(model.work, network.stacked("all_products.unit_cost") / model.size)
