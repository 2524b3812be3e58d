#!/bin/bash
#SBATCH --job-name=scn-deap
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --time=00:15:00
#
# One SCOOP worker for each task, started over ssh, with ports that admit only this run.
# A job that is submitted again goes on from the run's checkpoint. Its status is that of the run.
# If the nodes need modules, add them below, as in: --prolog 'module load python'
set -eu

run=results/large
hosts=$(srun hostname) # a node's name once for each of its tasks; split into words below
if [ -e "$run/run.json" ]; then
    scn-deap resume "$run" --hosts $hosts
else
    scn-deap run runs/networks/large --islands $((2 * SLURM_NTASKS)) --time-limit 600 \
        --out "$run" --hosts $hosts
fi
