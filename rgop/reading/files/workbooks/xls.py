"""Reading an .xls workbook with xlrd."""

import io
from collections.abc import Iterator
from typing import Any

from rgop.reading.files.limits import Budget
from rgop.reading.files.workbooks.worksheet import PasswordError, Worksheet, display_of


class _SectorTable(dict[int, int]):
    """Gives each sector's successor only once, since xlrd would follow a loop for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def read_xls(data: bytes, budget: Budget) -> Iterator[Worksheet]:
    """The visible worksheets. They are loaded one at a time, and the format bounds each."""
    import xlrd

    stream = _workbook_stream(data)
    try:
        book = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise PasswordError from None
        raise
    codes = {key: found.format_str for key, found in book.format_map.items() if found.format_str}
    styles = {style.xf_index: display_of(style.format_key, codes) for style in book.xf_list}
    for index in range(book.nsheets):
        stored = book.sheet_by_index(index)
        budget.spend(stored.nrows, "rows")
        budget.spend(sum(map(stored.row_len, range(stored.nrows))), "elements")
        if not stored.visibility:
            sheet = Worksheet(stored.name, bool(book.datemode))
            sheet.merged = [(a, c, b - 1, d - 1) for a, b, c, d in stored.merged_cells]
            for row in range(stored.nrows):
                cells = zip(stored.row_types(row), stored.row_values(row), strict=True)
                for column, (kind, value) in enumerate(cells):
                    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                        display = styles.get(stored.cell_xf_index(row, column), "number")
                        sheet.put(row, column, sheet.number(value, display))
                    elif kind == xlrd.XL_CELL_BOOLEAN:
                        sheet.put(row, column, str(bool(value)))
                    elif kind == xlrd.XL_CELL_TEXT:
                        sheet.put(row, column, value)
            yield sheet
        book.unload_sheet(index)


def _workbook_stream(data: bytes) -> Any:
    """The records inside the compound file. An .xlsx with a password is such a file too."""
    from xlrd.compdoc import CompDoc

    # Many exporters write sector tables that overlap, which Excel accepts.
    container = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
        raise PasswordError
    container.SSAT = _SectorTable(enumerate(container.SSAT))
    container.SAT = _SectorTable(enumerate(container.SAT))
    for name in ("Workbook", "Book"):
        memory, start, size = container.locate_named_stream(name)
        if memory:
            return memory[start : start + size]
    raise ValueError("it holds no sheets")
