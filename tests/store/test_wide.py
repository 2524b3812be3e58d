"""The run folder and the tables of a network with products, options and vehicles."""

import json
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from deap import tools

from scn_deap import InputError, Network, Run, Settings, load_network
from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.individual import Genome
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units
from scn_deap.model.violations import violations
from scn_deap.store.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.store.folder import load_run
from scn_deap.text import from_cell
from tests.builders import build
from tests.store.samples import nasty_network, sample_run, without_digests

INPUT = {
    "plants": "name,capacity\nP,100",
    "dcs": "name\nD",
    "site_options": "site,option,capacity,fixed_cost\nD,small,10,5\nD,+large,50,9",
    "products": "name,size\nA,1\n=B,2",
    "demand": "retailer,product,demand\nR,A,5\nR,=B,8",
    "vehicles": 'name,capacity,cost_per_trip,cost_per_km\n"van, old",10,3,0.5',
    "lanes": 'from,to,vehicle,km,unit_cost\nP,D,,7,1\nD,R,"van, old",4,1',
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """One plan sends 4.5 of A, the other all that is wanted."""
    folder = tmp_path_factory.mktemp("input")
    for name, text in INPUT.items():
        (folder / f"{name}.csv").write_text(text)
    network = load_network(folder)
    demand, hall_of_fame = Demand.of(network, "mean"), HallOfFame()
    for quantities in ([4.5, 0, 4.5, 0], [5.0, 8, 5, 8]):
        plan = Plan.from_arcs(network, np.arange(4), np.array(quantities))
        assert not violations(network, demand, plan)
        hall_of_fame.update([Genome(network, demand).individual(plan)])
    return Run(network, Settings(), hall_of_fame, tools.Logbook())


def flows_of(members):
    return [(one.plan.lanes.tolist(), one.plan.products.tolist()) for one in members]


def test_flows_name_products_and_vehicles_and_count_each_trip_once(run, tmp_path):
    run.save(tmp_path)
    assert (tmp_path / "flows.csv").read_text().splitlines() == [
        "plan,from,to,product,vehicle,quantity,trips",
        "1,P,D,A,,4.5,",
        '1,D,R,A,"van, old",4.5,1',
        "2,P,D,A,,5,",
        "2,P,D,'=B,,8,",
        '2,D,R,A,"van, old",5,3',  # 5 + 2 * 8 in vans of 10
        '2,D,R,\'=B,"van, old",8,0',
    ]
    sites = ["plan,site,option,load", "1,P,,4.5", "1,D,small,4.5", "2,P,,21", "2,D,'+large,21"]
    assert (tmp_path / "sites.csv").read_text().splitlines() == sites


def test_a_vehicle_that_is_only_a_label_makes_no_trips(run):
    vehicles = replace(run.network.vehicles, capacity=np.array([np.inf]))
    labelled = replace(run, network=replace(run.network, vehicles=vehicles))
    assert list(labelled.table("flows"))[3:] == ["product", "vehicle", "quantity"]


def test_products_pass_through_the_hall_of_fame_and_the_checkpoint(run, tmp_path):
    run.save(tmp_path)
    loaded, members = load_run(tmp_path), list(run.hall_of_fame)
    assert flows_of(loaded.hall_of_fame) == flows_of(members)
    state = Checkpoint([(members[::-1], {})], members, [])
    write_checkpoint(state, tmp_path, fingerprint_of(run.network, run.settings))
    state = read_checkpoint(tmp_path, fingerprint_of(loaded.network, loaded.settings))
    assert flows_of(state.hall_of_fame + state.islands[0][0]) == flows_of(members + members[::-1])


@pytest.mark.parametrize("products", [{}, {"products": [0, 2]}, {"products": [0, 1]}])
def test_a_plan_with_other_products_is_refused(run, tmp_path, products):
    run.save(tmp_path)
    path = tmp_path / "hall_of_fame.json"
    saved = json.loads(path.read_text())
    saved["individuals"][0]["plan"] = {"lanes": [0, 1], "quantity": [4.5, 4.5], **products}
    path.write_text(json.dumps(saved))
    without_digests(tmp_path)
    with pytest.raises(InputError, match="plan 1 does not fit"):
        load_run(tmp_path)


def test_the_fingerprint_covers_every_number_of_the_additions(run):
    network, one = run.network, np.ones(1, np.int64)
    network = replace(network, latitude=np.arange(3.0), longitude=np.zeros(3), listed_km=None)
    changes = [
        {"per_product_sourcing": True},
        {"min_throughput": np.ones(2)},
        {"min_plants": 1},
        {"min_dcs": 1},
        {"listed_km": np.ones(2)},
        {"road_factor": 1.3},
        {"service_km": 5.0},
        {"products": replace(network.products, rates=network.products.rates._make([one] * 3))},
    ]
    for name in ("products", "options", "vehicles", "lane_terms"):
        part = getattr(network, name)
        for field, values in vars(part).items():
            if isinstance(values, np.ndarray):
                other = np.full_like(values, 7 if values.dtype == float else 0)
                changes.append({name: replace(part, **{field: other})})
    names = [field.name for field in fields(Network)]
    added = set(names[names.index("products") : names.index("existing")])
    assert {name for change in changes for name in change} == added
    prints = {fingerprint_of(replace(network, **change), run.settings) for change in [{}, *changes]}
    assert len(prints) == 1 + len(changes)


@pytest.mark.parametrize("name", ["front", "flows", "sites"])
@pytest.mark.parametrize("wide", [True, False])
def test_a_table_is_its_csv_file_with_true_names(run, tmp_path, name, wide):
    run = run if wide else sample_run(nasty_network())
    run.save(tmp_path)
    table = run.table(name)
    texts = {c: pl.String for c, values in table.items() if set(map(type, values)) & {str}}
    filed = pl.read_csv(tmp_path / f"{name}.csv", schema_overrides=texts).to_dict(as_series=False)
    assert list(filed) == list(table) == list(pd.DataFrame(table))
    for column, values in pl.DataFrame(table).to_dict(as_series=False).items():
        if column in texts:
            true = [cell and "; ".join(map(from_cell, cell.split("; "))) for cell in filed[column]]
            assert values == true
        else:
            assert values == pytest.approx(filed[column], abs=1e-9)
    assert wide or name == "front" or "=1+1" in table.get("site", table.get("from"))


def test_tables_without_rows_keep_their_columns_and_a_typo_is_named(water):
    run = sample_run(water, generations=0)
    assert run.table("sites") == {"plan": [], "site": [], "option": [], "load": []}
    with pytest.raises(InputError, match="Did you mean 'flows'"):
        run.table("flow")


def test_sites_of_one_name_are_told_apart():
    network = build(
        plants={"P": {}},
        dcs={"D": {}},
        retailers={"R": {"demand": 3}},
        lanes={("P", "D"): 1, ("D", "R"): 1},
    )
    table = sample_run(replace(network, names=("Oslo", "Oslo", "R"))).table("sites")
    assert (table["site"][:2], table["type"][:2]) == (["Oslo", "Oslo"], ["plant", "dc"])


def test_the_fingerprint_covers_closing_costs_but_no_labels(water):
    def fingerprint(**changes):
        return fingerprint_of(replace(water, **changes), Settings())

    existing = np.ones(water.site_count, bool)
    labels = {"lost_sale_cost": 5.0, "units": Units("year", "t", "EUR"), "existing": existing}
    assert fingerprint(**labels, closing_cost=existing * 0.0) == fingerprint()
    dear = {fingerprint(existing=existing, closing_cost=existing * cost) for cost in (1.0, 2.0)}
    assert len(dear - {fingerprint()}) == 2
