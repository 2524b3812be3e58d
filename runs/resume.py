"""`scn-deap resume` under SCOOP: python -m scoop -n 4 runs/resume.py RUN."""

from scn_deap.cli.launched import run_command

if __name__ == "__main__":
    run_command("resume")
