"""`scn-deap check`: read a network and say what it holds, without a search."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scn_deap.cli.options import flag
from scn_deap.cli.terminal import note, say
from scn_deap.errors import InputError, listing

if TYPE_CHECKING:
    from scn_deap.model.network import Network


def check(
    network: Annotated[
        Path | None, typer.Argument(help="A folder of CSV files or a workbook. Default: water.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="CHANGE", help="A what-if change, such as 'close DC1'."),
    ] = None,
    save: Annotated[
        Path | None, flag("DIR", "Write the network as it was read, as clean CSV files.")
    ] = None,
) -> None:
    """Report all of a network's errors, or else what it holds."""
    from scn_deap.model.demand import Demand
    from scn_deap.model.diagnosis import bottleneck, network_warnings, rule_conflicts
    from scn_deap.tables.load import read_network
    from scn_deap.tables.write import write_network

    if save and save.exists() and (save.is_file() or any(save.iterdir())):
        raise InputError(f"--save: {save} already exists. Name a new or empty folder.")
    loaded, doubts = read_network(network, changes or ())
    shortages = network_warnings(loaded)
    for warning in [*doubts, *shortages]:
        note(f"warning: {warning}")
    if conflicts := rule_conflicts(loaded, Demand.of(loaded, "mean")):
        raise InputError(*conflicts)
    say(f"{network or 'The water example'} can be run.")
    for line in [*_contents(loaded), *_rules(loaded)]:
        say(f"  {line}")
    if (limit := bottleneck(loaded)) not in " ".join(shortages):
        say(limit)
    if save:
        write_network(loaded, save)
        say(f"The clean tables are in {save}.")


def _contents(network: "Network") -> list[str]:
    """Counts and totals, which a planner can hold against the spreadsheet."""
    from scn_deap.model.diagnosis import amount
    from scn_deap.model.network import Echelon
    from scn_deap.tables.vocabulary import NODE_TABLES

    facts = {}
    for echelon in list(Echelon)[: Echelon.RETAILER]:
        sites = network.nodes(echelon)
        capacity, fixed = network.capacity[sites].sum(), network.fixed_cost[sites].sum()
        text = f"capacity {amount(capacity)} a day" if capacity < float("inf") else "no limit"
        text += f", fixed costs {amount(fixed)}" if fixed else ""
        facts[NODE_TABLES[echelon]] = network.count(echelon), text
    facts["retailers"] = len(network.demand), f"demand {amount(network.demand.sum())} a day"
    costs = network.lane_cost
    facts["lanes"] = len(costs), f"unit costs from {amount(costs.min())} to {amount(costs.max())}"
    if history := network.history:
        facts["history"] = len(history.dates), f"days, {history.dates[0]} to {history.dates[-1]}"
    return [f"{name:10}{count:>7,}  {text}" for name, (count, text) in facts.items() if count]


def _rules(network: "Network") -> list[str]:
    from scn_deap.model.network import Status

    sourcing = "split" if network.split_sourcing else "single"
    settings = {"max_plants": network.max_plants, "max_dcs": network.max_dcs}
    limits = "".join(f", {name} {most}" for name, most in settings.items() if most is not None)
    groups = {
        "forced open": zip(network.names, network.status == Status.OPEN, strict=False),
        "closed": zip(network.names, network.status == Status.CLOSED, strict=False),
        "with a min_service": zip(
            network.names[network.site_count :], network.min_service > 0, strict=True
        ),
    }
    named = {rule: [name for name, holds in group if holds] for rule, group in groups.items()}
    lines = [f"{rule}: {listing(names)}" for rule, names in named.items() if names]
    return [f"days {network.days:g}, sourcing {sourcing}{limits}", *lines]
