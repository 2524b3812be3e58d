"""A lane's capacity, fixed cost, minimum load and whole trips."""

import numpy as np

from scn_deap.formulation.linear import Linear
from scn_deap.formulation.model import Model
from scn_deap.formulation.subproblem import Form
from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan


def lane_capacity(model: Model) -> None:
    """With one product, the ceilings of the flows have said this."""
    if model.network.products and model.network.lane_terms:
        limited = np.isfinite(model.network.stacked("all_lane_terms.capacity"))
        model.require(model.carried <= model.most.lane, where=limited)


def lane_use(model: Model) -> None:
    """The use of a lane pays its fixed cost, and asks for its minimum load."""
    network, most = model.network, model.most.lane
    fixed, least = (network.stacked(f"all_lane_terms.{it}") for it in ("fixed_cost", "min_load"))
    if not (network.lane_terms and (lanes := (fixed + least > 0) & (most > 0)).any()):
        return
    used = model.decisions(lanes, value=lambda plan: _loads_and_trips(network, plan)[0] > 0)
    _hold(model, lanes, used, most)
    least = np.minimum(least / model.unit, 2 * most + 1)  # any more is as far out of reach
    model.require(model.carried >= used * least, where=least > 0)
    model.pay(used * (fixed / network.period_count))


def trips(model: Model) -> None:
    network, most = model.network, model.most.lane
    if not network.vehicles.names:
        return
    cost, co2 = network.stacked("trip_cost"), network.stacked("trip_co2")
    vehicle = network.vehicle_capacity / model.unit
    lanes = (cost + co2 > 0) & np.isfinite(vehicle) & (most > 0)
    count = model.decisions(
        np.ceil(most / vehicle) * lanes,
        value=lambda plan: _loads_and_trips(network, plan)[1],
        whole=model.form == Form.FULL,
    )
    _hold(model, lanes, count, np.minimum(vehicle, most))
    model.pay(count * cost)
    model.co2 += (count * co2).sum(-1) * network.repeats


def _hold(model: Model, lanes: Flags, count: Linear, each: Floats) -> None:
    """A lane's load is at most `each` times its `count`, an arc's its own ceiling times that."""
    model.require(model.carried <= count * each, where=lanes)
    if model.form != Form.FLOWS:
        tighter = lanes[:, model.lane] & (model.most.arc < each[:, model.lane])
        model.require(model.flow <= count[:, model.lane] * model.most.arc, where=tighter)


def _loads_and_trips(network: Network, plan: Plan) -> Floats:
    at, _, *amounts = plan.lane_use(network)
    both = np.zeros((2, network.period_count, len(network.lane_to)))
    both[:, *at] = amounts
    return both
