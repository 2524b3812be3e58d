"""Designs that leave only a few whole-number decisions are settled by HiGHS.

Where limits are tight all round, annealing can miss even a feasible plan of a tiny network.
"""

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.exact import design as exact
from scn_deap.exact.stages import StagedSolve
from scn_deap.exact.subproblem import Form, Subproblem
from scn_deap.model.costs import service_level
from scn_deap.model.plan import Plan

_MOST_NODES = 1000


def best_plan(
    instance: Instance, design: Design, service: float, start: Plan | None, deadline: float
) -> Plan | None:
    """The cheapest that reaches this service with the design, or else as much as it can.

    `start` is a plan of the design that reaches it.
    """
    network, demand, opened = instance.network, instance.demand, instance.options["open"]
    options = np.isin(np.flatnonzero(opened), design)
    within = exact.Design(exact.arcs_between(network, opened[design]), options)

    def solve(level: float | None, known: Plan | None) -> Plan | None:
        staged = StagedSolve(network, demand, Subproblem(level, design=within), deadline)
        if known:
            staged.start_from(known)
        staged.solve(Form.FULL, mip_max_nodes=_MOST_NODES)
        return staged.plan

    if plan := solve(service / demand.total, start):
        return plan
    highest = solve(None, None)
    return highest and solve(service_level(network, demand, highest), highest)
