"""Networks whose lanes cost nothing, so that the question is how few sites cover the demand."""

import itertools
import math
import random

import numpy as np
import pytest

import scn_deap
from scn_deap.methods.memetic.method import Memetic
from tests.builders import build_wide


@pytest.mark.parametrize("seed", range(4))
def test_the_first_plan_at_full_service_is_within_a_site_of_the_fewest(seed):
    rng = np.random.default_rng(seed)
    sites, towns = rng.random((14, 2)), rng.random((80, 2))
    km = 100 * np.linalg.norm(sites[:, None] - towns, axis=2)
    network = build_wide(
        dcs={f"D{s}": {"fixed_cost": 1} for s in range(14)},
        retailers={f"R{r}": {"demand": np.ceil(rng.lognormal(4, 2))} for r in range(80)},
        lanes={(f"D{s}", f"R{r}"): {"unit_cost": 0, "km": km[s, r]} for s, r in np.ndindex(14, 80)},
        service_km=float(km.min(axis=0).max()),
    )
    sets = np.array(list(itertools.product([0, 1], repeat=14)))
    fewest = sets[(sets @ (km <= network.service_km)).all(axis=1)].sum(axis=1).min()
    random.seed(seed)
    search = Memetic(network, scn_deap.Settings(service=1).resolved()).search
    band = search.band(search.levels, {}, math.inf)
    band.improve(np.ones(14), network.demand.sum())
    assert band.levels["shortfall"][0] == 0 and fewest <= band.levels["cost"][0] <= fewest + 1
    run = scn_deap.optimize(network, service=1, generations=1, population=4, workers=1)
    assert run.front[0].total_cost == fewest < 12
