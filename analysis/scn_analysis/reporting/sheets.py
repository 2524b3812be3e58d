"""The tables of plans.xlsx. A column without cells is one that the network has no use for."""

from itertools import pairwise

import numpy as np

from scn_analysis.breakdown import (
    PART_NAMES,
    built_options,
    fixed_and_closing,
    idle_sites,
    lane_use,
    product_units,
)
from scn_analysis.explaining.step import Step
from scn_analysis.reporting.columns import (
    COUNT,
    FIGURE,
    MONEY,
    SCORE,
    SHARE,
    TEXT,
    Column,
    distance_column,
    joined,
    known,
    period_names,
    product_names,
    quantity_style,
)
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import (
    CO2_PARTS,
    KINDS,
    SHOWN_PARTS,
    flow_title,
    level_title,
    per_unit,
    service_title,
)
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.costs import CostParts, freight_rates
from scn_deap.model.network import COUNTED, Echelon, Network

DC_PARTS = ("dc_fixed_cost", "delivery_cost", "holding_cost")


def front_sheet(recommendation: Recommendation) -> list[Column]:
    network, front = recommendation.run.network, recommendation.run.front
    oas, lost_sales = recommendation.scores, recommendation.choice.lost_sales
    parts, units = np.array([plan.parts for plan in recommendation.priced]).T, network.units
    costs = [
        Column(units.money_label(name), MONEY, part)
        for name, part in zip(SHOWN_PARTS, parts, strict=True)
    ]
    priced = recommendation.priced
    usual = {*CostParts._fields} - {*(() if network.count(Echelon.DC) else DC_PARTS)}
    emitted = zip(*(plan.co2_parts for plan in priced if network.has_co2), strict=True)
    steps = (Step(*pair, recommendation.demand) for pair in pairwise(priced))
    return [
        Column("Plan", COUNT, [plan.plan for plan in front]),
        Column(units.money_label("Total cost"), MONEY, [plan.total_cost for plan in front]),
        Column(level_title(network), SHARE, [plan.level for plan in front]),
        Column(units.money_label("Revenue"), MONEY, [plan.revenue for plan in priced]),
        Column(units.money_label("Profit"), MONEY, [plan.profit for plan in priced]),
        Column("CO2 (kg)", MONEY, [plan.co2 for plan in front]),
        Column(
            units.money_label("Cost of the step, a tonne avoided"),
            MONEY,
            [None, *(step.tonne_cost for step in steps)] if network.co2_range else [],
        ),
        Column("Expected fill rate", SHARE, [plan.fill_rate for plan in front]),
        Column(
            "Recommended", TEXT, ["yes" if plan is recommendation.plan else None for plan in front]
        ),
        Column(
            units.money_label(lost_sales.title if lost_sales else ""),
            MONEY,
            [lost_sales.of_plan(p.plan, p.total_cost, p.service_level)[1] for p in front]
            if lost_sales
            else [],
        ),
        *(
            Column(name, FIGURE, [plan.fitness[at] for plan in front])
            for at, name in enumerate(recommendation.run.fitness_names)
        ),
        Column("OAS", SCORE, [oas.get(plan.plan) for plan in front]),
        Column("Proven gap", "0.000%", recommendation.caveats.gaps),
        *(it for it, name in zip(costs, PART_NAMES, strict=True) if name in usual or any(it.cells)),
        *(
            Column(f"CO2 (kg): {name[0].lower()}{name[1:]}", MONEY, part)
            for name, part in zip(CO2_PARTS, emitted, strict=False)
            if any(part)
        ),
        *(
            Column(
                f"Open {KINDS[echelon]}s",
                TEXT,
                [joined(plan.sites(echelon)) for plan in recommendation.priced],
            )
            for echelon in COUNTED
        ),
    ]


def plan_sheets(recommendation: Recommendation) -> dict[str, list[Column]]:
    """Those that describe the recommended plan, by name."""
    sheets = {
        "Sites": _sites,
        "Flows": _flows,
        "Lanes": _lanes,
        "Vehicles": _vehicles,
        "Products": _products,
        "Retailers": _retailers,
    }
    return {name: columns for name, make in sheets.items() if (columns := make(recommendation))}


def _sites(recommendation: Recommendation) -> list[Column]:
    network, flows = recommendation.run.network, recommendation.plan.flows
    load, opened, count = flows.load(network), flows.open_sites(network), network.site_count
    options, capacity = built_options(network, flows)
    limited = np.isfinite(capacity) & (capacity > 0)
    note = "Idle: makes up the least number of sites, or is dearer to close"
    style, units = quantity_style(recommendation), network.units
    ledger = recommendation.chosen.ledger
    (fixed, closing), invested = fixed_and_closing(ledger), ledger.present(ledger.investment())
    return [
        Column("Site", TEXT, network.names[:count]),
        Column("Kind", TEXT, [KINDS[echelon] for echelon in network.echelon[:count]]),
        Column("Open", TEXT, ["yes" if is_open else "no" for is_open in opened]),
        Column("Option", TEXT, [option or None for option in options]),
        Column(flow_title("Load" if network.products else "Quantity", units), style, load),
        Column(flow_title("Capacity", units), style, capacity),
        Column("Utilisation", SHARE, load / np.where(limited, capacity, np.nan)),
        Column(
            flow_title("Least load", units),
            style,
            [least or None for least in network.min_throughput],
        ),
        Column(units.money_label("Fixed cost paid"), MONEY, fixed),
        Column(units.money_label("Closing cost paid"), MONEY, [c or None for c in closing]),
        Column(units.money_label("Investment"), MONEY, [c or None for c in invested]),
        Column("Note", TEXT, [note if idle else None for idle in idle_sites(network, flows)]),
    ]


def _flows(recommendation: Recommendation) -> list[Column]:
    network, flows = recommendation.run.network, recommendation.plan.flows
    return [
        period_names(network, flows.period_index),
        *_lane_names(network, flows.lanes),
        product_names(network, flows.product_index),
        distance_column(network, network.lane_km[flows.lanes]),
        Column(
            flow_title("Quantity", product_units(network)),
            quantity_style(recommendation),
            flows.quantity,
        ),
        Column(
            network.units.money_label(f"Lane cost {per_unit(product_units(network))}"),
            "0.00##",
            freight_rates(network, flows),
        ),
    ]


def _lanes(recommendation: Recommendation) -> list[Column]:
    """With all products together. Only where a lane is more than its flows."""
    network, style = recommendation.run.network, quantity_style(recommendation)
    if not network.additions or (network.lane_terms is None and not recommendation.nearby):
        return []
    use, terms, units = (
        lane_use(network, recommendation.plan.flows),
        network.all_lane_terms,
        network.units,
    )
    return [
        *_lane_names(network, use.lanes),
        distance_column(network, network.lane_km[use.lanes]),
        Column(flow_title("Load", units), style, use.load),
        Column(
            flow_title("Least load", units),
            style,
            [least or None for least in terms.min_load[use.lanes]],
        ),
        Column(flow_title("Capacity", units), style, known(terms.capacity[use.lanes])),
        Column(
            f"Trips {units.per}",
            MONEY if network.periods else COUNT,
            [trips or None for trips in use.trips],
        ),
        Column("Fill", SHARE, known(use.fill)),
        Column(units.money_label(f"Cost over {recommendation.horizon}"), MONEY, use.cost),
    ]


def _vehicles(recommendation: Recommendation) -> list[Column]:
    if not (vehicles := recommendation.vehicles):
        return []
    names, lanes, load, trips, fill, cost = zip(*vehicles, strict=True)
    network, units = recommendation.run.network, recommendation.units
    return [
        Column("Vehicle", TEXT, names),
        Column("Lanes", COUNT, lanes),
        Column(flow_title("Load", units), quantity_style(recommendation), load),
        Column(f"Trips {units.per}", MONEY if network.periods else COUNT, trips),
        Column("Fill", SHARE, fill),
        Column(units.money_label(f"Cost of its lanes over {recommendation.horizon}"), MONEY, cost),
    ]


def _products(recommendation: Recommendation) -> list[Column]:
    if not (products := recommendation.products):
        return []
    names, *figures = zip(*products, strict=True)
    return [Column("Product", TEXT, names), *_service(recommendation, *map(np.array, figures))]


def _retailers(recommendation: Recommendation) -> list[Column]:
    """One row for each order and period."""
    network, plan = recommendation.run.network, recommendation.plan
    orders, first, lanes = network.orders, network.site_count, plan.flows.lanes
    period, order = np.indices((network.period_count, len(orders.retailer))).reshape(2, -1)
    sources: list[dict[int, str]] = [{} for _ in order]
    starts = plan.flows.period_index * len(orders.retailer)
    for origin, end, product, start in zip(
        network.lane_from[lanes],
        network.lane_to[lanes],
        plan.flows.product_index,
        starts,
        strict=True,
    ):
        if end >= first:
            sources[start + orders.number[end - first, product]][origin] = network.names[origin]
    figures = (
        recommendation.demand.expected,
        plan.flows.filled(network),
        recommendation.missed(plan),
    )
    return [
        Column("Retailer", TEXT, [network.names[first + it] for it in orders.retailer[order]]),
        product_names(network, orders.product[order]),
        period_names(network, period),
        Column("Served from", TEXT, [joined(list(names.values())) for names in sources]),
        *_service(recommendation, *figures),
    ]


def _service(
    recommendation: Recommendation, wanted: Floats, delivered: Floats, missed: Floats
) -> list[Column]:
    style, title = (
        quantity_style(recommendation),
        service_title(
            recommendation.run.network.service_km, recommendation.run.network.distance_unit
        ),
    )
    units = product_units(recommendation.run.network)
    return [
        Column(flow_title("Demand", units), style, wanted),
        Column(flow_title("Delivered", units), style, delivered),
        Column(
            flow_title("From further" if recommendation.nearby else "Short", units), style, missed
        ),
        Column(title, SHARE, 1 - missed / np.where(wanted > 0, wanted, np.nan)),
    ]


def _lane_names(network: Network, lanes: Ints) -> list[Column]:
    origins, ends = network.lane_from[lanes], network.lane_to[lanes]
    kinds = zip(network.echelon[origins], network.echelon[ends], strict=True)
    vehicles = [*network.vehicles.names, None]
    return [
        Column("From", TEXT, [network.names[node] for node in origins]),
        Column("To", TEXT, [network.names[node] for node in ends]),
        Column("Leg", TEXT, [f"{KINDS[origin]} to {KINDS[end]}" for origin, end in kinds]),
        Column(
            "Vehicle",
            TEXT,
            [vehicles[vehicle] for vehicle in network.all_lane_terms.vehicle[lanes]],
        ),
    ]
