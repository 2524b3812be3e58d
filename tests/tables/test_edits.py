"""A what-if change to products, options, vehicles or lanes is like the same edit of the tables."""

import pytest

from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import WIDE, assert_same, errors_of, renamed, save_csv, wide_rows

# Each change, and pairs of the text in the tables and what replaces it.
EDITS = {
    "demand+50%": ("10,6", "15,9", "30,4", "45,6", "T,rice,5", "T,rice,7.5"),
    "T.demand-20%": ("T,rice,5", "T,rice,4"),
    "tea.demand+50%": ("10,6", "15,9"),
    "tea.demand+1": ("10,6", "11,6"),
    "T.tea.demand=2": ("T,rice,5,", "T,rice,5,|T,tea,2,"),
    "retailer R.product rice.demand_sd=1": ("30,4", "30,1"),
    "tea.size=2": ("tea,0.5", "tea,2"),
    "P.capacity+50%": ("P,100", "P,150", "tea,40", "tea,60"),
    "P.capacity=70": ("P,100", "P,70"),
    "Q.unit_cost+100%": ("Q,,2", "Q,,4", "9,3", "9,6"),
    "plants.rice.capacity+1": ("rice,9", "rice,10"),
    "P.tea.usage=3": ("0.25,2", "0.25,3"),
    "close P.rice": ("|P,rice,,,", ""),
    "open Q.tea": ("|Q,rice", "|Q,tea|Q,rice"),
    "D.capacity+10%": ("small,20", "small,22", "large,50", "large,55"),
    "dcs.holding_cost+1": ("D,0.5", "D,1.5", "|E,,", "|E,1,", "9,0.25", "9,1.25"),
    "D.large.fixed_cost=3": ("50,9", "50,3"),
    "small.holding_cost+100%": ("20,7,", "20,7,1"),
    "close D.large": ("|D,large,50,9,0.25", ""),
    "open D.large": (
        "|D,small,20,7,",
        "",
        "throughput",
        "throughput,status",
        "0.5,10",
        "0.5,10,open",
    ),
    "min_throughput=0": ("0.5,10", "0.5,"),
    "van.capacity=9": ("van,8", "van,9"),
    "vehicles.cost_per_trip+50%": ("8,3", "8,4.5", "20,6", "20,9"),
    "cost_per_km-50%": ("3,0.5", "3,0.25"),
    "close van": ("|P,D,,van,,12,,,", ""),
    "close P->D": ("|P,D,,van,,12,,,", "", "|P,D,,truck,0.5,,,11,", ""),
    "close P->D.truck": ("|P,D,,truck,0.5,,,11,", ""),
    "close D->R.rice": ("|D,R,,,2,,60,,5", "", "30,60,,", "30,60,,5"),
    "close Q->E.tea": ("Q,E,,", "Q,E,rice,"),
    "close lanes.rice|close Q->E|close P->D.van": (
        *("|P,D,,van,,12,,,", "", "|Q,E,,,1,,,,", "", "|E,T,rice,,3,70,,,", ""),
        *("|D,R,,,2,,60,,5", "", "30,60,,", "30,60,,5", ",truck,0.5", "tea,truck,0.25"),
    ),
    "dcs->retailers.unit_cost+50%": ("tea,,4", "tea,,6", ",,2,,60", ",,3,,60", "3,70", "4.5,70"),
    "D->R.unit_cost+1": ("tea,,4", "tea,,4.5", ",,2,,60", ",,3,,60"),
    "Q->E.tea.unit_cost+50%": ("|Q,E,,,1", "|Q,E,tea,,0.75|Q,E,,,1"),
    "P->D.truck.capacity=40": ("0.5,,,11", "0.5,,40,11"),
    "lanes.fixed_cost+100%": (",11,", ",22,"),
    "D->R.min_load=0": ("60,,5", "60,,"),
    "E->T.km-20": ("3,70", "3,50"),
    "service_km=none|min_dcs+1": ("|service_km,50", "", "dcs,1", "dcs,2"),
    "D.min_throughput=60|D.large.capacity=60": ("0.5,10", "0.5,60", "large,50", "large,60"),
}


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    return save_csv(tmp_path_factory.mktemp("wide"), wide_rows())


@pytest.mark.parametrize("changes", EDITS)
def test_a_change_equals_an_edit_and_is_saved_whole(wide, tmp_path, changes):
    texts, pairs = dict(WIDE), EDITS[changes]
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        (table,) = (table for table, text in texts.items() if old in text)
        texts[table] = texts[table].replace(old, new)
    changed, _ = read_network(wide, changes.split("|"))
    assert_same(changed, read_network(save_csv(tmp_path, wide_rows(**texts)))[0])
    write_network(changed, tmp_path)
    assert_same(read_network(tmp_path)[0], changed)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("R.demand=5", "say of which product, as in 'R.tea.demand'"),
        ("tee.demand+5%", "Did you mean 'tea'?"),
        (
            "D.larg.capacity=1",
            "'D' has no product, vehicle or option 'larg'. Did you mean 'large'?",
        ),
        ("tea.capacity=1", "Name a site or lane before it"),
        ("tea.size=0", "a size must be more than zero"),
        ("D.capacity=30", "several options. Name one, as in 'D.small.capacity=30'"),
        ("Q.capacity+5", "a capacity only for each product"),
        ("Q.tea.capacity=5", "Add 'open Q.tea' first"),
        ("close Q.rice", "leaves 'Q' with no product"),
        ("close P.tea", "no plant makes 'tea'"),
        ("close options", "leaves 'D' no option"),
        ("D.min_throughput=51", "above its largest capacity of 50"),
        ("D->R.capacity=4", "is 5, above its capacity of 4"),
        ("Q->E.capacity+5", "there is no capacity to move"),
        ("close E->T.tea", "no such lane carries this product"),
        ("van.capacity=0", "must be more than zero"),
        ("van.capacity=unlimited", "'van' needs a capacity"),
        ("truck.cost_per_km=1", "has no length"),
        ("min_dcs=3", "the network has 2"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(wide, change, message):
    (error,) = errors_of(wide, [change])
    assert error.startswith(f"--set '{change}': ")
    assert message in error


def test_a_rise_in_unit_costs_says_that_it_spares_trips(wide):
    assert "trips cost what they did" in read_network(wide, ["lanes.unit_cost+10%"])[1][0]


def test_a_product_and_a_retailer_of_one_name_are_told_apart(tmp_path):
    save_csv(tmp_path, renamed(wide_rows(), {"tea": "T"}))
    assert "both a retailer and a product" in errors_of(tmp_path, ["T.demand+100%"])[0]
    assert read_network(tmp_path, ["product T.demand+100%"])[0].demand.tolist() == [40, 5]
    assert read_network(tmp_path, ["retailer T.demand+100%"])[0].demand.tolist() == [35, 10]
