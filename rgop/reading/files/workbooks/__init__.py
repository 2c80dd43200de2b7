"""Reading .xlsx, .xlsb, .xls and .ods workbooks.

Cells are streamed and kept sparse. The libraries that read all four allocate whatever rectangle a
file declares, and do not tell percent formats or formulas without a result.
"""

from collections.abc import Iterator

from rgop.errors import DataError
from rgop.reading.files.limits import Budget, reporting_damage
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.workbooks.ods import read_ods
from rgop.reading.files.workbooks.worksheet import PasswordError, Worksheet
from rgop.reading.files.workbooks.xls import read_xls
from rgop.reading.files.workbooks.xlsb import read_xlsb
from rgop.reading.files.workbooks.xlsx import Package, read_xlsx


def is_workbook(parts: dict[str, bytes]) -> bool:
    """Whether the unpacked files of a zip make a workbook."""
    marks = ("[content_types].xml", "content.xml", "encrypted-package")
    return any(name.lower() in marks for name in parts)


def read_workbook(content: bytes | dict[str, bytes], file: str, budget: Budget) -> list[Sheet]:
    """The visible sheets of a workbook: the bytes of an .xls, or the unpacked files of another."""
    with reporting_damage(file, "workbook"):
        try:
            sheets = [found.as_sheet(file, budget) for found in _worksheets(content, budget)]
        except PasswordError:
            raise DataError(f"{file} has a password. Save a copy without one.") from None
    if not sheets:
        raise DataError(f"{file} has no visible sheet.")
    return sheets


def _worksheets(content: bytes | dict[str, bytes], budget: Budget) -> Iterator[Worksheet]:
    if isinstance(content, bytes):
        return read_xls(content, budget)
    if "content.xml" in content or "encrypted-package" in content:
        return read_ods(content, budget)
    package = Package(content, budget)
    return read_xlsb(package) if package.main.endswith(".bin") else read_xlsx(package)
