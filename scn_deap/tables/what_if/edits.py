"""Applies what-if changes to a network."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.limits import Limits
from scn_deap.model.network import Network
from scn_deap.model.today import has_baseline, todays_sites, todays_status
from scn_deap.tables.cells.rows import grouped
from scn_deap.tables.cells.table import Reading
from scn_deap.tables.checks.consistency import contradictions, unmade_products
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.timeline import over_time
from scn_deap.tables.vocabulary import SETTINGS, TODAY_COLUMNS
from scn_deap.tables.what_if.changes import Absent, Change, change_settings, parse_changes
from scn_deap.tables.what_if.lane_edits import change_lanes, change_vehicles, without_empty_lanes
from scn_deap.tables.what_if.product_edits import (
    change_handling,
    change_orders,
    change_prices,
    change_products,
    change_retailers,
)
from scn_deap.tables.what_if.site_edits import change_options, change_sites
from scn_deap.tables.what_if.targets import Target, check_dated, period_of, target_of
from scn_deap.tables.what_if.today_edits import change_today


def change_network(
    network: Network, changes: Sequence[Change], settings: NetworkSettings, findings: Findings
) -> Network:
    """Only the network after all changes needs to be free of contradictions."""
    changes = [change for change in changes if change.field not in SETTINGS]
    network = _after(network, changes, findings)
    for change in changes:
        if change.field == "km" and (settings.cost_per_unit_km or settings.max_delivery_km):
            findings.warn(
                f"--set '{change.text}'",
                "cost_per_unit_km and max_delivery_km still go by the km of the tables.",
            )
    if changes and not findings.errors:
        where = " ".join(f"--set '{change.text}'" for change in changes)
        for fault in [*contradictions(network), *unmade_products(network)]:
            findings.error(where, fault.text)
    return network


def mistakes_in(texts: Sequence[str], network: Network) -> list[str]:
    """What is wrong with changes as they are typed, whether or not their result is sound."""
    reading = Reading()
    changes = parse_changes(texts, reading.findings)
    change_settings(NetworkSettings(), [change for change in changes if not change.sign], reading)
    _after(network, [c for c in changes if c.field not in SETTINGS], reading.findings)
    return reading.findings.errors


def _after(network: Network, changes: Sequence[Change], findings: Findings) -> Network:
    """A site that a change opens or closes keeps its old status in today's network."""
    if not changes:
        return network
    today = todays_status(network)
    network = replace(network, status_today=today)
    for change in changes:
        with findings.collecting():
            network = without_empty_lanes(_in_time(network, change, findings))
    matters = has_baseline(network) or network.investment.any() or bool(network.periods)
    return replace(network, status_today=np.where((today != network.status) & matters, today, -1))


def _in_time(network: Network, change: Change, findings: Findings) -> Network:
    """In the period that the change names, or else in each that has what it names."""
    change, named = period_of(network, change)
    target = target_of(network, change)
    if network.periods is None:
        return _changed(network, target, change, findings)
    typical, timeline = replace(network, periods=None), list(network.timeline)
    if named is None:
        absent = []
        for at, period in enumerate(timeline):
            try:
                timeline[at] = _changed(period, target, change, findings)
            except Absent as error:
                absent.append(error)
        if len(absent) == len(timeline):
            raise absent[0]
        # Its demand is the mean of the periods, and what only they have cannot change in it.
        with suppress(Absent):
            typical = _changed(typical, target, change, findings)
    else:
        check_dated(network, target, change)
        timeline[named] = _changed(timeline[named], target, change, findings)
    return over_time(typical, network.periods.names, timeline)


def _changed(network: Network, target: Target, change: Change, findings: Findings) -> Network:
    products, sites = network.products, network.site_count
    if target.vehicles is not None:
        return change_vehicles(network, target.vehicles, change, findings)
    if target.lanes is not None:
        return change_lanes(network, target.lanes, target.products, change, findings)
    if target.options is not None and network.options:
        today = todays_sites(network)[network.options.site[target.options]]
        if change.field == "status" and has_baseline(network) and today.any():
            findings.warn(
                f"--set '{change.text}'",
                "today's network has only the options that are left, too. For the saving "
                "against today, compare with a run without this change.",
            )
        return change_options(network, network.options, target.options, change)
    if target.limits is not None and network.limits:
        return _change_limits(network, network.limits, target.limits, change)
    if target.bills is not None:
        if not (quantity := change.updated(network.bills.quantity, target.bills)).all():
            raise change.error("a component's quantity must be more than zero.")
        return replace(network, bills=network.bills._replace(quantity=quantity))
    nodes = np.ones(len(network.names), np.bool_) if target.nodes is None else target.nodes
    if change.field in TODAY_COLUMNS:
        return change_today(network, nodes, change)
    if products and change.field == "price":
        return change_prices(network, products, nodes[sites:], target.products, change)
    if products and change.field in SCHEMA["demand"]:
        return change_orders(network, products, nodes[sites:], target.products, change)
    if products and target.products is not None:
        if change.field in SCHEMA["products"]:
            return change_products(network, products, target.products, change)
        return change_handling(network, products, np.outer(nodes[:sites], target.products), change)
    if nodes[sites:].any():
        return change_retailers(network, nodes[sites:], change)
    return change_sites(network, nodes[:sites], change)


def _change_limits(network: Network, limits: Limits, chosen: Flags, change: Change) -> Network:
    """A bound changes in the rows that give it, or else goes into the limit's first row."""
    rows, values = chosen[limits.limit], getattr(limits, change.field)
    given = rows & np.isfinite(values) & ((values != 0) | (change.field != "weight"))
    if not given.any() and (change.sign or change.field == "weight"):
        raise change.absent(f"there is no {change.field} to move. Give one with '='.")
    first = grouped(limits.limit)[0]
    given[first] |= (rows & ~np.isin(limits.limit, limits.limit[given]))[first] & (not change.sign)
    new: dict[str, Any] = {change.field: change.updated(values, given)}
    return replace(network, limits=replace(limits, **new))
