"""The memetic method's operators. They work on whole genes, since a gene of zero closes a site."""

import math
import random
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, totals
from scn_deap.model.individual import FULL, Individual
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan, lane_costs, site_costs


class MutationParameters(NamedTuple):
    most_sites: int = 3
    """Up to so many are closed, and up to so many opened."""
    retailer_rate: float = 0.1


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

    Sites that share their customers stay together, so only the seam needs mending.
    """
    rng, first, second = _generator(), one.genes, two.genes
    lanes = np.flatnonzero(network.lane_to == network.lane_to[rng.integers(len(network.lane_to))])
    lanes = lanes[np.argsort(network.lane_cost[lanes], kind="stable")]
    count = min(len(lanes), math.ceil(network.site_count * rng.uniform(*REGION)))
    region = network.lane_from[lanes[:count]] - network.count(Echelon.SUPPLIER)
    first[region], second[region] = second[region], first[region]
    one.genes, two.genes = first, second
    return one, two


def swap_parts(one: Individual, two: Individual, network: Network) -> tuple[Individual, Individual]:
    """Partition crossover (Whitley, Hains and Howe, GECCO 2009), or else a swap of regions.

    The retailers that the parents serve differently link their sites into groups. Each group is a
    plan for the same retailers in both, so the first child can take the cheaper of each.
    """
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
    from scipy.sparse import coo_array, csgraph

    lanes = [plan.lanes[np.argsort(network.lane_to[plan.lanes])] for plan in (first, second)]
    if not np.array_equal(network.lane_to[lanes[0]], network.lane_to[lanes[1]]):
        return None
    sources, count = tuple(network.lane_from[it] for it in lanes), network.site_count
    links = coo_array((np.ones(len(lanes[0])), sources), shape=(count, count))
    groups, group = csgraph.connected_components(links, directed=False)
    saving = totals(group, _site_costs(network, first) - _site_costs(network, second), groups)
    return np.asarray(saving[group] > 0) if (saving < 0).any() else None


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


def _generator() -> np.random.Generator:
    return np.random.default_rng(random.getrandbits(64))
