import shlex
from pathlib import Path

import pytest

from scn_deap.cli import main
from tests.cli.commands import TOWNS


@pytest.fixture
def scn(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the network `net`, and gives its status and all that it said.

    The report's plot is a stand-in, as drawing would take most of the time.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("scn_analysis.reporting.files.plot_front", _Picture)
    Path("net").mkdir()
    for name, text in TOWNS.items():
        Path("net", f"{name}.csv").write_text(text)

    def scn(line):
        status = main(shlex.split(line))
        return status, "".join(capsys.readouterr())

    return scn


class _Picture:
    def __init__(self, run, choice):
        self.plan = choice.plan

    def savefig(self, path, **_):
        path.write_text(f"plan {self.plan} IEND")
