"""Tables in memory: pandas or Polars frames, lists of dicts, or dicts of columns.

Neither library is imported. A frame is known by what it can do.
"""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from scn_deap.errors import DOUBT, InputError
from scn_deap.tables.formats.sheet import Cell, Cells, Sheet, check_cells
from scn_deap.tables.locating.meanings import NO_MEANINGS
from scn_deap.tables.locating.titles import recognise
from scn_deap.tables.vocabulary import COLUMNS

_Columns = list[tuple[object, Sequence[object]]]
_UNEVEN = "its columns differ in length. Fill them up with None."
_NO_NUMBERS = (bool, np.timedelta64)
"""They count as whole numbers in Python and in NumPy."""
_EXACT = 2**53  # a float holds each whole number up to this
# The columns that say what a row is about, where that is not just its name.
_KEYS = {
    "lanes": ["from", "to"],
    "settings": ["setting"],
    "demand_history": ["date", "retailer"],
    "demand": ["retailer", "product"],
    "site_products": ["site", "product"],
    "site_options": ["site", "option"],
}


def frame_sheet(label: str, table: str, frame: object, *, trim: bool) -> Sheet:
    """The cells as a file would have them: the titles are row 1."""
    if isinstance(frame, Mapping) and any(hasattr(values, "iloc") for values in frame.values()):
        frame = _aligned(label, frame)
    columns = _columns(label, table, frame)
    heights = {len(values) for _, values in columns}
    if len(heights) > 1:
        raise InputError(f"{label}: {_UNEVEN}")
    height = 1 + max(heights, default=0)
    check_cells(label, height, len(columns))
    cells = np.full((height, max(len(columns), 1)), "", dtype=object)
    for at, (title, values) in enumerate(columns):
        cells[0, at], cells[1:, at] = _cell(title, trim), _cells(values, trim)
    used = np.flatnonzero((cells != "").any(axis=1))
    doubt = (
        f"{label}: its row labels are read as the names, but they may be left from a filter. "
        f"Give the names as a column, or name the index. {DOUBT}"
    )
    named_by_rows = _has_bare_numbers(frame) and len(columns) > _width(frame) and table != "lanes"
    cells = cells if len(used) == height else cells[used]
    return Sheet(label, cells, used + 1, warnings=(doubt,) * named_by_rows)


def is_absent(frame: object) -> bool:
    """None, or a list without rows, which has no titles either."""
    return frame is None or (isinstance(frame, list | tuple | dict) and not frame)


def _aligned(label: str, columns: Mapping[object, Any]) -> Any:
    """A frame of a dict with pandas Series, whose rows are paired by their labels."""
    first, *others = [values for values in columns.values() if hasattr(values, "iloc")]
    labels = first.index
    if not all(labels.equals(other.index) for other in others):
        unique = all(one.index.is_unique for one in (first, *others))
        shared = all(other.index.isin(labels).any() for other in others)
        if not (unique and shared and 1 + len(others) == len(columns)):
            raise InputError(
                f"{label}: its Series have different row labels, and cannot be paired by them. "
                "Give all columns the same index, or give each as a list."
            )
        labels = labels.append([other.index for other in others]).unique()
    lists = {
        t: v if hasattr(v, "iloc") or not _is_listed(v) else list(v) for t, v in columns.items()
    }
    try:
        return type(first.to_frame())(lists, index=labels)
    except ValueError:
        raise InputError(f"{label}: {_UNEVEN}") from None


def _has_bare_numbers(frame: Any) -> bool:
    """Whether the index is such as sorting or filtering leaves it."""
    return hasattr(frame, "iloc") and frame.index.name is None and frame.index.dtype.kind in "iu"


def _width(frame: Any) -> int:
    return 1 if frame.ndim == 1 else len(frame.columns)


def _columns(label: str, table: str, frame: Any) -> _Columns:
    if hasattr(frame, "collect_schema") and not hasattr(frame, "get_columns"):
        frame = frame.collect()  # a lazy frame of Polars
    if hasattr(frame, "get_columns"):
        return [(column.name, _polars_values(column)) for column in frame.get_columns()]
    if hasattr(frame, "iloc"):
        return _pandas_columns(label, table, frame.to_frame() if frame.ndim == 1 else frame)
    if isinstance(frame, Mapping):
        if all(map(_is_listed, frame.values())):
            return [(title, list(values)) for title, values in frame.items()]
        if not any(isinstance(v, Mapping) or _is_listed(v) for v in frame.values()):
            return [("name", list(frame)), ("value", list(frame.values()))]
    elif _is_listed(frame):
        rows = list(frame)
        if all(isinstance(row, Mapping) for row in rows):
            titles = dict.fromkeys(title for row in rows for title in row)
            return [(title, [row.get(title) for row in rows]) for title in titles]
    raise InputError(
        f"{label}: a {type(frame).__name__} like this is not a table. Give a pandas or Polars "
        "frame, a list with a dict for each row, or a dict with a list for each column."
    )


def _is_listed(values: object) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping)


def _polars_values(column: Any) -> Sequence[object]:
    values: list[object] = column.to_list()
    return _short_floats(values) if str(column.dtype) == "Float32" else values


def _pandas_columns(label: str, table: str, frame: Any) -> _Columns:
    if frame.columns.nlevels > 1:
        raise InputError(f"{label}: its columns have several levels of titles. Keep one level.")
    own = [(title, frame.iloc[:, at]) for at, title in enumerate(frame.columns)]
    return [
        (title, _short_floats(c.tolist()) if str(c.dtype).lower() == "float32" else c.tolist())
        for title, c in [*_index_columns(table, frame), *own]
    ]


def _index_columns(table: str, frame: Any) -> list[tuple[object, Any]]:
    """The levels of the index that say something. They stand in for the names that are lacking."""
    titles = list(frame.columns)

    def meaning(title: object) -> str:
        found = recognise(str(title), COLUMNS.get(table, {}), NO_MEANINGS)
        return found.name if found else ""

    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    index = [level for level in levels if level.name is None or level.name not in titles]
    had = {meaning(title) for title in [*titles, *(level.name for level in index)]}
    lacking = [name for name in _KEYS.get(table, ["name"]) if name not in had]
    spare = [level for level in index if not meaning(level.name)]
    # Bare numbers can only be names, if they are more than an order and no column could be those.
    counts_rows = _has_bare_numbers(frame) and (
        lacking != ["name"]
        or sorted(frame.index) == list(range(len(frame)))
        or any(not meaning(title) and _is_worded(cells) for title, cells in frame.items())
    )
    if len(spare) == len(lacking) and not counts_rows:
        return [(level.name if meaning(level.name) else lacking.pop(0), level) for level in index]
    is_matrix = table == "lanes" and len(lacking) > 1
    return [
        (level.name, level)
        for level in index
        if level.name is not None
        or level.dtype.kind not in "iu"
        or (is_matrix and frame.columns.dtype.kind in "iu")
    ]


def _is_worded(cells: Any) -> bool:
    return bool(cells.is_unique) and all(isinstance(cell, str) for cell in cells)


def _short_floats(values: Sequence[object]) -> list[object]:
    """0.1 in single precision means 0.1, and not 0.10000000149."""
    return [float(str(np.float32(v))) if isinstance(v, float) else v for v in values]


def _cells(values: Sequence[object], trim: bool) -> Cells:
    return np.fromiter((_cell(value, trim) for value in values), object, len(values))


def _cell(value: object, trim: bool) -> Cell:
    if isinstance(value, str):
        return str(value.strip() if trim else value)
    if isinstance(value, float | Decimal | numbers.Real) and not isinstance(value, _NO_NUMBERS):
        if isinstance(value, numbers.Integral) and abs(int(value)) > _EXACT:
            return str(value)  # a long code keeps all its digits
        number = float(value)
        return number if math.isfinite(number) else "" if math.isnan(number) else str(number)
    text = "" if value is None else str(value)
    return "" if text in ("<NA>", "NaT") else text
