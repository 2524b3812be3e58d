"""Measure runs of one network against their joint best: python analysis/measure_runs.py RUN ..."""

import argparse

import scn_analysis

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("runs", nargs="+")
runs = {folder: scn_analysis.load_run(folder) for folder in parser.parse_args().runs}

best = scn_analysis.best_front(runs.values())
print("hypervolume      IGD+   epsilon  run")
for folder, run in runs.items():
    hypervolume, igd_plus, epsilon = scn_analysis.measure(run, best)
    print(f"{hypervolume:11.6f}  {igd_plus:8.6f}  {epsilon:8.6f}  {folder}")
