import numpy as np
import pytest

from scn_deap.model.attributes import same
from scn_deap.settings import Settings
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.tables.load import read_network
from scn_deap.tables.readers.period_names import calendar_of
from scn_deap.tables.writing.write import write_network
from tests.tables.dated import PERIODS, dated_tables, in_period
from tests.tables.forms import FAULTS, assert_same, errors_of, rows_of, save_csv

BASE = {
    "dcs": "name,capacity|A,100",
    "lanes": "from,to,unit_cost|A,X,1",
    "periods": "name|Jan|Jul",
    "demand": "retailer,period,demand|X,Jan,50|X,Jul,160",
}


def saved(folder, **tables):
    return save_csv(folder, rows_of(**BASE | tables))


def demands(network):
    return {
        n: it.demand.sum() for n, it in zip(network.periods.names, network.timeline, strict=True)
    }


def lanes_of(network):
    """What each lane that is there costs for each product, with its terms."""
    count, terms = len(network.all_products.names), network.all_lane_terms
    found = {}
    for lane, key in enumerate(zip(network.lane_from, network.lane_to, terms.vehicle, strict=True)):
        costs = network.freight(np.full(count, lane), np.arange(count))
        own = terms.capacity[lane], network.lane_km[lane], network.lane_co2[lane]
        if not np.isnan(costs).all():
            found[key] = np.nan_to_num([*costs, *own], nan=-1).tolist()
    return found


@pytest.mark.parametrize("seed", range(12))
def test_each_period_is_the_network_that_its_rows_give_and_loads_back(tmp_path, seed):
    tables = dated_tables(seed)
    network = read_network(tables)[0]
    for name, period in zip(PERIODS, network.timeline, strict=True):
        alone = read_network(in_period(tables, name))[0]
        assert lanes_of(period) == lanes_of(alone)
        assert lanes_of(period).keys() <= lanes_of(network).keys()
        for field in ("capacity", "unit_cost", "status", "demand", "demand_sd", "price"):
            assert same(getattr(period, field), getattr(alone, field)), field
        for field in ("demand", "order_price", "handled", "capacity", "unit_cost", "usage", "co2"):
            assert same(getattr(period.all_products, field), getattr(alone.all_products, field))
        assert period.limits.weight.sum() == alone.limits.weight.sum()
        assert same(period.limits.bounds(), alone.limits.bounds())
    write_network(network, tmp_path)
    loaded = read_network(tmp_path)[0]
    assert lanes_of(loaded) == lanes_of(network)
    for period, expected in zip(loaded.timeline, network.timeline, strict=True):
        assert_same(period, expected)


@pytest.mark.parametrize(
    "change",
    [
        *("demand+10%", "Feb.demand+10%", "close P->E", "close P->D.Feb", "close D->E.tea"),
        *("lanes.unit_cost+1", "P.Feb.capacity=0", "close Q.Mar", "Feb.price=3", "a.Mar.max=70"),
        *("R.tea.Jan.demand=0", "E.rice.co2=12", "D->R.Jan.capacity=2", "a.min=-3", "open D"),
    ],
)
def test_a_change_over_time_takes_effect_and_is_kept_by_the_clean_tables(tmp_path, change):
    before, after = (read_network(dated_tables(1), texts)[0] for texts in ([], [change]))
    write_network(after, tmp_path)
    prints = [fingerprint_of(it, Settings()) for it in (before, after, read_network(tmp_path)[0])]
    assert prints[0] != prints[1] == prints[2]


def test_a_change_for_one_period_leaves_the_others(tmp_path):
    network = read_network(saved(tmp_path), ["Jul.demand+25%", "A.Jan.capacity-40"])[0]
    assert demands(network) == {"Jan": 50, "Jul": 200}
    assert [it.capacity[0] for it in (network, *network.timeline)] == [100, 60, 100]
    assert network.demand[0] == 125
    assert "same in all periods" in errors_of(tmp_path, ["A.Jul.fixed_cost=5"])[0]


def test_the_typical_period_has_the_mean_demand_and_the_horizon_counts_periods(tmp_path):
    demand = "retailer,period,demand,demand_sd|X,,50,1|X,Jul,160,7"
    dcs = "name,fixed_cost (EUR/year)|A,1200"
    network, warnings = read_network(saved(tmp_path, demand=demand, dcs=dcs), ["periods=5"])
    assert (network.demand[0], network.demand_sd[0], network.horizon) == (105, 5, 2)
    assert (network.units.period, network.fixed_cost[0]) == ("month", 200)
    assert "the horizon is the 2 periods" in warnings[0]


@pytest.mark.parametrize(
    ("name", "period", "expected"),
    [
        ("months", "month", {"Jan": 50, "Jul": 160}),
        ("years", "year", {"2026": 90, "2027": 110, "2028": 130}),
    ],
)
def test_the_demand_alone_can_give_the_periods(name, period, expected):
    network, warnings = read_network(FAULTS / name)
    assert (demands(network), network.units.period, warnings) == (expected, period, [])


def test_years_under_a_merged_title_are_periods():
    network = read_network(FAULTS / "merged-cells" / "merged-2row-years.xlsx")[0]
    assert network.periods.names == ("2025", "2026")


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("retailer,Feb,Jan,Total|X,2,1,3", {"Jan": 1, "Feb": 2}),
        ("retailer,Q1 2027,Q4 2026|X,,1", {"Q4 2026": 1, "Q1 2027": 0}),
        ("retailer,Demand 2026 (t),Demand 2027 (kg)|X,1,2000", {"2026": 1, "2027": 2}),
        ("retailer,product,W1,W2|X,a,1,2|X,b,3,4", {"W1": 4, "W2": 6}),
        ("retailer,year,month,demand|X,2027,1,2|X,2026,12,1", {"2026 12": 1, "2027 1": 2}),
        ("retailer,week,demand|X,10,2|X,9,1", {"9": 1, "10": 2}),
        ("customer,Year,Qty|X,2027,2|X,2026,1", {"2026": 1, "2027": 2}),
    ],
)
@pytest.mark.parametrize("retailers", [None, "name|X"])
def test_demand_by_period_as_planners_lay_it_out(tmp_path, demand, expected, retailers):
    network = read_network(saved(tmp_path, periods=None, demand=demand, retailers=retailers))[0]
    assert list(demands(network).items()) == list(expected.items())


def test_a_periods_table_gives_the_order_and_names_of_columns(tmp_path):
    folder = saved(tmp_path, periods="name|peak|low", demand="retailer,low,peak|X,1,2")
    assert list(demands(read_network(folder)[0]).items()) == [("peak", 2), ("low", 1)]


@pytest.mark.parametrize(
    ("names", "length"),
    [
        ("Nov-26,Dec-26,Jan-27", "month"),
        ("2026-09,2026-10,2027-01", "month"),
        ("202609,202610", "month"),
        ("01/11/2026,01/12/2026,01/01/2027", "month"),
        ("2026-12-28,2027-01-04", "week"),
        ("2026-W52,2027-W01", "week"),
        ("Q4 26,Q1 27", "quarter"),
        ("FY26,FY27", "year"),
        ("Year 2,Year 10", "year"),
        ("январь,май,декабрь", "month"),
        ("P2,P10", ""),
    ],
)
def test_names_of_periods_sort_by_the_calendar(names, length):
    times = calendar_of(names.split(","))
    assert times == sorted(set(times))
    assert {time.length for time in times} == {length}


@pytest.mark.parametrize(
    "retailers",
    [
        "name,period,demand|X,month,5",
        "name,Year,demand|X,2019,5",
        "name,demand,Jan,Feb|X,5,2,3",
        "name,Demand 2026|X,5",
        "name,Sales 2025,Demand 2026|X,4,5",
    ],
)
def test_what_only_describes_the_demand_makes_no_periods(tmp_path, retailers):
    network = read_network(saved(tmp_path, periods=None, demand=None, retailers=retailers))[0]
    assert (network.periods, network.demand[0]) == (None, 5)


def test_a_dated_row_changes_a_lane_from_coordinates(tmp_path):
    folder = saved(
        tmp_path,
        dcs="name,lat,lon|A,0,1|B,0,2",
        retailers="name,lat,lon|X,0,3",
        lanes="from,to,period,unit_cost,capacity|A,X,Jul,,7",
    )
    january, july = read_network(folder, ["cost_per_unit_km=1"])[0].timeline
    assert january.lane_cost.round().tolist() == july.lane_cost.round().tolist() == [222, 111]
    assert july.all_lane_terms.capacity.tolist() == [7, np.inf]
    assert np.isinf(january.all_lane_terms.capacity).all()


MANY = "name|" + "|".join(f"P{number}" for number in range(401))
OPTIONS = "site,option,capacity|A,small,100"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"periods": "name|Jan|July"}, "demand.csv, row 3, column 'period': no period is named"),
        ({"periods": "name|Jan|Jul|Jan"}, "periods.csv, row 4, column 'name': 'Jan' is also in"),
        ({"periods": MANY}, "401 periods is over the limit of 400"),
        ({"demand": "retailer,period,demand|X,Jan,1|X,Jan,2"}, "of 'X' in 'Jan' is also in"),
        ({"demand": "retailer,period,demand|X,Jan,1|X,Jul,"}, "row 3, column 'demand': blank"),
        ({"demand": "retailer,Jan,Jul|X,1,lots"}, "row 2, column 'Jul': 'lots'"),
        ({"periods": None, "demand": "retailer,period,demand|X,low,1|X,peak,2"}, "is not clear"),
        ({"lanes": "from,to,period,unit_cost|A,X,,1|A,X,Aug,2"}, "row 3, column 'period': no"),
        ({"lanes": "from,to,period,unit_cost|A,X,Jan,1|A,X,Jul,"}, "row 3, column 'unit_cost'"),
        ({"site_periods": "site,period,capacity|A,Aug,1"}, "no period is named 'Aug'"),
        ({"site_periods": "site,period,capacity|A,,1"}, "row 2, column 'period': blank"),
        ({"site_periods": "site,period,capacity|A,Jan,1|A,Jan,2"}, "'A' in 'Jan' is also in"),
        ({"site_periods": "site,period,capacity|A,Jan,1", "site_options": OPTIONS}, "options of"),
        ({"limits": "name,counts,period,min,max|a,load,,5,9|a,load,Jul,,4"}, "is 5 in 'Jul'"),
        (
            {"dcs": "name,storage,initial_stock|A,5,6"},
            "'initial_stock': the initial_stock at 'A' t",
        ),
        ({"dcs": "name,storage,final_stock|A,5,6"}, "above its storage"),
        ({"dcs": "name,final_stock|A,6"}, "Give the site a storage or a stock_cost"),
        ({"dcs": "name,capacity,stock_cost,final_stock|A,10,1,21"}, "more than can be made"),
        ({"dcs": "name,status,stock_cost,final_stock|A,closed,1,2"}, "closed at the end"),
    ],
)
def test_a_fault_over_time_is_named(tmp_path, tables, message):
    (error,) = errors_of(saved(tmp_path, **tables))
    assert message in error


@pytest.mark.parametrize("change", ["cyclic=yes", "A.initial_stock=1", "A.final_stock=1"])
def test_stock_between_periods_that_are_alike_is_refused(tmp_path, change):
    folder = saved(tmp_path, periods=None, demand="retailer,demand|X,5", dcs="name,storage|A,9")
    read_network(folder, [change])
    assert "periods table" in errors_of(folder, [change, "days=7"])[0]
