"""Workers that are copies of the coordinator. Each case needs a process with a single thread."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

SCRIPT = """
import os, sys, threading, time
from scn_deap.parallel.placement import open_pool

held = open(sys.executable, "rb")
sys.mark = "inherited"
if sys.argv[1] == "threaded":
    threading.Thread(target=time.sleep, args=(60,), daemon=True).start()
probe = "[getattr(__import__('sys'), 'mark', 'fresh'), __import__('os').getpid(), "
probe += "[p.resolve() for p in __import__('pathlib').Path('/proc/self/fd').iterdir()]]"
with open_pool(2, 2, print, fork=sys.argv[1] != "barred") as pool:
    answers = []
    while not answers:
        answers = [it for it in pool.map(eval, [probe] * 2) if it[1] != os.getpid()]
mark, _, files = answers[0]
print(mark, os.path.realpath(sys.executable) in map(str, files))
"""


@pytest.mark.parametrize(
    ("case", "mark"), [("alone", "inherited"), ("threaded", "fresh"), ("barred", "fresh")]
)
def test_a_worker_is_a_copy_only_where_that_is_safe_and_holds_none_of_our_files(case, mark):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, case],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.stdout.split() == [mark, "False"], done.stderr
