import math

import pytest

from scn_deap.cli import main
from scn_deap.settings import Settings
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import assert_same, errors_of, save_csv, wide_rows

TITLES = "name,counts,site,to,product,weight,min,max"
ROWS = "total hours,load,P,,tea,0.5,,90|total hours,load,,,,-2,-5,|quota,flow,D,R,rice,,1,"


def with_limits(folder, rows=ROWS):
    return save_csv(folder, wide_rows(limits=f"{TITLES}|{rows}"))


def test_limits_are_read_and_load_back(tmp_path, capsys):
    network, warnings = read_network(with_limits(tmp_path))
    limits = network.limits
    assert (limits.names, warnings) == (("total hours", "quota"), [])
    columns = limits.limit, limits.counts, limits.site, limits.to, limits.product, limits.weight
    assert list(zip(*columns, strict=True)) == [
        (0, 1, 0, -1, 0, 0.5),
        (0, 1, -1, -1, -1, -2),
        (1, 0, 2, 4, 1, 1),
    ]
    assert [ends.tolist() for ends in limits.bounds()] == [[-5, 1], [90, math.inf]]
    write_network(network, tmp_path / "clean")
    assert_same(read_network(tmp_path / "clean")[0], network)
    main(["check", str(tmp_path / "clean")])
    assert "total hours and quota" in capsys.readouterr().out


def test_each_cell_of_a_limit_changes_the_fingerprint(tmp_path):
    rows = ["a,flow,P,,,,,9", "a,load,P,,,,,9", "a,flow,Q,,,,,9", "a,flow,P,D,,,,9"]
    rows += ["a,flow,P,,tea,,,9", "a,flow,P,,,2,,9", "a,flow,P,,,,1,9", "a,flow,P,,,,,8"]
    networks = [read_network(with_limits(tmp_path, row))[0] for row in rows]
    assert len({fingerprint_of(network, Settings()) for network in networks}) == len(rows)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,load,Z,,,,,9", "row 2, column 'site': no site is named 'Z'"),
        ("a,load,R,,,,,9", "'R' is a retailer, not a site"),
        ("a,flow,P,Z,,,,9", "column 'to': no site or retailer is named 'Z'"),
        ("a,load,P,,tee,,,9", "column 'product': no product is named 'tee'. Did you mean 'tea'?"),
        ("a,laod,P,,,,,9", "column 'counts': 'laod' is not a thing that a limit counts. Did"),
        ("a,,P,,,,,9", "column 'counts': blank"),
        ("a,load,P,D,,,,9", "column 'to': only a flow has a destination"),
        ("a,open,P,,tea,,,1", "a site is open for all its products"),
        ("a,load,P,,,,,9|a,load,Q,,,,10,", "row 3, column 'min': the min of 'a' is 10, above"),
        ("a,load,P,,,,,9|b,load,Q,,,,,", "row 3, column 'name': 'b' has no bound"),
        ("a,load,P,,,,,9|a,load,P,,,2,,", "what this row counts is also in limits.csv, row 2"),
    ],
)
def test_a_faulty_limit_is_named(tmp_path, rows, message):
    (error,) = errors_of(with_limits(tmp_path, rows))
    assert message in error


def test_a_sheet_of_other_limits_is_left_out(tmp_path):
    network, (warning,) = read_network(save_csv(tmp_path, wide_rows(limits="road,speed|A1,80")))
    assert network.limits is None
    assert "left out, as it lacks the columns name and counts" in warning


def test_names_of_limits_that_look_alike_are_named(tmp_path):
    (warning,) = read_network(with_limits(tmp_path, "oven,load,P,,,,,9|oven.,load,Q,,,,,9"))[1]
    assert "'oven.' and 'oven' look alike" in warning
