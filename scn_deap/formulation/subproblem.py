"""One ε-constraint subproblem, what it may use, and the forms in which it goes to the solver."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from scn_deap.formulation.arcs import single_sourced
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan


class Form(Enum):
    FULL = auto()
    """The model itself."""
    RELAXED = auto()
    """Several sources and parts of trips are allowed, and only cheap arcs are tied to sites."""
    LINEAR = auto()
    """`RELAXED` with nothing whole. The level enters only through the last row."""
    STRONG = auto()
    """`LINEAR` with every arc tied to its site."""
    ASSIGNED = auto()
    """`STRONG`, with one column for all that a customer gets from a site. It is far smaller, and
    holds only where all demand must be served from single sources, over one lane from each."""
    FLOWS = auto()
    """Every decision is that of a given plan, and only the quantities are free."""

    @property
    def is_mip(self) -> bool:
        return self in (Form.FULL, Form.RELAXED)


@dataclass(frozen=True, eq=False)
class Restriction:
    """What a plan may use, as flags by period for the network's `arcs` and `all_options`.

    With `all_open`, each plant and DC that has an option left is open. `like` is the plan whose
    decisions `Form.FLOWS` takes.
    """

    arcs: Flags | bool = True
    options: Flags | bool = True
    all_open: bool = False
    like: Plan | None = None

    @classmethod
    def to_design(cls, network: Network, design: Ints, *, all_open: bool = False) -> Self:
        """A design's plants and DCs, as they are built, and any supplier."""
        suppliers = network.echelon[network.all_options.site] == Echelon.SUPPLIER
        return cls(True, built_flags(network, design) | suppliers, all_open)

    @classmethod
    def to_decisions(cls, network: Network, plan: Plan, arcs: Flags | bool = True) -> Self:
        """With a plan's sources too, among some arcs. Whoever has several keeps the main one."""
        sites = replace(cls.to_design(network, plan.options(network), all_open=True), arcs=arcs)
        arcs = single_sourced(network, sites.usable_arcs(network), plan.on_arcs(network))
        return replace(sites, arcs=arcs, like=plan)

    def allows(self, network: Network, plan: Plan) -> bool:
        built, usable = built_flags(network, plan.options(network)), self.usable_sites(network)
        unopened = (
            usable & (plan.options(network) == CLOSED) & (network.site_echelon != Echelon.SUPPLIER)
        )
        barred = (plan.on_arcs(network) > 0) & ~self.usable_arcs(network)
        return not (
            barred.any() or np.any(built > self.options) or (self.all_open and unopened.any())
        )

    def usable_sites(self, network: Network) -> Flags:
        """By period and site."""
        site = network.all_options.site
        options = np.broadcast_to(self.options, (network.period_count, len(site)))
        firsts = np.searchsorted(site, np.arange(network.site_count))
        return np.asarray(np.logical_or.reduceat(options, firsts, axis=1))

    def usable_arcs(self, network: Network) -> Flags:
        """By period and arc: those that are allowed and carried, between usable sites."""
        nodes = np.ones((network.period_count, len(network.names)), np.bool_)
        nodes[:, : network.site_count] = self.usable_sites(network)
        lanes = nodes[:, network.lane_from] & nodes[:, network.lane_to]
        return np.asarray(self.arcs & lanes[:, network.arcs.lane] & ~np.isnan(network.arc_freight))


def built_flags(network: Network, design: Ints) -> Flags:
    """By period and option, whether a design has it."""
    site = network.all_options.site
    return np.asarray(design[:, site] == np.arange(len(site)))


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The cheapest plan that reaches `level`; without one, the highest level within `budget`.

    `deliveries` gives each order's least and most.
    """

    level: float | None
    budget: float | None = None
    within: Restriction = field(default_factory=Restriction)
    deliveries: tuple[Floats, Floats] | None = None


def service_needed(demand: Demand, level: float) -> float:
    """A level as an amount, by size. However large the demand, rounding takes no unit off."""
    if demand.whole and not demand.uncertain:
        return float(math.ceil(level * demand.total - min(SERVICE_SLACK * demand.total, 0.5)))
    return level * demand.total
