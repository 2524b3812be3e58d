"""The baseline and outages on random networks that mix all rules."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scn_deap import Settings
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon
from scn_deap.model.today import todays_network
from scn_deap.model.violations import violations
from scn_deap.rerouting import outages as module
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.rerouting.core import QUICK
from scn_deap.rerouting.outages import outages
from tests.general.draw import tiny_general_network
from tests.general.oracle import general_brute_force


def check(seed):
    network = tiny_general_network(seed)
    existing = network.site_echelon != Echelon.SUPPLIER
    network = network.edited(
        lambda it: replace(it, existing=existing, max_co2=None, service_km=None)
    )
    today, (plan, figures) = todays_network(network), price_baseline(network, Settings())
    demand = Demand.of(today, "mean")
    if (top := general_brute_force(today, []).highest_service) is None:
        assert violations(today, demand, plan)
        assert figures["problems"]
        return
    assert figures["service_level"] == pytest.approx(top, abs=1e-7)
    assert figures["total_cost"] == pytest.approx(
        general_brute_force(today, [top - 1e-10]).costs[0]
    )
    assert objectives(today, demand, plan)[0] == figures["total_cost"]

    solved = {one.flows: one for one in outages(today, Settings(), plan)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "QUICK", QUICK._replace(whole_size=-1))
        rounded = {(one.site, one.echelon): one for one in outages(today, Settings(), plan)}
    for one in solved.values():
        site = next(
            at
            for at, it in enumerate(zip(today.names, today.echelon, strict=True))
            if it == one[:2]
        )
        for flows in (one.flows, rounded[one[:2]].flows):
            assert flows.shipped(today)[site] == flows.received(today)[site] == 0
            assert np.all(flows.filled(today) <= plan.filled(today) + 1e-7)
        assert rounded[one[:2]].lost_sales == pytest.approx(one.lost_sales, abs=1e-6)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_baseline_is_the_optimum_and_both_ways_of_routing_lose_the_same(seed):
    check(seed)
