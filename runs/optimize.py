"""`scn-deap run` under SCOOP: python -m scoop -n 4 runs/optimize.py [the arguments of run]."""

from scn_deap.cli.launched import run_command

if __name__ == "__main__":
    run_command("run")
