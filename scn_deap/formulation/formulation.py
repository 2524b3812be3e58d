"""A subproblem as a program: all rules, with one objective as the ε-constraint."""

from dataclasses import replace

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.linear import Linear
from scn_deap.formulation.model import Model
from scn_deap.formulation.program import Program
from scn_deap.formulation.rules import RULES
from scn_deap.formulation.rules.circles import without_circles
from scn_deap.formulation.rules.sales import deliveries
from scn_deap.formulation.subproblem import Form, Subproblem, service_needed
from scn_deap.formulation.units import BUDGET_RANGE, unit_within
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import LEAST_QUANTITY, Plan, Stock, without_noise

_LEAST_AFFORDABLE = 1e-5
"""A column is barred if the whole budget would buy less of it than this."""


class Formulation:
    """Its objective is the cost, or else `-level × demand.total`, less `offset`.

    With a level, the last row asks for it: `needed(level) <= reached`.
    """

    def __init__(
        self,
        network: Network,
        demand: Demand,
        known: Approximations,
        problem: Subproblem,
        form: Form,
    ) -> None:
        self.model = model = Model(network, demand, known, problem, form)
        for rule in RULES:
            rule(model)
        self.reached, self._at_zero = _level(model)
        self.offset = self._at_zero * model.unit * (problem.level is None)
        self.program = self._program(problem)

    def needed(self, level: float) -> float:
        return self._at_zero + service_needed(self.model.demand, level) / self.model.unit

    def level(self, values: Floats) -> float:
        """That of a solution."""
        model, demand = self.model, self.model.demand
        if demand.uncertain:
            return demand.service_level(deliveries(model, values))
        return float(self.reached.at(values) - self._at_zero) * model.unit / demand.total

    def refine(self, values: Floats) -> bool:
        """Refine the approximations where they flatter a solution. Tell if they did."""
        return any([refine(values) for refine in self.model.refiners])  # noqa: C419

    def plan(self, values: Floats, noise: float = 0.0) -> Plan:
        """A solution as a plan, which is still to be checked.

        A flow of no more than the share `noise` of its ceiling is dropped.
        """
        model, network = self.model, self.model.network
        flow = model.flow.at(values)
        volume = without_circles(network, flow * (flow > noise * model.most.arc) * model.unit)
        quantity = (volume / model.size[model.product]).ravel()
        quantity = np.rint(quantity) if network.whole and not noise else without_noise(quantity)
        plan = Plan.from_arcs(network, np.arange(len(quantity)), quantity)
        if network.keeps.any():
            held = without_noise(model.stock.at(values) * model.unit / model.size)
            period, site, product = at = np.nonzero(held > LEAST_QUANTITY * network.small_amount)
            plan = replace(plan, stock=Stock(period, site, product, held[at]))
        return replace(plan, design=self._design(values, plan))

    def _design(self, values: Floats, plan: Plan) -> Ints:
        """Without the idle sites that the solver was free to open or not."""
        model, network = self.model, self.model.network
        design = np.full(model.is_open.shape, CLOSED)
        period, option = np.nonzero(model.built.at(values) > 0.5)
        design[period, network.all_options.site[option]] = option
        ends = plan.at_nodes(network, network.lane_from) + plan.at_nodes(network, network.lane_to)
        used = (ends[:, : network.site_count] + plan.held(network)).any(axis=2)
        wanted = np.array([network.site_minimum(echelon) > 0 for echelon in Echelon])
        wanted = wanted[network.site_echelon] | network.is_counted_by_limits
        if network.closing_cost is not None:
            wanted |= network.open_today & (network.closing_cost > 0)
        used |= wanted | (network.stacked("status") == Status.OPEN)
        is_supplier = network.site_echelon == Echelon.SUPPLIER
        return np.where(np.where(is_supplier, used, used.any(axis=0)), design, CLOSED)

    def _program(self, problem: Subproblem) -> Program:
        model = self.model
        cost = model.coefficients(model.cost)
        if problem.level is not None:
            model.require(self.reached >= self.needed(problem.level))
            return model.program(cost)
        objective = -model.unit * model.coefficients(self.reached)
        if (budget := problem.budget) is None:
            return model.program(objective)
        unit, dearest = unit_within(budget, *BUDGET_RANGE), budget / _LEAST_AFFORDABLE
        entries = np.minimum(cost, dearest) / unit if budget else np.sign(cost)
        model.require((Linear.of(np.arange(len(cost))) * entries).sum() <= budget / unit)
        program = model.program(objective)
        program.column_high[cost > dearest] = program.column_low[cost > dearest]
        return program


def _level(model: Model) -> tuple[Linear, float]:
    """An expression that grows by all demand from level zero to level one, and where it starts."""
    network = model.network
    if network.co2_range is not None:
        most, least = network.co2_at(0.0), network.co2_at(1.0)
        scale = model.demand.total / model.unit / (most - least)
        return model.co2.sum() * -scale, -most * scale
    if network.service_km is not None:
        return (model.carried * network.stacked("is_near")).sum(), 0.0
    return model.sold.sum(), 0.0
