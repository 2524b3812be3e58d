"""The hosts of a run, from `--hosts` or a hostfile."""

import re
import socket
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scn_deap.errors import InputError

_NAME = re.compile(r"(\w[\w.-]*@)?\w[\w.-]*", re.ASCII)
_LINE = re.compile(r"(\S+)(?:\s+(?:slots=)?(\d{1,4}))?", re.ASCII)


@dataclass(frozen=True)
class Hosts:
    """`counts` holds each host's number of workers; 0 stands for one on each core."""

    counts: dict[str, int]
    python: str = sys.executable
    ssh: str = "ssh"
    address: str | None = None
    prolog: str | None = None


def count_hosts(names: Sequence[str]) -> dict[str, int]:
    """As in SCOOP, each mention of a host gives it one worker."""
    for name in names:
        if not _NAME.fullmatch(name):
            raise InputError(f"--hosts: '{name}' is not a host name. Write HOST or USER@HOST.")
    return dict(Counter(names))


def read_hostfile(path: Path) -> dict[str, int]:
    """Each line holds a host and perhaps its number of workers."""
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    counts: dict[str, int] = {}
    for row, line in enumerate(lines, 1):
        if text := line.partition("#")[0].strip():
            match = _LINE.fullmatch(text)
            if not (match and _NAME.fullmatch(match[1])):
                raise InputError(f"{path}, line {row}: write a host and its workers, as 'node1 8'.")
            counts[match[1]] = counts.get(match[1], 0) + int(match[2] or 0)
    if not counts:
        raise InputError(f"{path} names no host. Write one on each line, as 'node1 8'.")
    return counts


def is_local(host: str) -> bool:
    own = socket.gethostname()
    return host in ("localhost", "127.0.0.1", own, own.partition(".")[0])
