"""Reading the sheets of an .xlsx, .xlsb, .xls or .ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence

from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.numbers import UNCALCULATED
from rgop.reading.files import limits
from rgop.reading.files.markup import Markup, scan_ods, scan_xlsx
from rgop.reading.files.sheet import Sheet, as_cell

# The record of an .xls or an .xlsb workbook whose lowest bit chooses the date system.
_XLS_DATE_SYSTEM = re.compile(rb"\x22\x00\x02\x00([\x00\x01])\x00")
_XLSB_DATE_SYSTEM = re.compile(rb"\x99\x01.(.)", re.DOTALL)


def is_workbook(parts: dict[str, bytes]) -> bool:
    """Whether the unpacked files of a zip make a workbook."""
    return "[Content_Types].xml" in parts or "content.xml" in parts


def read_workbook(content: bytes | dict[str, bytes], file: str) -> list[Sheet]:
    """The visible sheets of a workbook: the bytes of an .xls, or the unpacked files of another."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(_packed(content))
        markups, from_1904 = _markup(content, file)
        sheets, cells = [], 0
        for about in book.sheets_metadata:
            if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                bottom, right = sheet.end or (0, 0)
                cells += (bottom + 1) * (right + 1)
                limits.require_within(file, cells, limits.MOST_CELLS, "cells")
                values = sheet.to_python(skip_empty_area=False)
                markup = markups.get(about.name, Markup())
                sheets.append(_as_sheet(values, markup, file, about.name, from_1904))
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise DataError(f"{file} has a password. Save a copy without one.") from None
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise DataError(f"{file} is a damaged workbook: {label(error)}.") from error
    if not sheets:
        raise DataError(f"{file} has no visible sheet.")
    return sheets


def _packed(content: bytes | dict[str, bytes]) -> io.BytesIO:
    if isinstance(content, bytes):
        return io.BytesIO(content)
    # Packed again as they were unpacked, so that the library cannot meet more than was counted.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in content.items():
            archive.writestr(name, part)
    packed.seek(0)
    return packed


def _markup(content: bytes | dict[str, bytes], file: str) -> tuple[dict[str, Markup], bool]:
    """What the library does not tell of each sheet, and whether days count from 1904."""
    if isinstance(content, bytes):
        record = _XLS_DATE_SYSTEM.search(content)
    elif "xl/workbook.bin" in content:
        record = _XLSB_DATE_SYSTEM.search(content["xl/workbook.bin"])
    else:
        return scan_ods(content) if "content.xml" in content else scan_xlsx(content, file)
    return {}, bool(record and record[1][0] & 1)


def _as_sheet(
    values: Iterable[Sequence[object]], markup: Markup, file: str, name: str, from_1904: bool
) -> Sheet:
    cells = {row: [*map(as_cell, line)] for row, line in enumerate(values) if any(map(str, line))}
    for row, column in markup.uncalculated:
        line = cells.setdefault(row, [])
        line.extend([""] * (column + 1 - len(line)))
        line[column] = UNCALCULATED
    filled = sorted(cells)
    width = max(map(len, cells.values()), default=0)
    return Sheet(
        file,
        [cells[row] + [""] * (width - len(cells[row])) for row in filled],
        [row + 1 for row in filled],
        name=label(name),
        percentages={as_cell(value) for value in markup.percentages},
        from_1904=from_1904,
    )
