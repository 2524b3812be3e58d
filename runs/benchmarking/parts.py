"""The benchmark's parts. Each lists its jobs; options replace its defaults."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from benchmarking.shapes import FRONTS, FULL_SERVICE, LEVELS, SIZES, Shape
from benchmarking.trial import Job
from generate import generate
from scn_deap import InputError
from scn_deap.store.exports import write_csv
from scn_deap.tables.writing.write import write_network

OWN_NETWORKS = Path(__file__).parents[1] / "networks"
METHODS = ("default", "paper", "weighted", "highs", "pymoo", "pygmo")
RACERS = ("default", "highs-staged", "highs-plain")
SECONDS = {"water": 3.0, "small": 3.0, "large": 60.0}
USUAL_SECONDS, RACE_SECONDS = 10.0, 120.0
SEEDS = (1, 2, 3)
KINDS = ("products-medium", "options-medium", "reach-medium", "vehicles-medium")
KIND_SECONDS = 30.0
GENERAL = ("seasons-medium", "years-medium", "tiers-medium", "pooling-medium")
GENERAL_SECONDS = 120.0
NO_EVOLUTION = {"crossover": 0, "mutation": 0, "topology": "none"}


def compare(given: Namespace) -> Iterator[Job]:
    """Excess cost, time and memory of each solver."""
    solvers = _installed([name for name in given.methods or METHODS if name in METHODS])
    for network in _networks(given, "water", "small", "medium", "large"):
        limits = given.time_limits or [SECONDS.get(Path(network).name, USUAL_SECONDS)]
        for limit, solver in product(limits, solvers):
            for seed in _seeds(given, solver):
                yield Job("compare", network, solver, solver, seed, limit, given.workers)


def race(given: Namespace) -> Iterator[Job]:
    """The time to come within 0.05% of the references on average, and within 0.3% of each."""
    solvers = [s for s in RACERS if {s, s.partition("-")[0]} & set(given.methods or RACERS)]
    limits = given.time_limits or [RACE_SECONDS]
    for network, limit, solver in product(_networks(given, "medium"), limits, solvers):
        for seed in _seeds(given, solver):
            yield Job("race", network, solver, solver, seed, limit, given.workers, race=True)


def plain(given: Namespace) -> Iterator[Job]:
    """The `paper` method against a plain DEAP loop, for equal generations in one process."""
    settings = {"generations": given.generations or 500}
    solvers = ("paper", "plain-deap")
    for network, seed, solver in product(_networks(given, "water"), given.seeds or [1], solvers):
        yield Job("plain", network, solver, solver, seed, None, 1, settings)


def gaussian(given: Namespace) -> Iterator[Job]:
    """Mean against Gaussian demand, for equal generations."""
    networks, demands = _networks(given, "medium"), ("mean", "gaussian")
    for network, seed, demand in product(networks, given.seeds or [1], demands):
        settings = {"generations": given.generations or 10, "demand": demand}
        yield Job("gaussian", network, "default", demand, seed, None, given.workers, settings)


def steering(given: Namespace) -> Iterator[Job]:
    """The cost of high service with and without `--min-service 90%`, in equal time."""
    networks, limits = _networks(given, "large"), given.time_limits or [USUAL_SECONDS]
    for network, limit, seed in product(networks, limits, given.seeds or range(1, 6)):
        for label, settings in (("unsteered", {}), ("steered", {"min_service": 0.9})):
            yield Job("steering", network, "default", label, seed, limit, given.workers, settings)


def growth(given: Namespace) -> Iterator[Job]:
    """Time and memory on generated networks with 30 lanes a retailer."""
    settings = {"generations": given.generations} if given.generations else {}
    for retailers in given.retailers:
        dcs = min(200, max(6, round(2 * retailers**0.5)))
        folder = given.out.resolve() / "networks" / f"{retailers}-retailers-{dcs}-dcs"
        write_network(generate(retailers, dcs), folder)
        limits = given.time_limits or [None if given.generations else 0.03 * retailers]
        for limit, seed in product(limits, given.seeds or [1]):
            arguments = seed, limit, given.workers, settings
            yield Job("growth", str(folder), "default", "default", *arguments)


def kinds(given: Namespace) -> Iterator[Job]:
    """The search beside HiGHS on networks with products, options, vehicles or a distance."""
    for network in _networks(given, *KINDS):
        yield from _beside_highs("kinds", network, given, KIND_SECONDS)


def general(given: Namespace) -> Iterator[Job]:
    """The same on networks with seasons, years, tiers or inventory."""
    for network in _networks(given, *GENERAL):
        yield from _beside_highs("general", network, given, GENERAL_SECONDS)


def shapes(given: Namespace) -> Iterator[Job]:
    """The same on generated networks of other shapes, against the best that either finds."""
    for network in _generated(given, FRONTS | FULL_SERVICE):
        yield from _beside_highs("shapes", network, given, USUAL_SECONDS)


def sizes(given: Namespace) -> Iterator[Job]:
    """The same at ten times the products, and at ten times the candidate sites."""
    for network in _generated(given, SIZES):
        yield from _beside_highs("sizes", network, given, KIND_SECONDS)


def ablation(given: Namespace) -> Iterator[Job]:
    """With and without crossover, mutation and migration, against the best that either finds."""
    capacitated = {name: FULL_SERVICE[name] for name in list(FULL_SERVICE)[1:]}
    networks, limits = _generated(given, capacitated), given.time_limits or [USUAL_SECONDS]
    for network, limit, seed in product(networks, limits, given.seeds or SEEDS):
        for label, settings in (("default", {}), ("no evolution", NO_EVOLUTION)):
            yield Job("ablation", network, "default", label, seed, limit, given.workers, settings)


PARTS: dict[str, Callable[[Namespace], Iterator[Job]]] = {
    part.__name__: part
    for part in (
        compare,
        race,
        kinds,
        general,
        shapes,
        sizes,
        ablation,
        plain,
        gaussian,
        steering,
        growth,
    )
}


def _beside_highs(part: str, network: str, given: Namespace, seconds: float) -> Iterator[Job]:
    solvers = [name for name in ("default", "highs") if name in (given.methods or METHODS)]
    for limit, solver in product(given.time_limits or [seconds], solvers):
        for seed in _seeds(given, solver):
            yield Job(part, network, solver, solver, seed, limit, given.workers)


def _generated(given: Namespace, shapes: Mapping[str, Shape]) -> Iterator[str]:
    """Their references name the levels to compare, and no costs."""
    for name, shape in shapes.items():
        folder = given.out.resolve() / "networks" / f"{name}-{given.instance}"
        write_network(shape(given.instance), folder)
        levels = [1.0] if name in FULL_SERVICE else LEVELS
        write_csv(folder / "reference-mean.csv", [["service_level"], *([at] for at in levels)])
        yield str(folder)


def _networks(given: Namespace, *usual: str) -> list[str]:
    """Each name is one of our networks, a network's folder, or a folder of such folders."""
    networks = []
    for name in given.networks or [OWN_NETWORKS / name for name in usual]:
        folder = Path(name) if Path(name).exists() else OWN_NETWORKS / name
        references = [*folder.glob("reference-mean.csv"), *folder.glob("*/reference-mean.csv")]
        if not references:
            raise InputError(f"There is no reference-mean.csv in {name} or in its folders.")
        networks += sorted(str(path.parent.resolve()) for path in references)
    return networks


def _seeds(given: Namespace, solver: str) -> Sequence[int]:
    """HiGHS takes no seed from us, so it runs once."""
    return (1,) if solver.startswith("highs") else given.seeds or SEEDS


def _installed(solvers: list[str]) -> list[str]:
    missing = [name for name in solvers if name in ("pymoo", "pygmo") and not find_spec(name)]
    if missing:
        print(f"Skipping {' and '.join(missing)}: pip install '.[benchmark]'", file=sys.stderr)
    return [name for name in solvers if name not in missing]
