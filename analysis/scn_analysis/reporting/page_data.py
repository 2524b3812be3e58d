"""The figures of every plan, as the scripts of report.html read them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from scn_analysis.breakdown import idle_sites, vehicle_use
from scn_analysis.plots.style import COLOURS
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import COST_PARTS, KINDS, gap_text, per_unit, service_title
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units
from scn_deap.store.run import Run

MOST_GENERATIONS = 400


def page_data(recommendation: Recommendation) -> dict[str, Any]:
    """Only lanes that some plan uses are listed. `demand` and `missed` are by order."""
    run, network, choice = recommendation.run, recommendation.run.network, recommendation.choice
    lanes = np.unique(np.concatenate([plan.flows.lanes for plan in run.front]))
    scores = zip(choice.candidates, choice.ranking.oas.tolist(), strict=True)
    oas = {option.plan: score for option, score in scores}
    located = np.isfinite(network.latitude + network.longitude).any()
    return {
        "kinds": KINDS,
        "parts": list(zip(COST_PARTS, COLOURS, strict=True)),
        "units": _units(network.units),
        "names": network.names,
        "echelon": network.echelon.tolist(),
        "latitude": _numbers(network.latitude) if located else [],
        "longitude": _numbers(network.longitude) if located else [],
        "capacity": _numbers(network.capacity),
        "demand": _numbers(recommendation.demand.expected),
        "from": network.lane_from[lanes].tolist(),
        "to": network.lane_to[lanes].tolist(),
        "plans": [
            {
                "cost": plan.total_cost,
                "service": plan.service_level,
                "fill": plan.fill_rate if recommendation.shows_fill_rate else None,
                "parts": plan.costs,
                "open": np.flatnonzero(plan.flows.open_sites(network)).tolist(),
                "idle": np.flatnonzero(idle_sites(network, plan.flows)).tolist(),
                "oas": oas.get(plan.plan),
                "gap": None if gap is None else gap_text(gap),
            }
            for plan, gap in zip(run.front, recommendation.gaps, strict=True)
        ],
        "recommended": choice.plan - 1,
        "load": _changes(plan.flows.load(network) for plan in run.front),
        "missed": _changes(map(recommendation.missed, run.front)),
        "bounds": [bound for bound in run.bounds if math.isfinite(bound.lower_bound)],
        "progress": _progress(run),
        "service": service_title(network.service_km),
        "nearby": recommendation.nearby,
        "km": _numbers(network.lane_km[lanes]) if recommendation.nearby else None,
        "laneCapacity": _numbers(network.terms.capacity[lanes])
        if "lane capacity" in network.additions
        else None,
        **_flows(run, lanes),
        "options": _options(run),
        "vehicles": _vehicles(run, lanes),
    }


def _units(units: Units) -> dict[str, Any]:
    """Each phrase as the words before and after its number."""
    money = units.money("\0")
    phrases = {"money": money, "flow": units.flow("\0"), "price": f"{money} {per_unit(units)}"}
    around = {name: phrase.split("\0", 1) for name, phrase in phrases.items()}
    return {**around, "per": units.per, "cost": units.money_label("Total cost")}


def _flows(run: Run, lanes: Ints) -> dict[str, Any]:
    """`flows` has a quantity for each lane, or with products, for each of their `arcs`."""
    network, plans = run.network, [plan.flows for plan in run.front]
    count = len(network.goods.names)

    def keys(plan: Plan) -> Ints:
        return plan.lanes * count + plan.goods

    arcs = np.unique(np.concatenate(list(map(keys, plans))))
    products = network.products and {
        "names": network.goods.names,
        "size": network.goods.size.tolist(),
        "arcs": [np.searchsorted(lanes, arcs // count).tolist(), (arcs % count).tolist()],
        "orders": [network.orders.retailer.tolist(), network.orders.product.tolist()],
    }
    flows = _changes(_spread(arcs, keys(plan), plan.quantity) for plan in plans)
    return {"flows": flows, "products": products}


def _options(run: Run) -> dict[str, Any] | None:
    network = run.network
    if network.options is None:
        return None
    return {
        "names": network.builds.names,
        "capacity": _numbers(network.builds.capacity),
        "built": _changes(plan.flows.built(network).astype(np.float64) for plan in run.front),
    }


def _vehicles(run: Run, lanes: Ints) -> dict[str, Any] | None:
    network = run.network
    if "vehicles" not in network.additions:
        return None
    loads = (plan.flows.lane_loads(network) for plan in run.front)
    return {
        "names": network.vehicles.names,
        "capacity": _numbers(network.vehicles.capacity),
        "ofLane": network.terms.vehicle[lanes].tolist(),
        "trips": _changes(_spread(lanes, used, trips) for used, _, trips in loads),
        "use": [vehicle_use(network, plan.flows) for plan in run.front],
    }


def _spread(every: Ints, some: Ints, values: Floats) -> Floats:
    """The values of some of the sorted keys, with zero for the others."""
    spread = np.zeros(len(every))
    spread[np.searchsorted(every, some)] = values
    return spread


def _changes(rows: Iterable[Floats]) -> list[tuple[list[int], list[float | None]]]:
    """Each row as the steps to the places where it differs from the last, and its values there.

    Neighbours on a front differ little, which is what keeps the page small.
    """
    changes = []
    before: Floats | float = 0.0
    for row in rows:
        places = np.flatnonzero(row != before)
        changes.append((np.diff(places, prepend=0).tolist(), _numbers(row[places])))
        before = row
    return changes


def _numbers(values: Floats) -> list[float | None]:
    """As short as JSON can write them: whole, or with seven digits. None where not finite."""
    return [
        int(value)
        if value.is_integer()
        else float(f"{value:.7g}")
        if math.isfinite(value)
        else None
        for value in values.astype(np.float64).tolist()
    ]


def _progress(run: Run) -> list[tuple[int, float]]:
    """The hypervolume by generation, as a share of the highest."""
    records = [record for record in run.logbook if record.get("hypervolume")]
    if len(records) < 2:
        return []
    best = max(record["hypervolume"] for record in records)
    kept = np.unique(np.linspace(0, len(records) - 1, MOST_GENERATIONS).round().astype(int))
    return [(int(records[i]["generation"]), float(records[i]["hypervolume"] / best)) for i in kept]
