"""The baseline's flows in a run folder. Its figures are in run.json."""

import json
from pathlib import Path
from typing import Any

from scn_deap.atomic import remove, write_text
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.today import todays_network
from scn_deap.settings import Settings
from scn_deap.store import layout
from scn_deap.store.individuals import fits, is_as_saved, plan_from_json, plan_to_json
from scn_deap.store.info import as_json, reading


def write_baseline(plan: Plan | None, folder: Path) -> None:
    if plan is None:
        remove(folder / layout.BASELINE)
    else:
        write_text(folder / layout.BASELINE, as_json(plan_to_json(plan)))


def read_baseline(
    folder: Path, network: Network, settings: Settings, info: dict[str, Any]
) -> Plan | None:
    """It names its lanes by number, so it is priced again to see that network/ still fits."""
    if "baseline" not in info:
        return None
    with reading(folder / layout.BASELINE) as path:
        plan = plan_from_json(json.loads(path.read_bytes()))
        today, demand = todays_network(network), Demand.of(network, settings.demand)
        saved = info["baseline"]["total_cost"]
        if not (fits(network, plan) and is_as_saved(objectives(today, demand, plan)[0], saved)):
            raise ValueError(f"it no longer fits {folder / layout.NETWORK}")
    return plan
