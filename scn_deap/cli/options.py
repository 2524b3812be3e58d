"""The flags that the commands that search share, and the TOML files behind them."""

import sys
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from scn_deap.errors import InputError
from scn_deap.settings import flag_of

if TYPE_CHECKING:
    from scn_deap.parallel.placement import Placement

RESULTS = Path("results")
"""Where a command makes its folder, unless --out names one."""


def flag(metavar: str, text: str) -> Any:
    """Values stay text here: `Settings` reads them, as it does those from files and Python."""
    return typer.Option(metavar=metavar, help=text, show_default=False)


MappingFile = Annotated[
    Path | None, flag("FILE", "A CSV file that says what the input's sheets and columns mean.")
]
Workers = Annotated[
    int | None, flag("N", "Processes on this machine. Default: all cores, once that pays.")
]
HostNames = Annotated[
    list[str] | None, flag("HOST ...", "Start SCOOP workers over ssh, one for each mention.")
]
Hostfile = Annotated[Path | None, flag("FILE", "The same, from lines of 'HOST WORKERS'.")]
RemotePython = Annotated[str | None, flag("PATH", "The hosts' Python. Default: as here.")]
SshExecutable = Annotated[str | None, flag("PATH", "What to run in place of ssh.")]
Prolog = Annotated[
    str | None, flag("COMMAND", "Run this in each host's shell first, or source this file.")
]
ExternalHostname = Annotated[str | None, flag("ADDRESS", "Where the hosts reach this machine.")]


class WithHosts(TyperCommand):
    """A command whose `--hosts` takes several names, as SCOOP's does."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] == ["--hosts"] and not (word[:1] == "-" or Path(word).exists()):
                spread.append("--hosts")
            spread.append(word)
        return list(super().parse_args(ctx, spread))


def placement(flags: dict[str, Any]) -> "Placement":
    """Where a command's flags say that it should work. Call this before NumPy is imported."""
    from scn_deap.parallel.cluster import under_scoop
    from scn_deap.parallel.hosts import Hosts, count_hosts, read_hostfile
    from scn_deap.parallel.placement import check_placement
    from scn_deap.parallel.worker import keep_to_one_thread

    keep_to_one_thread()
    places = [flag_of(name) for name in ("workers", "hosts", "hostfile") if _given(flags[name])]
    if places and under_scoop():
        raise InputError(f"{places[0]} does not apply under SCOOP. Tell SCOOP, before the script.")
    if len(places) > 1:
        raise InputError(f"Give only one of {' and '.join(places)}.")
    if flags["hosts"] or flags["hostfile"]:
        return Hosts(
            count_hosts(flags["hosts"]) if flags["hosts"] else read_hostfile(flags["hostfile"]),
            flags["remote_python"] or sys.executable,
            flags["ssh_executable"] or "ssh",
            flags["external_hostname"],
            flags["prolog"],
        )
    for name in ("remote_python", "ssh_executable", "external_hostname", "prolog"):
        if flags[name]:
            raise InputError(f"{flag_of(name)} applies only with --hosts or --hostfile.")
    workers: int | None = flags["workers"]
    check_placement(workers)
    return workers


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    except ValueError as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}.") from None


def setting_names(table: dict[str, Any]) -> dict[str, Any]:
    """A key may be written like its flag: `time-limit` for `time_limit`."""
    renamed = {key.replace("-", "_"): value for key, value in table.items()}
    if len(renamed) < len(table):
        raise InputError("A setting is given twice, once with '-' and once with '_'.")
    return renamed


def _given(value: Any) -> bool:
    return value is not None and value != []
