"""The DEAP individual: twelve bits for each plant, DC and retailer."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Self
from zlib import crc32

import numpy as np
from deap import base

from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.costs import level_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan

BITS = 12
FULL = 2**BITS - 1
_PLACES = 1 << np.arange(BITS - 1, -1, -1)
_BITS_OF = ((np.arange(FULL + 1)[:, None] & _PLACES) > 0).astype(np.uint8)


def weights_for(count: int) -> tuple[float, ...]:
    return (-1.0, 1.0, *[-1.0] * (count - 2))


class Fitness(base.Fitness):  # type: ignore[misc]
    """Total cost, to be lowered, service level, to be raised, and any further values to be lowered.

    The weights follow the number of values that it is given.
    """

    weights = weights_for(2)

    def setValues(self, values: Sequence[float]) -> None:
        if len(values) != len(self.weights):
            self.weights = weights_for(len(values))
        super().setValues(values)

    values = property(base.Fitness.getValues, setValues, base.Fitness.delValues)

    def __deepcopy__(self, memo: object) -> Self:
        return copy(self)


class Individual(bytearray):
    """A string of bits, one to a byte, that DEAP's operators treat like a list.

    It may carry the plan that it stands for. The plan lapses as soon as a bit changes, so no
    operator has to remember to drop it.
    """

    def __init__(self, bits: Any = b"") -> None:
        super().__init__(bits)
        self.fitness = Fitness()
        self._plan: Plan | None = None
        self._stamp = 0

    @property
    def plan(self) -> Plan | None:
        return self._plan if self._stamp == crc32(self) else None

    @plan.setter
    def plan(self, plan: Plan | None) -> None:
        self._plan, self._stamp = plan, crc32(self)

    @property
    def genes(self) -> Ints:
        """The bits read as numbers from 0 to `FULL`, most significant bit first."""
        return np.frombuffer(self, np.uint8).reshape(-1, BITS) @ _PLACES

    @genes.setter
    def genes(self, genes: Ints) -> None:
        self[:] = _BITS_OF[genes].tobytes()

    def clone(self) -> Self:
        twin = type(self)(self)
        twin.fitness.weights, twin.fitness.wvalues = self.fitness.weights, self.fitness.wvalues
        twin._plan, twin._stamp = self._plan, self._stamp
        return twin

    def packed(self) -> bytes:
        """The bits, eight to a byte."""
        return np.packbits(np.frombuffer(self, np.uint8)).tobytes()

    def __deepcopy__(self, memo: object) -> Self:
        return self.clone()

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return unpack, (self.packed(), len(self), self.fitness.values, self.plan)


def unpack(packed: bytes, length: int, values: tuple[float, ...], plan: Plan | None) -> Individual:
    """Undo `Individual.packed`."""
    individual = Individual(np.unpackbits(np.frombuffer(packed, np.uint8), count=length).tobytes())
    if values:
        individual.fitness.values = values
    individual.plan = plan
    return individual


class Genome:
    """How a network's quantities map to genes. Gene `g` stands for node `first + g`.

    A site's gene is its load. A retailer's is what it gets; with service by distance, from nearby.
    Both are means over the periods. Against CO2, each retailer's gene is the plan's level.
    """

    def __init__(self, network: Network, demand: Demand) -> None:
        self.network, self.demand = network, demand
        self.first = network.count(Echelon.SUPPLIER)
        products, periods = network.all_products, network.period_count
        ceiling = demand.by_retailer(demand.ceiling).reshape(periods, -1).mean(axis=0)
        most = demand.ceiling.reshape(periods, -1).mean(axis=0)
        wanted = network.bills.exploded(totals(network.orders.product, most, len(products.names)))
        most_load = products.usage[self.first :] @ wanted
        capacity = np.minimum(
            network.capacity[self.first :], most_load if network.products else ceiling.sum()
        )
        self.scale: Floats = np.concatenate([capacity, ceiling])
        self.bits = BITS * len(self.scale)

    def quantities(self, individual: Individual) -> Floats:
        """The daily quantity of each plant, DC and retailer."""
        return np.asarray(individual.genes / FULL * self.scale)

    def decode(self, individual: Individual) -> tuple[Floats, float]:
        """All sites' loads, and the service that the retailers' genes ask for."""
        network, demand = self.network, self.demand
        quantities = np.append(np.full(self.first, np.inf), self.quantities(individual))
        loads, retailers = np.split(quantities, [network.site_count])
        if network.products or network.periods:  # each of its orders gets the same share
            shares = retailers / self.scale[-len(retailers) :].clip(1e-300)
            retailers = shares[demand.retailer % len(shares)] * demand.ceiling
        return loads, float((demand.size * demand.sales(retailers)).sum())

    def write(self, individual: Individual, plan: Plan) -> None:
        """Make an individual stand for a plan. A node in use never rounds to zero."""
        load = plan.load(self.network)[self.first :]
        served = plan.delivered if self.network.service_km is None else plan.nearby
        amounts = np.concatenate([load, served(self.network)])
        if self.network.co2_range:
            amounts[len(load) :] *= level_of(self.network, self.demand, plan)
        genes = np.rint(FULL * amounts / np.where(self.scale > 0, self.scale, 1.0))
        individual.genes = np.clip(genes, amounts > 0, FULL).astype(np.int64)
        individual.plan = plan

    def individual(self, plan: Plan) -> Individual:
        """A new individual for a plan, with its fitness."""
        individual = Individual()
        self.write(individual, plan)
        individual.fitness.values = objectives(self.network, self.demand, plan)
        return individual
