"""What a template says of each table, column and setting."""

from scn_deap.tables.vocabulary import COLUMNS

TABLES = {
    "suppliers": "Who sells to the plants. Optional: delete the rows, and their lanes, if unused.",
    "plants": "Where goods are made. Optional, as suppliers are.",
    "dcs": "Distribution centres, open today or candidates. None, if plants deliver themselves.",
    "retailers": "The places to be served.",
    "lanes": "The routes that exist: to the next kind of site, or from a plant to a retailer.",
    "settings": "First set the period of your figures. A blank value means the default.",
    "demand_history": "Optional. If filled, it gives each retailer's demand and demand_sd.",
    "products": "Optional. What is sold, if there are several products.",
    "demand": "Optional. Demand by product. If you fill it, clear the retailers' own demand.",
    "site_products": "Optional. A site with rows here handles only those products; others, all.",
    "site_options": "Optional. Sizes of a site. If open, it gets the cheapest that holds its load.",
    "vehicles": "Optional. A lane with one of these pays for whole trips in each period.",
}
_COLUMNS = {
    "name": "Any text, different in each row.",
    "capacity": "Units per period. Blank means no limit.",
    "fixed_cost": "Money for the whole horizon (see settings), paid once if the site is used.",
    "unit_cost": "Money per unit shipped.",
    "holding_cost": "Money per unit that the DC receives.",
    "status": "consider (or blank): the search decides. existing: open today, and may be closed. "
    "open: always paid for. closed: never used.",
    "closing_cost": "Optional. Money paid once, if this site is existing and the plan closes it.",
    "current_source": "Optional. The DC or plant that serves this retailer today.",
    "latitude": "Optional. Degrees north, such as 43.24.",
    "longitude": "Optional. Degrees east, such as 76.89.",
    "demand": "Units per period, on average.",
    "demand_sd": "Optional. The standard deviation of a period's demand, in units.",
    "min_service": "Optional. The share of its demand that this retailer must get, such as 90%.",
    "from": "The name of a supplier, plant or DC.",
    "to": "The name of a plant, DC or retailer.",
    "date": "A day, such as 2024-01-31.",
    "retailer": "The name of a retailer.",
    "quantity": "Units demanded on that day.",
    "min_throughput": "Optional. The least units per period, if the site is open.",
    "site": "The name of a supplier, plant or DC.",
}
# What a column means in one table alone.
_OWN_COLUMNS = {
    "lanes": {
        "unit_cost": "Money per unit. May be blank with a vehicle, or with cost_per_unit_km.",
        "product": "Optional. The row then gives this product's cost. Blank means all products.",
        "vehicle": "Optional. One of the vehicles, or else a label for a mode or carrier.",
        "km": "Optional. The lane's length. Blank: from the coordinates of its ends.",
        "capacity": "Optional. Units per period, of all products together.",
        "fixed_cost": "Optional. Money for the whole horizon, paid if the lane is used.",
        "min_load": "Optional. The least units per period, if the lane is used.",
    },
    "products": {"size": "What one unit counts in shared capacities, costs and service. Blank: 1."},
    "demand": {"product": "The name of a product."},
    "site_products": {
        "product": "A product that the site handles.",
        "capacity": "Optional. Units per period of this product alone.",
        "unit_cost": "Optional. Money per unit of this product, on top of the site's own.",
        "usage": "Optional. What a unit takes of the site's capacity. Blank: its size.",
    },
    "site_options": {
        "option": "Any text, such as small or expanded. List the site as it is today, too.",
        "capacity": "Units per period, in place of the site's own. Blank means no limit.",
        "fixed_cost": "Money for the whole horizon, in place of the site's own.",
        "unit_cost": "Optional. In place of the site's own unit_cost or holding_cost.",
    },
    "vehicles": {
        "capacity": "Units in one trip.",
        "cost_per_trip": "Money for each trip, however full.",
        "cost_per_km": "Money for each trip and km of the lane.",
    },
}
SETTINGS = {
    "period": "Demand and capacities are per day (default), week, month or year.",
    "days": "The horizon, if the period is a day. Each fixed cost is paid once in it. Default: 1.",
    "periods": "The horizon, in place of days: 1 for yearly demand and yearly fixed costs.",
    "unit": "A label for quantities, such as t or pallets.",
    "currency": "A label for money, such as EUR or $.",
    "lost_sale_cost": "Money per unit of unmet demand. The plan of least cost with it is chosen.",
    "sourcing": "Sources of a retailer. single (default): one. per_product: one each. split: any.",
    "max_plants": "The most plants that may be open. Default: no limit.",
    "max_dcs": "The most DCs that may be open. Default: no limit.",
    "min_plants": "The fewest plants that a plan pays for. Default: 0.",
    "min_dcs": "The fewest DCs that a plan pays for. Default: 0.",
    "service_km": "All demand is served, and service is the share delivered from within these km.",
    "cost_per_unit_km": "Money per unit and km. Makes lanes from coordinates if none are listed.",
    "unlisted_lanes": "computed: keep lanes from coordinates beside listed ones. closed: do not.",
    "both_ways": "yes: each row of lanes also counts in the other direction. Default: no.",
    "max_delivery_km": "The longest lane to a retailer, in km by coordinates. Default: no limit.",
    "road_factor": "Km by road for each km in a straight line, such as 1.3. Default: 1.",
}


def meanings(table: str) -> dict[str, str]:
    """The columns that a template offers, or for the settings their rows."""
    if table == "settings":
        return SETTINGS
    known = _COLUMNS | _OWN_COLUMNS.get(table, {})
    return {name: known[name] for name in COLUMNS[table] if name in known}
