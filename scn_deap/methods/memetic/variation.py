"""The memetic method's operators. They work on whole genes, since a gene of zero closes a site."""

import math
import random
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.capacitated_assignment.partition import group_sums, site_groups
from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.costs import lane_costs, site_costs
from scn_deap.model.individual import FULL, Individual
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan


class MutationParameters(NamedTuple):
    most_sites: int = 3
    """Up to so many are closed, and up to so many opened."""
    retailer_rate: float = 0.1
    most_in_region: int = 2
    region: int = 4
    """A mutation in one region reaches as far as so many open sites do."""


MUTATION = MutationParameters()
REGION = (0.05, 0.5)
"""The range of the share of sites in a region."""


def random_individual(sites: int, retailers: int) -> Individual:
    """Serves a random share of the retailers from about half that share of the sites."""
    rng, share = _generator(), random.random()
    odds = np.repeat([share / 2, share], [sites, retailers])
    individual = Individual()
    individual.genes = FULL * (rng.random(len(odds)) < odds)
    return individual


def swap_genes(one: Individual, two: Individual) -> tuple[Individual, Individual]:
    """Uniform crossover: what both parents agree on stays."""
    first, second = one.genes, two.genes
    swapped = _generator().random(len(first)) < 0.5
    one.genes, two.genes = np.where(swapped, second, first), np.where(swapped, first, second)
    return one, two


def swap_region(
    one: Individual, two: Individual, network: Network
) -> tuple[Individual, Individual]:
    """Swap the genes of the sites nearest to a random retailer, up to half of them.

    Sites that share their customers stay together, so only its boundary needs mending.
    """
    rng, first, second = _generator(), one.genes, two.genes
    region = _sites_near_a_retailer(network, rng)
    region = region[: math.ceil(network.site_count * rng.uniform(*REGION))]
    first[region], second[region] = second[region], first[region]
    one.genes, two.genes = first, second
    return one, two


def swap_parts(one: Individual, two: Individual, network: Network) -> tuple[Individual, Individual]:
    """Partition crossover for the first child, where it gains; else a swap of regions."""
    better = _cheaper_parts(one.plan, two.plan, network) if one.plan and two.plan else None
    if better is None or not better.any():
        return swap_region(one, two, network)
    genes, sites = one.genes, np.flatnonzero(better) - network.count(Echelon.SUPPLIER)
    genes[sites] = two.genes[sites]
    one, two = swap_region(one, two, network)
    one.genes = genes
    return one, two


def _cheaper_parts(first: Plan, second: Plan, network: Network) -> Flags | None:
    """The sites of the groups that the second plan serves for less, unless it wins in all."""
    lanes = [plan.lanes[np.argsort(network.lane_to[plan.lanes])] for plan in (first, second)]
    if not np.array_equal(network.lane_to[lanes[0]], network.lane_to[lanes[1]]):
        return None
    group = site_groups(
        network.lane_from[lanes[0]], network.lane_from[lanes[1]], network.site_count
    )
    saving = group_sums(group, _site_costs(network, first) - _site_costs(network, second))
    return np.asarray(saving > 0) if (saving < 0).any() else None


def _site_costs(network: Network, plan: Plan) -> Floats:
    freight = totals(network.lane_from[plan.lanes], lane_costs(network, plan), network.site_count)
    return np.asarray(freight + np.add(*site_costs(network, plan)))


def exchange_sites(individual: Individual, sites: int) -> tuple[Individual]:
    """Close a few sites, open a few, and serve a few retailers more or fewer."""
    rng, genes = _generator(), individual.genes
    used = genes[:sites] > 0
    for candidates, gene in ((np.flatnonzero(used), 0), (np.flatnonzero(~used), FULL)):
        genes[rng.permutation(candidates)[: rng.integers(MUTATION.most_sites + 1)]] = gene
    changed = rng.random(len(genes) - sites) < MUTATION.retailer_rate
    genes[sites:][changed] = FULL * rng.integers(2)
    individual.genes = genes
    return (individual,)


def exchange_in_region(individual: Individual, network: Network) -> tuple[Individual]:
    """Close one or two of the open sites nearest to a random retailer, and open as many there."""
    rng, genes = _generator(), individual.genes
    near, count = _sites_near_a_retailer(network, rng), rng.integers(1, MUTATION.most_in_region + 1)
    used = genes[near] > 0
    for candidates, gene in ((near[used], 0), (near[~used], FULL)):
        reach = math.ceil(MUTATION.region * len(candidates) / max(used.sum(), 1))
        genes[rng.permutation(candidates[:reach])[:count]] = gene
    individual.genes = genes
    return (individual,)


def _sites_near_a_retailer(network: Network, rng: np.random.Generator) -> Ints:
    """The genes of the sites that can serve a random retailer, the cheapest first."""
    lanes = np.flatnonzero(network.lane_to == network.lane_to[rng.integers(len(network.lane_to))])
    lanes = lanes[np.argsort(network.lane_cost[lanes], kind="stable")]
    return np.asarray(network.lane_from[lanes] - network.count(Echelon.SUPPLIER))


def _generator() -> np.random.Generator:
    return np.random.default_rng(random.getrandbits(64))
