"""What the tests of lost input, advice and Windows share."""

import re
from pathlib import Path

TOWNS = {
    "dcs": "name,capacity,fixed_cost,comment\nEast,60,50,mine\nWest,80,100,mine too\n",
    "retailers": "name,demand,demand_sd\nNear,60,5\nFar,40,5\n",
    "lanes": "from,to,unit_cost\nEast,Near,1\nWest,Far,3\nWest,Near,2\n",
}
QUICK = "--generations 2 --workers 1 --islands 1 --min-service 95%"


def advised(said):
    """The arguments of the last command in a message."""
    return re.findall(r"scn-deap ([^`\n]+)", said)[-1]


def contents(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.as_posix(): path.read_bytes() for path in files if path.name != ".run.lock"}
