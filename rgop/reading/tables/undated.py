"""Finding a table of numbers that has no dates."""

import itertools

from rgop.reading.cells.numbers import is_missing, read_number
from rgop.reading.cells.words import is_summary, names_dates
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.messages import warn


def undated_rows(sheet: Sheet) -> tuple[list[int], list[int]] | None:
    """The rows above a block that holds nothing but numbers, and the rows of that block.

    A column of text, or one headed as dates, may be dates that were not understood. Such a sheet
    is not taken for undated.
    """
    filled = {i: cells for i, row in enumerate(sheet.rows) if (cells := texts_of(row))}
    numeric = [i for i, cells in filled.items() if any(map(read_number, cells))]
    if len(numeric) > 2 and _are_names(filled[numeric[0]], filled[numeric[1]]):
        numeric.pop(0)
    while numeric and is_summary(filled[numeric[-1]][0]):
        numeric.pop()
    if len(numeric) < 2:
        return None
    above = [i for i in filled if i < numeric[0]]
    rows = [i for i in filled if numeric[0] <= i <= numeric[-1]]
    clean = sum(all(read_number(c) or is_missing(c) for c in filled[row]) for row in rows)
    first = [filled[row][0] for row in rows]
    counts = first in ([str(n + start) for n in range(len(rows))] for start in (0, 1))
    headed = any(map(names_dates, filled[above[-1]][counts:])) if above else False
    if headed or 2 * clean <= len(rows):
        return None
    for earlier, later in itertools.pairwise(rows):
        if sheet.numbers[later] > sheet.numbers[earlier] + 1:
            warn(f"{sheet.where(later)} follows a blank row, and was read as more periods.")
            break
    return above, rows


def _are_names(first: list[str], second: list[str]) -> bool:
    """Whether a row with numbers in it names the columns, as 0, 1, 2 or 7203, AAPL do."""
    if first == [str(number) for number in range(len(first))] and len(first) > 1:
        return True
    names = all(cell.isdigit() or not (read_number(cell) or is_missing(cell)) for cell in first)
    plain_values = all(map(str.isdigit, first)) and min(map(len, first)) < 4 and len(first) > 1
    return names and not plain_values and not all(map(str.isdigit, second))
