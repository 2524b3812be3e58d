"""Choose on cost, service and the number of open sites: python analysis/three_objectives.py RUN"""

import argparse

import scn_analysis

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("run")
run = scn_analysis.load_run(parser.parse_args().run)

plans = [run.front[option.plan - 1] for option in scn_analysis.select(run).candidates]
ranking = scn_analysis.fuzzy_rank(
    [(p.total_cost, 1 / p.service_level, len(p.open_plants) + len(p.open_dcs)) for p in plans]
)
for row in ranking.oas.argsort()[:3]:
    plan, sites = plans[row], ", ".join(plans[row].open_plants + plans[row].open_dcs)
    print(f"OAS {ranking.oas[row]:.3f}: plan {plan.plan}, {plan.service_level:.2%}, with {sites}")
