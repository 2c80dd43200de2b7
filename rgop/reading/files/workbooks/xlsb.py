"""Reading an .xlsb workbook (MS-XLSB), which has the parts of an .xlsx as binary records."""

import struct
from collections.abc import Iterator

from rgop.reading.files.decoding import read_varint
from rgop.reading.files.limits import Budget
from rgop.reading.files.workbooks.worksheet import Display, Worksheet, display_of
from rgop.reading.files.workbooks.xlsx import Package

# The types of record. A value has one as a constant, and may have another as a formula's result.
_ROW, _RK_NUMBER, _SHARED_STRING = 0, 2, 7
_BOOLEAN, _REAL, _STRING, _RICH_STRING = (4, 10), (5, 9), (6, 8), 62
_STRING_ITEM, _FORMAT, _STYLE, _BEGIN_CELL_STYLES = 19, 44, 47, 617
_PROPERTIES, _SHEET, _MERGED = 153, 156, 176


def read_xlsb(package: Package) -> Iterator[Worksheet]:
    """The visible worksheets."""
    budget, from_1904 = package.budget, False
    items = _records(package.shared("sharedstrings"), budget)
    strings = [_string(body, 1)[0] for kind, body in items if kind == _STRING_ITEM]
    styles = _styles(package.shared("styles"), budget)
    for kind, body in _records(package.take(package.main), budget):
        if kind == _PROPERTIES:
            from_1904 = bool(body[0] & 1)
        elif kind == _SHEET and not _integer(body, 0):  # 0 is visible
            link, end = _string(body, 8)
            if (part := package.worksheet(link)) is not None:
                sheet = Worksheet(_string(body, end)[0], from_1904)
                _read_cells(sheet, _records(part, budget), strings, styles)
                yield sheet


def _styles(part: bytes, budget: Budget) -> dict[int, Display]:
    """How each cell style displays a number."""
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, body in _records(part, budget):
        if kind == _FORMAT:
            codes[_integer(body, 0, 2)] = _string(body, 2)[0]
        elif kind == _BEGIN_CELL_STYLES:
            formats = []  # those so far were of named styles
        elif kind == _STYLE:
            formats.append(_integer(body, 2, 2))
    return {style: display_of(format_id, codes) for style, format_id in enumerate(formats)}


def _read_cells(
    sheet: Worksheet,
    records: Iterator[tuple[int, bytes]],
    strings: list[str],
    styles: dict[int, Display],
) -> None:
    row = 0
    for kind, body in records:
        cell = ""
        if kind in _REAL or kind == _RK_NUMBER:
            value = struct.unpack_from("<d", body, 8)[0] if kind in _REAL else _rk_number(body)
            cell = sheet.number(value, styles.get(_integer(body, 4, 3), "number"))
        elif kind == _SHARED_STRING:
            cell = strings[_integer(body, 8)]
        elif kind in _STRING or kind == _RICH_STRING:
            cell = _string(body, 8 if kind in _STRING else 9)[0]
        elif kind in _BOOLEAN:
            cell = str(bool(body[8]))
        elif kind == _ROW:
            row = _integer(body, 0)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            sheet.merged.append((top, left, bottom, right))
        sheet.put(row, _integer(body, 0), cell)


def _records(part: bytes, budget: Budget) -> Iterator[tuple[int, bytes]]:
    """The type and the body of each record."""
    position = count = 0
    while position < len(part):
        kind, position = read_varint(part, position)
        size, position = read_varint(part, position)
        if position + size > len(part):
            raise ValueError("a record is cut short")
        yield kind, part[position : position + size]
        position, count = position + size, count + 1
        if count % 1000 == 0:
            budget.spend(1000, "elements")


def _integer(body: bytes, start: int, size: int = 4) -> int:
    return int.from_bytes(body[start : start + size], "little")


def _string(body: bytes, start: int) -> tuple[str, int]:
    """The string whose length stands at `start`, and where it ends."""
    end = start + 4 + 2 * _integer(body, start)
    return body[start + 4 : end].decode("utf-16-le", errors="replace"), end


def _rk_number(body: bytes) -> float:
    """Excel's 30-bit number: an integer or the top of a double, perhaps in hundredths."""
    [bits] = struct.unpack_from("<i", body, 8)
    [value] = [bits >> 2] if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))
    return float(value / 100 if bits & 1 else value)
