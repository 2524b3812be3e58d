"""`scn-deap experiment` under SCOOP: python -m scoop -n 4 runs/experiment.py FILE."""

from scn_deap.cli.launched import run_command

if __name__ == "__main__":
    run_command("experiment")
