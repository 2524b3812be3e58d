import os
import subprocess
import sys

from tests.cli.commands import QUICK, contents


def test_without_numbas_compiler_a_command_says_so_and_changes_nothing(scn):
    scn(f"run net --out r {QUICK}")
    before = contents()
    lines = [f"run net --out r {QUICK} --force", "resume r --generations 3"]
    script = f"from scn_deap.cli import main; print(*(main(line.split()) for line in {lines}))"
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.stdout.split(), done.stderr.count("error: NUMBA_DISABLE_JIT")) == (["2"] * 2, 2)
    assert contents() == before
