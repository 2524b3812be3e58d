"""`scn-deap sweep`: a run for each value of some changes, side by side."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from scn_deap.cli import options
from scn_deap.cli.options import flag
from scn_deap.cli.run import changes_of, fresh_folder, run, settings_of
from scn_deap.cli.terminal import warn

VARY = (
    'A change of --set with a list or a range: "dcs=2..6", "demand+0%,+10%". Give it again for '
    "a grid, of 200 scenarios at most. Default: the network's table of scenarios."
)


def _with_options_of_run(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads the signature, so the command's `**flags` become the other options of `run`."""
    own = {n: p for n, p in signature(command).parameters.items() if p.kind != p.VAR_KEYWORD}
    merged = own | {n: p for n, p in signature(run).parameters.items() if n not in own}
    parameters = [one.replace(kind=Parameter.KEYWORD_ONLY) for one in merged.values()]
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    return command


@_with_options_of_run
def sweep(
    vary: Annotated[list[str] | None, flag("CHANGES", VARY)] = None,
    out: Annotated[Path | None, flag("DIR", "The sweep's folder. Default: in results/.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace another sweep there.")] = False,
    **flags: Any,
) -> None:
    """Run scenarios, such as 2 to 6 DCs, and compare them.

    The options of `run` hold for each scenario. The same command again goes on after a stop.
    """
    settings, placement = settings_of(flags), options.placement(flags)

    from scn_deap.cli.sweeping import carry_out_sweep
    from scn_deap.running.scenarios import plan_sweep
    from scn_deap.store.overwriting import direct
    from scn_deap.store.sweep import Request

    network, mapping = (flags[name] and flags[name].absolute() for name in ("network", "mapping"))
    request = Request(network, mapping, tuple(changes_of(flags)), tuple(vary or ()), settings)
    planned, networks = plan_sweep(request, warn)
    folder = direct(out) if out else fresh_folder(network, "sweep", planned.is_in)
    carry_out_sweep(planned, networks, folder, placement, force=force)
