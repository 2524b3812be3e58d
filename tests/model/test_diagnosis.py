import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog, minimize

from scn_deap.errors import InputError
from scn_deap.model.conflicts import rule_conflicts
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import bottleneck, network_warnings, service_ceiling
from scn_deap.model.network import Echelon, Status
from scn_deap.preferences import refuse_impossible
from scn_deap.settings import Settings
from tests.builders import build, tiny_networks


def most_delivered(network, usable, floor):
    """By linear programming, over the usable lanes; None if the floors cannot be met."""
    nodes, first = np.arange(len(network.names))[:, None], network.site_count
    out, into = (nodes == network.lane_from) * 1.0, (nodes == network.lane_to) * 1.0
    through = ~network.is_source
    rows = [out[:first], (out - into)[:first][through], into[first:], -into[first:]]
    bounds = [np.minimum(network.capacity, 1e6), np.zeros(through.sum()), network.demand, -floor]
    result = linprog(
        -into[first:].sum(axis=0),
        np.vstack(rows),
        np.concatenate(bounds),
        bounds=[(0, None if lane else 0) for lane in usable],
    )
    return -result.fun if result.status == 0 else None


def best_delivery(network, floor):
    """The most delivered under all rules, by trying every set of sites and of sources."""
    choices = []
    for echelon in (Echelon.PLANT, Echelon.DC):
        members = set(np.flatnonzero(network.echelon == echelon))
        forced = {site for site in members if network.status[site] == Status.OPEN}
        sets = itertools.combinations(members, min(network.site_limit(echelon), len(members)))
        choices.append([members - set(kept) for kept in sets if forced <= set(kept)])
    arrivals = [np.flatnonzero(network.lane_to == r) for r in range(len(network.names))]
    picks = [lanes for lanes in arrivals[network.site_count :] if len(lanes)]
    found = []
    for plants, dcs in itertools.product(*choices):
        closed = [*plants, *dcs, *np.flatnonzero(network.status == Status.CLOSED)]
        usable = ~np.isin(network.lane_from, closed)
        for lanes in [()] if network.split_sourcing else itertools.product(*picks):
            picked = np.isin(np.arange(len(usable)), lanes) | network.split_sourcing
            upstream = network.lane_to < network.site_count
            found.append(most_delivered(network, usable & (picked | upstream), floor))
    return max((amount for amount in found if amount is not None), default=None)


def two_dcs(*, first=None, second=None, retailers=None, **options):
    """A serves X and Y; B serves Z."""
    shops = {name: {"demand": 10} | (retailers or {}).get(name, {}) for name in "XYZ"}
    lanes = {("A", "X"): 1, ("A", "Y"): 1, ("B", "Z"): 1}
    return build(dcs={"A": first or {}, "B": second or {}}, retailers=shops, lanes=lanes, **options)


def conflicts(network):
    return " ".join(rule_conflicts(network, Demand.of(network, "mean")))


@given(tiny_networks())
def test_ceiling_is_the_maximum_flow_when_sourcing_is_split(network):
    network = dataclasses.replace(network, split_sourcing=True)
    best = best_delivery(network, 0 * network.demand) / network.demand.sum()
    assert service_ceiling(network, Demand.of(network, "mean")) == pytest.approx(best, abs=1e-7)
    assert ("cover" in bottleneck(network) or "No capacity" in bottleneck(network)) == (
        best > 1 - 1e-9
    )


@settings(max_examples=60)
@given(tiny_networks(rules=True))
def test_no_plan_beats_the_ceiling_or_meets_rules_said_to_conflict(network):
    demand = Demand.of(network, "mean")
    if best := best_delivery(network, demand.floor):
        assert best / demand.total <= service_ceiling(network, demand) + 1e-7
        assert rule_conflicts(network, demand) == []


def test_gaussian_ceiling_is_the_best_split_of_the_bottleneck():
    shops = {"X": {"demand_sd": 2}, "Y": {"demand_sd": 6}}
    network = two_dcs(first={"capacity": 23}, retailers=shops)
    demand = Demand.of(network, "gaussian")
    best = minimize(lambda x: -demand.service_level(np.array([x[0], 23 - x[0], 10])), [11])
    assert service_ceiling(network, demand) == pytest.approx(-best.fun, abs=1e-7)


def test_bottleneck_of_water_is_its_plants(water):
    assert bottleneck(water) == (
        "Plants P1, P2 and P3 can handle at most 15,500 a day, against a demand of 17,000, "
        "so service cannot exceed 91.2%."
    )
    assert network_warnings(water) == [bottleneck(water)]


def test_a_local_bottleneck_names_who_is_short():
    text = bottleneck(two_dcs(first={"capacity": 14}, second={"capacity": 99}))
    assert "DC A can handle at most 14 a day, against the 20 wanted by X and Y" in text
    assert "80.0%" in text


def test_enough_capacity_gives_no_warning():
    assert network_warnings(two_dcs()) == []
    assert bottleneck(two_dcs()) == "No capacity limits service."
    assert "the DCs have the least, 45" in bottleneck(
        two_dcs(first={"capacity": 30}, second={"capacity": 15})
    )


def test_unreachable_retailers_and_idle_sites_are_warnings():
    shops = {"X": {"demand": 3}, "Y": {"demand": 1}}
    network = build(dcs={"A": {}, "B": {}}, retailers=shops, lanes={("A", "X"): 1})
    unreachable, idle = network_warnings(network)
    assert "retailer Y: 25.0% of demand" in unreachable
    assert "out of DC B" in idle


MUST = {"min_service": 1}
OPEN, CLOSED = {"status": Status.OPEN}, {"status": Status.CLOSED}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"first": OPEN, "second": OPEN, "max_dcs": 1}, "2 must be open (A and B: status open)"),
        ({"first": OPEN, "retailers": {"Z": MUST}, "max_dcs": 1}, "B: the only way to meet"),
        ({"second": CLOSED, "retailers": {"Z": MUST}}, "retailer Z cannot be met: no open route"),
        ({"second": {"capacity": 7}, "retailers": {"Z": MUST}}, "can deliver at most 7"),
        ({"first": {"capacity": 15}, "retailers": {"X": MUST, "Y": MUST}}, "X and Y takes 20"),
        ({"first": CLOSED, "second": {"capacity": 0}}, "Nothing can be delivered"),
        ({"max_dcs": 0}, "Nothing can be delivered"),
    ],
)
def test_rules_that_cannot_be_met_are_explained(options, words):
    assert words in conflicts(two_dcs(**options))


def test_a_site_count_can_be_the_limit(water):
    network = dataclasses.replace(water, max_dcs=1, min_service=np.full(4, 0.5))
    assert "With max_dcs = 1, the DCs can handle at most 8,000 a day" in bottleneck(network)
    assert "takes 8,500 a day. With max_dcs = 1" in conflicts(network)


def test_single_sourcing_is_not_blamed_for_a_plant_that_all_sources_share():
    lanes = {("P", "A"): 1, ("P", "B"): 1, ("A", "X"): 1, ("B", "X"): 1}
    shops = {"X": {"demand": 10} | MUST}
    short = build(
        plants={"P": {"capacity": 6}}, dcs={"A": {}, "B": {}}, retailers=shops, lanes=lanes
    )
    assert bottleneck(short).startswith("Plant P can handle at most 6 a day")
    assert "sourc" not in bottleneck(short) + conflicts(short)
    narrow = dataclasses.replace(short, capacity=np.array([99.0, 6, 6]))
    assert "any single source" in bottleneck(narrow)
    assert "set sourcing to split" in conflicts(narrow)


@pytest.mark.parametrize(
    ("capacity", "demand", "cause"),
    [
        (9, "mean", "DC A can handle at most 9 a day"),
        (20, "gaussian", "above its mean. DC A can handle at most 20"),
    ],
)
def test_a_refusal_names_only_what_stands_in_the_way(capacity, demand, cause):
    shops = {name: {"demand": 10, "demand_sd": 5} for name in "XY"} | {"Z": {"demand": 1}}
    lanes = {("A", "X"): 1, ("A", "Y"): 1}
    network = build(dcs={"A": {"capacity": capacity}}, retailers=shops, lanes=lanes)
    with pytest.raises(InputError, match=cause) as refusal:
        refuse_impossible(network, Settings(service=0.9, demand=demand))
    assert "Z" not in str(refusal.value)
