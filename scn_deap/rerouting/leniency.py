"""Given sites may be unable to keep all of a network's rules. Those that they can are kept."""

import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.costs import service_level
from scn_deap.model.demand import Demand
from scn_deap.model.design import SLACK
from scn_deap.model.network import Network
from scn_deap.model.outline import outline
from scn_deap.model.plan import Plan
from scn_deap.model.throughput import Commodities
from scn_deap.model.violations import violations
from scn_deap.rerouting.core import service_slack
from scn_deap.rerouting.lanes import with_whole
from scn_deap.rerouting.routing import Rerouter, Routing


class Rule(NamedTuple):
    """`subject` is a site, the name of a limit, or the retailers whose `min_service` is meant."""

    kind: str
    subject: int | str | tuple[int, ...] = ()


class Lenient(NamedTuple):
    """A plan, and the rerouter whose rules it keeps."""

    plan: Plan
    proven: bool
    rerouter: Rerouter


_MAX_CO2 = Rule("max_co2")


def rules_of(network: Network, demand: Demand) -> list[Rule]:
    """Those that can rule out every plan, the most binding first. Initial stock is among them.

    A `min_service` that is plainly out of reach is left out, so that it spoils no other.
    """
    products, periods = network.all_products, network.timeline
    limits = dict.fromkeys(name for one in periods if one.limits for name in one.limits.names)
    floors = network.min_service > 0
    if floors.any():
        typical, mean = outline(replace(network, min_throughput=np.zeros(0)), demand)
        most = Commodities.of(typical, mean).together.throughput()[network.site_count :]
        floors &= mean.retailer_floor <= most * (1 + SLACK)

    def at_sites(kind: str, amounts: Floats) -> list[Rule]:
        return [Rule(kind, site) for site in np.flatnonzero(amounts.any(axis=1)).tolist()]

    return [
        *at_sites("initial_stock", products.initial_stock),
        *(Rule("limit", name) for name in limits),
        *[Rule("min_service", tuple(np.flatnonzero(floors).tolist()))] * bool(floors.any()),
        *at_sites("final_stock", products.final_stock),
        *at_sites("min_throughput", network.stacked("min_throughput").T),
        *[_MAX_CO2] * (network.max_co2 is not None),
    ]


def keeping(network: Network, rules: Collection[Rule]) -> Network:
    """The network with only these of the rules."""

    def flags(kind: str, count: int = network.site_count) -> Flags:
        return np.isin(np.arange(count), [rule.subject for rule in rules if rule.kind == kind])

    first, last = flags("initial_stock"), flags("final_stock")

    def edit(one: Network) -> Network:
        limits, products = one.limits, one.products
        if limits:
            kept = np.array([Rule("limit", name) in rules for name in limits.names])[limits.limit]
            least, most = np.where(kept, limits.min, -np.inf), np.where(kept, limits.max, np.inf)
            limits = replace(limits, min=least, max=most)
        if products:
            products = replace(
                products,
                initial_stock=products.initial_stock * first[:, None],
                final_stock=products.final_stock * last[:, None],
            )
        return replace(
            one,
            limits=limits,
            products=products,
            initial_stock=one.initial_stock * first,
            final_stock=one.final_stock * last,
            min_service=one.min_service * flags("min_service", len(one.demand)),
            min_throughput=one.min_throughput * flags("min_throughput"),
            max_co2=one.max_co2 if _MAX_CO2 in rules else None,
        )

    return network.edited(edit)


class LenientRerouter:
    """Like a rerouter, and always with a plan."""

    def __init__(self, strict: Rerouter) -> None:
        self._strict, self._rerouters = strict, dict[tuple[Rule, ...], Rerouter]()

    def route(self, rules: Sequence[Rule], level: float, design: Ints | None = None) -> Lenient:
        """Rules come before service, but for `max_co2`, which serving less would always keep."""
        hard = tuple(rule for rule in rules if rule != _MAX_CO2)
        kept, (plan, proven) = hard, self._keeping(hard).route(level, design)
        if plan is None and hard:
            kept, (plan, sure) = (), self._keeping(()).route(level, design)
            proven &= sure
        if plan is None:
            plan, proven = Plan.empty(self._strict.network), False
        waiting = [group for group in (tuple(rules[len(hard) :]), hard[len(kept) :]) if group]
        while waiting:  # a group that cannot be added is halved
            group = waiting.pop()
            found, sure = self._also_keeping(kept + group, plan, level, design)
            proven &= sure
            if found:
                kept, plan = kept + group, found
            elif half := len(group) // 2:
                waiting += [group[half:], group[:half]]
        return Lenient(plan, proven, self._keeping(kept))

    def _also_keeping(
        self, rules: tuple[Rule, ...], plan: Plan, level: float, design: Ints | None
    ) -> Routing:
        rerouter = self._keeping(rules)
        network, demand = rerouter.network, rerouter.demand
        if not violations(network, demand, plan):
            return Routing(plan, True)
        if time.time() >= rerouter.deadline:
            return Routing(None, False)
        found, sure = rerouter.route(level, design)
        if found and _MAX_CO2 in rules:
            lost = service_level(network, demand, plan) - service_level(network, demand, found)
            return Routing(found if lost <= service_slack(demand) else None, sure)
        return Routing(found, sure)

    def _keeping(self, rules: tuple[Rule, ...]) -> Rerouter:
        """The last few are remembered, with their linear programs."""
        if (rerouter := self._rerouters.pop(rules, None)) is None:
            strict = self._strict
            network = with_whole(keeping(strict.network, rules), strict.demand.whole)
            floors = np.tile(network.min_service, network.period_count)
            demand = replace(strict.demand, min_service=floors)
            rerouter = replace(strict, network=network, demand=demand)
        self._rerouters = dict([*self._rerouters.items(), (rules, rerouter)][-4:])
        return rerouter
