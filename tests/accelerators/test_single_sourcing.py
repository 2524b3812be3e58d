import numpy as np
import pytest

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.facility_location.descent import seed
from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph, to_plan
from scn_deap.accelerators.kernels.single_sourcing.single import single_source
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.violations import violations
from tests.builders import build


@pytest.mark.parametrize("number", range(3))
def test_a_packing_with_next_to_no_room_to_spare_is_found(number):
    """Capacities are those of a hidden assignment, which the lanes' costs do not favour."""
    rng = np.random.default_rng(number)
    orders, hidden = rng.integers(5, 36, 150), rng.integers(12, size=150)
    network = build(
        dcs={f"D{dc}": {"capacity": orders[hidden == dc].sum() + 1} for dc in range(12)},
        retailers={f"R{r}": {"demand": order} for r, order in enumerate(orders)},
        lanes={(f"D{dc}", f"R{r}"): 5 + rng.random() for dc in range(12) for r in range(150)},
    )
    demand = Demand.of(network, "mean")
    graph = build_graph(Instance(network, demand))
    seed(0)
    sourced = single_source(graph, np.ones(12, bool), demand.total, np.inf, 16.0)
    plan = to_plan(graph, sourced.lanes, sourced.quantity)
    cost, service = objectives(network, demand, plan)
    assert (violations(network, demand, plan), service) == ([], 1)
    assert sourced.bound <= cost <= 1.002 * sourced.bound
