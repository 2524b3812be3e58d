"""The variables that rules share, and the means to add to a program."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.arcs import Sources
from scn_deap.formulation.builder import Builder, Value
from scn_deap.formulation.ceilings import Ceilings, ceilings_of, has_minimums
from scn_deap.formulation.linear import Linear
from scn_deap.formulation.subproblem import Form, Subproblem, built_flags, service_needed
from scn_deap.formulation.units import quantity_unit
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.network import COUNTED, Echelon, Network, Status
from scn_deap.model.plan import Plan


class Model(Builder):
    """Every array is by period first. Amounts are by size, and counted in `unit`.

    `most` holds their ceilings, and `least_order` and `most_order` the range of each delivery.
    """

    def __init__(
        self,
        network: Network,
        demand: Demand,
        known: Approximations,
        problem: Subproblem,
        form: Form,
    ) -> None:
        super().__init__()
        self.network, self.demand, self.approximations = network, demand, known
        self.problem, self.form, self.unit = problem, form, quantity_unit(demand)
        self.cost, self.co2 = Linear.zeros(), Linear.zeros(network.period_count)
        self.refiners: list[Callable[[Floats], bool]] = []
        """Each looks at a solution, and tells whether that has refined the `approximations`."""
        self.decided: Ints = np.zeros(0, np.int64)
        """The columns of all `decisions`."""
        self.lane, self.product, _ = network.arcs
        self.origin, self.end = network.lane_from[self.lane], network.lane_to[self.lane]
        self.size = network.all_products.size
        self.tied = np.zeros((network.period_count, len(self.lane)), np.bool_)
        """The arcs that some rule has tied to the opening of their origin."""
        self.most = self._ceilings()
        self.flow = self._flows()

    def decisions(
        self,
        high: ArrayLike,
        low: ArrayLike = 0.0,
        *,
        value: Value,
        lasting: Flags | None = None,
        whole: bool = True,
    ) -> Linear:
        """Whole numbers, unless the form relaxes them or takes them from a plan."""
        if self.form == Form.FLOWS:
            plan = self.problem.within.like
            assert plan is not None
            low = high = np.maximum(np.minimum(value(plan), high), low)
        integer = whole and self.form.is_mip
        decided = self.variables(high, low, value=value, integer=integer, lasting=lasting)
        self.decided = np.union1d(self.decided, decided.column)
        return decided

    def pay(self, money: Linear) -> None:
        """Add each period's money to the cost, discounted."""
        discount = self.network.discount.reshape(-1, *[1] * (len(money.shape) - 1))
        self.cost += (money * discount).sum()

    def pay_for(self, amount: Linear, rate: ArrayLike) -> None:
        """Pay a rate for each unit of size, each time that the period comes round."""
        self.pay(amount * rate * (self.network.repeats * self.unit))

    def of_orders(self, quantity: Floats) -> Floats:
        """Quantities, as `Demand` has them, as the program counts them."""
        return (quantity * self.demand.size / self.unit).reshape(self.network.period_count, -1)

    def _ceilings(self) -> Ceilings:
        """Where any plan can be scaled down at no cost, none needs to carry more than it must."""
        network, demand, problem = self.network, self.demand, self.problem
        self.least_order, self.most_order = problem.deliveries or (demand.floor, demand.ceiling)
        needed = service_needed(demand, problem.level or 0.0)
        is_specific = self.form.is_mip and not demand.uncertain
        if is_specific and needed >= demand.total:
            self.least_order = self.most_order
        floors = np.maximum(demand.by_retailer(self.least_order), demand.shared_floor)
        self.least_volume = max(needed, float(floors.sum())) / self.unit
        scalable = network.passes_through and network.objective == "cost"
        scalable &= is_specific and problem.level is not None and not has_minimums(network)
        most = ceilings_of(
            network,
            problem.within.usable_sites(network),
            problem.within.usable_arcs(network),
            self.of_orders(self.most_order) * self.unit,
            self.least_volume * self.unit if scalable else math.inf,
        )
        return Ceilings(*(amounts / self.unit for amounts in most))

    def _flows(self) -> Linear:
        """By arc."""
        network, most, given = self.network, self.most.arc.copy(), Linear.zeros()
        if self.form == Form.ASSIGNED:
            sources, chosen = self.assignment
            at = sources.period, sources.arc
            whole = chosen[sources.link] * most[at]
            given, most[at] = whole.by(np.ravel_multi_index(at, most.shape), *most.shape), 0.0
        return given + self.variables(most, value=lambda plan: plan.on_arcs(network) / self.unit)

    @cached_property
    def assignment(self) -> tuple[Sources, Linear]:
        """In `Form.ASSIGNED`, the share of its customer's demand that each link brings."""
        network, sources = self.network, Sources.among(self.network, self.most.arc > 0)
        shares = np.ones(len(sources.site))
        return sources, self.variables(
            shares, value=lambda it: sources.total(it.on_arcs(network)) > 0
        )

    @cached_property
    def delivered(self) -> Linear:
        """By order. Under Gaussian demand, a few orders may be kept whole."""
        demand, (retailer, product, _) = self.demand, self.network.orders
        if self.form == Form.ASSIGNED:
            return self.received[:, self.network.site_count + retailer, product]
        whole = demand.whole and demand.uncertain and self.approximations.are_fine
        return self.variables(
            self.of_orders(self.most_order),
            self.of_orders(self.least_order),
            integer=whole and self.form.is_mip and self.unit == 1,
            value=lambda plan: self.of_orders(plan.filled(self.network)),
        )

    @cached_property
    def sold(self) -> Linear:
        """By order. Under Gaussian demand, it is less than what is delivered."""
        if not (demand := self.demand).uncertain:
            return self.delivered
        return self.variables(
            self.of_orders(demand.expected),
            value=lambda plan: self.of_orders(demand.sales(plan.filled(self.network))),
        )

    @cached_property
    def sent(self) -> Linear:
        """By site and product."""
        count = len(self.size)
        return self.flow.by(self.origin * count + self.product, self.network.site_count, count)

    @cached_property
    def received(self) -> Linear:
        """By node and product."""
        count = len(self.size)
        return self.flow.by(self.end * count + self.product, len(self.network.names), count)

    @cached_property
    def carried(self) -> Linear:
        """Each lane's load."""
        return self.flow.by(self.lane, len(self.network.lane_to))

    @cached_property
    def made(self) -> Linear:
        """By site and product, what is bought or built there."""
        network, makes = self.network, self.network.stacked("makes")
        if network.passes_through:
            return self.sent * makes
        scale = self.size / self.unit
        return self.variables(
            self.most.work * makes, value=lambda it: it.work(network).done * scale
        )

    @cached_property
    def stock(self) -> Linear:
        """By site and product, at the period's end."""
        scale = self.size / self.unit
        return self.variables(self.most.stock, value=lambda plan: plan.held(self.network) * scale)

    @cached_property
    def work(self) -> Linear:
        """By site and product, what counts towards the load."""
        network = self.network
        if network.passes_through:
            return self.sent
        passes, receipts = ~network.stacked("makes"), network.counts_receipts
        received = self.received[:, : network.site_count]
        passed: Linear = received * (passes & receipts) + self.sent * (passes & ~receipts)
        return self.made + passed

    @cached_property
    def usage(self) -> Floats:
        """By site and product, the load of a unit of size."""
        return np.asarray(self.network.stacked("all_products.usage") / self.size)

    @cached_property
    def load(self) -> Linear:
        """By site."""
        return (self.work * self.usage).sum(-1)

    @cached_property
    def most_load(self) -> Floats:
        heaviest = (self.usage * self.network.stacked("all_products.handled")).max(axis=2)
        return np.asarray(self.most.all_work * heaviest)

    @cached_property
    def is_open(self) -> Linear:
        """By site."""
        least, most = self._opening_range
        lasting = (self.network.site_echelon != Echelon.SUPPLIER) & (self.network.phasing == "none")
        return self.decisions(most, least, value=self.opened_in, lasting=lasting)

    @cached_property
    def built(self) -> Linear:
        """By option, whether its site is open in it."""
        network, site = self.network, self.network.all_options.site
        has_choice = network.has_options[site]
        lasting = np.full(len(site), network.phasing == "none")
        allowed = has_choice & self.problem.within.options & self._opening_range[1][:, site]
        chosen = self.decisions(allowed, value=self.built_in, lasting=lasting)
        return chosen + self.is_open[:, site] * ~has_choice

    def opened_in(self, plan: Plan) -> Flags:
        """By site, whether it is open where a plan is taken as a solution."""
        return np.asarray((plan.options(self.network) != CLOSED) | self._opening_range[0])

    def built_in(self, plan: Plan) -> Flags:
        """The same by option."""
        design = plan.options(self.network)
        design = np.where(design == CLOSED, plan.built(self.network), design)
        return built_flags(self.network, np.where(self.opened_in(plan), design, CLOSED))

    @cached_property
    def _opening_range(self) -> tuple[Flags, Flags]:
        """A site is simply open where that can do no harm, and closed where it can do no good."""
        network, problem, within = self.network, self.problem, self.problem.within
        status, echelon = network.stacked("status"), network.site_echelon
        usable = within.usable_sites(network) & (status != Status.CLOSED)
        busy = self.most.shipped > 0
        harmless = (network.stacked("min_throughput") == 0) & ~network.is_counted_by_limits
        harmless &= ~network.all_products.final_stock.any(axis=1)
        free, may_idle = echelon == Echelon.SUPPLIER, network.opening_cost < 0
        ignores_cost = problem.level is None and problem.budget is None and not network.periods
        costless = ignores_cost | (
            network.fixed_cost + network.investment + network.has_options == 0
        )
        for counted in COUNTED:
            unlimited = network.site_limit(counted) >= network.count(counted)
            free |= (echelon == counted) & costless & unlimited & (status == status[0]).all(axis=0)
            may_idle |= (echelon == counted) & (network.site_minimum(counted) > 0)
        may_idle |= (
            network.is_counted_by_limits | bool(network.periods) | (not network.passes_through)
        )
        least = (status == Status.OPEN) | (usable & busy.any(axis=0) & harmless.all(axis=0) & free)
        least |= within.all_open & usable & (echelon != Echelon.SUPPLIER)
        return least, usable & (least | busy | may_idle)
