"""The tables of one input, each read when it is asked for."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from scn_deap.errors import InputError, listing
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.formats.sheet import Sheet, cell_text
from scn_deap.tables.locating.header import find_header
from scn_deap.tables.locating.joined import JOINABLE, joined_by_name
from scn_deap.tables.locating.lane_names import origins_of
from scn_deap.tables.locating.layout import is_total, list_table
from scn_deap.tables.locating.matrix import matrix_table
from scn_deap.tables.locating.meanings import IGNORE, Meaning
from scn_deap.tables.locating.period_columns import by_period
from scn_deap.tables.locating.sources import IN_MEMORY, Source
from scn_deap.tables.schema import having
from scn_deap.tables.vocabulary import COLUMNS, SIDE_COLUMNS, fold, key


class Inputs:
    """`path` is None for tables in memory. With `greenfield`, only retailers are needed."""

    def __init__(
        self,
        path: Path | None,
        sources: Mapping[str, list[Source]],
        reading: Reading,
        greenfield: bool = False,
    ) -> None:
        self.greenfield = greenfield
        self.path, self.sources, self.reading = path, sources, reading
        self.findings = reading.findings
        self._peeked: dict[Source, Sheet] = {}
        self._has_rows: dict[str, bool] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.sources

    def label(self, name: str) -> str:
        return listing([source.label for source in self.sources.get(name, [])])

    def has_proper_name(self, name: str) -> bool:
        """Whether the table is there under its own name, and not just under a synonym."""
        return any(key(source.title).endswith(key(name)) for source in self.sources.get(name, []))

    def sheet(self, source: Source) -> Sheet:
        sheet = self._peeked.pop(source, None) or source.read(not self.reading.verbatim)
        self.findings.warnings.extend(sheet.warnings)
        if not len(sheet.cells):
            self.findings.warn(sheet.label, "empty.")
        return sheet

    def table(self, name: str, required: Sequence[str], read_as: str = "") -> Table | None:
        """None if it is absent, or at fault so that it cannot be laid out."""
        sources = self.sources.get(name, [])
        with self.findings.collecting():
            if len(sources) > 1 and not (name in JOINABLE and all(it.mapped for it in sources)):
                raise InputError(f"{self.label(name)}: each could be the {name} table. Keep one.")
            parts = [self._laid_out(source, required, read_as or name) for source in sources]
            return joined_by_name(parts) if len(parts) > 1 else next(iter(parts), None)
        return None

    def parts(self, name: str) -> list[Table]:
        """Those that have rows, of a table that may lie on several sheets."""
        found = []
        for source in self.sources[name] if self.has_rows(name) else ():
            with self.findings.collecting():
                found.append(self._laid_out(source, having("needed", name), name))
        return [table for table in found if len(table)]

    def _laid_out(self, source: Source, required: Sequence[str], kind: str) -> Table:
        sheet, columns = self.sheet(source), COLUMNS[kind]

        def as_list(sheet: Sheet) -> Table:
            return list_table(sheet, columns, required, self.reading, side=SIDE_COLUMNS[kind])

        if "lanes" in source.meanings.tables:
            sheet = origins_of(sheet)
        if source.table == "demand" and (table := self._by_product(sheet, required[0])):
            return table
        if "demand" in columns and len(sheet.cells) and self._may_be_dated(source.table):
            return by_period(sheet, columns, self.period_names(), as_list) or as_list(sheet)
        return as_list(sheet)

    def optional(self, name: str) -> Table | None:
        """A table that has rows. Without its needed columns, it serves some other purpose."""
        if not set(needed := having("needed", name)) <= set(self.titles(name)):
            self.leave_out(name, f"it lacks the columns {listing(needed)} of a {name} table")
            return None
        return self.table(name, needed) if self.has_rows(name) else None

    def period_names(self) -> list[str]:
        """Those in the periods table, as far as a peek shows."""
        sheet = self.peek("periods")
        header = find_header(sheet, COLUMNS["periods"]) if sheet else None
        if not (sheet and header and "name" in header.columns):
            return []
        cells = sheet.cells[header.last + 1 :, header.columns["name"][0]]
        return [cell_text(cell) for cell in cells if cell != ""]

    def _may_be_dated(self, name: str) -> bool:
        """Beside another table of demand, the retailers' columns for years are mere records."""
        return name == "demand" or not (self.has_rows("demand") or self.has_rows("demand_history"))

    def lists_product(self) -> Callable[[str], bool]:
        """Whether a name is in the products table, as far as a peek shows."""
        sheet = self.peek("products")
        top = find_header(sheet, COLUMNS["products"]).last + 1 if sheet else 0
        texts = {fold(cell_text(cell)) for cell in sheet.cells[top:].ravel()} if sheet else set()
        return lambda name: bool(name) and fold(name) in texts

    def _by_product(self, sheet: Sheet, retailer: str) -> Table | None:
        """Demand with a column for each product. Only a products table tells them from months."""
        if not len(sheet.cells) or "demand" in find_header(sheet, COLUMNS["demand"]).columns:
            return None
        names = retailer, "product", "demand"

        def is_name(text: str) -> bool:
            return bool(text) and not is_total(text)

        return matrix_table(sheet, "demand", names, self.lists_product(), is_name, self.reading)

    def peek(self, name: str) -> Sheet | None:
        """The cells, with no error or warning: the sheet may turn out to be no concern of ours."""
        for source in self.sources.get(name, []):
            with suppress(InputError):
                if source not in self._peeked:
                    self._peeked[source] = source.read(not self.reading.verbatim)
                return self._peeked[source]
        return None

    def titles(self, name: str) -> Collection[str]:
        """The known columns of a table, by a peek."""
        sheet = self.peek(name)
        return find_header(sheet, COLUMNS[name]).columns if sheet else ()

    def has_rows(self, name: str) -> bool:
        """Whether a table is there with more than titles, as far as a peek shows."""
        if name not in self._has_rows:
            sheet = self.peek(name)
            top = find_header(sheet, COLUMNS[name]).row if sheet else 0
            if sheet and sheet.separator and not len(sheet.cells):  # as a failed export leaves it
                self.findings.warn(sheet.label, "empty.")
            filled = len(sheet.cells) > top + 1 if sheet else name in self
            self._has_rows[name] = filled or len(self.sources.get(name, [])) > 1
        return self._has_rows[name]

    def leave_out(self, name: str, reason: str) -> None:
        if self.has_rows(name):
            self.findings.warn(self.label(name), f"left out, as {reason}.")
            for source in self.sources[name]:
                self.findings.proposed.append(Meaning(source.meanings.sheet, "", IGNORE))

    def missing(self, name: str, alternative: str = "") -> None:
        if self.path is None:
            what = f"the key '{name}'"
        else:
            what = f"the file {name}.csv" if self.path.is_dir() else f"a sheet named {name}"
        where = str(self.path or IN_MEMORY)
        self.findings.error(where, f"no {name} table. Add {what}{alternative}.")
