"""How many cores this process may keep busy."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def core_count() -> int:
    """The cores of its affinity, but no more than its container's CPU quota, rounded up."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    with suppress(OSError, ValueError):  # only Linux has control groups
        return math.ceil(min([cores, *map(_quota, _control_groups())]))
    return cores


def _control_groups() -> Iterator[Path]:
    """The folders of this process's groups for the CPU, and those above, whose limits hold too."""
    groups = {}
    for line in _lines("cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _lines("mountinfo"):
        mount, _, system = line.partition(" - ")
        kind, *_, options = system.split()
        if kind in groups and (kind == "cgroup2" or "cpu" in options.split(",")):
            root, folder = map(_unescaped, mount.split()[3:5])
            if groups[kind].is_relative_to(root):
                own = groups[kind].relative_to(root)
                yield from (Path(folder, level) for level in (own, *own.parents))


def _quota(group: Path) -> float:
    """In cores. Version 2 writes 'max' for no limit, and version 1 writes -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(n) for name in names for n in (group / name).read_text().split())
            if quota > 0 and period > 0:
                return quota / period
    return math.inf


def _lines(name: str) -> list[str]:
    return os.fsdecode((_PROCESS / name).read_bytes()).splitlines()


def _unescaped(path: str) -> str:
    """mountinfo writes spaces and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
