"""Rows of text cells, wherever they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from rgop.data.cells.numbers import Decimal, find_decimal


def stem_of(file: str) -> str:
    """A file's name without its folder and extension."""
    return PurePosixPath(file.replace("\\", "/").removesuffix(".gz")).stem


@dataclass(frozen=True)
class Sheet:
    """A text file or one sheet of a workbook."""

    file: str
    rows: list[list[str]]
    numbers: Sequence[int]  # of each row, as an editor or a spreadsheet shows them
    name: str = ""  # of a workbook's sheet
    separator: str = ""
    shows_percent: bool = False  # a workbook displays decimals as percentages
    turned: bool = False  # the rows were the file's columns

    def where(self, row: int) -> str:
        """Name the file and the place of a row in it, for a message."""
        return f"{self.file}, {self.place(row)}"

    def place(self, row: int) -> str:
        unit = "column" if self.turned else "row" if self.name else "line"
        sheet = f"sheet {self.name}, " if self.name else ""
        return f"{sheet}{unit} {self.numbers[row]}"

    def decimal(self, cells: Iterable[str]) -> Decimal | None:
        """The decimal mark that `cells` show. Failing that, commas between cells imply a point."""
        return find_decimal(cells) or ("point" if self.separator == "," else None)
