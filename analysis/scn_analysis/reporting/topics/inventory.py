"""Each DC's safety stock and cycle stock, and what they cost."""

import numpy as np

from scn_analysis.breakdown import inventory_by_site
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import MONEY, TEXT, Column
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import amount, cost_text, counted, flow_title, percent
from scn_deap.model.network import Echelon


def inventory(_: Recommendation, plan: PricedPlan) -> Answer | None:
    network, units, ledger = plan.network, plan.network.units, plan.ledger
    dcs = np.flatnonzero(plan.opened & (network.site_echelon == Echelon.DC))
    if "inventory" not in network.additions or not len(dcs):
        return None
    safety, cycle = inventory_by_site(network, plan.flows)[:, dcs]
    headline = (
        f"{units.quantity(amount(safety.sum()))} of safety stock and "
        f"{units.quantity(amount(cycle.sum()))} of cycle stock in the {counted(len(dcs), 'DC')} "
        f"of plan {plan.number}, at a cost of {cost_text(plan.inventory_cost, units)}"
    )
    details = [
        f"Safety stock lasts until the next delivery in {percent(network.stock_service)} of order "
        "cycles. Cycle stock is half of the best order size, and its cost includes ordering.",
        "Both grow as the square root of what a DC serves, so fewer DCs need less.",
    ]
    columns = [
        Column("DC", TEXT, [network.names[dc] for dc in dcs]),
        Column(flow_title("Ships", units), MONEY, plan.flows.shipped(network)[dcs]),
        Column("Safety stock", MONEY, safety),
        Column("Cycle stock", MONEY, cycle),
        *(
            Column(units.money_label(title), MONEY, ledger.present(cost)[dcs])
            for title, cost in (
                ("Safety stock cost", ledger.safety_stock_cost()),
                ("Cycle stock cost", ledger.cycle_stock_cost()),
            )
        ),
    ]
    sheets = [Sheet("Inventory", columns)]
    return Answer("What inventory do the DCs need?", "Inventory", headline, details, sheets=sheets)
