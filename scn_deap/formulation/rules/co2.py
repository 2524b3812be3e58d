"""What is emitted, its price and its cap. Trips have added their own."""

from scn_deap.formulation.model import Model
from scn_deap.formulation.units import BUDGET_RANGE, unit_within


def co2(model: Model) -> None:
    network = model.network
    if not network.has_co2:
        return
    emitted = (model.carried * network.stacked("freight_co2")).sum(-1)
    emitted += (model.work * (network.stacked("work_co2") / model.size)).sum(-1).sum(-1)
    model.co2 += emitted * (network.repeats * model.unit)
    model.pay(model.co2 * network.co2_price)
    if network.max_co2 is not None:
        unit = unit_within(network.max_co2, *BUDGET_RANGE)
        model.require(model.co2.sum() * (1 / unit) <= network.max_co2 / unit)
