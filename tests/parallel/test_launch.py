"""`--hosts` on this machine alone. A script stands in for ssh; test_hosts.py has the real one."""

import json
import os
import shlex
import socket
import sys
from contextlib import contextmanager

import psutil
import pytest
import zmq

from scn_deap.cli import main
from scn_deap.errors import RunError
from scn_deap.parallel.curve import Key
from scn_deap.parallel.hosts import Hosts
from scn_deap.parallel.placement import open_pool
from scn_deap.parallel.scoop_worker import _check_reach
from tests.parallel.handshakes import admits, admits_strangers
from tests.parallel.windows import redirector
from tests.processes import HANG, SCN_DEAP, SCOOP, info, started, wait_for, workers_in

RUN = (*SCN_DEAP, "run", "--out", "out", "--external-hostname", "127.0.0.1")
WORKER = "scn_deap.parallel.scoop_worker"
IN_WORKER = f"import os, sys\nif {WORKER!r} in sys.orig_argv: "

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def ssh(tmp_path):
    """Like ssh, it hands its last argument to a shell. That knows its host as $HOST."""
    return script(tmp_path / "ssh", 'for w; do HOST=$last; last=$w; done; export HOST; sh -c "$w"')


def python_with(folder, code):
    """An interpreter that runs this code first."""
    (folder / "sitecustomize.py").write_text(f"{code}\n")
    python = f'PYTHONPATH={shlex.quote(str(folder))} exec {shlex.quote(sys.executable)} "$@"'
    return script(folder / "python", python)


@contextmanager
def launched(counts, ssh="ssh", python=sys.executable, prolog=None, useful=100):
    """A pool whose workers are accounted for, and all that it has said."""
    hosts, said = Hosts(counts, str(python), str(ssh), "127.0.0.1", prolog), []
    with open_pool(hosts, useful, said.append, tell=said.append, cap="--islands") as pool:
        pool.wait_for_workers(HANG)
        yield pool, said


def ports_of(*processes):
    lines = [line for process in processes for line in process.net_connections()]
    return {("127.0.0.1", line.laddr.port) for line in lines if line.status == psutil.CONN_LISTEN}


def test_paths_stay_text_the_key_stays_secret_and_a_killed_coordinator_leaves_no_worker(
    ssh, tmp_path, tmp_path_factory
):
    python = script(tmp_path / "my py;$(touch x)'", f'exec {shlex.quote(sys.executable)} "$@"')
    heard = tmp_path_factory.mktemp("ssh") / "input"
    listening_ssh = script(tmp_path / "ssh-2", f'tee -a "{heard}" | "{ssh}" "$@"')
    hosts = ("--hosts", "node1", "node2", "--remote-python", python)
    more = ("--ssh-executable", listening_ssh, "--generations", 100_000)
    with started(*RUN, *hosts, *more, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "out") == 3)
        key = Key(*json.loads(heard.read_text().splitlines()[0])["key"])
        ports = ports_of(*run.family())
        assert len(ports) == 5
        assert all(admits(port, key.as_client) for port in ports)
        assert not any(admits_strangers(ports).values())
        seen = [" ".join([*one.cmdline(), *one.environ().values()]) for one in run.family()]
        run.process.kill()
        run.finish()
    seen += [path.read_text("latin-1") for path in tmp_path.rglob("*") if path.is_file()]
    assert not [text for text in [*seen, repr(key)] if key.secret in text or key.public in text]
    assert "2 of 2 workers joined." in run.output
    assert not (tmp_path / "x").exists()


def test_each_run_has_its_own_key_whose_public_half_is_not_enough_and_leaves_no_port():
    keys, before = [], ports_of(psutil.Process())

    def with_public_half(socket):
        Key.fresh().as_client(socket)
        socket.curve_serverkey = keys[-1].public.encode()

    for _ in range(2):
        with launched({"localhost": 1}) as (pool, _):
            keys.append(pool.link._socket.key)
            ports = ports_of(psutil.Process()) - before
            assert [admits(port, with_public_half) for port in ports] == [False] * 3
            assert [admits(port, keys[0].as_client) for port in ports] == [len(keys) == 1] * 3
        wait_for(lambda: ports_of(psutil.Process()) <= before)


def test_without_curve_no_port_is_opened(monkeypatch):
    monkeypatch.setattr(zmq, "has", lambda _: False)
    monkeypatch.setattr(zmq.Socket, "bind", lambda *_: pytest.fail("a port was opened"))
    with pytest.raises(RunError, match="has no CURVE"), launched({"localhost": 2}):
        pass


def test_this_machine_needs_no_ssh_and_a_cap_is_named(tmp_path):
    with launched({"localhost": 3}, tmp_path / "no-ssh", redirector(tmp_path), useful=2) as both:
        pool, said = both
        assert pool.map(abs, range(-12, 0)) == list(range(12, 0, -1))
    assert [len(work.workers) for work in pool.work.values()] == [3]
    assert said[0] == "3 of 3 workers joined."
    assert "--islands 2 gives work to only 2 of 3 workers" in said[1]


def test_the_others_go_on_without_a_host_that_fails(ssh, tmp_path):
    python = python_with(tmp_path, "import scn_deap.parallel.cores as c\nc.core_count = lambda: 2")
    prolog = '[ "$HOST" = node1 ] || { echo no licence; false; }'
    with launched({"node1": 0, "node2": 2}, ssh, python, prolog) as (pool, said):
        assert pool.size == 3
    assert said == [
        "a worker on node2 did not join: --prolog failed (exit status 1: no licence).",
        "only 2 of 4 workers joined. The result will be the same.",
    ]


@pytest.mark.parametrize(
    ("code", "why"),
    [
        (IN_WORKER + "os._exit(7)", r"it has died \(exit status 7\)"),
        (IN_WORKER + "os.kill(os.getpid(), 9)", r"it has died \(killed by signal 9\)"),
        (IN_WORKER + "sys.modules['zmq'] = None", "ModuleNotFoundError: .*zmq"),
        (IN_WORKER + "import zmq; zmq.has = lambda _: False", "this machine's ZeroMQ has no CURVE"),
        ("import sys\nsys.modules['scn_deap'] = None", "Python ended at once .*--remote-python"),
    ],
)
def test_a_worker_that_dies_at_its_start_is_named_with_the_cause(code, why, ssh, tmp_path):
    with (
        pytest.raises(RunError, match=f"0 of 1 workers joined. On node1, {why}"),
        launched({"node1": 1}, ssh, python_with(tmp_path, code)),
    ):
        pass


def test_a_failure_of_ssh_is_passed_on(tmp_path):
    ssh = script(tmp_path / "ssh", "echo Host key verification failed. >&2; exit 255")
    with (
        pytest.raises(RunError, match=r"ssh failed \(exit status 255: Host key verification"),
        launched({"node1": 4}, ssh),
    ):
        pass


def test_a_worker_that_cannot_reach_the_coordinator_says_so():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(RunError, match=r"cannot reach the coordinator.*--external-hostname"):
            _check_reach(*deaf.getsockname())


def test_a_local_worker_that_dies_at_its_start_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(script(tmp_path / "python", "exit 7")))
    warnings = []
    with open_pool(2, 2, warnings.append) as pool:
        pool.wait_for_workers(HANG)
    assert warnings[0].endswith("did not join: it has died (exit status 7).")
    assert warnings[1].startswith("only 1 of 2 workers joined.")


@pytest.mark.parametrize(
    ("host", "prolog"),
    [
        ("node1", "cat; printf chatter; export MODULE='a b'"),
        ("node1", "~/my modules.sh"),
        ("localhost", "my modules.sh"),
    ],
)
def test_a_prolog_sets_the_environment_and_cannot_read_the_key(
    host, prolog, ssh, tmp_path, monkeypatch
):
    (tmp_path / "my modules.sh").write_text("cat\nexport MODULE='a b'\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    with launched({host: 1 + (host == "localhost")}, ssh, prolog=prolog) as (pool, _):
        assert pool.map(os.getenv, ["MODULE"]) == ["a b"]


def test_our_workers_start_without_load_module_and_those_of_plain_scoop_do_not(ssh, tmp_path):
    python = python_with(
        tmp_path,
        "from importlib.machinery import SourceFileLoader\n"
        "for base in SourceFileLoader.__mro__:\n"
        "    if 'load_module' in vars(base): del base.load_module",
    )
    with launched({"node1": 1}, ssh, python) as (_, said):
        assert said == ["1 of 1 workers joined."]
    (tmp_path / "script.py").write_text(
        "from scn_deap.parallel import placement\n"
        "placement.PATIENCE = 0.1\n"
        "import os, time\n"
        "while not os.path.exists('go'): time.sleep(0.05)\n"
        "with placement.open_pool(None, 2, print) as pool:\n"
        f"    pool.wait_for_workers({HANG})\n"
    )
    with started(python, *SCOOP[1:], "-n", 2, "script.py", folder=tmp_path) as run:
        run.until(lambda: "no attribute 'load_module'" in run.output)
        (tmp_path / "go").touch()
        run.finish()
    assert "only 1 of 2 workers joined before the end" in run.output


def test_a_worker_of_another_version_is_refused_by_name(ssh, tmp_path):
    python = python_with(tmp_path, "import scn_deap.version as v\nv.__version__ = '0.0.9'")
    with (
        pytest.raises(RunError, match=r"the worker on .* has scn-deap 0\.0\.9"),
        launched({"node1": 1}, ssh, python),
    ):
        pass


def test_a_run_that_no_worker_joins_fails_and_can_be_resumed(ssh, tmp_path, capsys):
    out = str(tmp_path / "out")
    hosts = ["--hosts", "node1", "--ssh-executable", str(ssh), "--external-hostname", "127.0.0.1"]
    assert main(["run", "--generations", "2", "--out", out, *hosts, "--prolog", "false"]) == 1
    assert "error: no worker could be started on node1" in capsys.readouterr().err
    assert info(tmp_path / "out")["status"] == "failed"
    assert main(["resume", out, "--prolog", "true"]) == 2
    assert "--prolog applies only with --hosts" in capsys.readouterr().err
    assert main(["resume", out, "--workers", "1"]) == 0
