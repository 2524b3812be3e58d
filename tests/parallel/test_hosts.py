"""Runs on three hosts, over real ssh, without a shared folder: `make test-hosts`."""

import shutil

import pytest

import scn_deap
from tests.builders import NETWORKS
from tests.parallel.handshakes import admits_strangers
from tests.parallel.namespaces import HOSTS, HUB, three_hosts
from tests.processes import RUNS, SCN_DEAP, SCOOP, course, info, started, wait_for

GENERATIONS = 50
RUN = ("small", "--generations", GENERATIONS, "--islands", 6, "--out", "out")


@pytest.fixture
def hosts(tmp_path):
    with three_hosts(tmp_path) as hosts:
        shutil.copytree(NETWORKS / "small", hosts.work / "small")
        (hosts.work / "hostfile").write_text("".join(f"{host} 1\n" for host in HOSTS))
        yield hosts


@pytest.fixture(scope="module")
def expected(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-worker")
    scn_deap.optimize(small, generations=GENERATIONS, islands=6, workers=1).save(folder)
    return course(folder)


def command(launcher, hosts):
    where = ("--hostfile", "hostfile", "--ssh-executable", hosts.ssh)
    if launcher == "scoop":
        return hosts.on(HUB, *SCOOP, *where, RUNS / "optimize.py", *RUN)
    return hosts.on(HUB, *SCN_DEAP, "run", *RUN, *where)


def hosts_at_work(hosts):
    return set(info(hosts.work / "out").get("hosts", {}))


@pytest.mark.parametrize(("launcher", "is_open"), [("scn-deap", False), ("scoop", True)])
def test_every_host_works_and_only_plain_scoop_lets_strangers_in(
    launcher, is_open, hosts, expected
):
    with started(*command(launcher, hosts), folder=hosts.work) as run:
        run.until(lambda: hosts_at_work(hosts) == set(HOSTS))
        ports = [(HOSTS[host], port) for host in HOSTS for port in hosts.ports(host)]
        assert len(ports) == 2 + len(HOSTS)  # the broker's, and one for each worker
        assert hosts.call("host-b", admits_strangers, ports) == dict.fromkeys(ports, is_open)
        assert run.finish() == 0, run.output
    assert "3 of 3 workers joined." in run.output
    assert ("can run code as you" in run.output) == is_open
    assert hosts_at_work(hosts) == set(HOSTS), run.output
    assert course(hosts.work / "out") == expected
    wait_for(lambda: all(len(hosts.pids(host)) == 1 for host in HOSTS))  # the ssh server


@pytest.mark.parametrize("launcher", ["scn-deap", "scoop"])
def test_a_host_that_is_cut_off_changes_nothing(launcher, hosts, expected):
    with started(*command(launcher, hosts), folder=hosts.work) as run:
        run.until(lambda: hosts_at_work(hosts) == set(HOSTS))
        hosts.cut_off("host-c")
        assert run.finish() == 0, run.output
    assert "a worker on host-c does not answer" in run.output
    assert course(hosts.work / "out") == expected
