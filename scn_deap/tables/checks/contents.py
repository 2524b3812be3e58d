"""Counts, totals and rules of a network, which a planner can hold against the spreadsheet."""

from collections.abc import Iterator

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Floats
from scn_deap.model.as_shipped import books, verdict
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.phrases import amount
from scn_deap.tables.cells.names import listing_of
from scn_deap.tables.readers.lanes import Lanes
from scn_deap.tables.vocabulary import NODE_TABLES
from scn_deap.tables.writing.clean import setting_values
from scn_deap.tables.writing.dated import sites_with_rows

_Fact = tuple[str, int, str]


def contents(network: Network) -> list[str]:
    facts = [*_places(network), *_products(network), *_transport(network)]
    if periods := network.periods:
        totals, names = np.array([it.demand.sum() for it in network.timeline]), periods.names
        ends = dict.fromkeys(
            f"{amount(totals[t])} in {names[t]}" for t in (totals.argmin(), totals.argmax())
        )
        text = f"{names[0]} to {names[-1]}, with a demand of {' to '.join(ends)}"
        facts.append(("periods", len(names), text))
    if limits := network.limits:
        facts.append(("limits", len(limits.names), listing(limits.names)))
    if history := network.history:
        dates = history.dates
        facts.append(("history", len(dates), f"{network.units.period}s, {dates[0]} to {dates[-1]}"))
    width = max(10, *(len(name) for name, count, _ in facts if count))
    lines = [f"{name:{width}}{count:>7,}  {text}" for name, count, text in facts if count]
    return [*lines, *_rules(network)]


def time_as_read(network: Network) -> str:
    units = network.units
    paid = "each fixed cost is paid once"
    if network.periods:
        paid = "a site pays a share of its fixed cost for each period in which it is open"
    return (
        f"Demand and capacities are read as per {units.period}. Costs are for a horizon of "
        f"{units.horizon(network.horizon)}, in which {paid}."
    )


def freight_as_shipped(network: Network) -> list[str]:
    """The model against the books, in all and for each site."""
    if (found := books(network)) is None:
        return []
    rows = [["From", "Quantity", "Model", "Paid", "Difference"]]
    for one in [*found.sites, found.total]:
        miss = "" if np.isnan(one.miss) else f"{one.miss:+.1%}"
        rows.append([one.site, *(f"{figure:,.2f}" for figure in one[1:]), miss])
    rows = rows if found.total.paid > 0 else [row[:3] for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    table = ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
    return [verdict(network, found), *table]


def _places(network: Network) -> Iterator[_Fact]:
    options, units = network.options, network.units
    for echelon in list(Echelon)[: Echelon.RETAILER]:
        sites = network.nodes(echelon)
        capacity, fixed = network.capacity[sites].sum(), network.fixed_cost[sites].sum()
        varies = options and (network.echelon[options.site] == echelon).any()
        most, least = ("up to ", "from ") if varies else ("", "")
        text = f"capacity {most}{units.flow(amount(capacity))}" if capacity < np.inf else "no limit"
        if np.isinf(capacity) and np.isfinite(network.all_products.capacity[sites]).any():
            text = "limits by product"
        text += f", fixed costs {least}{units.money(amount(fixed))}" if fixed else ""
        yield NODE_TABLES[echelon], network.count(echelon), text
    by_size = ", by size" * bool((network.all_products.size != 1).any())
    demand = units.flow(amount(network.demand.sum()))
    yield (
        "retailers",
        len(network.demand),
        f"demand {demand}{' on average' * bool(network.periods)}{by_size}",
    )
    if options:
        sizes = f"capacities {_span(options.capacity)}, fixed costs {_span(options.fixed_cost)}"
        yield (
            "site_options",
            len(options.site),
            f"for {len(set(options.site)):,} of the sites, {sizes}",
        )


def _products(network: Network) -> Iterator[_Fact]:
    if (products := network.products) is None:
        return
    totals = zip(products.names, products.demand.sum(axis=0), strict=True)
    demands = listing([f"{name} {amount(total)}" for name, total in totals])
    yield "products", len(products.names), f"sizes {_span(products.size)}"
    yield "demand", len(network.orders.product), f"in units {network.units.per}: {demands}"
    listed = products.handled & sites_with_rows(network)[:, None]
    sites = np.count_nonzero(listed.any(axis=1))
    yield "site_products", int(listed.sum()), f"for {sites:,} of the sites; the others handle all"
    built = listing_of(
        products.names, np.isin(np.arange(len(products.names)), network.bills.product)
    )
    yield "bom", len(network.bills.product), f"for {built}"


def _transport(network: Network) -> Iterator[_Fact]:
    lanes, vehicles = Lanes.of(network), network.vehicles
    costs = np.r_[lanes.cost[~np.isnan(lanes.cost)], lanes.rates.cost]
    terms = network.all_lane_terms
    having = {
        "costs by product": len(np.unique(lanes.rates.lane)),
        "a capacity": np.isfinite(terms.capacity).sum(),
        "a fixed_cost": np.count_nonzero(terms.fixed_cost),
        "a min_load": np.count_nonzero(terms.min_load),
        "a co2": np.count_nonzero(network.lane_co2 > 0),
    }
    text = "".join(f", {count:,} with {what}" for what, count in having.items() if count)
    yield (
        "lanes",
        len(lanes),
        f"unit costs from {amount(costs.min())} to {amount(costs.max())}{text}",
    )
    if vehicles.names:
        counts = np.bincount(terms.vehicle + 1, minlength=len(vehicles.names) + 1)[1:]
        uses = [f"{name} {count:,}" for name, count in zip(vehicles.names, counts, strict=True)]
        counted = np.isfinite(vehicles.capacity).any()
        loads = f"capacities {_span(vehicles.capacity)}" if counted else "labels only"
        yield "vehicles", len(vehicles.names), f"{loads}; lanes: {listing(uses)}"


def _rules(network: Network) -> list[str]:
    settings = ", ".join(
        f"{name} {value if isinstance(value, str) else format(value, 'g')}"
        for name, value in setting_values(network).items()
    )
    sites, retailers = network.names[: network.site_count], network.names[network.site_count :]
    groups = {
        "existing": (sites, np.zeros(0, bool) if network.existing is None else network.existing),
        "forced open": (sites, network.status == Status.OPEN),
        "closed": (sites, network.status == Status.CLOSED),
        "with a min_throughput": (sites, network.min_throughput > 0),
        "with an investment": (sites, network.investment > 0),
        "keeping stock": (
            sites,
            ~(
                np.isnan(network.storage)
                & np.isnan(network.stock_cost)
                & np.isnan(network.all_products.stock_cost).all(1)
            ),
        ),
        "with a lead_time": (sites, network.lead_time > 0),
        "with a co2": (sites, (network.site_co2 > 0) | network.all_products.co2.any(axis=1)),
        "with a min_service": (retailers, network.min_service > 0),
    }
    lines = [
        f"{rule}: {listing_of(names, holds)}"
        for rule, (names, holds) in groups.items()
        if holds.any()
    ]
    return [settings, *lines]


def _span(values: Floats) -> str:
    ends = (amount(end) if end < np.inf else "no limit" for end in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))
