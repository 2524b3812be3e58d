"""The formulas of an xls workbook that were never calculated."""

import io
import re
import struct
from collections.abc import Iterator

# The records of xls, and how a formula's record says that its result is empty text.
_BEGINNING, _SHEET, _FORMULA, _UNCALCED = 0x809, 0x85, 0x6, 0x5E
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_EMPTY_LITERAL = re.compile(rb"\x17\0[\0\x01]")


def uncalculated_xls(data: bytes) -> list[list[tuple[int, int]]]:
    """For each worksheet, the rows and columns of such formulas, from 0.

    A script saves empty text as each result. In a calculated workbook, some formula has
    another result, or holds the "" that it gives. Or it saves zeros, and marks the sheet.
    """
    from xlrd import compdoc

    stream = data
    if data.startswith(compdoc.SIGNATURE):
        stream = compdoc.CompDoc(data, io.StringIO()).get_named_stream("Workbook") or b""
    if _EMPTY_RESULT not in stream and struct.pack("<HH", _UNCALCED, 2) not in stream:
        return []
    sheets: dict[int, list[tuple[int, int]]] = {}
    cells: list[tuple[int, int]] = []
    marked = False
    for position, kind, body in _records(stream):
        if kind == _SHEET and body[5] == 0:
            sheets[int.from_bytes(body[:4], "little")] = []
        elif kind == _BEGINNING:
            cells, marked = sheets.get(position, cells), False
        elif kind == _UNCALCED:
            marked = True
        elif kind == _FORMULA:
            empty = body[6:14] == _EMPTY_RESULT and not _EMPTY_LITERAL.search(body[22:])
            if not empty and (any(body[6:14]) or not marked):
                return []
            cells.append(struct.unpack_from("<HH", body))
    return list(sheets.values())


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        yield position, kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
