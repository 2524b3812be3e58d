"""The default number of workers, on a machine of 16 cores whose /proc and /sys are made up."""

import os

import pytest

from scn_deap.parallel import cores, placement
from scn_deap.parallel.placement import open_pool

V1 = "33 32 0:30 {root} {folder} rw,relatime shared:9 - cgroup cgroup rw,cpu,cpuacct"
V2 = "42 32 0:39 {root} {folder} rw,relatime - cgroup2 cgroup2 rw,nsdelegate"
CPUSET = "35 32 0:32 / {folder} rw - cgroup cgroup rw,cpuset"


def version_1(quota, group="."):
    return {f"{group}/cpu.cfs_quota_us": quota, f"{group}/cpu.cfs_period_us": 100_000}


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)


@pytest.mark.parametrize(
    ("groups", "mount", "root", "files", "expected"),
    [
        ("0::/", V2, "/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", V2, "/", {"cpu.max": "125000 50000"}, 3),
        ("0::/", V2, "/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", V2, "/", {"cpu.max": "3200000 100000"}, 16),
        ("0::/", V2, "/", {"cpu.max": "max 100000"}, 16),
        ("0::/", V2, "/", {"cpu.max": ""}, 16),
        ("0::/a/b", V2, "/", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "500000 100000"}, 3),
        ("0::/a/b", V2, "/", {"a/b/cpu.max": "400000 100000", "c/cpu.max": "1 1"}, 4),
        ("4:cpu,cpuacct:/docker/x\n3:cpuset:/y\n0::/", V1, "/docker/x", version_1(400_000), 4),
        ("4:cpu,cpuacct:/job", V1, "/", version_1(-1) | version_1(150_000, "job"), 2),
        ("4:cpu,cpuacct:/", V1, "/", version_1(-1), 16),
        ("4:cpu,cpuacct:/mine", V1, "/other", version_1(100_000), 16),
        ("4:cpu:/\n3:cpuset:/", CPUSET, "/", version_1(100_000), 16),
        ("nonsense", V2, "/", {}, 16),
    ],
)
def test_the_tightest_quota_counts(groups, mount, root, files, expected, tmp_path):
    folder = tmp_path / "control groups"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")
    (tmp_path / "cgroup").write_text(f"{groups}\n")
    escaped = str(folder).replace("\\", r"\134").replace(" ", r"\040")
    (tmp_path / "mountinfo").write_text(mount.format(root=root, folder=escaped) + "\n")
    assert cores.core_count() == expected
    with open_pool(None, 100, print) as pool:
        assert (pool.link.size if pool.link else 0) == expected - 1


def test_without_control_groups_the_affinity_counts_and_without_that_all_cores(monkeypatch):
    assert cores.core_count() == 16
    monkeypatch.delattr(os, "sched_getaffinity")
    assert cores.core_count() == 64


@pytest.mark.parametrize(
    ("workers", "warned", "told"), [(3, True, False), (None, False, True), (2, False, False)]
)
def test_a_cap_is_a_warning_only_if_more_workers_were_asked_for(workers, warned, told, monkeypatch):
    monkeypatch.setattr(placement, "core_count", lambda: 3)
    warnings, news = [], []
    with open_pool(workers, 2, warnings.append, at_once=True, tell=news.append, cap="--n") as pool:
        pool.wait_for_workers(300)
    text = "--n 2 gives work to only 2 of 3 workers. A run with --n 3 would use them all."
    assert (warnings, news) == ([text] * warned, [text] * told)
