"""Partition crossover (Whitley, Hains and Howe, GECCO 2009) on two assignments of customers.

The customers that the two serve differently link their sites into groups. Each group serves the
same customers in both, so a child can take the cheaper of each.
"""

import numpy as np

from scn_deap.accelerators.kernels.capacitated_assignment.problem import LocationProblem
from scn_deap.model.arrays import Flags, Floats, Ints, totals


def site_groups(first: Ints, second: Ints, sites: int) -> Ints:
    """Each site's group, given each customer's site in the two assignments."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    links = coo_array((np.ones(len(first)), (first, second)), shape=(sites, sites))
    return np.asarray(csgraph.connected_components(links, directed=False)[1], np.int64)


def group_sums(group: Ints, values: Floats) -> Floats:
    """For each site, the sum over its group."""
    return np.asarray(totals(group, values, len(group))[group])


def cheaper_parts(problem: LocationProblem, first: Ints, second: Ints) -> Ints:
    """The first assignment, with those groups of the second that cost less or overload less.

    If that would break a limit on the number of sites, it takes only groups of the same number.
    """
    group = site_groups(first, second, len(problem.sites))
    (costs, opened), (other_costs, other_opened) = (_sites(problem, it) for it in (first, second))
    taken = group_sums(group, costs - other_costs) > 0
    if not problem.fewest <= np.where(taken, other_opened, opened).sum() <= problem.most:
        taken &= group_sums(group, 1.0 * opened - other_opened) == 0
    return np.where(taken[first], second, first)


def _sites(problem: LocationProblem, chosen: Ints) -> tuple[Floats, Flags]:
    """What each site costs, and whether it is open. An overload outweighs all real costs."""
    sites, count = problem.sites, len(problem.sites)
    load = totals(chosen, problem.size, count)
    opened = (load > 0) | sites["forced"]
    costs = totals(chosen, problem.cost[np.arange(len(chosen)), chosen], count)
    costs += sites["fixed_cost"] * opened
    return costs + problem.unserved * len(chosen) * (load > sites["capacity"] * (1 + 1e-12)), opened
