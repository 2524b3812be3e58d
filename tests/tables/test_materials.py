"""Bills of materials, and lanes between any two sites."""

import pytest

from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import assert_same, errors_of, rows_of, save_csv

BASE = {
    "suppliers": "name|S",
    "plants": "name|P|Q",
    "dcs": "name|D|E",
    "demand": "retailer,product,demand|R,bike,5",
    "bom": "product,component,quantity|bike,wheel,2|wheel,spoke,32",
    "site_products": "site,product|P,wheel|Q,bike",
    "lanes": "from,to,unit_cost|S,P,1|P,Q,1|Q,D,1|D,E,1|E,D,1|S,E,1|D,P,1|E,R,1",
}


def saved(folder, **tables):
    return save_csv(folder, rows_of(**BASE | tables))


def pairs(network):
    ends = zip(network.lane_from, network.lane_to, strict=True)
    return {network.names[a] + network.names[b] for a, b in ends}


def test_bills_and_tiers_are_read_and_load_back(tmp_path):
    network, warnings = read_network(saved(tmp_path), ["bike.wheel.quantity=3"])
    assert (network.products.names, warnings) == (("bike", "wheel", "spoke"), [])
    assert list(zip(*network.bills, strict=True)) == [(0, 1, 3), (1, 2, 32)]
    assert network.products.handled[:3].tolist() == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    assert pairs(network) == {"SP", "PQ", "QD", "DE", "ED", "SE", "DP", "ER"}
    write_network(network, tmp_path / "clean")
    assert_same(read_network(tmp_path / "clean")[0], network)


def test_a_supplier_with_a_row_sells_what_has_a_bill(tmp_path):
    network = read_network(saved(tmp_path, site_products="site,product|S,wheel|P,bike|Q,bike"))[0]
    assert network.products.handled[0].tolist() == [0, 1, 0]


def test_a_matrix_between_dcs_keeps_its_direction_and_both_ways_adds_the_way_back(tmp_path):
    lanes = {"lanes": "from,to,unit_cost|S,P,1|P,Q,1|Q,D,1|E,R,1", "lanes 2": "from,D,E|D,0,4|E,,0"}
    listed = {"SP", "PQ", "QD", "ER", "DE"}
    assert pairs(read_network(saved(tmp_path, **lanes))[0]) == listed
    assert pairs(read_network(tmp_path, ["both_ways=yes"])[0]) == listed | {"ED", "QP"}


DEEP = "|".join(f"part {n},part {n + 1},1" for n in range(30))


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ("bom", "spoke,bike,1", "the bill contains itself"),
        ("bom", "spoke,spoke,1", "row 4, column 'component': the bill contains itself"),
        ("bom", "bike,wheel,1", "'wheel' in 'bike' is also in bom.csv, row 2"),
        ("bom", "bike,bell,0", "row 4, column 'quantity': a quantity of zero"),
        ("bom", "bike,bell,", "row 4, column 'quantity': blank"),
        ("bom", f"spoke,part 0,1|{DEEP}", "33 levels in a bill is over the limit of 30"),
        ("site_products", "S,bike|D,wheel|E,wheel", "no DC handles 'bike'"),
        ("lanes", "D,D,1", "row 10, column 'to': a lane cannot end where it starts"),
        ("lanes", "R,D,1", "no lane can run from retailer 'R' to DC 'D'"),
    ],
)
def test_a_fault_of_materials_or_tiers_is_named(tmp_path, table, rows, message):
    (error,) = errors_of(saved(tmp_path, **{table: f"{BASE[table]}|{rows}"}))
    assert message in error


def test_a_component_that_nobody_supplies_is_named_in_its_bill(tmp_path):
    tables = {"products": "name|bike|wheel|spoke|oil", "site_products": "site,product|S,oil"}
    (error,) = errors_of(saved(tmp_path, **tables))
    assert "bom.csv, row 3, column 'component': nobody supplies 'spoke', which 'wheel'" in error


def test_a_bill_of_a_product_that_nobody_wants_is_named(tmp_path):
    (warning,) = read_network(saved(tmp_path, bom=f"{BASE['bom']}|bikes,spoke,1"))[1]
    assert "bom.csv, row 4, column 'product': not used for bikes" in warning
