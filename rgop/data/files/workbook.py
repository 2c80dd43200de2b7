"""Reading the sheets of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from functools import cache
from typing import Any

from rgop.data._messages import label
from rgop.data.files import limits
from rgop.data.files.sheet import Sheet
from rgop.errors import DataError

_ROWS_IN_EXCEL = 2**20


def read_workbook(parts: dict[str, bytes], file: str) -> list[Sheet]:
    """The visible sheets of the workbook whose unpacked files are `parts`."""
    import openpyxl

    # Packed again as they were unpacked, so that the library cannot meet more than was counted.
    packed = io.BytesIO()
    try:
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        with warnings.catch_warnings():
            # These are about styles and extensions, which do not touch values.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
            sheets: list[Sheet] = []
            for worksheet in book.worksheets:
                if worksheet.sheet_state == "visible":
                    # Some writers declare a size that is too small, or far too large.
                    worksheet.reset_dimensions()
                    sheets.append(_read_sheet(worksheet.iter_rows(), file, worksheet.title, sheets))
            if not sheets:
                raise DataError(f"{file} has no visible sheet.")
            return sheets
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise DataError(f"{file} is a damaged workbook: {label(error)}.") from error


def _read_sheet(cells: Iterable[Iterable[Any]], file: str, name: str, before: list[Sheet]) -> Sheet:
    rows: list[list[str]] = []
    numbers: list[int] = []
    percentages: set[str] = set()
    width = 0
    earlier = sum(len(sheet.rows) * len(sheet.rows[0]) for sheet in before if sheet.rows)
    seen = 0
    for number, row in enumerate(cells, start=1):
        texts = [_text(cell.value) for cell in row]
        seen += len(texts)
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(texts)
            numbers.append(number)
            width = max(width, len(texts))
            percentages.update(
                text
                for text, cell in zip(texts, row, strict=False)
                if isinstance(cell.value, int | float) and _is_percent(cell.number_format)
            )
        limits.require_within(file, number, _ROWS_IN_EXCEL, "rows")
        limits.require_within(
            file, earlier + max(seen, width * len(rows)), limits.MOST_CELLS, "cells"
        )
    for texts in rows:
        texts.extend([""] * (width - len(texts)))
    return Sheet(file, rows, numbers, name=label(name), percentages=percentages)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        # The exponent keeps a stored 1.234 from being taken for a typed 1234.
        return repr(value) if "e" in repr(value) else f"{value!r}e0"
    return str(value)


@cache
def _is_percent(number_format: str) -> bool:
    """Whether the format multiplies by 100; a quoted or escaped sign is only printed."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)
