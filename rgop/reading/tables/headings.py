"""Joining the column headings that are wrapped over several rows, as in Consumer / Price / Index.

Other rows of a header hold titles, groups, units or details, and are no part of a column's name.
"""

import re
from collections import Counter

from rgop.reading.cells.words import as_name, fold, is_unit, names_dates
from rgop.reading.tables.sections import Section

_TALLEST = 8
_GENERIC = re.compile("index|prices?|level|value|rate|ratio|yield|earnings|payout|spread|returns?")


def whole_headings(section: Section, names: list[str], columns: list[int]) -> dict[int, str]:
    """Each column's name, with the words above and below it where they are part of it."""
    own = {column: names[column] for column in columns}
    rows = _header_rows(section, names, columns)
    if len(rows) < 2 or len(columns) < 2:
        return own
    others = [row for row in rows if row is not names]
    is_ragged = not all(row[column] for row in others for column in columns)
    # A single row that begins at the first column may as well be a title, or name groups.
    is_wrapped = is_ragged and (len(others) > 1 or not others[0][columns[0]])
    has_tickers = any(name.isupper() for name in own.values())
    counts, whole = Counter(own.values()), {}
    groups = rows if is_wrapped else [spread_right(row, section.date_column) for row in rows]
    for column, name in own.items():
        is_repeated = name and counts[name] > 1
        words = [row[column] for row in (groups if is_repeated else rows) if row[column]]
        is_ticker = name.isupper() and not " ".join(words).isupper()
        is_incomplete = not name or is_repeated or is_generic(name)
        continues = is_wrapped and not is_ticker and (len(words) > 2 or not has_tickers)
        whole[column] = " ".join(words) if is_incomplete or continues else name
    return whole if len(set(whole.values())) >= len(counts) else own


def is_generic(name: str) -> bool:
    """Whether `name` is a word such as Index, which ends a heading and names nothing alone."""
    return _GENERIC.fullmatch(fold(name)) is not None


def _header_rows(section: Section, names: list[str], columns: list[int]) -> list[list[str]]:
    """`names` and the rows around it that have nothing in the date column and are no units."""
    rows: list[list[str]] = []
    for index in section.above[-_TALLEST:]:
        cells = [as_name(cell) for cell in section.sheet.rows[index]]
        cells += [""] * (len(names) - len(cells))
        corner = cells[section.date_column] if section.dated else ""
        words = [cells[column] for column in columns if cells[column]]
        if cells == names:
            rows.append(names)
        elif words and (not corner or names_dates(corner)) and not all(map(is_unit, words)):
            rows.append(cells)
    return rows if any(row is names for row in rows) else []


def spread_right(header: list[str], date_column: int) -> list[str]:
    """Fill each empty cell from its left, as a merged cell or the title of a group spans."""
    names = [""]
    for column, name in enumerate(header):
        names.append("" if column == date_column else name or names[-1])
    return names[1:]
