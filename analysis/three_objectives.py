"""Search a run's network again, on cost, service and the number of lanes in use, with NSGA-III.

python analysis/three_objectives.py RUN [--out FOLDER]
"""

import argparse
from typing import Any

from deap import tools

import scn_analysis
import scn_deap
from scn_analysis import plots

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("run")
parser.add_argument("--out", help="a folder for the new run and its plot")
arguments = parser.parse_args()
former = scn_analysis.load_run(arguments.run)

settings = scn_deap.Settings(demand=former.settings.demand, generations=6)
toolbox = scn_deap.make_toolbox(former.network, settings)
cost_and_service = toolbox.evaluate


def with_lanes(individual: Any) -> tuple[float, ...]:
    return *cost_and_service(individual), len(set(individual.plan.lanes))


toolbox.register("evaluate", with_lanes)
toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(3, p=3))
toolbox.objectives = ["lanes"]
run = scn_deap.optimize(former.network, settings, toolbox=toolbox, out=arguments.out)

choice = scn_analysis.select(run)
for row in choice.ranking.oas.argsort()[:3]:
    print(f"OAS {choice.ranking.oas[row]:.3f}: {choice.describe(choice.candidates[row])}")
if arguments.out:
    plots.save_figure(plots.plot_objectives(run, choice), f"{arguments.out}/objectives.png")
