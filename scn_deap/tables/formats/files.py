"""The sheets of a workbook, the files of a folder or the tables in memory, as yet unread."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from scn_deap.errors import InputError, listing
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.frames import frame_sheet, is_absent
from scn_deap.tables.formats.sheet import HEADER_ROWS, Sheet, check_size, read_csv
from scn_deap.tables.formats.workbook import SUFFIXES, Workbook, unpacked_size
from scn_deap.tables.locating.mapping import TitleMapping
from scn_deap.tables.locating.table_names import Named, is_no_input, table_named
from scn_deap.tables.vocabulary import (
    MOST_LANES,
    MOST_OPTIONS,
    MOST_ORDERS,
    MOST_PRODUCTS,
    MOST_RETAILERS,
    MOST_SHIPMENTS,
    MOST_SITES,
    MOST_VEHICLES,
    SIDE_TABLES,
    SITE_TABLES,
    TABLES,
    key,
)

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_UNREADABLE_SUFFIXES = (".xlsb", ".numbers", ".parquet", ".feather", ".fods")
_PROPER = set(map(key, TABLES))
_LARGEST_GLANCED = 20_000_000  # bytes
_LIMITS = {
    **dict.fromkeys(SITE_TABLES, (MOST_SITES, "suppliers, plants and DCs")),
    "retailers": (MOST_RETAILERS, "retailers"),
    "lanes": (MOST_LANES, "lanes"),
    "demand": (MOST_ORDERS, "retailers times products"),
    "products": (MOST_SHIPMENTS, "products"),  # before they are grouped
    "shipments": (MOST_SHIPMENTS, "lines of shipments"),
    "site_products": (MOST_SITES * MOST_PRODUCTS, "sites times products"),
    "site_options": (MOST_SITES * MOST_OPTIONS, "options of all sites"),
    "vehicles": (MOST_VEHICLES, "vehicles"),
}


@dataclass(frozen=True)
class Candidate:
    """`names` are those that a mapping may call it. `read` takes the table, and whether to trim.

    `glance` gives its first rows, or None. Only a mapping makes a table of one not `eligible`.
    """

    label: str
    title: str
    names: tuple[str, ...]
    read: Callable[[str, bool], Sheet]
    glance: Callable[[], Sheet | None]
    eligible: bool = True


def in_memory(frames: Mapping[str, object]) -> list[Candidate]:
    def candidate(title: str, frame: object) -> Candidate:
        label = f"table '{title}'"

        def read(table: str, trim: bool) -> Sheet:
            return frame_sheet(label, table, frame, trim=trim)

        return Candidate(label, title, (title,), read, _glance(lambda: read("", True)))

    return [candidate(str(title), frame) for title, frame in frames.items() if not is_absent(frame)]


def on_disk(path: Path, mapping: TitleMapping, findings: Findings) -> list[Candidate]:
    if not path.exists():
        raise InputError(f"{path}: no such folder or workbook.")
    if path.is_dir():
        return _in_folder(path, mapping, findings)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"{path}: a network is a folder of CSV files or one workbook "
            f"({', '.join(SUFFIXES)}). Give the folder that holds the tables."
        )
    return _sheets(Workbook(path))


def _in_folder(folder: Path, mapping: TitleMapping, findings: Findings) -> list[Candidate]:
    files = []
    for file in sorted(folder.iterdir()):
        suffix = file.suffix.lower()
        if file.name[0] in ".~" or (mapping.path and file.resolve() == mapping.path.resolve()):
            continue
        if suffix in _TEXT_SUFFIXES + SUFFIXES and not file.is_dir():
            files.append(file)
        elif suffix in _UNREADABLE_SUFFIXES or (suffix == ".json" and key(file.stem) in _PROPER):
            findings.warn(file.name, "left out, as its format is not read. Save it as CSV or xlsx.")
    texts = [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES]
    tables = {file: named.table for file in files if (named := _file_table(file, mapping))}
    check_size(str(folder), sum(map(unpacked_size, tables)))
    books = [file for file in files if file not in texts]
    alone = len(books) == 1 and set(tables.values()) <= set(SIDE_TABLES)
    siblings, found = [file for file in tables if file in texts], []
    for file in files:
        whole = _file(file, siblings)
        if alone and file in books:
            found += _sheets(Workbook(file))
        elif file in books and file not in tables and (sheets := _mapped_sheets(file, mapping)):
            found += sheets
        else:
            found.append(replace(whole, eligible=not alone and _may_be_table(file)))
    return found


def _may_be_table(file: Path) -> bool:
    """A .txt file is more often a note than a table, so only a table's proper name counts."""
    return file.suffix.lower() != ".txt" or key(_title(file)) in _PROPER


def _file_table(file: Path, mapping: TitleMapping) -> Named | None:
    titles = mapping.tables(_names(file)) or [_title(file)] * _may_be_table(file)
    return table_named(titles[0]) if titles else None


def _mapped_sheets(file: Path, mapping: TitleMapping) -> list[Candidate]:
    """The sheets of a workbook among other files, if the mapping speaks of one."""
    with suppress(InputError):
        sheets = _sheets(Workbook(file)) if mapping.rows else []
        if any(mapping.mentions(sheet.names) for sheet in sheets):
            return sheets
    return []


def _title(file: Path) -> str:
    """Windows hides endings, so people end up with dcs.csv.csv."""
    return file.stem.removesuffix(".csv")


def _names(file: Path) -> tuple[str, ...]:
    return file.name, _title(file)


def _glance(read: Callable[[], Sheet | None]) -> Callable[[], Sheet | None]:
    def glance() -> Sheet | None:
        with suppress(InputError):
            sheet = read()
            return sheet and replace(sheet, cells=sheet.cells[:HEADER_ROWS])
        return None

    return glance


def _sheets(book: Workbook) -> list[Candidate]:
    def candidate(name: str) -> Candidate:
        return Candidate(
            book.label(name),
            name,
            (name, f"{book.path.name}/{name}"),
            lambda _, trim: book.sheet(name, trim=trim),
            _glance(lambda: book.sheet(name, most_rows=HEADER_ROWS)),
        )

    return list(map(candidate, book.names))


def _file(path: Path, siblings: list[Path]) -> Candidate:
    is_text = path.suffix.lower() in _TEXT_SUFFIXES

    def read(table: str, trim: bool) -> Sheet:
        if is_text:
            return read_csv(path, trim=trim, limit=_LIMITS.get(table), siblings=siblings)
        return _only_sheet(Workbook(path), table, trim)

    def first_rows() -> Sheet | None:
        if not is_text and unpacked_size(path) > _LARGEST_GLANCED:
            return None
        return read_csv(path, most_rows=HEADER_ROWS) if is_text else read("", True)

    return Candidate(path.name, _title(path), _names(path), read, _glance(first_rows))


def _only_sheet(book: Workbook, table: str, trim: bool) -> Sheet:
    """The table of a workbook that is named after it."""
    names = [name for name in book.names if (named := table_named(name)) and named.table == table]
    sheets = {name: book.sheet(name, trim=trim) for name in names or book.names}
    filled = [name for name in sheets if sheets[name].cells.shape[1] > 1] or list(sheets)[:1]
    if len(filled) != 1:
        raise InputError(f"{book.path.name}: name the one sheet that holds the table '{table}'.")
    others = {n: book.sheet(n, most_rows=HEADER_ROWS) for n in book.names if n != filled[0]}
    unread = [
        f"'{n}'" for n, other in others.items() if len(other.cells) and not is_no_input(n, other)
    ]
    sheet = sheets[filled[0]]
    warning = (
        f"{book.path.name}: {listing(unread)} left out, as '{filled[0]}' is the {table} table."
    )
    return replace(sheet, warnings=sheet.warnings + (warning,) * bool(unread))
