"""Lists of hosts, and the shipped examples, held against SCOOP's own parsers."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from scoop.launcher import makeParser
from scoop.utils import getHostsFromFile, getHostsFromList
from typer.main import get_command

from scn_deap.cli import app
from scn_deap.errors import InputError
from scn_deap.parallel.hosts import count_hosts, read_hostfile
from tests.processes import RUNS

ROOT = RUNS.parent


def flags_of(command, *words):
    return get_command(app).commands[command].make_context(command, list(words)).params


def shown(start):
    """The arguments of each command in the README and the docs that starts like this."""
    text = "".join(page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    lines = re.findall(rf"^{start} (.*)", text.replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def test_scoop_reads_the_shipped_hostfile_as_we_do():
    path = RUNS / "examples" / "hostfile"
    assert getHostsFromFile(path) == [("node1", 8), ("node2", 8), ("node3", 16)]
    assert getHostsFromFile(path) == list(read_hostfile(path).items())


def test_scoop_takes_the_commands_that_the_docs_show():
    launches = [makeParser().parse_args(words) for words in shown("python -m scoop")]
    assert any(launch.hostfile for launch in launches)
    for launch in launches:
        script = ROOT / launch.executable
        assert not launch.hostfile or read_hostfile(ROOT / launch.hostfile)
        if command := re.search(r'run_command\("(\w+)"\)', script.read_text()):
            flags_of(command[1], *launch.args)


def test_we_take_the_commands_with_hosts_that_the_docs_show():
    runs = [flags_of("run", *words) for words in shown("scn-deap run(?=.* --host)")]
    assert any(flags["prolog"] for flags in runs)
    for flags in runs:
        if flags["hostfile"]:
            assert read_hostfile(ROOT / flags["hostfile"])
        else:
            assert count_hosts(flags["hosts"]) == dict(getHostsFromList(list(flags["hosts"])))


@pytest.mark.skipif(sys.platform == "win32", reason="needs bash")
@pytest.mark.parametrize("command", ["run", "resume"])
def test_the_slurm_example_asks_for_a_worker_for_each_task(command, tmp_path):
    stand_ins = {"srun": r"printf 'n1\nn2\nn1\n'", "scn-deap": 'echo "$@"; exit 3'}
    for name, text in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    if command == "resume":
        (tmp_path / "results" / "large").mkdir(parents=True)
        (tmp_path / "results" / "large" / "run.json").touch()
    job = subprocess.run(
        ["bash", RUNS / "examples" / "slurm.sh"],
        cwd=tmp_path,
        env={"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_NTASKS": "3"},
        capture_output=True,
        text=True,
    )
    assert (job.stdout.split()[0], job.returncode) == (command, 3)
    flags = flags_of(*job.stdout.split())
    assert getHostsFromList(list(flags["hosts"])) == [("n1", 2), ("n2", 1)]
    assert command == "resume" or (flags["islands"] == "6" and (ROOT / flags["network"]).is_dir())


def test_our_hostfiles_may_also_have_comments(tmp_path):
    (tmp_path / "hosts").write_text("\ufeff# ours\r\nnode1 4\r\n\nme@node2\nnode1 slots=2 # more\n")
    assert read_hostfile(tmp_path / "hosts") == {"node1": 6, "me@node2": 0}
    assert count_hosts(["a", "b", "a"]) == {"a": 2, "b": 1}


@pytest.mark.parametrize("name", ["-oOption=1", "a;b", "$(a)", "a b c", "a -1"])
def test_what_is_no_host_name_is_refused(name, tmp_path):
    (tmp_path / "hosts").write_text(f"node1\n{name}\n")
    with pytest.raises(InputError, match="line 2"):
        read_hostfile(tmp_path / "hosts")
    with pytest.raises(InputError, match="not a host name"):
        count_hosts([name])
