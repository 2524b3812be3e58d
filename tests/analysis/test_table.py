import pytest

from scn_analysis import select
from scn_deap import InputError

PAPER = [(127108, 0.1854), (191131, 0.6804), (313630, 0.8665)]
HEAD = "total_cost,service_level\n"


@pytest.fixture
def choose(tmp_path):
    def choose(text, encoding="utf-8"):
        (tmp_path / "plans.csv").write_bytes(text.encode(encoding))
        return select(tmp_path / "plans.csv")

    return choose


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEAD + "127108,0.1854\n191131,0.6804\n313630,0.8665", "utf-8-sig"),
        (HEAD + "127108,18.54\n191131,68.04\n313630,86.65\n", "utf-16"),
        (HEAD + '"$127,108",18.54%\n"$191,131",0.6804\n"$313,630",86.65 %\n', "utf-8"),
        ("План\n\nCost (€);Service (%)\n127.108;18,54\n191.131;68,04\n313.630;86,65\n", "cp1251"),
        (
            ",plant,Service Level,Total Cost\n0,A,.1854,127108\n1,B,.6804,191131\n\n"
            "2,C,.8665,313630\n,Total,0.578,631869\n",
            "utf-8",
        ),
    ],
)
def test_the_papers_plans_as_people_save_them(choose, text, encoding):
    choice = choose(text, encoding)
    assert [option[1:3] for option in choice.options] == PAPER
    assert (choice.plan, choice.total_cost, choice.service_level) == (2, *PAPER[1])


def test_plans_keep_their_numbers_or_names(choose):
    rows = "plan," + HEAD + "{},127108,18.54\n{},191131,68.04\n{},313630,86.65\n"
    assert choose(rows.format(1, 9.0, 20)).chosen.title == "plan 9"
    assert choose(rows.format("a", "=b", "c")).chosen.title == "plan 2 (=b)"


def test_a_column_is_all_fractions_or_all_percentages(choose):
    assert choose(HEAD + "5,0.5\n9,1").options[1].service_level == 1
    assert choose(HEAD + "1,1\n5,50\n9,100").options[0].service_level == 0.01
    with pytest.raises(InputError, match=r"row 4.*looks like a fraction"):
        choose(HEAD + "1,20\n5,50\n9,0.9")


def test_all_faults_come_at_once_with_row_and_column(choose):
    with pytest.raises(InputError) as caught:
        choose(HEAD + "ten,0.5\n5,\n7,140\nnan,0.2\n")
    places = [problem.split(":")[0] for problem in caught.value.problems]
    faults = (2, "total_cost"), (3, "service_level"), (4, "service_level"), (5, "total_cost")
    assert sorted(places) == [f"plans.csv, row {row}, column '{name}'" for row, name in faults]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEAD, "no plans"),
        ("total_cost,speed\n1,2\n", "no column 'service_level'"),
        ("total_cost,total_cost,service_level\n1,2,0.5\n", "Keep one"),
        (HEAD + "1,200,0.5\n", "without a title"),
    ],
)
def test_what_is_no_table_of_plans_is_refused(choose, text, message):
    with pytest.raises(InputError, match=message):
        choose(text)
