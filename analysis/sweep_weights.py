"""How the choice moves as service gains weight: python analysis/sweep_weights.py RUN"""

import argparse

import scn_analysis

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("run")
run = scn_analysis.load_run(parser.parse_args().run)

print("weight on service  plan    total cost  service")
for weight in (0.25, 0.5, 1, 2, 4):
    choice = scn_analysis.select(run, weights=(1, weight))
    print(f"{weight:17}  {choice.plan:4}  {choice.total_cost:12,.0f}  {choice.service_level:7.2%}")
