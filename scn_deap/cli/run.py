"""`scn-deap run`: read the network, search, save, recommend."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from glob import escape
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from scn_deap.cli import options
from scn_deap.cli.options import RESULTS, flag
from scn_deap.errors import InputError, writing_to
from scn_deap.settings import Settings, combine, flag_of

Text = str | None


def run(
    network: Annotated[
        Path | None, typer.Argument(help="A folder of CSV files or a workbook. Default: water.")
    ] = None,
    out: Annotated[Path | None, flag("DIR", "The run folder. Default: new, in results/.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a run that is there.")] = False,
    config: Annotated[Path | None, flag("FILE", "Settings in TOML. Flags override them.")] = None,
    mapping: options.MappingFile = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="CHANGE", help="Change the network for this run only."),
    ] = None,
    seed: Annotated[Text, flag("N", "The same seed gives the same front. Default: 1.")] = None,
    method: Annotated[Text, flag("NAME", "memetic (default), paper, weighted or exact.")] = None,
    generations: Annotated[Text, flag("N", "Default: until the front stops improving.")] = None,
    time_limit: Annotated[Text, flag("SECONDS", "Search for this long at most.")] = None,
    demand: Annotated[Text, flag("MODEL", "mean (default) or gaussian.")] = None,
    against: Annotated[Text, flag("WHAT", "Trade cost against service (default) or co2.")] = None,
    service: Annotated[Text, flag("LEVEL", "Spend the whole search on one level, as 95%.")] = None,
    min_service: Annotated[Text, flag("LEVEL", "Search and choose from this level up.")] = None,
    budget: Annotated[Text, flag("COST", "Search and choose up to this total cost.")] = None,
    within: Annotated[
        Text, flag("KM", "Serve all; service is the share from this near: 800km, 500mi.")
    ] = None,
    lost_sale_cost: Annotated[Text, flag("COST", "Of a unit unmet. It decides the choice.")] = None,
    weights: Annotated[Text, flag("COST,SERVICE", "How much each counts. Default: 1,1.")] = None,
    population: Annotated[Text, flag("N", "Individuals on each island, from 4.")] = None,
    crossover: Annotated[Text, flag("P", "The probability of crossover.")] = None,
    mutation: Annotated[Text, flag("P", "The probability of mutation.")] = None,
    islands: Annotated[Text, flag("N", "Populations that evolve side by side.")] = None,
    topology: Annotated[Text, flag("NAME", "Migration: ring (default), full or none.")] = None,
    migration_interval: Annotated[Text, flag("N", "Generations between migrations.")] = None,
    migrants: Annotated[Text, flag("N", "Individuals sent to each neighbour. Default: 2.")] = None,
    operators: Annotated[Text, flag("KIND", "paper, weighted: binary (default) or real.")] = None,
    crossover_index: Annotated[Text, flag("ETA", "Of real crossover. Default: 10.")] = None,
    mutation_index: Annotated[Text, flag("ETA", "Of real mutation. Default: 50.")] = None,
    weight_pairs: Annotated[Text, flag("PAIRS", 'weighted: the cases, as "1,1 4,1 1,4".')] = None,
    workers: options.Workers = None,
    hosts: options.HostNames = None,
    hostfile: options.Hostfile = None,
    remote_python: options.RemotePython = None,
    prolog: options.Prolog = None,
    ssh_executable: options.SshExecutable = None,
    external_hostname: options.ExternalHostname = None,
) -> None:
    """Find the cheapest plan for each service level; choose one."""
    flags = dict(locals())
    settings = settings_of(flags)
    placement = options.placement(flags)

    from scn_deap.cli.session import Terminal, carry_out, conclude
    from scn_deap.running.job import new_job
    from scn_deap.store.folder import claim
    from scn_deap.store.overwriting import direct
    from scn_deap.tables.load import read_network

    if settings.method == "exact" and placement not in (None, 1):
        raise InputError("The method 'exact' runs in one process. Leave out --workers and --hosts.")
    changes = changes_of(flags)
    loaded, source = read_network(network, changes, mapping)[0], str(network or "water")
    job = new_job(loaded, settings, placement, Terminal(), input=source, changes=changes)
    folder = direct(out) if out else fresh_folder(network)
    with claim(folder, force=force, network=loaded):
        conclude(carry_out(job, folder), folder)


def changes_of(flags: dict[str, Any]) -> list[str]:
    """Those of --set, and then those that other flags stand for."""
    cost = flags["lost_sale_cost"]
    lost_sales = [] if cost is None else [f"lost_sale_cost={cost}"]
    return [*(flags["changes"] or ()), *_within(flags["within"]), *lost_sales]


def _within(distance: str | None) -> list[str]:
    if distance is None:
        return []
    pattern = r"\s*(\d+(?:\.\d+)?)\s*(?:km|(mi|miles?))?\s*"
    if not (match := re.fullmatch(pattern, distance, re.I | re.ASCII)):
        raise InputError(
            f"--within: '{distance}' is not a distance. Write it as 250 or 12.5 for km, or 500mi."
        )
    return [f"service_km={match[1]}{'mi' * bool(match[2])}"]


def settings_of(flags: dict[str, Any]) -> Settings:
    config: Path | None = flags["config"]
    given = {f.name: flags[f.name] for f in fields(Settings) if flags[f.name] is not None}
    filed = options.setting_names(options.read_toml(config)) if config else {}
    try:
        return combine(Settings(), filed | given).resolved()
    except InputError as error:
        raise InputError(
            *(_source(p, filed.keys() - given, config) for p in error.problems)
        ) from None


def _source(problem: str, filed: set[str], config: Path | None) -> str:
    """Name the file in a problem with one of its keys."""
    marks = [mark for key in filed for mark in (f"'{key}'.", flag_of(key))]
    return f"{config}: {problem}" if any(mark in problem for mark in marks) else problem


def fresh_folder(
    network: Path | None, kind: str = "", is_own: Callable[[Path], bool] = lambda _: False
) -> Path:
    """Making the folder reserves it against runs that start at the same moment.

    A folder that `is_own` is taken again.
    """
    name = network.resolve().stem if network else "water"
    name += f"-{kind}" if kind else ""
    if own := next(filter(is_own, sorted(RESULTS.glob(f"{escape(name)}-*"))), None):
        return own
    with writing_to(RESULTS):
        RESULTS.mkdir(exist_ok=True)
        for number in count(1):
            with suppress(FileExistsError):
                (folder := RESULTS / f"{name}-{number}").mkdir()
                break
    return folder
