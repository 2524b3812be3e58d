"""Mark where the open sites change: python analysis/annotate_front.py RUN PICTURE.png"""

import argparse
from itertools import pairwise

import scn_analysis
from scn_analysis import plots

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("run")
parser.add_argument("picture")
arguments = parser.parse_args()
run = scn_analysis.load_run(arguments.run)

figure = plots.plot_front(run, scn_analysis.select(run))
for plan, following in pairwise(run.front):
    if (plan.open_plants, plan.open_dcs) != (following.open_plants, following.open_dcs):
        figure.axes[0].axvline(plan.service_level, color="tan", linestyle=":", linewidth=0.8)
plots.save_figure(figure, arguments.picture)
