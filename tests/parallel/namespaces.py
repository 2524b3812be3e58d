"""Three test hosts on this machine: network namespaces that reach nothing but each other."""

import ctypes
import os
import shlex
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from tests.processes import wait_for

HOSTS = {"host-a": "192.0.2.1", "host-b": "192.0.2.2", "host-c": "192.0.2.3"}
HUB = "host-a"
SSHD = "/usr/sbin/sshd"
SSH_PORT = 22
CLONE_NEWNET = 0x40000000


class Hosts:
    """`work` exists on all hosts, but what the hub puts there is not seen by the others."""

    def __init__(self, folder):
        self.folder, self.work, self.ssh = folder, folder / "work", folder / "ssh"
        self.work.mkdir()

    def namespace(self, host):
        return f"scn-deap-{os.getpid()}-{host}"

    def ip(self, host, *words):
        run("ip", "-n", self.namespace(host), *words)

    def on(self, host, *command):
        """A command that runs with the host's name, addresses and own mounts."""
        steps = [("hostname", host), ("mount", "--bind", self.folder / "hosts", "/etc/hosts")]
        steps += [("mount", "-t", "tmpfs", "none", "/run"), ("mkdir", "/run/sshd")]
        if host != HUB:
            steps.append(("mount", "-t", "tmpfs", "none", self.work))
        setup = " && ".join(shlex.join(map(str, step)) for step in steps)
        enter = ("ip", "netns", "exec", self.namespace(host), "unshare", "--uts", "--mount")
        return (*enter, "sh", "-c", f'{setup} && exec "$@"', "sh", *map(str, command))

    def cut_off(self, host):
        self.ip(HUB, "link", "set", host, "down")

    def ports(self, host):
        """All on which the host listens, by TCP or UDP, but that of its ssh server."""
        lines = run("ss", "--net", self.namespace(host), "-Hlntu").splitlines()
        return sorted({int(line.split()[4].rpartition(":")[2]) for line in lines} - {SSH_PORT})

    def call(self, host, function, *arguments):
        """Call a function in a thread that has the host's network, and no other."""

        def there():
            with Path("/run/netns", self.namespace(host)).open() as namespace:
                assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0
            return function(*arguments)

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(there).result()

    def pids(self, host):
        return [int(pid) for pid in run("ip", "netns", "pids", self.namespace(host)).split()]


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@contextmanager
def three_hosts(folder):
    for tool in ("ip", "ss", "unshare", "ssh", "ssh-keygen", SSHD):
        if not shutil.which(tool):
            pytest.skip(f"test hosts need {tool}: install iproute2 and openssh-server")
    hosts = Hosts(folder)
    _write_files(hosts)
    with ExitStack() as stack:
        try:
            _make_network(hosts, stack)
            run(*hosts.on(HUB, "true"))
        except subprocess.CalledProcessError as error:
            pytest.skip(f"network namespaces cannot be made here: {error.stderr.strip()}")
        for host in HOSTS:
            pid_file = folder / f"{host}.pid"
            config = ("-f", folder / "sshd_config", "-o", f"PidFile={pid_file}")
            server = subprocess.Popen(hosts.on(host, SSHD, "-D", "-e", *config))
            stack.callback(server.wait)
            stack.callback(server.kill)
            wait_for(lambda: pid_file.exists() or server.poll() is not None)  # noqa: B023
            assert server.poll() is None, "sshd did not start"
        yield hosts


def _make_network(hosts, stack):
    for host, address in HOSTS.items():
        run("ip", "netns", "add", hosts.namespace(host))
        stack.callback(_remove, hosts, host)
        if host == HUB:
            hosts.ip(HUB, "link", "add", "eth0", "type", "bridge")
        else:
            peer = ("peer", "name", "eth0", "netns", hosts.namespace(host))
            hosts.ip(HUB, "link", "add", host, "type", "veth", *peer)
            hosts.ip(HUB, "link", "set", host, "master", "eth0", "up")
        hosts.ip(host, "address", "add", f"{address}/24", "dev", "eth0")
        hosts.ip(host, "link", "set", "eth0", "up")
        hosts.ip(host, "link", "set", "lo", "up")


def _remove(hosts, host):
    for pid in hosts.pids(host):
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    run("ip", "netns", "delete", hosts.namespace(host))


def _write_files(hosts):
    folder: Path = hosts.folder
    for key in ("host_key", "user_key"):
        run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "test", "-f", folder / key)
    lines = {
        "hosts": ["127.0.0.1 localhost", *(f"{address} {host}" for host, address in HOSTS.items())],
        "known_hosts": [f"host-? {(folder / 'host_key.pub').read_text().strip()}"],
        "sshd_config": [
            f'HostKey "{folder}/host_key"',
            f'AuthorizedKeysFile "{folder}/user_key.pub"',
            *("AuthenticationMethods publickey", "StrictModes no", "LogLevel ERROR"),
        ],
        "ssh_config": [
            f'IdentityFile "{folder}/user_key"',
            f'UserKnownHostsFile "{folder}/known_hosts"',
            *("IdentitiesOnly yes", "IdentityAgent none", "LogLevel ERROR"),
        ],
        "ssh": ["#!/bin/sh", f'exec ssh -F {shlex.quote(str(folder / "ssh_config"))} "$@"'],
    }
    for name, text in lines.items():
        (folder / name).write_text("\n".join(text) + "\n")
    hosts.ssh.chmod(0o755)
