"""Rows of text cells, wherever they came from."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from pathlib import PurePosixPath

from rgop.data.cells.numbers import Decimal, find_decimal, read_number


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
    percentages: Set[str] = frozenset()  # the decimals that a workbook displays in percent
    turned: bool = False  # the rows were the file's columns

    def where(self, row: int) -> str:
        """Name the file and the place of a row in it, for a message."""
        return f"{self.file}, {self.place(row)}"

    def place(self, row: int) -> str:
        unit = "column" if self.turned else "row" if self.name else "line"
        sheet = f"sheet {self.name}, " if self.name else ""
        return f"{sheet}{unit} {self.numbers[row]}"

    def shows_percent(self, cells: Iterable[str]) -> bool:
        """Whether a workbook displays nearly all the numbers among `cells` in percent."""
        if not self.percentages:
            return False
        shown = [cell in self.percentages for cell in cells if read_number(cell)]
        return sum(shown) > 0.9 * len(shown)

    def decimal(self, cells: Iterable[str]) -> Decimal | None:
        """The decimal mark that `cells` show. Failing that, commas between cells imply a point."""
        return find_decimal(cells) or ("point" if self.separator == "," else None)
