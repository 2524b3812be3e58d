"""A run's plans refer to lanes by number, so its network must load back exactly."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scn_deap.model.network import Echelon
from scn_deap.model.network_data import History
from scn_deap.tables.checks.consistency import contradictions, unmade_products
from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.builders import tiny_networks, tiny_wide_network
from tests.tables.dated import dated_tables
from tests.tables.forms import assert_same, save_csv, wide_rows

AWKWARD = [
    *("=1+1", "'=1+1", "-", "@x", "007", "7", "7.0", "NA", "Total", "Sum total", "1,200", "1,5"),
    *("a", "A", " a", "a ", "a\nb", "a\rb", "\ta", '"', "a;b;c;d", "# x", "(x)", "name", "unit"),
    *("from", "sep=;", "é", "e\u0301", "Алматы", "\ufeffa", "\0"),
]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)
AMOUNTS = st.sampled_from([1.2, 1.234, 0.125, 12.345, 1e-7]) | st.floats(1e-300, 1e15)


@st.composite
def networks(draw):
    network = draw(tiny_networks(rules=True, uncertain=True))

    def array(like, values):
        count = np.size(like)
        return np.reshape(draw(st.lists(values, min_size=count, max_size=count)), np.shape(like))

    counts = map(network.count, Echelon)
    names = [draw(st.lists(NAMES, min_size=n, max_size=n, unique=True)) for n in counts]
    dates = draw(st.lists(st.dates().map(str) | st.just("day 1"), max_size=3, unique=True))
    quantity = array(np.empty((len(dates), len(network.demand))), AMOUNTS | st.just(math.nan))
    order = np.array(draw(st.permutations(range(len(network.lane_to)))))
    return dataclasses.replace(
        network,
        names=tuple(name for group in names for name in group),
        latitude=array(network.latitude, st.floats(-90, 90) | st.sampled_from([math.nan, 43.238])),
        demand=array(network.demand, AMOUNTS),
        min_service=array(network.demand, st.floats(0, 1)),
        lane_from=network.lane_from[order],
        lane_to=network.lane_to[order],
        lane_cost=array(order, AMOUNTS),
        days=draw(AMOUNTS),
        history=History(tuple(dates), quantity) if dates else None,
    )


@settings(max_examples=50)
@given(network=networks())
def test_any_network_loads_back_exactly(tmp_path_factory, network):
    folder = tmp_path_factory.getbasetemp() / "written over and over"
    write_network(network, folder)
    assert_same(read_network(folder)[0], network)


def test_each_awkward_name_loads_back_among_plain_ones(tmp_path, water):
    for name in AWKWARD:
        names = [name if old in ("S1", "DC3", "R1") else old for old in water.names]
        network = dataclasses.replace(water, names=tuple(names))
        write_network(network, tmp_path)
        loaded, warnings = read_network(tmp_path)
        assert_same(loaded, network)
        assert warnings == []


def spelled_out(network):
    """A field that holds only defaults means the same as one that is absent."""
    unlisted = np.full(len(network.lane_to), math.nan)
    return dataclasses.replace(
        network,
        min_throughput=network.min_throughput,
        lane_terms=network.all_lane_terms,
        listed_km=unlisted if network.listed_km is None else network.listed_km,
    )


def test_networks_with_any_additions_load_back_exactly(tmp_path):
    drawn = [tiny_wide_network(seed, uncertain=seed % 2) for seed in range(80)]
    sound = [n for n in drawn if not [*contradictions(n), *unmade_products(n)] and n.demand.any()]
    assert len(sound) > 50
    for network in sound:
        write_network(network, tmp_path)
        loaded = read_network(tmp_path)[0]
        assert loaded.additions == network.additions
        assert_same(spelled_out(loaded), spelled_out(network))


def test_awkward_products_options_and_vehicles_load_back(tmp_path):
    wide = read_network(save_csv(tmp_path, wide_rows()))[0]
    for name in AWKWARD:
        parts = {"products": wide.products, "options": wide.options, "vehicles": wide.vehicles}
        network = dataclasses.replace(
            wide,
            names=(name, "Q", name, *wide.names[3:]),
            **{k: dataclasses.replace(v, names=(name, v.names[1])) for k, v in parts.items()},
        )
        write_network(network, tmp_path)
        loaded, warnings = read_network(tmp_path)
        assert_same(loaded, network)
        assert warnings == []


def test_files_are_plain_and_hold_no_formula(tmp_path, water):
    write_network(dataclasses.replace(water, names=("=1+1", *water.names[1:])), tmp_path)
    text = (tmp_path / "suppliers.csv").read_text()
    assert text == "name,capacity,unit_cost\n'=1+1,9000,0.4\nS2,8000,0.62\n"
    assert (tmp_path / "settings.csv").read_text() == "setting,value\ndays,7\nsourcing,single\n"


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_periods_and_limits_load_back(tmp_path, name):
    network = read_network(dated_tables(0))[0]
    renamed = network.edited(
        lambda it: dataclasses.replace(it, limits=dataclasses.replace(it.limits, names=(name,)))
    )
    renamed = renamed.over((name, "Feb", "Mar"), renamed.timeline)
    write_network(renamed, tmp_path)
    loaded = read_network(tmp_path)[0]
    assert (loaded.periods.names, loaded.limits.names) == (renamed.periods.names, (name,))
    assert [it.demand.sum() for it in loaded.timeline] == [
        it.demand.sum() for it in network.timeline
    ]
