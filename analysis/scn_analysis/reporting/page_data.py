"""The figures of every plan, as the scripts of report.html read them."""

import math
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any

import numpy as np

from scn_analysis.breakdown import full_revenue, idle_sites, product_units, vehicle_use
from scn_analysis.explaining.distances import distances
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.plots.front import bounds_in_view
from scn_analysis.plots.style import PART_COLOURS
from scn_analysis.reporting.map_data import map_data
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import (
    CO2_PARTS,
    KINDS,
    SHOWN_PARTS,
    band_names,
    figure,
    gap_text,
    level_title,
    level_word,
    per_unit,
)
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.units import KM_IN
from scn_deap.store.run import Run

MOST_GENERATIONS = 400

Change = tuple[list[int], list[float | None]]
"""The steps to the places where a row differs from the last, and its values there."""


def page_data(recommendation: Recommendation) -> dict[str, Any]:
    """Only lanes that some plan uses are listed. `demand` and `missed` are by order.

    What differs between periods comes period after period. A plan's `service` is its level.
    """
    run, network, choice = recommendation.run, recommendation.run.network, recommendation.choice
    lanes = np.unique(np.concatenate([plan.flows.lanes for plan in run.front]))
    today, km = (
        recommendation.today,
        (network.lane_km[lanes] / KM_IN[network.distance_unit]).round(1),
    )
    return {
        "kinds": KINDS,
        "distanceUnit": network.distance_unit,
        "parts": list(zip(SHOWN_PARTS, PART_COLOURS, strict=True)),
        "co2Parts": CO2_PARTS,
        "units": _units(network),
        "names": network.names,
        "echelon": network.echelon.tolist(),
        "map": map_data(run),
        "sites": network.site_count,
        "demand": _numbers(recommendation.demand.expected),
        "from": network.lane_from[lanes].tolist(),
        "to": network.lane_to[lanes].tolist(),
        "plans": _plans(recommendation),
        "recommended": recommendation.plan.plan - 1,
        "lostTitle": choice.lost_sales and choice.lost_sales.title,
        "fuzzy": choice.fuzzy.plan - 1,
        "today": today and (today.level, today.total_cost),
        "todayCompares": recommendation.from_today is not None,
        "horizon": network.horizon,
        "horizonText": recommendation.horizon,
        "periods": network.periods and network.periods.names,
        "revenue": full_revenue(run) if network.objective == "profit" else None,
        "co2Price": network.co2_price if network.co2_range else None,
        "allDemand": recommendation.mean_demand,
        "load": _changes(plan.ledger.load.ravel() for plan in recommendation.priced),
        "stock": _changes(_stock(plan) for plan in recommendation.priced)
        if network.keeps.any()
        else None,
        "missed": _changes(map(recommendation.missed, run.front)),
        "bounds": bounds_in_view(run),
        "progress": _progress(run),
        "service": level_title(network),
        "levelWord": level_word(network),
        "nearby": recommendation.nearby,
        "km": _numbers(km) if np.isfinite(km).any() else None,
        "distances": _distances(recommendation),
        "laneCapacity": _numbers(network.stacked("all_lane_terms.capacity")[:, lanes].ravel())
        if "lane capacity" in network.additions
        else None,
        **_flows(recommendation, lanes),
        "options": _options(recommendation),
        "vehicles": _vehicles(run, lanes),
    }


def _plans(recommendation: Recommendation) -> list[dict[str, Any]]:
    run, lost_sales = recommendation.run, recommendation.choice.lost_sales
    candidates = {option.plan for option in recommendation.choice.candidates}
    oas, gaps = recommendation.scores, recommendation.caveats.gaps
    return [
        {
            "cost": plan.total_cost,
            "service": plan.level,
            "spent": priced.spent,
            "co2": plan.co2,
            "co2Parts": priced.co2_parts if plan.co2 else None,
            "fill": plan.fill_rate if recommendation.shows_fill_rate else None,
            "parts": priced.parts,
            "open": np.flatnonzero(priced.opened).tolist(),
            "idle": np.flatnonzero(idle_sites(run.network, plan.flows)).tolist(),
            "candidate": plan.plan in candidates,
            "lost": lost_sales
            and lost_sales.of_plan(plan.plan, plan.total_cost, plan.service_level),
            "fitness": [
                f"{name} {figure(value)}" for name, value in recommendation.fitness(priced).items()
            ],
            "oas": oas.get(plan.plan),
            "gap": None if gap is None else gap_text(gap),
        }
        for plan, priced, gap in zip(run.front, recommendation.priced, gaps, strict=True)
    ]


def _units(network: Network) -> dict[str, Any]:
    """Each phrase as the words before and after its number."""
    units = network.units
    money = units.money("\0")
    phrases = {"money": money, "flow": units.flow("\0"), "price": f"{money} {per_unit(units)}"}
    phrases["productFlow"] = product_units(network).flow("\0")
    around = {name: phrase.split("\0", 1) for name, phrase in phrases.items()}
    return {**around, "per": units.per, "label": units.money_label("")}


def _flows(recommendation: Recommendation, lanes: Ints) -> dict[str, Any]:
    """`flows` has a quantity for each lane, or with products, for each of their `arcs`."""
    network, plans = recommendation.run.network, [plan.flows for plan in recommendation.priced]
    count = len(network.all_products.names)

    def keys(plan: Plan) -> Ints:
        return plan.lanes * count + plan.product_index

    arcs = np.unique(np.concatenate(list(map(keys, plans))))
    products = network.products and {
        "names": network.all_products.names,
        "size": network.all_products.size.tolist(),
        "arcs": [np.searchsorted(lanes, arcs // count).tolist(), (arcs % count).tolist()],
        "orders": [network.orders.retailer.tolist(), network.orders.product.tolist()],
    }
    places = [it.period_index * len(arcs) + np.searchsorted(arcs, keys(it)) for it in plans]
    length = network.period_count * len(arcs)
    flows = (totals(at, plan.quantity, length) for at, plan in zip(places, plans, strict=True))
    costs = _unit_costs(recommendation, places, length)
    return {"flows": _changes(flows), "products": products, **costs}


def _unit_costs(recommendation: Recommendation, places: list[Ints], length: int) -> dict[str, Any]:
    """What a delivered unit costs when it leaves its site, and on its last lane.

    Retailers share these, and a lane's seldom changes, so they take far less room than each
    retailer's cost to serve. The figure of what a plan does not use stays as it was.
    """
    network = recommendation.run.network
    at_site, on_lane = np.zeros(network.period_count * network.keeps.size), np.zeros(length)
    changes: dict[str, list[Change]] = {"atSite": [], "onLane": []}
    for priced, used in zip(recommendation.priced, places, strict=True):
        plan, costs = priced.flows, priced.cost_to_serve
        last = network.lane_to[plan.lanes] >= network.site_count
        pools = plan.period_index, network.lane_from[plan.lanes], plan.product_index
        sites = np.ravel_multi_index(pools, costs.at_site.shape)[last]
        changes["atSite"].append(_update(at_site, sites, costs.at_site.ravel()[sites]))
        changes["onLane"].append(_update(on_lane, used[last], costs.on_lane[last]))
    return changes


def _stock(plan: PricedPlan) -> Floats:
    return np.ravel(plan.flows.held(plan.network) @ plan.network.all_products.size)


def _distances(recommendation: Recommendation) -> dict[str, Any] | None:
    network, edges = recommendation.run.network, recommendation.band_edges
    found = [distances(network, plan.flows, edges) for plan in recommendation.run.front]
    km = KM_IN[network.distance_unit]
    found = [it and it._replace(mean=it.mean / km, longest=it.longest / km) for it in found]
    plans = [far and {**far._asdict(), "by_band": _numbers(far.by_band)} for far in found]
    bands = band_names(edges.tolist(), network.distance_unit)
    return {"bands": bands, "plans": plans} if any(plans) else None


def _options(recommendation: Recommendation) -> dict[str, Any]:
    """`design` counts the options from 1, and has 0 for a closed site."""
    network = recommendation.run.network
    return {
        "names": network.options and network.all_options.names,
        "capacity": list(map(_numbers, network.stacked("all_options.capacity"))),
        "design": _changes(
            np.ravel(plan.ledger.design + 1).astype(float) for plan in recommendation.priced
        ),
    }


def _vehicles(run: Run, lanes: Ints) -> dict[str, Any] | None:
    network = run.network
    if "vehicles" not in network.additions:
        return None

    def trips(plan: Plan) -> Floats:
        (period, lane), *_, made = plan.lane_use(network)
        at = period * len(lanes) + np.searchsorted(lanes, lane)
        return totals(at, made, network.period_count * len(lanes))

    return {
        "names": network.vehicles.names,
        "capacity": _numbers(network.vehicles.capacity),
        "ofLane": network.all_lane_terms.vehicle[lanes].tolist(),
        "trips": _changes(trips(plan.flows) for plan in run.front),
        "use": [vehicle_use(network, plan.flows) for plan in run.front],
    }


def _changes(rows: Iterable[Floats]) -> list[Change]:
    """Neighbours on a front differ little, which is what keeps the page small."""
    return [_change(before, row) for before, row in pairwise(chain([np.zeros(1)], rows))]


def _change(before: Floats, row: Floats) -> Change:
    places = np.flatnonzero(row != before)
    return np.diff(places, prepend=0).tolist(), _numbers(row[places])


def _update(row: Floats, places: Ints, values: Floats) -> Change:
    """Change a row in place. Single precision hides the noise that would count as a change."""
    before = row.copy()
    row[places] = values.astype(np.float32)
    return _change(before, row)


def _numbers(values: Floats) -> list[float | None]:
    return list(map(_number, values.astype(np.float64).tolist()))


def _number(value: float) -> float | None:
    """As short as JSON can write it: whole, or with seven digits. None if it is not finite."""
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.7g}")


def _progress(run: Run) -> list[tuple[int, float]]:
    """The hypervolume by generation, as a share of the highest."""
    records = [record for record in run.logbook if record.get("hypervolume")]
    if len(records) < 2:
        return []
    best = max(record["hypervolume"] for record in records)
    kept = np.unique(np.linspace(0, len(records) - 1, MOST_GENERATIONS).round().astype(int))
    return [(int(records[i]["generation"]), float(records[i]["hypervolume"] / best)) for i in kept]
