"""What-if changes, as given to --set: `close DC1`, `demand+20%`, `P1.capacity=9000`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scn_deap.errors import InputError, suggestion
from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.network import COUNTED, Status
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.numbers import rounded
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.settings import (
    NetworkSettings,
    is_choice,
    with_settings,
)
from scn_deap.tables.schema import SCHEMA, ColumnSpec, plain_columns, spec_of
from scn_deap.tables.vocabulary import (
    NODE_TABLES,
    SETTINGS,
    STATUSES,
    TODAY_COLUMNS,
    echelon_named,
    fold,
    key,
    proper_name,
)


def changeable(table: str) -> tuple[str, ...]:
    """The columns of a table that a change can name."""
    plain = [name for name, spec in plain_columns(table).items() if spec.kind != "degrees"]
    return tuple(name for name in SCHEMA[table] if name in ("status", *TODAY_COLUMNS, *plain))


# No more synonyms than these: with "max capacity", a site named Max would mean all sites.
_SPELLINGS = {"unit_cost": "unit costs, cost, costs", "demand_sd": "sd", "km": "distance"}
_SPELLINGS |= {"capacity": "capacities", "demand": "demands"}
_FIELDS = {
    name: _SPELLINGS.get(name, f"{name}s" * name.endswith("_cost"))
    for table in SCHEMA
    for name in changeable(table)
}
_EXAMPLES = '"close DC1", "demand+20%", "lanes.unit_cost+10%", "P1.capacity=9000" or "days=30"'
_VERB = re.compile(r"(?is)\s*(open|close|consider|existing)[\s:=](.+)")
_SOURCE = re.compile(r"(?is)\s*(?:(.+?)[.: ])?current[_ ]?source\s*=\s*(\S.*?)\s*")
_ASSIGNMENT = re.compile(r"(?is)(.+?)\s*(=|=?\s*[+-])\s*((?:[^=+>-]|(?<=\de)[+-])*)")


class Absent(InputError):
    """What a change names is not there. In single periods that is no fault."""


@dataclass(frozen=True)
class Change:
    """Set the `field` of `who` to `value`, or with a `sign`, move it by that much."""

    text: str
    who: str
    field: str
    sign: int
    value: str
    # Whether it is for one period only.
    dated: bool = False

    def error(self, problem: str) -> InputError:
        return InputError(f"--set '{self.text}': {problem}")

    def absent(self, problem: str) -> InputError:
        return Absent(*self.error(problem).problems)

    def cell(self, name: str, text: str, reading: Reading) -> Table:
        """Values are read as the cells of a table are."""
        columns = {name: Column(name, np.array([text], dtype=object))}
        return _Typed(reading, f"--set '{self.text}'", ",", np.ones(1, np.int64), columns)

    def number(self, name: str, text: str) -> float:
        reading = Reading()
        value = float(self.cell(name, text, reading).numbers(name)[0])
        reading.findings.raise_errors()
        return value

    def applied(self, old: Floats) -> Floats:
        """The new values, rounded so that 20% more than 4000 is a whole 4800."""
        if not self.sign:
            return np.full_like(old, self.number(self.field, self.value))
        if self.relative:
            new = old * self.factor if self.factor else np.zeros_like(old)
        else:
            step = self.number("min_service" if self.is_share else "a step", self.value)
            new = old + self.sign * step
        if (np.isfinite(old) & (new < self.spec.bounds.low)).any() or (
            self.is_share and (new > 1 + 1e-12).any()
        ):
            raise self.error(f"this takes {self.field} below zero or beyond its range.")
        return rounded(new, digits=14)

    def updated(self, values: Floats, chosen: Flags) -> Floats:
        """A copy with the chosen values changed. What is NaN can be set, but not moved."""
        if self.sign:
            chosen = chosen & ~np.isnan(values)
        values = values.copy()
        values[chosen] = self.applied(values[chosen])
        return values

    @property
    def spec(self) -> ColumnSpec:
        spec = spec_of("", self.field)
        assert spec
        return spec

    @property
    def is_share(self) -> bool:
        return self.spec.kind == "share"

    @property
    def column(self) -> str:
        """The field as all tables but that of the DCs call it."""
        return self.field.replace("holding_cost", "unit_cost")

    @property
    def status(self) -> Status:
        if self.sign or (status := STATUSES.get(key(self.value))) is None:
            raise self.error("a status is open, closed or consider, or else existing.")
        return status

    @property
    def relative(self) -> bool:
        """Percent more or less, but percentage points for a share."""
        return bool(self.sign) and self.value.endswith("%") and not self.is_share

    @property
    def factor(self) -> float:
        factor = 1 + self.sign * self.number("a step", self.value[:-1].strip()) / 100
        if factor < 0:
            raise self.error(f"this takes {self.field} below zero.")
        return factor


class _Typed(Table):
    """A value from the command line, which has no row or column."""

    def where(self, name: str, index: int) -> str:
        return self.label


def parse_changes(texts: Sequence[str], findings: Findings) -> list[Change]:
    """A number of sites, such as `dcs=3`, becomes two changes: of the least and of the most."""
    changes = []
    for text in texts:
        with findings.collecting():
            change = parse_change(text)
            if change.field in NODE_TABLES.values():
                changes += [
                    replace(change, field=f"{end}_{change.field}") for end in ("min", "max")
                ]
            else:
                changes.append(change)
    return changes


def change_settings(
    settings: NetworkSettings, changes: Sequence[Change], reading: Reading
) -> NetworkSettings:
    for change in (change for change in changes if change.field in SETTINGS):
        name, text = change.field, change.value
        with reading.findings.collecting():
            if change.sign:
                old = settings[name]
                if is_choice(name) or old is None:
                    raise change.error(f"{name} has no number to move. Give it one with '='.")
                text = f"{change.applied(np.array([float(old)]))[0]:.14e}"
            if key(text) == "none":
                settings = settings.having(name, None)
            else:
                _check_period(change)
                settings = with_settings(settings, {name: change.cell(name, text, reading)})
    return settings


def _check_period(change: Change) -> None:
    """In a table, an unknown period may be a mere heading. Here it was typed to take effect."""
    if change.field == "period":
        cell = change.cell("period", change.value, Reading())
        if with_settings(NetworkSettings(), {"period": cell}).period is None:
            raise change.error("a period is day, week, month, quarter or year.")


def parse_change(text: str) -> Change:
    if source := _SOURCE.fullmatch(text):  # its value is a name, which may hold any sign
        return Change(text, (source[1] or "").strip(), "current_source", 0, source[2])
    verb, assignment = _VERB.fullmatch(text), _ASSIGNMENT.fullmatch(text.strip())
    if assignment and assignment[3]:
        target, operator, value = assignment.groups()
        sign = {"+": 1, "-": -1}.get(operator[-1], 0)
        if sign and operator[0] == "=" and not value.endswith("%"):
            sign, value = 0, operator[-1] + value
        if setting := proper_name(target, SETTINGS):
            return Change(text, "", setting, sign, value)
        if (echelon := echelon_named(target)) is not None and echelon in COUNTED:
            if sign:
                raise InputError(f"--set '{text}': give their number with '=', as in '{target}=3'.")
            return Change(text, "", NODE_TABLES[echelon], 0, value)
        for who, field in splits(target):
            if named := proper_name(field, _FIELDS):
                return Change(text, who, named, sign, value)
        if not verb:
            field = re.split(r"[.: ]", target)[-1]
            hint = suggestion(fold(field), [*_FIELDS, *SETTINGS, "dcs", "plants"])
            raise InputError(f"--set '{text}': '{field}' is not a column or setting. {hint}")
    if not verb:
        raise InputError(f"--set '{text}': not understood. Write it like {_EXAMPLES}.")
    return Change(text, verb[2].strip(), "status", 0, verb[1])


def splits(text: str, marks: str = r"[.: ]") -> Iterator[tuple[str, str]]:
    """Each way to read the text as two parts. Names may contain the marks themselves."""
    yield "", text
    for mark in re.finditer(marks, text):
        yield text[: mark.start()].strip(), text[mark.end() :].strip()
