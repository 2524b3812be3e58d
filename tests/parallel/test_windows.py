"""Child processes and the local pool under a simulated Windows."""

import subprocess
import sys

import pytest

from scn_deap.parallel.child import Child
from tests.parallel.windows import WITHOUT_POSIX, redirector
from tests.processes import started

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the simulation needs POSIX")

POOL = """
import os, sys, time
from scn_deap.parallel.cores import core_count
from scn_deap.parallel.placement import open_pool
sys.executable = os.path.abspath("python.exe")
with open_pool(2, 2, print) as pool:
    pool.wait_for_workers(300)
    assert pool.map(abs, range(-9, 0)) == list(range(9, 0, -1))
    print(*(len(work.workers) for work in pool.work.values()), core_count() > 0, flush=True)
    time.sleep(float(sys.argv[1]))
"""
CHILD = """
import sys, time
from scn_deap.parallel.child import end_with_parent, parent_pipes
source, sink = parent_pipes()
job = source.readline()
end_with_parent(source)
print("not for the parent", flush=True)
sink.write(job.upper() + sys.stdin.buffer.read())
sink.flush()
time.sleep(600)
"""


@pytest.fixture(autouse=True)
def windows(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return redirector(tmp_path)


@pytest.mark.parametrize("killed", [False, True])
def test_the_pool_works_behind_a_redirector_and_leaves_no_process(killed, tmp_path):
    with started(sys.executable, "-c", POOL, 600 * killed, folder=tmp_path) as run:
        if killed:
            run.until(lambda: run.output.endswith("\n"))
            assert len(run.family("scn_deap.parallel.local")) == 2  # redirector and interpreter
            run.process.kill()
        run.finish()
    assert run.output == "2 True\n"


def test_a_child_lives_until_it_is_stopped_although_a_kill_reaches_only_the_redirector(windows):
    with Child([windows, "-c", CHILD]) as child:
        child.tell(b"job\n")
        assert child.stdout.readline() == b"JOB\n"
        assert child.poll() is None
        child.stop()
        assert child.stdout.read() == b""  # returns only once the interpreter is gone too


def test_a_child_gets_a_process_group_of_its_own_which_ctrl_c_spares(monkeypatch):
    given = {}
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess.Popen, "__init__", lambda *_, **options: given.update(options))
    Child(["python.exe"])
    assert given["creationflags"] == 512
