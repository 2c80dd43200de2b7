"""`Sheet`: the rows of text cells to which every file format is converted."""

import datetime
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from pathlib import PurePosixPath

import pandas as pd

from rgop.reading.cells.numbers import Decimal, find_decimal, read_number


def stem_of(file: str) -> str:
    """A file's name without its folder and extension."""
    return PurePosixPath(file.replace("\\", "/").removesuffix(".gz")).stem


def texts_of(cells: Iterable[str]) -> list[str]:
    """The cells that are not blank, stripped."""
    return [text for cell in cells if (text := cell.strip())]


def as_cell(value: object) -> str:
    """A stored value as text that reads back to the same value."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        text = repr(float(value))
        # The exponent keeps a stored 1.234 from being taken for a typed 1234.
        return "" if text == "nan" else text if "e" in text or "inf" in text else f"{text}e0"
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def as_shown(cell: str) -> str:
    """A cell for a message, without the exponent that `as_cell` gives a stored number."""
    return cell.removesuffix("e0") if read_number(cell) else cell


@dataclass(frozen=True)
class Sheet:
    """A text file, one sheet of a workbook, or a table in memory."""

    file: str
    rows: list[list[str]]
    numbers: Sequence[int]  # of each row, as an editor or a spreadsheet shows them
    name: str = ""  # of a workbook's sheet
    separator: str = ""
    percentages: Set[str] = frozenset()  # the decimals that a workbook displays in percent
    unit: str = ""  # what `numbers` count, if not a file's lines or a workbook's rows
    from_1904: bool = False  # the workbook's serial numbers count days from then
    part: str = ""  # names these columns, where series stand side by side

    @property
    def stem(self) -> str:
        """The name for an asset that the header does not name."""
        return self.part or stem_of(self.file)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column].strip() if column < len(cells) else ""

    def where(self, row: int) -> str:
        """Name the file and the place of a row in it, for a message."""
        return f"{self.file}, {self.place(row)}"

    def place(self, row: int) -> str:
        unit = self.unit or ("row" if self.name else "line")
        sheet = f"sheet {self.name}, " if self.name else ""
        return f"{sheet}{unit} {self.numbers[row]}"

    def has_percent_sign(self, cells: Iterable[str]) -> bool:
        """Whether any of `cells` is written or displayed in percent, and so is read as decimal."""
        return any("%" in cell or cell in self.percentages for cell in cells)

    def shows_percent(self, cells: Iterable[str]) -> bool:
        """Whether a workbook displays nearly all the numbers among `cells` in percent."""
        if not self.percentages:
            return False
        shown = [cell in self.percentages for cell in cells if read_number(cell)]
        return sum(shown) > 0.9 * len(shown)

    def decimal(self, cells: Iterable[str]) -> Decimal | None:
        """The decimal mark that `cells` show. Failing that, commas between cells imply a point."""
        return find_decimal(cells) or ("point" if self.separator == "," else None)
