"""The coordinator's line to one host: an ssh session, or a child process on this machine."""

import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from threading import Thread
from typing import NamedTuple

from scn_deap.errors import RunError
from scn_deap.parallel.child import Child, ending
from scn_deap.parallel.hosts import Hosts, is_local
from scn_deap.parallel.reports import Order, Report, read_reports

_SSH_OPTIONS = ("-T", "-x", "-oBatchMode=yes", "-oConnectTimeout=10", "-oServerAliveInterval=15")
_SSH_FAILED = 255
_ERROR_OUTPUT_SECONDS = 1.0
"""How long the error output may stay open after its process has ended."""


class Ended(NamedTuple):
    """A worker of a host is gone. `name` is empty if it was never up."""

    host: str
    name: bytes
    why: str


class Shell:
    """Starts a host's workers, and lets `hear` know of each one's end, from another thread.

    An order for 0 workers stands for one on each core. `size` is 1 until the host has told.
    """

    def __init__(
        self, host: str, hosts: Hosts, order: Order, hear: Callable[[Ended], None]
    ) -> None:
        self.host, self.size = host, order.workers or 1
        self._hosts, self._order, self._hear = hosts, order, hear
        self._heard_of: set[Report] = set()
        self._up: set[bytes] = set()
        self._ended = 0
        self._last_error = ""
        command = _command(host, hosts)
        try:
            self.process = Child(command, stderr=subprocess.PIPE)
        except OSError as error:
            raise RunError(f"{command[0]} cannot be started ({error.strerror}).") from None
        self._errors = Thread(target=self._pass_on_errors, daemon=True)
        self._errors.start()
        Thread(target=self._listen, daemon=True).start()

    @property
    def starting(self) -> bool:
        """Whether some worker is neither up nor gone."""
        return len(self._up) + self._ended < self.size

    def _listen(self) -> None:
        for report, facts in read_reports(self.process.stdout):
            self._heard_of.add(report)
            if report is Report.HOST_UP:
                self.size = self._order.workers or facts[0]
                self.process.tell(replace(self._order, workers=self.size).line())
            elif report is Report.WORKER_UP:
                self._up.add(facts[0].encode())
            elif report is Report.WORKER_ENDED:
                self._end(facts[0].encode(), facts[1])
        why = self._cause(self.process.wait())
        while self._ended < self.size:
            self._end(next(iter(self._up), b""), why)

    def _end(self, name: bytes, why: str) -> None:
        self._up.discard(name)
        self._ended += 1
        self._hear(Ended(self.host, name, why))

    def _pass_on_errors(self) -> None:
        assert self.process.stderr is not None
        with self.process.stderr:
            for line in self.process.stderr:
                text = line.decode(errors="replace").rstrip()
                self._last_error = text.strip() or self._last_error
                with suppress(OSError, ValueError):
                    print(f"{self.host}: {text}", file=sys.stderr, flush=True)

    def _cause(self, status: int) -> str:
        self._errors.join(_ERROR_OUTPUT_SECONDS)
        how = ": ".join(filter(None, [ending(status), self._last_error.rstrip(".")]))
        if Report.HOST_UP in self._heard_of:
            return f"the session has ended ({how})."
        if status == _SSH_FAILED and not is_local(self.host):
            return f"ssh failed ({how}). Check that `ssh {self.host}` gets in without a question."
        if self._hosts.prolog and Report.PROLOG_DONE not in self._heard_of:
            return f"--prolog failed ({how})."
        return (
            f"Python ended at once ({how}). Check that {self._hosts.python} is there and has this "
            "version of scn-deap; --remote-python names another interpreter."
        )


def _command(host: str, hosts: Hosts) -> list[str]:
    python = [hosts.python, "-P", "-m", "scn_deap.parallel.remote"]
    line = shlex.join(python)
    if hosts.prolog:
        done = shlex.quote(Report.PROLOG_DONE.line().decode().strip())
        line = f"{_prolog(hosts.prolog)} && echo {done} && exec {line}"
    if not is_local(host):
        return [hosts.ssh, *_SSH_OPTIONS, "--", host, line]
    return [shutil.which("bash") or "sh", "-c", line] if hosts.prolog else python


def _prolog(text: str) -> str:
    """A file is sourced, as by SCOOP, and all else is a command. Neither gets our pipes."""
    if text.startswith("~/"):
        file = f"~/{shlex.quote(text[2:])}"
    else:
        file = shlex.quote(text if text.startswith("/") else f"./{text}")
    return f"if [ -f {file} ]; then . {file}; else eval {shlex.quote(text)}; fi </dev/null >&2"
