"""Each rule of the model is a function that adds its rows, and any variables and costs of its own.

A rule that a network does not use adds nothing.
"""

from scn_deap.formulation.rules.balance import balance
from scn_deap.formulation.rules.capacity import capacity, opening
from scn_deap.formulation.rules.circles import no_circles
from scn_deap.formulation.rules.co2 import co2
from scn_deap.formulation.rules.freight import freight
from scn_deap.formulation.rules.inventory import inventory
from scn_deap.formulation.rules.lanes import lane_capacity, lane_use, trips
from scn_deap.formulation.rules.limits import limits
from scn_deap.formulation.rules.min_throughput import min_throughput
from scn_deap.formulation.rules.options import options
from scn_deap.formulation.rules.phasing import investment_and_closing, once
from scn_deap.formulation.rules.sales import gaussian_sales, lost_revenue, min_service
from scn_deap.formulation.rules.site_counts import site_counts
from scn_deap.formulation.rules.sourcing import single_sourcing
from scn_deap.formulation.rules.stock import stock
from scn_deap.formulation.rules.strengthening import capacity_covers, variable_upper_bounds

RULES = (
    *(balance, freight, stock, no_circles, inventory),
    *(gaussian_sales, min_service, lost_revenue, single_sourcing),
    *(opening, capacity, options, min_throughput, site_counts, investment_and_closing, once),
    *(lane_capacity, lane_use, trips, limits),
    *(co2, capacity_covers, variable_upper_bounds),  # these three build on the others
)
