"""Periods that differ from each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Phasing = Literal["none", "once", "free"]
PERIODS_A_YEAR = {"day": 365, "week": 365 / 7, "month": 12, "quarter": 4, "year": 1}


@dataclass(frozen=True, eq=False)
class Periods:
    """In order of time, each with the fields of the network that have other values in it."""

    names: tuple[str, ...]
    changes: tuple[Mapping[str, Any], ...]
