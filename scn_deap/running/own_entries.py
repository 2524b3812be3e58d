"""What a run notes of a user's toolbox, to tell on resuming whether it is given again."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scn_deap.errors import InputError, listing
from scn_deap.islands.epoch import keeping_random, seed_random
from scn_deap.methods.own_fitness import OwnEvaluate
from scn_deap.methods.toolbox import Entries, method_with
from scn_deap.model.individual import Individual
from scn_deap.model.network import Network
from scn_deap.settings import Settings
from scn_deap.store.checkpoint import Checkpoint
from scn_deap.store.columns import front_names
from scn_deap.store.individuals import is_as_saved
from scn_deap.store.result import FITNESS

TRIES = 20
"""An `evaluate` that gives the same with so many seeds is not random."""
_PLAIN = (bool, int, float, str, type(None))


def notes_on(entries: Entries, network: Network) -> dict[str, Any]:
    """The keys of run.json."""
    if not entries:
        return {}
    notes: dict[str, Any] = {"changed_entries": sorted(entries), "entries": _signatures(entries)}
    if isinstance(evaluate := entries.get("evaluate"), OwnEvaluate):
        columns = *front_names(network), *FITNESS
        if taken := [name for name in evaluate.further if name in columns]:
            raise InputError(
                f"toolbox.objectives: '{taken[0]}' is a column of front.csv already. Name only the "
                "objectives after cost and service, with other names."
            )
        notes["objectives"] = list(evaluate.further)
    return notes


def check_entries(folder: Path, info: Mapping[str, Any], entries: Entries) -> None:
    """Refuse entries that are not those of the run. Any `map` will do, as it changes no result."""
    if "entries" not in info and set(info.get("changed_entries", ())) - {"map"}:
        raise InputError(
            f"{folder} was made by an earlier version with a toolbox of your own "
            f"({', '.join(info['changed_entries'])}), of which it kept no record. Call optimize "
            "again with it, for more generations."
        )
    before, now = info.get("entries", {}), _signatures(entries)
    if before and not now:
        raise InputError(
            f"{folder} was made with a toolbox of your own ({', '.join(before)}), which is not "
            "saved. Give it again in Python: scn_deap.resume(folder, toolbox=toolbox)."
        )
    default = "the method's own"
    if differing := [
        f"{name} was {before.get(name, default)}, and is now {now.get(name, default)}"
        for name in sorted(before | now)
        if before.get(name) != now.get(name)
    ]:
        raise _another_toolbox(folder, listing(differing, len(differing)))


def check_fitness(
    folder: Path, network: Network, settings: Settings, entries: Entries, checkpoint: Checkpoint
) -> None:
    """Refuse an `evaluate` that gives saved individuals another fitness, unless it is random."""
    method = method_with(network, settings, entries)
    evaluate = getattr(method, "fitness", method.toolbox.evaluate)

    def agree(one: Sequence[float], other: Sequence[float]) -> bool:
        return len(one) == len(other) and all(map(is_as_saved, one, other))

    def fitness(individual: Individual, seed: str) -> tuple[float, ...]:
        with keeping_random():
            seed_random(seed)
            return tuple(evaluate(individual.clone()))

    saved = [one for population, _ in checkpoint.islands for one in population]
    if settings.method == "memetic":  # the others' fronts lack the penalties that evaluate gives
        saved += checkpoint.hall_of_fame
    for individual in saved:
        before, now = individual.fitness.values, fitness(individual, "0")
        if now[1] <= 0 and before[1] <= 0:
            continue
        if not agree(before, now):
            if all(agree(now, fitness(individual, str(seed))) for seed in range(1, TRIES)):
                raise _another_toolbox(
                    folder, f"evaluate gave a plan {before}, and now gives {now}"
                )
            return


def _another_toolbox(folder: Path, difference: str) -> InputError:
    return InputError(
        f"{folder} was made with another toolbox: {difference}. Register the same entries as "
        "then, or call optimize for a new run."
    )


def _signatures(entries: Entries) -> dict[str, str]:
    return {name: _signature(entries[name]) for name in sorted(entries) if name != "map"}


def _signature(entry: Callable[..., Any]) -> str:
    """The function's name, with those of its arguments that are plain values."""
    args: tuple[Any, ...] = ()
    keywords: dict[str, Any] = {}
    entry = entry.entry if isinstance(entry, OwnEvaluate) else entry
    while isinstance(entry, partial):
        args, keywords, entry = entry.args + args, entry.keywords | keywords, entry.func
    given = [*map(_shown, args), *(f"{key}={_shown(keywords[key])}" for key in sorted(keywords))]
    return f"{getattr(entry, '__name__', type(entry).__name__)}({', '.join(given)})"


def _shown(value: object) -> str:
    return repr(value) if type(value) in _PLAIN else "..."
