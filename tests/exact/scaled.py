"""The same network in other units of money or quantity."""

from dataclasses import replace


def _times(record, factor, *names):
    if record is None:
        return None
    present = (name for name in names if getattr(record, name) is not None)
    return replace(record, **{name: getattr(record, name) * factor for name in present})


def _rates_times(network, factor):
    """The costs for each unit."""
    products = _times(network.products, factor, "unit_cost")
    if products:
        products = replace(
            products, rates=products.rates._replace(cost=products.rates.cost * factor)
        )
    return replace(
        _times(network, factor, "unit_cost", "lane_cost"),
        products=products,
        options=_times(network.options, factor, "unit_cost"),
    )


def costs_times(network, factor):
    """Every plan costs so many times as much."""
    network = _rates_times(network, factor)
    return replace(
        _times(network, factor, "fixed_cost", "closing_cost"),
        options=_times(network.options, factor, "fixed_cost"),
        lane_terms=_times(network.lane_terms, factor, "fixed_cost"),
        vehicles=_times(network.vehicles, factor, "cost_per_trip", "cost_per_km"),
    )


def quantities_times(network, factor):
    """Every plan carries so many times as much, at the same cost."""
    network = _rates_times(network, 1 / factor)
    return replace(
        _times(network, factor, "capacity", "demand", "demand_sd", "min_throughput"),
        products=_times(network.products, factor, "demand", "demand_sd", "capacity"),
        options=_times(network.options, factor, "capacity"),
        lane_terms=_times(network.lane_terms, factor, "capacity", "min_load"),
        vehicles=_times(network.vehicles, factor, "capacity"),
    )
