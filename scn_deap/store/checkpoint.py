"""The state of a search between two epochs, as one file of plain arrays and JSON."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.atomic import replacing
from scn_deap.errors import InputError
from scn_deap.model.individual import Individual, unpack
from scn_deap.model.packing import Arrays, packed, unpacked
from scn_deap.model.plan import Plan
from scn_deap.store.info import FORMAT, as_json
from scn_deap.store.layout import CHECKPOINT
from scn_deap.version import __version__


class Checkpoint(NamedTuple):
    """`islands` holds each population with its method's memory; `records` is the logbook."""

    islands: list[tuple[list[Individual], Arrays]]
    hall_of_fame: list[Individual]
    records: list[dict[str, Any]]
    seconds: float = 0.0


def write_checkpoint(checkpoint: Checkpoint, folder: Path, fingerprint: str) -> None:
    groups = [checkpoint.hall_of_fame, *(population for population, _ in checkpoint.islands)]
    members = [member for group in groups for member in group]
    head = {
        "format": FORMAT,
        "version": __version__,
        "fingerprint": fingerprint,
        "seconds": checkpoint.seconds,
        "groups": [[_describe(member) for member in group] for group in groups],
        "records": checkpoint.records,
    }
    plans = [plan for member in members if (plan := member.plan) is not None]
    arrays: dict[str, Any] = {
        "json": np.frombuffer(as_json(head).encode(), np.uint8),
        "bits": np.frombuffer(b"".join(member.packed() for member in members), np.uint8),
        **packed(plans),
    }
    for index, (_, memory) in enumerate(checkpoint.islands):
        arrays |= {f"memory/{index}/{name}": array for name, array in memory.items()}
    with replacing(folder / CHECKPOINT) as draft:
        np.savez(draft, **arrays)


def read_checkpoint(folder: Path, fingerprint: str) -> Checkpoint | None:
    """None if the run has not written one. A method must cope with an older version's memories."""
    path = folder / CHECKPOINT
    if not path.exists():
        return None
    remedy = f"Delete {path} and try again: the search then starts from the first generation."
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        head = json.loads(arrays["json"].tobytes())
        if head["format"] > FORMAT:
            raise InputError(f"{path} has the newer format {head['format']}. Upgrade scn-deap.")
        if head["fingerprint"] != fingerprint:
            raise InputError(
                f"{path}: the run's network or settings have changed since. Undo that, or: {remedy}"
            )
        hall_of_fame, *populations = _groups(head["groups"], arrays)
        islands = [(group, _memory(arrays, index)) for index, group in enumerate(populations)]
        return Checkpoint(islands, hall_of_fame, head["records"], head["seconds"])
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # zipfile and NumPy have a dozen ways to fail on a wrong byte
        raise InputError(f"{path} is damaged ({type(error).__name__}). {remedy}") from None


def _describe(member: Individual) -> list[Any]:
    """Its number of bits, its fitness, and its plan's number of lanes."""
    plan = member.plan
    return [len(member), member.fitness.values, None if plan is None else len(plan.lanes)]


def _groups(described: Sequence[Sequence[Any]], arrays: Arrays) -> list[list[Individual]]:
    counts = [lanes for group in described for _, _, lanes in group if lanes is not None]
    plans = iter(unpacked(arrays) if "lengths" in arrays else _former_plans(arrays, counts))
    bits = io.BytesIO(arrays["bits"].tobytes())

    def individual(length: int, values: list[float], lanes: int | None) -> Individual:
        plan = None if lanes is None else next(plans)
        return unpack(bits.read((length + 7) // 8), length, tuple(values), plan)

    return [[individual(*entry) for entry in group] for group in described]


def _former_plans(arrays: Arrays, counts: list[int]) -> Iterator[Plan]:
    """Those of formats 1 and 2, which are only flows."""
    columns = [arrays[name] for name in ("lanes", "quantity", "products") if name in arrays]
    for start, end in pairwise(accumulate(counts, initial=0)):
        flows: list[Any] = [column[start:end].copy() for column in columns]
        yield Plan(*flows)


def _memory(arrays: Mapping[str, NDArray[Any]], index: int) -> Arrays:
    prefix = f"memory/{index}/"
    return {name.removeprefix(prefix): it for name, it in arrays.items() if name.startswith(prefix)}
