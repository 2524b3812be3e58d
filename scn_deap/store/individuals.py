"""Individuals as JSON."""

import math
from typing import Any

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.individual import Individual, unpack
from scn_deap.model.plan import Plan
from scn_deap.store import schema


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
    products = {} if plan.products is None else {"products": plan.products.tolist()}
    return {"lanes": plan.lanes.tolist(), **products, "quantity": plain(plan.quantity)}


def plan_from_json(data: dict[str, Any]) -> Plan:
    schema.check(data, schema.Flows)
    if len({len(column) for column in data.values()}) > 1:
        raise ValueError("a plan's lists differ in length")
    products = np.array(data["products"], np.int64) if "products" in data else None
    return Plan(np.array(data["lanes"], np.int64), np.array(data["quantity"], np.float64), products)


def is_as_saved(found: float, saved: float) -> bool:
    """Whether a figure that was computed again is the saved one, but for rounding."""
    return math.isclose(found, saved, rel_tol=1e-7, abs_tol=1e-9)


def plain(quantity: Floats) -> list[float]:
    """Python numbers that print exactly, and without a decimal point if all are whole."""
    whole = np.all((quantity == np.rint(quantity)) & (quantity < 2**53))
    return list((quantity.astype(np.int64) if whole else quantity).tolist())
