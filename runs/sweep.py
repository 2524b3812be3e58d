"""`scn-deap sweep` under SCOOP: python -m scoop -n 4 runs/sweep.py NETWORK --vary CHANGES."""

from scn_deap.cli.launched import run_command

if __name__ == "__main__":
    run_command("sweep")
