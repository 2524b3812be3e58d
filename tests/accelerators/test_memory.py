"""An island's memory, as version 0.1.0 stored it and as it is stored now."""

import math
import random
from pathlib import Path

import numpy as np
import pytest

from scn_deap.accelerators.kernels.facility_location.archive import new_archive
from scn_deap.accelerators.single_product.memory import from_memory
from scn_deap.islands.method import Island
from scn_deap.local_search.levels import split_into_bands
from scn_deap.methods.memetic.method import Memetic
from scn_deap.settings import Settings

CHECKPOINT = Path(__file__).parents[1] / "store/fixtures/format-1/checkpoint.npz"


@pytest.fixture
def method(water):
    return Memetic(water, Settings(min_service=0.85, population=4, islands=2).resolved())


@pytest.fixture
def band(method):
    return split_into_bands(method.search.levels, 2)[0]


@pytest.fixture
def released():
    prefix = "memory/0/"
    with np.load(CHECKPOINT) as arrays:
        return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}


def archive_of(memory, band):
    return from_memory({name.removeprefix("0."): array for name, array in memory.items()}, band, 8)


def to_memory(archive):
    return {f"0.{name}": array for name, array in archive._asdict().items()}


def contents(memory):
    return {name: array.tolist() for name, array in memory.items()}


def test_a_released_memory_is_taken_over_whole(released, band):
    archive, old = archive_of(released, band), contents(released)
    for name in ("levels", "pool", "pool_sets", "seen"):
        assert getattr(archive, name).tolist() == old[f"0.{name}"]
    for new, former in {"incumbent": "lead", "offset": "base", "tries": "relaxed"}.items():
        assert archive.levels[new].tolist() == released["0.levels"][former].tolist()
    assert archive.incumbents.tolist() == old["0.leads"]
    assert archive.reduced_cost.tolist() == old["0.burden"]
    assert [archive.budget[0]["intensification"], archive.budget[0]["sourcing"]] == old["0.credit"]


def test_an_island_goes_on_from_a_released_memory_as_from_its_own(method, released, band):
    def after_a_generation(memory):
        random.seed(1)
        island = Island(0, [], memory)
        method.step(island, lambda task, batches: [task(method, one) for one in batches], math.inf)
        return contents(island.memory)

    own = to_memory(archive_of(released, band))
    assert after_a_generation(released) == after_a_generation(own) != after_a_generation({})


@pytest.mark.parametrize("fault", ["array missing", "other sites", "other fields", "other levels"])
def test_a_memory_that_does_not_fit_is_discarded(released, band, fault):
    if fault == "array missing":
        del released["0.seen"]
    elif fault == "other sites":
        released["0.leads"] = released["0.leads"][:, 1:]
    elif fault == "other fields":
        released["0.pool"] = released["0.pool"][["bound", "tries"]]
    else:
        released["0.levels"]["target"] += 1
    found = to_memory(archive_of(released, band))
    assert contents(found) == contents(to_memory(new_archive(band, 8)))
