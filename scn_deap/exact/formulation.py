"""The network as a mixed-integer program: multicommodity flows with fixed charges.

Each rule of the model is a function in `site_rules`, `lane_rules` or `retailer_rules`, which adds
its columns with their costs, and its rows. A rule that a network does not use adds nothing.
"""

import math

import numpy as np

from scn_deap.exact import lane_rules, retailer_rules, scaling, site_rules
from scn_deap.exact.builder import Builder
from scn_deap.exact.design import Design, arcs_between, has_choice, has_setup, has_trips
from scn_deap.exact.flow_columns import FlowColumns
from scn_deap.exact.highs import Answer, Program
from scn_deap.exact.subproblem import Form, Subproblem
from scn_deap.exact.tangents import Tangents
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.proof import least_cost
from scn_deap.model.transport import TRIP_SLACK


class Formulation:
    """The program for one subproblem. Its objective is the cost, or else the negated service."""

    def __init__(
        self, network: Network, demand: Demand, tangents: Tangents, problem: Subproblem, form: Form
    ) -> None:
        self._network, self._build = network, (build := Builder())
        self._flows = flows = FlowColumns(build, network, demand, problem, form)
        self._delivery = retailer_rules.add_deliveries(build, flows)
        self._add_conservation()
        sales = retailer_rules.add_sales(build, flows, self._delivery, tangents)
        self._is_open = is_open = site_rules.add_opening(build, flows)
        site_rules.add_closing(build, flows, is_open)
        site_rules.add_site_counts(build, flows, is_open)
        if form.is_mip:
            site_rules.add_capacity_covers(build, flows, is_open)
        sources = None
        if form == Form.FULL and not network.split_sourcing:
            sources = retailer_rules.add_single_sourcing(build, flows)
        if form != Form.FLOWS:
            lane_rules.add_variable_upper_bounds(build, flows, is_open)
        if sources is not None:
            build.pairs(sources[1], 1, is_open[sources[0]])
        if network.products is not None:
            retailer_rules.add_shared_floors(build, flows, sales)
            site_rules.add_shared_capacities(build, flows, is_open)
            site_rules.add_product_capacities(build, flows, is_open)
        site_rules.add_min_throughputs(build, flows, is_open)
        self._options = site_rules.add_options(build, flows, is_open)
        if network.lane_terms is not None:
            lane_rules.add_lane_capacities(build, flows)
            self._setups = lane_rules.add_setups(build, flows)
            self._trips = lane_rules.add_trips(build, flows)
        by_distance = network.service_km is not None
        self._served = flows.columns[network.is_near[flows.lane]] if by_distance else sales
        self._program = self._add_objective(problem)

    def solve(
        self,
        deadline: float,
        start: Plan | None = None,
        target: float = -math.inf,
        **options: float | int,
    ) -> Answer:
        """A solution whose objective is down to `target` ends it. `options` are those of HiGHS."""
        flows, demand = self._flows, self._flows.demand
        least, volume = demand.total, demand.total / flows.unit
        if (level := flows.problem.level) is not None:
            volume = flows.least_volume
            if self._network.service_km is None:
                level = volume * flows.unit / demand.total
            least = least_cost(self._network, demand, level)
        values = None if start is None else self._build.values(start)
        return scaling.solve(self._program, least, volume, deadline, values, target, **options)

    def volumes(self, values: Floats) -> Floats:
        """What a solution sends over each arc of the network, by size."""
        volume = np.zeros(len(self._network.arcs.lane))
        volume[self._flows.arcs] = values[self._flows.columns] * self._flows.unit
        return volume

    def delivered(self, values: Floats) -> Floats:
        """What each order gets."""
        flows = self._flows
        quantity = values[self._delivery] * flows.unit / flows.demand.size
        return np.clip(quantity, flows.least, flows.most)

    def service_level(self, values: Floats) -> float:
        demand = self._flows.demand
        if self._network.service_km is None:
            return demand.service_level(self.delivered(values))
        return float(values[self._served].sum()) * self._flows.unit / demand.total

    def design(self, values: Floats) -> Design:
        """A solution's integer decisions, but for its sources. Parts of trips are rounded up."""
        network = self._network
        arcs = np.zeros(len(network.arcs.lane), dtype=bool)
        arcs[self._flows.arcs] = True
        arcs &= arcs_between(network, values[self._is_open] > 0.5)
        builds = ~has_choice(network)[network.all_options.site]
        builds[self._options[0]] = values[self._options[1]] > 0.5
        if network.lane_terms is None:
            return Design(arcs, builds)
        trips = np.where(has_trips(network) | has_setup(network), 0.0, np.inf)
        (setups, used), (counted, made) = self._setups, self._trips
        trips[setups] = np.inf
        trips[counted] = np.abs(np.ceil(values[made] - TRIP_SLACK))
        trips[setups[values[used] < 0.5]] = 0.0
        return Design(arcs, builds, trips)

    def slope(self, answer: Answer) -> float | None:
        """The cost of one more unit of service in a solved `LINEAR` form, where it is convex."""
        return None if answer.prices is None else float(answer.prices[-1]) / self._flows.unit

    def _add_conservation(self) -> None:
        """Of each product, what enters a node leaves it or is delivered. Sources need no supply."""
        network, flows, orders = self._network, self._flows, self._network.orders

        def row(node: Ints, product: Ints) -> Ints:
            return node * len(network.all_products.names) + product

        self._build.rows(
            len(network.names) * len(network.all_products.names),
            (row(flows.end, flows.product), flows.columns, 1),
            (
                row(flows.origin, flows.product),
                flows.columns,
                -1.0 * ~network.is_source[flows.origin],
            ),
            (row(network.site_count + orders.retailer, orders.product), self._delivery, -1),
            low=0,
            high=0,
        )

    def _add_objective(self, problem: Subproblem) -> Program:
        """One objective is optimised, and the other is the ε-constraint."""
        build, cost = self._build, self._build.cost()
        if problem.level is not None:
            build.rows(1, (0, self._served, 1), low=self._flows.needed)
            return build.program(cost)
        objective = np.zeros(build.column_count)
        objective[self._served] = -self._flows.unit
        if problem.budget is None:
            return build.program(objective)
        row = scaling.budget_row(cost, problem.budget)
        build.rows(1, (0, np.arange(len(cost)), row.entries), high=row.high)
        program = build.program(objective)
        program.column_high[row.barred] = program.column_low[row.barred]
        return program
