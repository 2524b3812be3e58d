import multiprocessing
import pickle
import random
import threading
from contextlib import closing

import numpy as np
import pytest
from deap import base, tools

import scn_deap
from scn_deap import InputError, Settings, optimize
from scn_deap.errors import InputWarning
from scn_deap.methods.toolbox import Shipped, changed_entries
from scn_deap.parallel.local import LocalProcesses
from scn_deap.parallel.pool import WorkerPool
from scn_deap.search import search
from tests.builders import build


def course(run):
    records = [record | {"seconds": 0} for record in run.logbook]
    return records, run.population, [member.fitness.values for member in run.hall_of_fame]


class ReadyPool(WorkerPool):
    """Waits for its worker, which a short search would not."""

    def share(self, initializer):
        super().share(initializer)
        self.wait_for_workers(300)


@pytest.fixture(scope="module")
def pool():
    with closing(ReadyPool(LocalProcesses(1))) as pool:
        pool.start()
        yield pool


def in_pool(pool, network, toolbox=None, **fields):
    pool.work.clear()
    run = search(network, Settings(**fields).resolved(), pool, changed_entries(toolbox))
    assert [work["workers"] for work in run.info["hosts"].values()] == [2]
    return run


def test_the_seed_alone_decides_and_the_callers_random_is_untouched(small):
    random.seed(1)
    state = random.getstate()
    first = optimize(small, generations=3, workers=1)
    assert random.getstate() == state
    random.seed(2)
    assert course(optimize(small, generations=3, workers=1)) == course(first)
    assert course(optimize(small, generations=3, workers=1, seed=2)) != course(first)


@pytest.mark.parametrize(
    "fields",
    [
        {"islands": 1},
        {"topology": "full"},
        {"method": "weighted"},
        {"method": "paper", "islands": 3},
    ],
)
def test_a_pool_changes_no_result(fields, small, pool):
    alone = optimize(small, generations=4, workers=1, **fields)
    assert course(in_pool(pool, small, generations=4, **fields)) == course(alone)


def test_with_service_the_front_holds_only_plans_that_reach_it(water):
    run = optimize(water, service="73.5%", generations=3, workers=1)
    assert min(plan.service_level for plan in run.front) == pytest.approx(0.735, abs=1e-4)


def test_a_closure_takes_effect_in_this_process(water):
    toolbox, sizes = scn_deap.make_toolbox(water), []
    toolbox.register("select", lambda group, k: sizes.append(k) or tools.selNSGA2(group, k))
    run = optimize(water, toolbox=toolbox, generations=3, islands=2)
    assert len(sizes) == 6
    assert run.info["changed_entries"] == ["select"]


def test_a_wrapped_default_follows_the_runs_settings_on_any_worker(water, pool):
    toolbox = scn_deap.make_toolbox(water)
    improve = toolbox.improve
    toolbox.register("improve", lambda individual: improve(individual))
    toolbox.decorate("evaluate", lambda evaluate: lambda individual: evaluate(individual))
    fields = {"generations": 3, "seed": 3, "demand": "gaussian"}
    expected = course(optimize(water, workers=1, **fields))
    assert course(optimize(water, toolbox=toolbox, **fields)) == expected
    assert course(in_pool(pool, water, toolbox, **fields)) == expected
    assert len(pickle.dumps(Shipped(changed_entries(toolbox)))) < 3000


def test_a_shipped_lambda_takes_effect_and_may_print(small, pool):
    toolbox = base.Toolbox()
    toolbox.register("mutate", lambda one: print("noise") or tools.mutFlipBit(one, 0.3))
    alone = course(optimize(small, toolbox=toolbox, generations=3))
    assert course(in_pool(pool, small, toolbox, generations=3)) == alone
    assert alone != course(optimize(small, generations=3, workers=1))


@pytest.mark.parametrize("islands", [1, 2])
def test_numpys_generator_and_a_third_objective_repeat_on_any_workers(water, pool, islands):
    toolbox = scn_deap.make_toolbox(water)
    evaluate = toolbox.evaluate
    toolbox.register("evaluate", lambda one: (*evaluate(one), np.random.randint(3)))
    toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(3, 2))
    fields = {"generations": 2, "islands": islands, "population": 4}
    np.random.seed(1)
    alone = course(optimize(water, toolbox=toolbox, **fields))
    assert np.random.random() == np.random.RandomState(1).random()
    assert course(in_pool(pool, water, toolbox, **fields)) == alone


def test_an_entry_that_cannot_be_shipped_is_named(water):
    toolbox, lock = scn_deap.make_toolbox(water), threading.Lock()
    toolbox.register("mutate", lambda one: (lock.locked() or one,))
    assert optimize(water, toolbox=toolbox, generations=2).front
    with pytest.raises(InputError, match=r"mutate cannot be sent.*workers=1"):
        optimize(water, toolbox=toolbox, generations=2, workers=2)


def test_a_users_map_serves_islands_and_batches_and_its_workers_ask_for_the_network(water):
    toolbox, with_network = scn_deap.make_toolbox(water), []
    with multiprocessing.get_context("spawn").Pool(1) as theirs:

        def map_(call, items):
            with_network.append(call.initializer is not None)
            return theirs.map(call, items)

        toolbox.register("map", map_)
        for islands in (1, 3):
            with_network.clear()
            run = optimize(water, toolbox=toolbox, generations=5, islands=islands)
            assert course(run) == course(optimize(water, generations=5, islands=islands, workers=1))
            assert with_network[:2] == [False, True]
            assert sum(with_network) == 1 < len(with_network) - 1


def test_a_mistyped_keyword_is_refused(water):
    with pytest.raises(InputError, match="Did you mean 'generations'"):
        optimize(water, generation=3)


def test_an_impossible_level_is_told_from_one_that_was_not_found(water):
    with pytest.raises(InputError, match=r"impossible.* 91\.1764%.*15,500"):
        optimize(water, min_service=0.95)
    # Both DCs together could ship all, but a retailer may have only one.
    network = build(
        dcs={"A": {"capacity": 4}, "B": {"capacity": 4}},
        retailers={name: {"demand": demand} for name, demand in zip("RST", (3, 3, 2), strict=True)},
        lanes={(dc, shop): 1 for dc in "AB" for shop in "RST"},
    )
    with pytest.warns(InputWarning, match=r"impossible.*nearest found is 87\.5%"):
        optimize(network, service=1, workers=1)
    with pytest.warns(InputWarning, match="not found"):
        optimize(water, service=0.91, method="paper", generations=2, workers=1)
