"""The engine, with a toy method whose every draw and migrant leaves a trace."""

import itertools
import math
import random
import time
from functools import partial

import numpy as np
import pytest

from scn_deap import Settings
from scn_deap.islands import migration
from scn_deap.islands.epoch import Epoch, evolve, interrupted
from scn_deap.islands.history import History
from scn_deap.islands.method import Generation, Island
from scn_deap.islands.schedule import evolve_islands
from scn_deap.islands.stopping import Stall, StallParameters, gain
from scn_deap.model.individual import Individual
from scn_deap.parallel.pool import WorkerPool
from scn_deap.store.checkpoint import read_checkpoint, write_checkpoint


class Toy:
    def __init__(self, on_step=lambda island, deadline: None):
        self.on_step = on_step

    def step(self, island, spread, deadline):
        self.on_step(island, deadline)
        trace = island.memory.setdefault("trace", np.zeros(1))
        trace += random.random() + sum(one.fitness.values[0] for one in island.population)
        child = Individual(b"\1")
        (draw,) = spread(lambda method, task: random.random(), [None])
        child.fitness.values = 1 + float(trace[0] % 1), math.ceil(4 * draw) / 4
        island.population = [*island.population[-3:], child]
        return Generation(1, [child])


class Unruly(WorkerPool):
    """Answers in any order, and runs each task twice."""

    def _next(self):
        self._waiting.remove(number := self.rng.choice(sorted(self._waiting)))
        self._tasks[number].function(self._tasks[number].item)
        return number


def run(network, method=None, pool=None, start=None, **fields):
    history = History(network, Settings(**{"islands": 4, **fields}).resolved(), start)
    reason = evolve_islands(history, pool or WorkerPool(), partial(evolve, method or Toy()), bool)
    return history, reason


def course(history):
    traces = [island.memory["trace"][0] for island in history.islands]
    return traces, [record | {"seconds": 0} for record in history.logbook]


def through_disk(history, folder):
    write_checkpoint(history.checkpoint(), folder, "print")
    return read_checkpoint(folder, "print")


@pytest.mark.parametrize("topology", ["ring", "full", "none"])
def test_islands_end_as_if_they_went_in_lockstep(topology, water):
    fields = {"topology": topology, "migration_interval": 3, "generations": 11, "islands": 4}
    settings, islands = Settings(**fields), [Island(index) for index in range(4)]
    for done in range(11):
        senders = [[islands[s] for s in migration.sources(settings, i, done)] for i in range(4)]
        fed = [migration.receive(islands[i], senders[i], settings, done)[0] for i in range(4)]
        islands = [evolve(Toy(), Epoch(one, 1, range(done + 1, done + 2))).island for one in fed]
    for seed in range(5):
        pool = Unruly()
        pool.rng = random.Random(seed)
        traces, _ = course(run(water, pool=pool, **fields)[0])
        assert traces == [island.memory["trace"][0] for island in islands]


def test_the_default_stop_does_not_depend_on_the_order_of_answers(water):
    pool = Unruly()
    pool.rng = random.Random(0)
    (plain, reason), (unruly, _) = run(water), run(water, pool=pool)
    assert reason == "stalled"
    assert course(unruly) == course(plain)


@pytest.mark.parametrize(
    ("topology", "links"),
    [
        ("ring", {(0, 1), (1, 2), (2, 0)}),
        ("full", set(itertools.permutations(range(3), 2))),
        ("none", set()),
    ],
)
def test_the_logbook_shows_islands_and_migrations(topology, links, water):
    sizes = []
    toy = Toy(lambda island, _: sizes.append(len(island.population)))
    fields = {"islands": 3, "migration_interval": 3, "migrants": 2, "generations": 4}
    logbook = run(water, toy, topology=topology, **fields)[0].logbook
    assert logbook.select("generation") == [1, 2, 3, 4]
    assert [figures["island"] for figures in logbook[0]["islands"]] == [0, 1, 2]
    assert logbook.select("migrations")[:3] == [[], [], []]
    assert {(m["from"], m["to"], m["count"]) for m in logbook[3]["migrations"]} == {
        (*link, 2) for link in links
    }
    assert sizes[-1] == 3 + 2 * len(links) // 3


@pytest.mark.parametrize("cut", [3, 4, 5])
def test_a_finished_run_is_extended_anywhere_in_an_epoch(cut, water, tmp_path):
    start = through_disk(run(water, generations=cut, migration_interval=3)[0], tmp_path)
    extended, _ = run(water, start=start, generations=10, migration_interval=3)
    assert course(extended) == course(run(water, generations=10, migration_interval=3)[0])


@pytest.mark.parametrize("step", [0, 1, 8, 13, 22, 23])
def test_a_signal_at_any_step_leaves_a_front_and_a_true_checkpoint(step, water, tmp_path):
    steps = itertools.count()
    try:
        toy = Toy(lambda *_: next(steps) == step and interrupted.set())
        history, reason = run(water, toy, generations=6, migration_interval=2)
    finally:
        interrupted.clear()
    assert (reason, next(steps)) == ("signal", step + 1)
    assert history.hall_of_fame.items
    resumed, _ = run(
        water, start=through_disk(history, tmp_path), generations=6, migration_interval=2
    )
    assert course(resumed) == course(run(water, generations=6, migration_interval=2)[0])


def test_slow_islands_share_a_time_limit(water, monkeypatch):
    clock, used = [0.0], {}
    monkeypatch.setattr(time, "time", lambda: clock[0])
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def use_all(island, deadline):
        used[island.index] = deadline - clock[0]
        clock[0] = deadline + 0.001

    history, reason = run(water, Toy(use_all), time_limit=10, islands=5)
    assert reason == "time limit"
    assert list(used.values()) == pytest.approx([2] * 5, abs=0.01)
    assert len(history.logbook[0]["islands"]) == 5
    assert not history.checkpoint().records, "a generation that was cut short cannot be repeated"


def test_a_search_that_finds_nothing_ends(water):
    class Barren:
        def step(self, island, spread, deadline):
            return Generation(1, [])

    history, reason = run(water, Barren())
    assert (reason, history.logbook[-1]["min_cost"]) == ("stalled", None)


def improvements(fronts, rule, level=None):
    stall, marks = Stall(Settings(service=level), 5, rule), []
    for generation, pair in enumerate(itertools.pairwise([[], *fronts]), 1):
        stall.see({"generation": generation, "gain": gain(*pair, level)})
        marks.append(stall.improved_at)
    return marks


def test_with_one_level_nearing_it_and_then_saving_cost_count_as_progress():
    course = [(50, 0.7), (90, 0.8), (80, 0.8), (100, 0.9), (99, 0.9), (99, 0.95), (98.9999999, 0.9)]
    assert improvements([[it] for it in course], StallParameters(), 0.9) == [1, 2, 2, 4, 5, 5, 5]


def test_small_savings_add_up_but_not_to_the_least_saving():
    fronts = [[(cost, 1.0)] for cost in (100, 99.4, 98.8, 98.2, 97)]
    assert improvements(fronts, StallParameters(least_gain=0.01)) == [1, 1, 3, 3, 5]
    assert improvements(fronts, StallParameters(least_saving=0.01)) == [1, 1, 1, 1, 5]


@pytest.mark.parametrize("dearest", [200, 1e12])
def test_a_saving_counts_however_dear_the_other_levels_are(dearest):
    before, after = ([(cost, 0.5), (dearest, 1.0)] for cost in (100, 90))
    assert gain(before, after, None) == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize(("generations", "end"), [(None, ("proof", 3)), (7, ("generations", 7))])
def test_a_proof_ends_the_search_unless_its_generations_are_set(water, generations, end):
    history = History(water, Settings(generations=generations, islands=1).resolved(), None)
    reason = evolve_islands(
        history, WorkerPool(), partial(evolve, Toy()), bool, lambda it: len(it.logbook) >= 3
    )
    assert (reason, len(history.logbook)) == end
