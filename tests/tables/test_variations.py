import pytest

from scn_deap import load_network
from scn_deap.errors import InputError
from scn_deap.tables.what_if.variations import parse_variation


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("dcs=2..4", "dcs=2|dcs=3|dcs=4"),
        ("dcs = 2 .. 7 step 2", "dcs=2|dcs=4|dcs=6"),
        ("dcs=8..2:3", "dcs=8|dcs=5|dcs=2"),
        ("max_dcs=1..2,5,none", "max_dcs=1|max_dcs=2|max_dcs=5|max_dcs=none"),
        ("demand+0%,+10%, 20%", "demand+0%|demand+10%|demand+20%"),
        ("demand-10%,0%,+10%", "demand-10%|demand+0%|demand+10%"),
        ("demand-10%..+10% step 10%", "demand-10%|demand+0%|demand+10%"),
        ("road_factor=1.1..1.3", "road_factor=1.1|road_factor=1.2|road_factor=1.3"),
        ("min_service=90%..100%:10", "min_service=90%|min_service=100%"),
        ("DC1.capacity+500,unlimited", "DC1.capacity+500|DC1.capacity=unlimited"),
        ("DC1->R2.unit_cost=1,2", "DC1->R2.unit_cost=1|DC1->R2.unit_cost=2"),
        ("DC1.status=open,closed", "DC1.status=open|DC1.status=closed"),
        ("close DC1, DC-2", "close DC1|close DC-2"),
        ("close Halle, Saale; Ulm", "close Halle, Saale|close Ulm"),
        ("Halle, Saale.capacity=1,2", "Halle, Saale.capacity=1|Halle, Saale.capacity=2"),
        ("R1.current_source=DC1,DC-2", "R1.current_source=DC1|R1.current_source=DC-2"),
        ("capacity=50,100,150", "capacity=50|capacity=100|capacity=150"),
        ("demand+0%,close DC1", "demand+0%|close DC1"),
    ],
)
def test_a_variation_lists_whole_changes(text, changes):
    assert "|".join(parse_variation(text).changes) == changes


def test_a_value_of_a_range_never_reads_as_thousands():
    changes = parse_variation("days=1..1.25 step 0.125").changes
    assert [load_network(None, [change]).days for change in changes] == [1, 1.125, 1.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"dcs={form}", "a range as '2..6'")
            for form in ("2-6", "2...6", "2..", "2 to 6", "2 4")
        ),
        ("dcs", "Write it like 'dcs=2..6'"),
        ("dcz=2..3", "Did you mean 'dcs'"),
        ("dcs=2..4 step 0", "more than zero"),
        ("dcs=2,3,2", "'dcs=2' twice"),
        ("capacity=1000..5000", "4,001 values, and a sweep has at most 200"),
        ("demand-10%,10%", "Write +10% or -10%"),
        ("demand-20%..10%", "Write +10% or -10%"),
        ("capacity=1,000,2,000", "thousands separator"),
        ("capacity=4,500,5,200", "thousands separator"),
        ("demand+2,5%,+5%", "decimal mark"),
    ],
)
def test_a_bad_variation_is_explained(text, message):
    with pytest.raises(InputError) as caught:
        parse_variation(text)
    assert str(caught.value).startswith(f"--vary '{text}': ")
    assert message in str(caught.value)
