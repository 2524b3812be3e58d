"""Names each column and setting that is not read, and asks about those that look like a cost."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from scn_deap.errors import suggestion
from scn_deap.tables.cells.unit_words import read_unit
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.sheet import HEADER_ROWS, Cell, Cells, Sheet, cell_text, column_letters
from scn_deap.tables.locating.captions import unit_columns
from scn_deap.tables.locating.guesses import amount_among
from scn_deap.tables.locating.header import Header, holds_numbers, is_number
from scn_deap.tables.locating.meanings import IGNORE, Meaning
from scn_deap.tables.locating.titles import MAPPED, are_settings, recognise, split_title, table_of
from scn_deap.tables.schema import SPECS
from scn_deap.tables.vocabulary import (
    ASIDE,
    BARE_TOTAL,
    COLUMNS,
    COST_COLUMNS,
    TEXT_COLUMNS,
    Synonyms,
    key,
    spellings,
    split_unit,
    words,
)

# How alike a title must be to a spelling to pass for a slip of it.
_ALIKE_NAME, _ALIKE_COLUMN, _ALIKE_SETTING = 0.85, 0.82, 0.7
# A spelling of at least this many letters is not part of another title by chance.
_TELLING_LENGTH = 8
_SEARCHED_ROWS = 1000  # for a stray number
_FIXED_WORDS = {"fixed", "rent", "rental", "lease", "overhead", "overheads", "capex", "opex"}
_FIXED_WORDS |= {"investment", "depreciation"}
_PER_UNIT_WORDS = {"variable", "handling", "holding", "freight", "tariff", "duty", "unit"}
_COST_WORDS = {"cost", "fee", "fees", "charge", "charges", "surcharge", "toll", "tolls", "expense"}
_COST_WORDS |= {"expenses", "затраты", "стоимость", "kosten", "costo", "coût", *_FIXED_WORDS}
_COST_WORDS |= {"freight", "tariff", "duty", "handling"}
# As in 'Cost centre', 'Lease end' and 'Handling time'.
_DESCRIBING_WORDS = {"centre", "center", "id", "code", "number", "type", "class", "rank", "index"}
_DESCRIBING_WORDS |= {"time", "date", "start", "end", "expiry", "term", "assets", "utilisation"}
_LIMIT_WORDS = {"capacity", "throughput", "limit", "kapazität", "capacidad", "capacité"}
_BOUND_WORDS = {"max", "min"}
_AMOUNT_WORDS = {"volume", "output", "flow", "quantity", "load", "loads", "production", "supply"}
DECIDE = "Say in a mapping what it means, or map it to ignore."


def is_aside(title: Cell) -> bool:
    """Whether nobody expects us to read a column of this title."""
    text = cell_text(title)
    return text in ("#", "№") or bool(ASIDE.fullmatch(key(text)) or BARE_TOTAL.fullmatch(text))


def is_index(cells: Cells) -> bool:
    """Whether the cells count the rows, as they do in a saved data frame."""
    texts = [cell_text(cell) for cell in cells[:HEADER_ROWS] if cell != ""]
    texts = [text for text in texts if not BARE_TOTAL.match(text)]
    return all(text.isdecimal() and not text.startswith("00") for text in texts)


def slip_for(found: str, known: Synonyms, had: Collection[str], side: Collection[str]) -> str:
    """The absent column or setting of which an unknown one looks like a slip, if any.

    For those in `side`, it must be a slip of the very name, and one that changes the cost.
    """
    absent = {k: name for k, (name, _) in spellings(known).items() if name not in had}
    main = [k for k, name in absent.items() if name not in side]
    labels = {*TEXT_COLUMNS, "period", "periods", "unit", "currency", "lost_sale_cost"}
    labels |= {spec.name for spec in SPECS if "later" in spec.traits}
    rules = [k for k, name in absent.items() if k == key(name) and name not in labels]
    near = get_close_matches(found, rules, 1, _ALIKE_NAME)
    near = near or get_close_matches(
        found, main, 1, _ALIKE_SETTING if are_settings(known) else _ALIKE_COLUMN
    )
    near = near or [k for k in main if len(k) >= _TELLING_LENGTH and k in found]
    return absent[near[0]] if near else ""


def likely_meaning(title: str, known: Collection[str]) -> str | None:
    """The column that a cost or a limit may be, or "" if that is open. None for other titles."""
    main, unit_text = split_title(title)
    unit, said = read_unit(unit_text), set(main)
    if said & _DESCRIBING_WORDS:
        return None
    if said & _COST_WORDS or (unit.currencies and "rate" in said):
        fixed = bool(said & _FIXED_WORDS or unit.period) and not unit.goods
        per_unit = bool(said & _PER_UNIT_WORDS or unit.goods) or "from" in known
        likely = ["fixed_cost"] if fixed else ["unit_cost", "holding_cost"] * per_unit
        likely += ["cost_per_unit_km"] * bool(unit.distance)
    elif said & _LIMIT_WORDS or (said & _BOUND_WORDS and (said & _AMOUNT_WORDS or not main[1:])):
        likely = ["min_throughput", "min_load"] if "min" in said else ["capacity"]
    else:
        return None
    return next((name for name in likely if name in known), "")


class OtherColumns:
    """The columns of a list that are not read. Those in `side` are never needed."""

    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        synonyms: Synonyms,
        side: Collection[str],
        findings: Findings,
    ) -> None:
        self.sheet, self.header, self.synonyms = sheet, header, synonyms
        self.side, self.findings = side, findings

    def report(self, taken: Collection[int], missing: Sequence[str]) -> None:
        """`missing` are the needed columns that were not found."""
        sheet, header = self.sheet, self.header
        units = unit_columns(sheet, header)
        for at, title in enumerate(header.titles):
            cells = sheet.cells[header.last + 1 :, at]
            if at in taken or at in units or self._is_of_another_table(title):
                continue
            if at in header.found:
                self._rival(at)
            elif not any(cell != "" for cell in cells) or (
                not title and at > min(taken, default=at) and self._has_stray_number(at)
            ):
                continue
            elif sheet.meanings.ignores(title) or not title or self._is_remark(title, cells):
                if not is_index(cells) or title:
                    name = f"'{title}'" if title else column_letters(at)
                    self.findings.passed_over.append(f"{sheet.label}, column {name}")
            else:
                self._unknown(title, cells, missing)

    def _where(self, title: str) -> str:
        sheet = self.sheet
        return f"{sheet.label}, row {sheet.row_numbers[self.header.row]}, column '{title}'"

    def _propose(self, title: str, means: str) -> None:
        self.findings.proposed.append(Meaning(self.sheet.meanings.sheet, title, means))

    def _is_remark(self, title: str, cells: Cells) -> bool:
        """A column 'Units' may hold quantities."""
        return is_aside(title) and not (key(title) == "units" and holds_numbers(cells))

    def _is_of_another_table(self, title: str) -> bool:
        """A mapping may let one sheet stand for several tables."""
        meanings, own = self.sheet.meanings, table_of(self.synonyms)
        return any(
            recognise(title, COLUMNS[table], meanings) for table in meanings.tables if table != own
        ) and not recognise(title, self.synonyms, meanings)

    def _rival(self, at: int) -> None:
        header, (name, rank, _) = self.header, self.header.found[at]
        place, title = header.columns[name][0], header.titles[at]
        chosen, best = header.titles[place], header.found[place].rank
        described = name in self.side and name in (*TEXT_COLUMNS, "km")
        self._propose(title, IGNORE)
        if (rank > best and (best in (0, MAPPED) or name in TEXT_COLUMNS)) or described:
            added = " To add them up, map both to it." * (name in COST_COLUMNS)
            text = f"left out, as '{chosen}' is the {name} column.{added}"
            self.findings.warn(self._where(title), text)
        else:
            text = (
                f"this and '{chosen}' could each be {name}. Keep one, or map the other to ignore."
            )
            self.findings.error(self._where(title), text)

    def _unknown(self, title: str, cells: Cells, missing: Sequence[str]) -> None:
        known, had, where = spellings(self.synonyms), self.header.columns, self._where(title)
        found, numeric = split_unit(title, known)[0], holds_numbers(cells)
        likely = likely_meaning(title, self.synonyms) if numeric else None
        if mapped := [row for row in self.sheet.meanings.of(title) if row.means and row.sheet]:
            hint = suggestion(mapped[0].means, self.synonyms)
            self.findings.error(
                where, f"mapped to {mapped[0].means}, which this table lacks. {hint}"
            )
        elif meant := slip_for(found, self.synonyms, had, self.side):
            self._propose(title, meant)
            self.findings.error(where, f"unknown column. Did you mean '{meant}'? {DECIDE}")
        elif likely is not None:
            self._ask(title, likely)
        else:
            lacking = [name for name in missing if (name in TEXT_COLUMNS) != numeric]
            lacking += ["demand"] * (numeric and "demand" in self.synonyms.keys() - had.keys())
            lacking *= not numeric or title == self._amount
            proposed = {
                row.means
                for row in self.findings.proposed
                if row.sheet == self.sheet.meanings.sheet
            }
            self._propose(title, next((name for name in lacking if name not in proposed), IGNORE))
            self.findings.warn(
                where, f"unknown column, left out. {suggestion(found, self.synonyms)}"
            )

    @cached_property
    def _amount(self) -> str:
        """The title of the one unknown column of numbers that may be a quantity, if any."""
        header, columns = self.header, self.sheet.cells[self.header.last + 1 :].T
        return amount_among(
            {
                title: columns[at]
                for at, title in enumerate(header.titles)
                if at not in header.found
                and holds_numbers(columns[at])
                and title
                and not self._is_remark(title, columns[at])
                and not self.sheet.meanings.ignores(title)
                and likely_meaning(title, self.synonyms) is None
            }
        )

    def _ask(self, title: str, likely: str) -> None:
        """It is an error if the table would otherwise have no such cost or limit at all."""
        had, where = self.header.columns.keys(), self._where(title)
        costs = COST_COLUMNS & self.synonyms.keys() - set(self.side)
        is_cost = bool(_COST_WORDS & set(words(title))) or likely in COST_COLUMNS
        needed = (
            likely not in (*had, *self.side) if likely else is_cost and costs and not costs & had
        )
        self._propose(title, likely * (likely not in had))
        kind = "a cost" if is_cost else "a limit"
        if needed:
            hint = f", such as {likely}" * bool(likely)
            self.findings.error(where, f"unknown column, which looks like {kind}{hint}. {DECIDE}")
        else:
            added = " Costs that are mapped to one column are added up." * is_cost
            self.findings.warn(where, f"left out, but it looks like {kind}. {DECIDE}{added}")

    def _has_stray_number(self, at: int) -> bool:
        """Text without a title is a note, but a number may have been split at its comma."""
        sheet, top = self.sheet, self.header.last + 1
        rows = top + np.flatnonzero(sheet.cells[top:, at] != "")[:_SEARCHED_ROWS]
        for row in [row for row in rows if is_number(sheet.cells[row, at])][:1]:
            where = f"{sheet.label}, row {sheet.row_numbers[row]}, column {column_letters(at)}"
            text = f"'{cell_text(sheet.cells[row, at])}' is in a column without a title"
            if sheet.separator != ",":
                self.findings.warn(where, f"{text}, which is left out.")
            else:
                self.findings.error(
                    where,
                    f"{text}. A comma in a number or a name splits it: put it in quotes. "
                    "Or give the column a title.",
                )
            return True
        return False
