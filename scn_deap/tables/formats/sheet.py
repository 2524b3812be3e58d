"""One grid of cells, and how to get it from a CSV file as people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.errors import InputError
from scn_deap.model.arrays import Ints
from scn_deap.tables.findings import TooLarge
from scn_deap.tables.formats.encoding import REMEDY, code_page, foreign_words, unicode_encoding
from scn_deap.tables.locating.meanings import NO_MEANINGS, Meanings
from scn_deap.tables.vocabulary import COLUMNS, MOST_BYTES, MOST_CELLS, spellings, split_unit
from scn_deap.text import from_cell

Cell = str | float
Cells = NDArray[np.object_]

HEADER_ROWS = 50
# A row after the last. A quotation mark that is never closed swallows it.
_END = "\uffffend of file"
# Few rows at a time stay in the processor's cache and out of the garbage collector's way.
_BATCH = 500
_REMEMBERED = 300_000  # different texts
_TITLES_TRIED = 12  # of a row, to tell the separator


class Span(NamedTuple):
    """A merged cell, with its last row and column. Rows are as shown, and columns count from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not empty. A cell is text, or a float if a workbook stores a number."""

    label: str
    cells: Cells
    row_numbers: Ints
    separator: str = ""
    warnings: tuple[str, ...] = ()
    merged: tuple[Span, ...] = ()
    hidden_rows: tuple[int, ...] = ()
    hidden_columns: tuple[int, ...] = ()
    meanings: Meanings = NO_MEANINGS


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def check_size(label: str, size: int) -> None:
    if size > MOST_BYTES:
        raise TooLarge(
            f"{label}: {size / 1e9:.1f} GB of input once unpacked is over the limit of "
            f"{MOST_BYTES / 1e9:g} GB. Remove what the network does not need."
        )


def check_cells(label: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise TooLarge(
            f"{label}: {height:,} rows by {width:,} columns is over the limit of {MOST_CELLS:,} "
            "cells. Delete any stray cells far from the table."
        )


def read_csv(
    path: Path,
    *,
    trim: bool = True,
    limit: tuple[int, str] | None = None,
    siblings: Iterable[Path] = (),
    most_rows: int | None = None,
) -> Sheet:
    """Read a file of any usual encoding and separator.

    `limit` is the most rows and what they are, to refuse a far larger file before parsing it.
    `siblings` were saved on the same computer, and help to tell its code page.
    """
    label = path.name
    try:
        check_size(label, path.stat().st_size)
        data = path.read_bytes()
        encoding, warnings = _encoding(data, label, siblings)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if limit:
        _check_lines(data, label, *limit)
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    separator, hinted = _separator(list(islice(lines, HEADER_ROWS)))
    lines.seek(0)
    batches = _batches(islice(lines, int(hinted), most_rows), separator, label)
    cells = _grid(batches, label, trim=trim, guarded=b"'" in data)
    filled = cells[:, 0] != ""
    filled[~filled] = (cells[~filled] != "").any(axis=1)
    used = np.flatnonzero(filled)
    cells = cells if len(used) == len(cells) else cells[used]
    return Sheet(label, cells, used + 1 + hinted, separator, warnings)


def _encoding(data: bytes, label: str, siblings: Iterable[Path]) -> tuple[str, tuple[str, ...]]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{label}: this is a workbook under a text file's name. {REMEDY}")
    if encoding := unicode_encoding(data, label):
        return encoding, ()
    words = foreign_words(data)
    others = [word for path in siblings for word in foreign_words(path.read_bytes())]
    legacy = [word for word in others if "\ufffd" in word.decode("utf-8", "replace")]
    page = code_page(sorted({*words, *legacy}))
    try:
        data.decode(page)
    except UnicodeDecodeError:
        raise InputError(f"{label}: this is not text in a known encoding. {REMEDY}") from None
    example = max(words[:5], key=len).decode(page, "replace")
    return page, (
        f"{label}: not UTF-8, so read in the Windows code page {page}, which gives '{example}'. "
        f"If that is wrong: {REMEDY}",
    )


def _check_lines(data: bytes, label: str, most: int, what: str) -> None:
    """Count lines only, with room for titles and for line breaks inside quotes."""
    allowed = (most + 2 * HEADER_ROWS) * (2 if b'"' in data else 1)
    if (lines := data.count(b"\n")) > allowed:
        lines -= len(re.findall(rb'\n[,;"\t \r\0]*(?=\n)', data))
        if lines > allowed:
            raise TooLarge(f"{label}: {lines:,} rows is over the limit of {most:,} {what}.")


def _separator(lines: Sequence[str]) -> tuple[str, bool]:
    """The separator, and whether a first line such as 'sep=;' names it for Excel."""
    if lines and (hint := re.fullmatch(r'(?i)"?sep=([,;\t|])"?[,;\s]*', lines[0])):
        return hint[1], True
    known = {key: None for columns in COLUMNS.values() for key in spellings(columns)}

    def fit(separator: str) -> tuple[int, int]:
        """Column names that we know, and then rows of equal width."""
        unquoted = [re.sub(r'"[^"]*"', lambda m: m[0].replace(separator, " "), t) for t in lines]
        rows = [row for line in unquoted if len(row := line.split(separator)) > 1]
        titles = [
            sum(split_unit(cell, known)[0] in known for cell in row[:_TITLES_TRIED]) for row in rows
        ]
        widths = Counter(map(len, rows))
        return max([1, *titles]), max(widths.values(), default=0)

    present = [mark for mark in "\t;|," if any(mark in line for line in lines)]
    return (max(present, key=fit) if len(present) > 1 else "".join(present) or ","), False


def _batches(lines: Iterable[str], separator: str, label: str) -> Iterator[list[list[str]]]:
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        batch = list(islice(reader, _BATCH))
        while following := list(islice(reader, _BATCH)):
            yield batch
            done, batch = done + len(batch), following
    except csv.Error:
        where = f"before row {reader.line_num}"
    else:
        if batch.pop() == [_END]:
            yield batch
            return
        where = f"row {done + len(batch) + 1}"
    raise InputError(f'{label}, {where}: a quotation mark (") is never closed. Close or remove it.')


def _grid(batches: Iterable[list[list[str]]], label: str, *, trim: bool, guarded: bool) -> Cells:
    """Equal texts share one object: names repeat in millions of lanes."""
    blocks, height, width = [], 0, 1
    seen: dict[str, str] = {}
    for rows in batches:
        widths = set(map(len, rows))
        widest = max(widths, default=0)
        height, width = height + len(rows), max(width, widest)
        check_cells(label, height, width)
        if len(widths) > 1:
            rows = [row + [""] * (widest - len(row)) for row in rows]
        flat: Iterable[str] = chain.from_iterable(rows)
        flat = map(str.strip, flat) if trim else flat
        texts = list(map(from_cell, flat) if guarded else flat)
        block = np.fromiter(map(seen.setdefault, texts, texts), object, len(texts))
        blocks.append(block.reshape(len(rows), widest))
        if len(seen) > _REMEMBERED:
            seen.clear()
    if {block.shape[1] for block in blocks} == {width}:
        return np.concatenate(blocks)
    cells, top = np.full((height, width), "", dtype=object), 0
    for block in blocks:
        cells[top : top + len(block), : block.shape[1]] = block
        top += len(block)
    return cells
