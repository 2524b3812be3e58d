"""Profit, refusals and proofs, for networks beyond the paper's and the accelerators' model."""

from dataclasses import replace

import pytest

from scn_deap import InputError, InputWarning, load_network, optimize
from scn_deap.model.proof import proven_gap
from scn_deap.running.certify import certify
from tests.seasons import seasonal

BRIEFLY = {"generations": 1, "islands": 1, "population": 4, "workers": 1}


def shops(dc=None, **settings):
    """A unit earns 4 at Near, and loses 1 at Far."""
    return load_network(
        {
            "dcs": [{"name": "Depot", "fixed_cost": 5} | (dc or {})],
            "retailers": [{"name": "Near"}, {"name": "Far"}],
            "demand": [
                {"retailer": "Near", "demand": 97, "demand_sd": 9, "price": 5},
                {"retailer": "Far", "demand": 3, "demand_sd": 1, "price": 5},
            ],
            "lanes": [
                {"from": "Depot", "to": "Near", "unit_cost": 1, "co2": 1},
                {"from": "Depot", "to": "Far", "unit_cost": 6, "co2": 1},
            ],
            "settings": [{"setting": name, "value": value} for name, value in settings.items()],
        }
    )


@pytest.mark.parametrize("how", [BRIEFLY, {"method": "exact"}])
def test_the_front_starts_at_the_most_profitable_plan(how):
    table = optimize(shops(objective="profit"), **how).table("front")
    assert table["service_level"] == pytest.approx([0.97, 0.98, 0.99, 1])
    assert table["total_cost"] == pytest.approx([117, 118, 119, 120])
    assert table["lost_revenue"] == pytest.approx([15, 10, 5, 0])


def test_a_budget_that_is_missed_says_that_lost_revenue_counts():
    with pytest.warns(InputWarning, match="costs 117.00, with the revenue of unmet demand"):
        optimize(shops(objective="profit"), method="exact", budget=110)


@pytest.mark.parametrize("method", ["paper", "weighted"])
@pytest.mark.parametrize(
    ("network", "feature"),
    [
        (seasonal, "periods and stock"),
        (lambda: shops({"investment": 5}), "investment"),
        (lambda: shops({"stock_cost": 1, "lead_time": 2}), "inventory"),
        (lambda: shops(max_co2=50), "max_co2"),
        (lambda: shops(co2_price=2), "co2_price"),
        (lambda: shops(objective="profit"), "profit"),
    ],
)
def test_the_papers_methods_name_what_they_cannot_take(method, network, feature):
    with pytest.raises(InputError, match=f"has {feature}. Leave out --method"):
        optimize(network(), method=method)


def test_gaussian_demand_is_refused_with_safety_stock_but_not_with_cycle_stock():
    how = {"demand": "gaussian", "method": "exact", "service": 0.5}
    with pytest.raises(InputError, match=r"safety stock .* Use --demand mean"):
        optimize(shops({"stock_cost": 1, "lead_time": 2}), **how)
    assert optimize(shops({"stock_cost": 1, "order_cost": 2}), **how).front


def test_certify_proves_a_network_over_time_without_the_trees(monkeypatch):
    monkeypatch.setattr("scn_deap.running.certify.Prover.__init__", None)
    run = replace(optimize(seasonal(), min_service=0.98, **BRIEFLY), bounds=())
    run = certify(run, 600, placement=1)
    assert [proven_gap(run.bounds, plan) for plan in run.front] == [0, 0, 0]
