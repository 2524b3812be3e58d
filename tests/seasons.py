"""A tiny network with a peak, for which it has to build stock."""

from scn_deap import load_network

PERIODS = ("May", "June", "July")


def seasonal_tables(plant=None, dc=None, settings=None, **more):
    """Demand is 20, 30 and 70, and the mill makes 40. Full service keeps 20 and then 30."""
    wanted = {"Ash": (10, 20, 40), "Birch": (10, 10, 30)}
    return {
        "periods": [{"name": name} for name in PERIODS],
        "plants": [{"name": "Mill", "capacity": 40, "unit_cost": 1} | (plant or {})],
        "dcs": [
            {"name": "Store", "fixed_cost": 30, "storage": 30, "stock_cost": 0.5} | (dc or {}),
            {"name": "Dock", "fixed_cost": 6, "capacity": 10},
        ],
        "retailers": [{"name": name} for name in wanted],
        "demand": [
            {"retailer": name, "period": period, "demand": demand}
            for name, demands in wanted.items()
            for period, demand in zip(PERIODS, demands, strict=True)
        ],
        "lanes": [
            {"from": origin, "to": end, "unit_cost": 1, "co2": 1}
            for dc in ("Store", "Dock")
            for origin, end in (("Mill", dc), (dc, "Ash"), (dc, "Birch"))
        ],
        "settings": [
            {"setting": name, "value": value}
            for name, value in ({"period": "month"} | (settings or {})).items()
        ],
        **more,
    }


def seasonal(**changes):
    return load_network(seasonal_tables(**changes))
