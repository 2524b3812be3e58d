"""The multiple-choice model: an open site takes one option, which holds and prices its load."""

import numpy as np

from scn_deap.formulation.model import Model


def options(model: Model) -> None:
    network, site, sites = model.network, model.network.all_options.site, model.network.site_count
    if not (has_options := network.has_options).any():
        return
    most = np.minimum(
        network.stacked("all_options.capacity") / model.unit, model.most_load[:, site]
    )
    load = model.variables(
        most * has_options[site] * model.problem.within.options,
        value=lambda plan: model.built_in(plan) * plan.loads(network)[:, site] / model.unit,
    )
    model.require(model.built.by(site, sites).equals(model.is_open), where=has_options)
    model.require(load.by(site, sites).equals(model.load), where=has_options)
    model.require(load <= model.built * most, where=has_options[site])
    model.pay_for(load, network.stacked("all_options.unit_cost"))
