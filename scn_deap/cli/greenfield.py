"""`scn-deap greenfield`: where DCs would stand with a free hand."""

from pathlib import Path
from typing import Annotated

import typer

from scn_deap.cli.options import MappingFile, flag
from scn_deap.cli.terminal import say
from scn_deap.errors import listing
from scn_deap.text import command


def greenfield(
    network: Annotated[Path, typer.Argument(help="A network, or just retailers with places.")],
    dcs: Annotated[str, flag("N..M", "How many DCs: 3, 2..8 or 2,4,6.")] = "2..8",
    out: Annotated[Path, flag("DIR", "The folder for the results.")] = Path("results/greenfield"),
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep today's DCs. They count among the number.")
    ] = False,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="CHANGE", help='A what-if change, such as "R1.demand+20%".'),
    ] = None,
    mapping: MappingFile = None,
    force: Annotated[bool, typer.Option("--force", help="Replace earlier results.")] = False,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Of the search's jumps.")] = 0,
) -> None:
    """Put DCs anywhere on the map, so that demand times distance is least."""
    from scn_deap.parallel.worker import keep_to_one_thread

    keep_to_one_thread()
    from scn_analysis.reporting.greenfield import mean_distance, write_greenfield_page
    from scn_deap.siting import api
    from scn_deap.store.overwriting import direct
    from scn_deap.tables.records.gazetteer import CREDIT

    found = api.greenfield(
        network,
        dcs,
        out := direct(out),
        keep=keep,
        changes=changes or (),
        mapping=mapping,
        force=force,
        seed=seed,
    )
    write_greenfield_page(found, out / api.PAGE)
    rows = [(f"{count}", siting) for count, siting in found.sitings.items()]
    rows += [(f"Today {len(found.today.centres)}", found.today)] if found.today else []
    say(f"{'DCs':>8}  Mean distance  Near")
    for label, siting in rows:
        towns = list(dict.fromkeys(it.near.rpartition(", ")[0] for it in siting.centres))
        towns = [town.replace(", ", " ") for town in towns]
        say(f"{label:>8}  {mean_distance(found, siting):>13}  {listing(towns, 8)}")
    say(f"{CREDIT}.")
    say(f"Open {out / api.PAGE}. The sites are in {out / api.TABLE}.")
    for note in (out / api.NETWORK / "README.txt").read_text(encoding="utf-8").splitlines()[1:]:
        say(note)
    say("To weigh them as candidates, with all costs:")
    say(f"  {command('run', out / api.NETWORK)}")
