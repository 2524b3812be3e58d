"""The scenarios of a sweep: their networks, and which of them are impossible."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from itertools import product

from scn_deap.errors import InputError
from scn_deap.model.network import Network
from scn_deap.model.today import todays_network
from scn_deap.preferences import refuse_impossible
from scn_deap.running.no_effect import Networks, effect_of, refuse_without_effect
from scn_deap.settings import Settings
from scn_deap.store.info import as_json
from scn_deap.store.sweep import Request, Scenario, Sweep
from scn_deap.tables.load import read_network
from scn_deap.tables.what_if.edits import mistakes_in
from scn_deap.tables.what_if.named import Named, at_their_cells, read_scenarios
from scn_deap.tables.what_if.variations import MOST_SCENARIOS, Variation, parse_variation
from scn_deap.tables.writing.clean import network_tables

MOST_LANES_IN_ALL = 50_000_000
"""Scenarios times lanes, as all the networks are held at once."""


def plan_sweep(request: Request, warn: Callable[[str], None]) -> tuple[Sweep, Networks]:
    """Read every scenario, and refuse a mistyped or ineffective --vary. This writes nothing."""
    variations = [parse_variation(text) for text in request.vary]
    named = [] if variations else _named(request)
    count = len(named) or _count(variations)
    option = "--vary" if variations else "scenarios"

    def read(changes: Sequence[str]) -> Network:
        return read_network(request.input, [*request.changes, *changes], request.mapping)[0]

    base = read(())
    for warning in base.warnings:
        warn(warning)
    if count * len(base.lane_to) > MOST_LANES_IN_ALL:
        raise InputError(
            f"{option}: {count:,} scenarios of {len(base.lane_to):,} lanes are too many: a sweep "
            f"holds {MOST_LANES_IN_ALL:,} lanes in all. Split it into several."
        )
    networks: Networks = {}
    scenarios, unchanged = [], effect_of(base, request.settings)
    today = effect_of(todays_network(base), request.settings)
    grid = product(*(variation.changes for variation in variations))
    for one in named or [Named("", list(changes), []) for changes in grid]:
        changes = tuple(one.changes)
        try:
            network = networks[changes] = read(changes)
        except InputError as error:
            if mistakes := mistakes_in(changes, base):
                if named:
                    raise at_their_cells(mistakes, one) from None
                raise InputError(*(_as_varied(text, changes) for text in mistakes)) from None
            fingerprint = _fingerprint(base, request.settings)
            scenarios.append(
                Scenario(changes, fingerprint, _reason(error, changes), title=one.title)
            )
        else:
            is_base = effect_of(network, request.settings) == unchanged
            fingerprint = _fingerprint(network, request.settings)
            reason = _why_impossible(network, request.settings)
            reprices = effect_of(todays_network(network), request.settings) != today
            scenarios.append(Scenario(changes, fingerprint, reason, is_base, one.title, reprices))
            if named and changes and is_base:
                warn(f"{one.cells[0]}: the scenario '{one.title}' changes nothing.")
    if not networks:
        raise InputError(*(f"{option} '{one.name}': {one.impossible}" for one in scenarios))
    refuse_without_effect(variations, networks, read, request.settings)
    return Sweep(request, tuple(scenarios), base.warnings), networks


def _named(request: Request) -> list[Named]:
    named = read_scenarios(request.input, request.mapping) if request.input else []
    if not named:
        raise InputError(
            'Say what to vary, as in --vary "dcs=2..6" or --vary "demand+0%,+10%", or give the '
            "network a table named scenarios, with the columns scenario and change."
        )
    if len(named) > MOST_SCENARIOS:
        raise InputError(
            f"scenarios: the table names {len(named):,}, and a sweep has at most "
            f"{MOST_SCENARIOS}. Split it into several."
        )
    return named


def _count(variations: Sequence[Variation]) -> int:
    sizes = [len(variation.changes) for variation in variations]
    if (count := math.prod(sizes)) > MOST_SCENARIOS:
        grid = f"{' x '.join(map(str, sizes))} = " * (len(sizes) > 1)
        raise InputError(
            f"--vary: this makes {grid}{count:,} scenarios, and a sweep has at most "
            f"{MOST_SCENARIOS}. Give fewer values, or split it into several sweeps."
        )
    return count


def _fingerprint(network: Network, settings: Settings) -> str:
    """Unlike a checkpoint's, it changes with anything that the run's folder would show."""
    stated = asdict(settings)
    if settings.against == Settings.against:  # as in the sweeps that were saved without it
        del stated["against"]
    return hashlib.sha256(as_json([network_tables(network), stated]).encode()).hexdigest()[:16]


def _why_impossible(network: Network, settings: Settings) -> str:
    try:
        refuse_impossible(replace(network), settings)  # a copy, which takes the caches with it
    except InputError as error:
        return _reason(error, ())
    return ""


def _reason(error: InputError, changes: Sequence[str]) -> str:
    """The problems without their heads, as the scenario's row names it already."""
    reasons = []
    for problem in (text for text in error.problems if not text.startswith("warning: ")):
        head, _, rest = problem.partition("': ")
        named = head.startswith("--set '") and any(head.endswith(change) for change in changes)
        reasons.append(rest if named else problem.removeprefix("impossible: "))
    return " ".join(reasons)


def _as_varied(problem: str, changes: Sequence[str]) -> str:
    for change in changes:
        problem = problem.replace(f"--set '{change}'", f"--vary '{change}'")
    return problem
