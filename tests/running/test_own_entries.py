"""Resuming a run that has entries of the user's own."""

import random

import pytest
from deap import tools

from scn_deap import InputError, Settings, make_toolbox, optimize, resume
from tests.processes import course

FIELDS = {"islands": 2, "population": 6}


def own_toolbox(network, method="memetic", charge=lambda: 9000, indpb=0.1):
    toolbox = make_toolbox(network, Settings(method=method))
    default = toolbox.evaluate

    def evaluate(individual):
        cost, service = default(individual)
        return cost + charge() * bool(individual.genes[3]), service, len(individual.plan.lanes)

    toolbox.register("evaluate", evaluate)
    toolbox.register("mutate", tools.mutFlipBit, indpb=indpb)
    toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(3, 2))
    return toolbox


@pytest.mark.parametrize(
    ("method", "charge"),
    [("memetic", lambda: 9000), ("paper", lambda: 9), ("paper", random.random)],
)
def test_with_the_same_toolbox_it_ends_as_if_never_stopped(water, tmp_path, method, charge):
    for name, generations in (("whole", 3), ("parts", 1)):
        toolbox, fields = own_toolbox(water, method, charge), FIELDS | {"method": method}
        optimize(water, toolbox=toolbox, generations=generations, out=tmp_path / name, **fields)
    resume(tmp_path / "parts", generations=3, toolbox=own_toolbox(water, method, charge))
    assert course(tmp_path / "parts") == course(tmp_path / "whole")


def test_another_toolbox_is_refused_and_changes_nothing(water, tmp_path):
    optimize(water, toolbox=own_toolbox(water), generations=1, out=tmp_path, **FIELDS)
    before, more = (tmp_path / "run.json").read_bytes(), own_toolbox(water)
    more.register("mate", tools.cxOnePoint)
    for toolbox, message in (
        (None, r"resume\(folder, toolbox=toolbox\)"),
        (more, r"mate was the method's own, and is now cxOnePoint\(\)"),
        (own_toolbox(water, indpb=0.2), r"was mutFlipBit\(indpb=0.1\), and is now .*0.2"),
        (own_toolbox(water, charge=lambda: 1), "evaluate gave a plan"),
    ):
        with pytest.raises(InputError, match=message):
            resume(tmp_path, generations=2, toolbox=toolbox)
    assert (tmp_path / "run.json").read_bytes() == before


def test_a_plain_run_takes_no_entries_later_but_any_map(water, tmp_path):
    optimize(water, generations=1, out=tmp_path, **FIELDS)
    with pytest.raises(InputError, match="evaluate was the method's own"):
        resume(tmp_path, generations=2, toolbox=own_toolbox(water))
    toolbox = make_toolbox(water)
    toolbox.register("map", lambda call, items: [call(item) for item in items])
    assert len(resume(tmp_path, generations=2, toolbox=toolbox).logbook) == 2
