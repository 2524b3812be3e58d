from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from deap import tools

from scn_analysis import plots, select
from scn_deap import InputError
from scn_deap.model.individual import Individual
from tests.store.samples import NASTY, nasty_network, sample_run

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def run(water):
    return sample_run(water)


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label))


def test_the_choice_is_circled_on_the_front_and_on_the_score(run):
    choice = select(run)
    front, score = plots.plot_front(run, choice), plots.plot_oas(choice)
    assert line(front, "Chosen").get_data() == (choice.service_level, choice.total_cost)
    assert len(line(front, "Candidates").get_xdata()) == len(choice.candidates)
    assert line(score, "Chosen").get_ydata() == min(line(score, "Candidates").get_ydata())


def test_ranks_agree_with_deaps_sort(run):
    population = [Individual() for _ in run.population]
    for member, values in zip(population, run.population, strict=True):
        member.fitness.values = values
    figure = plots.plot_population(run)
    for rank, front in enumerate(tools.sortNondominated(population, len(population))[:3], 1):
        drawn = line(figure, f"Rank {rank}").get_ydata()
        assert sorted(drawn) == sorted(member.fitness.values[0] for member in front)


def test_the_cost_parts_stack_up_to_the_total(run):
    top = plots.plot_costs(run).axes[0].patches[-1].get_data().values
    assert top == pytest.approx([plan.total_cost for plan in run.front])


def test_each_set_peaks_at_its_centre(run):
    choice = select(run, sets=5)
    curves = plots.plot_memberships(choice).axes[0].lines[:5]
    peaks = [curve.get_xdata()[curve.get_ydata().argmax()] for curve in curves]
    ends = choice.candidates[0].total_cost, choice.candidates[-1].total_cost
    assert peaks == pytest.approx(np.linspace(*ends, 5), rel=0.005)


def test_many_retailers_are_grouped_and_no_labels_overlap(small):
    run = sample_run(small, generations=1)
    figure = plots.plot_flows(run, len(run.front))
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    assert not any(
        a.overlaps(b) for a, b in combinations([t.get_window_extent() for t in texts], 2)
    )
    labels = [text.get_text().split(": ") for text in texts]
    served = [
        label[1]
        for label in labels
        if label[0].endswith(" retailers") or (label[1:] and label[0][0] == "R")
    ]
    assert len(served) <= 8
    delivered = sum(int(label.split()[0].replace(",", "")) for label in served)
    assert delivered == round(run.front[-1].service_level * small.demand.sum())


def test_names_stay_text_and_a_figure_always_gives_the_same_bytes(tmp_path):
    run = sample_run(nasty_network(), generations=8)
    for name in ("a.svg", "b.svg"):
        plots.save_figure(plots.plot_flows(run, len(run.front)), tmp_path / name)
    shown = {
        text.rpartition(": ")[0]
        for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    }
    assert set(NASTY) <= shown
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_a_single_candidate_can_be_drawn():
    choice = select([(5, 0.5)])
    for figure in (plots.plot_memberships(choice), plots.plot_oas(choice)):
        figure.draw_without_rendering()
        assert line(figure, "Chosen")


def test_what_cannot_be_drawn_or_saved_is_refused(run, tmp_path):
    with pytest.raises(InputError, match="no population"):
        plots.plot_population(replace(run, population=()))
    with pytest.raises(InputError, match="no plan 0"):
        plots.plot_flows(run, 0)
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        plots.save_figure(plots.plot_costs(run), tmp_path / "costs.bmp")
