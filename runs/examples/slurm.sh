#!/bin/bash
#SBATCH --job-name=scn-deap
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --time=00:15:00
#
# SCOOP takes its hosts and workers from the allocation, and starts them over ssh.
# A job that is submitted again goes on from the run's checkpoint.

run=results/large
if [ -e "$run/run.json" ]; then
    python -m scoop runs/resume.py "$run"
else
    python -m scoop runs/optimize.py runs/networks/large --islands 32 --time-limit 600 --out "$run"
fi
# SCOOP always exits with 0, so this gives the job its status.
scn-deap status "$run"
