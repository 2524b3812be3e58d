"""The schema of the input: tables.csv has a row for each table, and columns.csv for each column.

Reading, writing, the template, `--set` and the fingerprint follow from them. So a plain column
or setting takes a row in columns.csv, and the field of the model that the row names.
"""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags

LARGEST = 1e15
WORD_KINDS = ("key", "text", "word", "label", "choice", "switch")
_SETTING = "setting"


class Bounds(NamedTuple):
    """Written as 0..1, with a < beside an end that is itself excluded. Default: 0..1e15."""

    low: float = 0.0
    high: float = LARGEST
    above_low: bool = False
    below_high: bool = False


@dataclass(frozen=True, eq=False)
class ColumnSpec:
    """A column of one table, or a setting.

    `kind` says how a cell is read, and which units apply to it:

    - words: `key` (what the row is about), `text`, `word`, `label`, `choice`, `switch`;
    - goods: `flow` (per period), `stock`, `size`;
    - money: `cost` (paid once), `unit_cost`, `stock_cost` (per unit and period), `co2_price`;
    - others: `km`, `duration`, `co2`, `share`, `degrees`, `count`, `number`.

    `attribute` is the field of a Network that holds it, or "" if it has code of its own. `blank`
    is what an empty cell stands for there; a setting has its field's default. The `traits` are:

    - `needed`: the table must have it;
    - `side`: people keep such a column for other purposes, so a doubt about it is a warning;
    - `later`: as `side`, and earlier releases left it out, so files that have it must still load;
    - `hidden`: the template does not offer it.
    """

    name: str
    kind: str
    blank: float
    bounds: Bounds
    choices: Mapping[str, object]
    attribute: str
    traits: frozenset[str]
    synonyms: str
    description: str

    @property
    def is_number(self) -> bool:
        return self.kind not in WORD_KINDS

    @property
    def field(self) -> str:
        """The attribute's name in the part of the network that holds it."""
        return self.attribute.rpartition(".")[2]

    def stated(self, values: Any) -> Flags:
        """Which of the values say more than a blank."""
        return np.asarray(~np.isnan(values) & (values != self.blank))


class TableSpec(NamedTuple):
    """A sheet with one of the `likely` names is read only if the network loads with it.

    A workbook may hold a `side` table for another purpose.
    """

    side: bool
    synonyms: str
    likely: str
    description: str


def _rows(file: str) -> list[dict[str, str]]:
    text = Path(__file__).with_name(file).read_text(encoding="utf-8")
    return [
        row | {name: row[name].replace(";", ",") for name in row.keys() & {"synonyms", "likely"}}
        for row in csv.DictReader(text.splitlines())
    ]


TABLE_SPECS = {
    row["table"]: TableSpec(bool(row["traits"]), row["synonyms"], row["likely"], row["description"])
    for row in _rows("tables.csv")
}


def _name_titles(table: str) -> str:
    """What {dcs} stands for among synonyms: the titles of a column with the names of DCs."""
    kinds = [*TABLE_SPECS[table].synonyms.split(", "), "site", "facility", "location"]
    labels = ", ".join(f"{kind}{end}" for end in (" name", "", " id", " code") for kind in kinds)
    return f"название, наименование, {labels}, {table}, id, code, city"


def _column(row: Mapping[str, str], synonyms: str) -> ColumnSpec:
    """The bounds of a choice are its values, each with its other spellings after an =."""
    low, ranged, high = row["bounds"].partition("..")
    ends = float(low.rstrip("<") if ranged else 0), float(high.lstrip("<") or LARGEST)
    spelt = [] if ranged else [choice.split("=") for choice in row["bounds"].split()]
    choices: dict[str, object] = {word: words[0] for words in spelt for word in words}
    if row["kind"] == "switch":
        choices = {"yes": True, "no": False, "true": True, "false": False}
    traits = frozenset(row["traits"].replace("later", "later side").split())
    return ColumnSpec(
        row["column"],
        row["kind"],
        float(row["blank"] or math.nan),
        Bounds(*ends, "<" in low, "<" in high),
        choices,
        row["attribute"],
        traits,
        synonyms,
        row["description"],
    )


def _columns() -> dict[str, dict[str, ColumnSpec]]:
    """A * among synonyms stands for those of the first column of that name."""
    titles = {table: _name_titles(table) for table in TABLE_SPECS}
    tables: dict[str, dict[str, ColumnSpec]] = {name: {} for name in (*TABLE_SPECS, _SETTING)}
    first: dict[str, str] = {}
    for row in _rows("columns.csv"):
        own = row["synonyms"].format(**titles)
        spec = _column(row, own.replace("*", first.setdefault(row["column"], own)))
        for table in row["tables"].split():
            tables[table][spec.name] = spec
    return tables


SCHEMA = _columns()
SETTING_SPECS = SCHEMA.pop(_SETTING)
SPECS = [spec for specs in (*SCHEMA.values(), SETTING_SPECS) for spec in specs.values()]
_BY_NAME = {spec.name: spec for spec in reversed(SPECS)}


def spec_of(table: str, name: str) -> ColumnSpec | None:
    """A column or a setting. Where the table lacks it, the first of that name."""
    return SCHEMA.get(table, {}).get(name) or _BY_NAME.get(name)


def having(trait: str, table: str) -> tuple[str, ...]:
    return tuple(name for name, spec in SCHEMA[table].items() if trait in spec.traits)


def of_kind(*kinds: str) -> set[str]:
    """The names of such columns and settings, in any table."""
    return {spec.name for spec in SPECS if spec.kind in kinds}


def plain_columns(table: str) -> dict[str, ColumnSpec]:
    """The numbers that go straight into an attribute of the model."""
    return {name: it for name, it in SCHEMA[table].items() if it.attribute and it.is_number}


def held(network: object, attribute: str) -> Any:
    """An attribute such as 'products.size'; None if the network lacks that part."""
    for name in attribute.split("."):
        network = None if network is None else getattr(network, name)
    return network
