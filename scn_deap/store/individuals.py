"""Individuals as JSON."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.individual import Individual, unpack
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan, Stock
from scn_deap.store import schema

_STOCK = ("periods", "sites", "products")


def to_json(individual: Individual, model: tuple[float, float] | None = None) -> dict[str, Any]:
    """The packed bits in hexadecimal, the fitness, and the plan by its lanes' numbers.

    Where the individual's fitness is a user's, give the `model`'s cost and service.
    """
    plan, values = individual.plan, [float(value) for value in individual.fitness.values]
    return {
        **({"fitness": list(model), "own_fitness": values} if model else {"fitness": values}),
        "length": len(individual),
        "bits": individual.packed().hex(),
        "plan": plan and plan_to_json(plan),
    }


def from_json(data: dict[str, Any]) -> Individual:
    """Undo `to_json`."""
    plan = data["plan"] and plan_from_json(data["plan"])
    values = tuple(data.get("own_fitness", data["fitness"]))
    return unpack(bytes.fromhex(data["bits"]), data["length"], values, plan)


def plan_to_json(plan: Plan) -> dict[str, Any]:
    numbers = {"lanes": plan.lanes, "products": plan.products, "periods": plan.periods}
    data = _lists(numbers, plan.quantity)
    if plan.design is not None:
        data["design"] = plan.design.tolist()
    if plan.stock is not None:
        data["stock"] = _lists(dict(zip(_STOCK, plan.stock, strict=False)), plan.stock.quantity)
    return data


def plan_from_json(data: dict[str, Any]) -> Plan:
    schema.check(data, schema.Flows)
    quantity, (lanes, products, periods) = _arrays(data, ("lanes", "products", "periods"))
    design, stock = np.array(data["design"], np.int64) if "design" in data else None, None
    if "stock" in data:
        held, (period, site, product) = _arrays(data["stock"], _STOCK)
        stock = Stock(period, site, product, held)
    return Plan(lanes, quantity, products, periods, design, stock)


def fits(network: Network, plan: Plan) -> bool:
    """Whether the network has all that the plan names by number."""
    sites, products = network.keeps.shape
    counts = [(plan.lanes, len(network.lane_to)), (plan.product_index, products)]
    counts.append((plan.period_index, network.period_count))
    if plan.stock is not None:
        counts += zip(plan.stock[:3], (network.period_count, sites, products), strict=True)
    if plan.design is not None:
        counts.append((plan.design, len(network.all_options.site)))
    return (
        (plan.products is None, plan.periods is None) == (not network.products, not network.periods)
        and (plan.design is None or plan.design.shape == (network.period_count, sites))
        and all(numbers.max(initial=-1) < count for numbers, count in counts)
    )


def _lists(numbers: Mapping[str, Any], quantity: Floats) -> dict[str, Any]:
    lists = {name: it.tolist() for name, it in numbers.items() if it is not None}
    return lists | {"quantity": plain(quantity)}


def _arrays(data: dict[str, Any], names: Sequence[str]) -> tuple[Floats, list[Any]]:
    """Undo `_lists`."""
    if any(len(data[name]) != len(data["quantity"]) for name in names if name in data):
        raise ValueError("a plan's lists differ in length")
    numbers = [np.array(data[name], np.int64) if name in data else None for name in names]
    return np.array(data["quantity"], np.float64), numbers


def is_as_saved(found: float, saved: float) -> bool:
    """Whether a figure that was computed again is the saved one, but for rounding."""
    return math.isclose(found, saved, rel_tol=1e-7, abs_tol=1e-9)


def plain(quantity: Floats) -> list[float]:
    """Python numbers that print exactly, and without a decimal point if all are whole."""
    whole = np.all((quantity == np.rint(quantity)) & (quantity < 2**53))
    return list((quantity.astype(np.int64) if whole else quantity).tolist())
