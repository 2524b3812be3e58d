"""The entry point of the scripts that `python -m scoop` starts."""

import os
import sys
from typing import NoReturn

from scn_deap.cli import main
from scn_deap.parallel.cluster import under_scoop


def run_command(command: str) -> NoReturn:
    """Run a command with the script's arguments, and exit with its status."""
    status = main([command, *sys.argv[1:]])
    if not under_scoop():
        sys.exit(status)
    # SCOOP would answer SystemExit with a traceback, and may wait for ever for a lost broker.
    # Its launcher ends the workers once this process is gone, but always exits with 0.
    if status:
        print(f"Exit status {status}, which SCOOP does not pass on.", file=sys.stderr)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
