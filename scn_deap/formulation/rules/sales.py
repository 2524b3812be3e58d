"""What deliveries sell, each retailer's least service, and the revenue of what is not sold."""

import numpy as np

from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form
from scn_deap.model.arrays import Floats
from scn_deap.model.costs import order_prices

GAUSSIAN_MARGIN = 1e-7
"""How far a Gaussian plan aims above a level, to outweigh the tangents' error."""


def gaussian_sales(model: Model) -> None:
    """Sales are at most what each tangent allows."""
    demand, tangents = model.demand, model.approximations.sales
    if not demand.uncertain:
        return
    sold, delivered = (it.reshape(it.size)[tangents.order] for it in (model.sold, model.delivered))
    intercept = tangents.intercept * demand.size[tangents.order] / model.unit
    model.require(sold - delivered * tangents.slope <= intercept)
    model.refiners.append(lambda values: tangents.refine(deliveries(model, values)))


def deliveries(model: Model, values: Floats) -> Floats:
    """What each order gets in a solution, in its product's units."""
    quantity = model.delivered.at(values).ravel() * model.unit / model.demand.size
    return np.clip(quantity, model.least_order, model.most_order)


def min_service(model: Model) -> None:
    """Over all of a retailer's products. Fixed deliveries take its place."""
    demand, least = model.demand, model.demand.shared_floor
    if not least.any() or np.all(model.least_order >= model.most_order):
        return
    if demand.uncertain and model.form == Form.FLOWS:
        margin = GAUSSIAN_MARGIN * demand.by_retailer(demand.expected) * (least > 0)
        least = np.minimum(least + margin, demand.by_retailer(demand.sales(demand.ceiling)))
    sold = model.sold.reshape(model.sold.size).by(demand.retailer, len(least))
    model.require(sold >= least / model.unit, where=least > 0)


def lost_revenue(model: Model) -> None:
    network, demand = model.network, model.demand
    if network.objective != "profit":
        return
    expected = model.of_orders(demand.expected)
    lost = model.variables(
        expected, value=lambda plan: expected - model.of_orders(demand.sales(plan.filled(network)))
    )
    model.require((lost + model.sold).equals(expected))
    model.pay_for(lost, order_prices(network) / model.size[network.orders.product])
