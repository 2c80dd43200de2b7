"""Finding a sheet's column of dates, or one for each of the series that stand side by side."""

import dataclasses
import datetime
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rgop.reading.cells.dates import YEAR_AND_MONTH, YEARS, looks_like_date, month_numbers
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import as_name, fold, names_dates, role_of
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.messages import warn

_SAMPLED_ROWS = 300
_SAMPLED_COLUMNS = 40
_HEADER_ROWS = 20
_PERIOD_HEADING = re.compile("|m|mm|mo|mon|mth|q|qtr|d|dd|[vx]?[0-9]")
_FURTHEST_TIME = 10**10  # in seconds; beyond every year that is read
_INTEGER = re.compile(r"(-?[0-9]{1,13})(?:\.0+)?")
_ROWS_AT_EACH_END = 30
_VALUES = {None, "adjusted", "close", "price", "value", "return", "asset"}


def with_date_column(sheet: Sheet) -> tuple[Sheet, int] | None:
    """The sheet, rearranged if need be so that one column holds the dates, and that column."""
    sheet = _spell_out_unix_times(_join_date_parts(sheet))
    column = _find_column(sheet)
    if column is None and any(_is_row_of_dates(row) for row in _sample(sheet, _HEADER_ROWS)):
        sheet = _transpose(sheet)
        column = _find_column(sheet)
    return None if column is None else (sheet, column)


def _sample(sheet: Sheet, count: int) -> Iterable[list[str]]:
    return itertools.islice(filter(any, sheet.rows), count)


def _find_column(sheet: Sheet) -> int | None:
    dates: Counter[int] = Counter()
    spelled: set[int] = set()  # columns whose dates could not be mere numbers
    loose: set[int] = set()
    headed: dict[int, int] = {}
    rows_of_numbers, leftmost = 0, limits.MOST_COLUMNS
    for row in _sample(sheet, _SAMPLED_ROWS):
        outer = [*enumerate(row[:_SAMPLED_COLUMNS]), (len(row) - 1, row[len(row) - 1])]
        cells = {column: text for column, cell in outer if (text := cell.strip())}
        numbers = {column for column, cell in cells.items() if read_number(cell)}
        rows_of_numbers += bool(numbers)
        for column, cell in cells.items():
            if numbers - {column} and looks_like_date(cell):
                dates[column] += 1
                spelled |= {column} - numbers
                if not YEAR_AND_MONTH.fullmatch(cell):
                    loose.add(column)
                leftmost = min(leftmost, min(cells))
            elif not dates[column] and column not in numbers and names_dates(cell):
                headed[column] = 2 if role_of(cell) == "date" else 1
        if dates and max(dates.values()) >= 60:
            break
    # Bare digits under no heading are dates only if they come first, or all read as YYYYMM(DD).
    bare = {
        column
        for column, count in dates.items()
        if 2 * count >= rows_of_numbers and (column == leftmost or column not in loose)
    }
    candidates = [
        column
        for column, count in dates.items()
        if 3 * count >= max(dates.values()) and column in {*headed, *spelled, *bare}
    ]
    return max(
        candidates,
        key=lambda column: (column in spelled, headed.get(column, 0), -column),
        default=None,
    )


def _is_row_of_dates(row: list[str]) -> bool:
    cells = texts_of(row[1:_SAMPLED_COLUMNS])
    # Columns such as a fund's code and currency may stand before the dates.
    details = next((place for place, cell in enumerate(cells) if looks_like_date(cell)), 0)
    cells = cells[details:]
    if len(cells) < (3 if details else 2) or not all(map(looks_like_date, cells)):
        return False
    # Bare digits are as likely to be values, unless they run in order.
    return not any(map(read_number, cells)) or sorted(cells) in (cells, cells[::-1])


def _transpose(sheet: Sheet) -> Sheet:
    start = next(index for index, row in enumerate(sheet.rows) if _is_row_of_dates(row))
    rows = [row for row in sheet.rows[start:] if any(cell.strip() for cell in row[1:])]
    limits.require_table_within(sheet.file, len(rows) * max(map(len, rows)), sum(map(len, rows)))
    columns = [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]
    return dataclasses.replace(
        sheet, rows=columns, numbers=range(1, len(columns) + 1), unit="column"
    )


def _join_date_parts(sheet: Sheet) -> Sheet:
    """Merge the columns of a year, a month or quarter, and perhaps a day into one of dates."""
    found = _parts_by_heading(sheet) or _parts_by_values(sheet)
    if found is None:
        return sheet
    start, parts, separator = found
    rows = [
        [separator.join(filter(None, (row[x].strip().removesuffix(".0") for x in parts)))]
        + [cell for column, cell in enumerate(row) if column not in parts]
        if len(row) > max(parts)
        else row
        for row in sheet.rows[start:]
    ]
    if not looks_like_date(rows[0][0]):
        rows[0] = ["date", *rows[0][1:]]
    return dataclasses.replace(sheet, rows=sheet.rows[:start] + rows)


def _parts_by_heading(sheet: Sheet) -> tuple[int, list[int], str] | None:
    """The header's row, the columns from year to day, and what to write between them."""
    for start, header in enumerate(sheet.rows[:_HEADER_ROWS]):
        roles = [role_of(cell) for cell in header[:_SAMPLED_COLUMNS]]
        if "year" in roles and "month" in roles and "date" not in roles:
            return start, [roles.index(x) for x in ("year", "month", "day") if x in roles], "-"
    return None


def _parts_by_values(sheet: Sheet) -> tuple[int, list[int], str] | None:
    """As `_parts_by_heading`, for a column of years beside one that counts through each year."""
    head = sheet.rows[: _HEADER_ROWS + _SAMPLED_ROWS]
    width = max(map(len, head), default=0)
    outer = [column for column in range(width) if column < 4 or column >= width - 3]
    for year in outer:
        rows = [i for i in range(len(head)) if _as_count(sheet.cell(i, year)) in YEARS]
        if len(rows) < 6 or 2 * len(rows) < len(head) - _HEADER_ROWS:
            continue
        has_header = rows[0] > 0 and len(head[rows[0] - 1]) > 2
        names = {c: sheet.cell(rows[0] - 1, c) if has_header else "" for c in outer}
        counts = {c: _as_counts([sheet.cell(row, c) for row in rows]) for c in outer}
        years = counts.pop(year)
        if names_dates(names[year]):
            # Beside a known Year, a column under another heading numbers the assets.
            counts = {c: x for c, x in counts.items() if _may_head_periods(names[c])}
        for column, periods in counts.items():
            if unit := _unit_counted(years, periods):
                if not names_dates(names[year]):
                    warn(f"{sheet.file}: read column {column + 1} as the {unit} of the year.")
                days = [c for c, x in counts.items() if min(x) >= 1 and 12 < max(x) < 32]
                separator = "Q" if unit == "quarter" else "-"
                return rows[0] - has_header, [year, column, *days[:1]], separator
    return None


def _may_head_periods(name: str) -> bool:
    return names_dates(name) or _PERIOD_HEADING.fullmatch(fold(name)) is not None


def _unit_counted(years: list[int], periods: list[int]) -> str | None:
    """Whether `periods` count the months or the quarters of `years`, in either direction."""
    spans_years, last = len(set(years)) > 1, max(periods)
    length = 4 if last == 4 and spans_years else 12
    serials = [length * year + period for year, period in zip(years, periods, strict=True)]
    steps = Counter(later - earlier for earlier, later in itertools.pairwise(serials))
    onward = max(steps[step] for step in (1, -1, 3, -3))
    # Only a count that reaches the year's end may have gaps.
    needed = (0.8 if last == length else 0.97) * steps.total()
    if not (min(periods) >= 1 and last <= length and onward and onward + steps[0] >= needed):
        return None
    return "quarter" if length == 4 else "month"


def _as_count(cell: str) -> int:
    return int(match[1]) if (match := _INTEGER.fullmatch(cell)) else 0


def _as_counts(cells: list[str]) -> list[int]:
    """Whole numbers, or the numbers of named months. Any other cell gives 0."""
    names = set(cells)
    months = month_numbers(names) if len(names) == 12 and all(map(str.isalpha, names)) else None
    return [months[cell] if months else _as_count(cell) for cell in cells]


def _spell_out_unix_times(sheet: Sheet) -> Sheet:
    """Write Unix times as dates if they begin before 1973: those are short, or negative."""
    head = (row[:_SAMPLED_COLUMNS] for row in sheet.rows[:_HEADER_ROWS])
    headed = [column for row in head for column, name in enumerate(row) if names_dates(name)]
    column, rows = headed[0] if headed else 0, range(len(sheet.rows))

    def integers(chosen: Iterable[int]) -> dict[int, int]:
        return {i: int(x[1]) for i in chosen if (x := _INTEGER.fullmatch(sheet.cell(i, column)))}

    times = list(integers([*rows[:_SAMPLED_ROWS], *rows[-_SAMPLED_ROWS:]]).values())
    if not times or not (headed or sorted(times) in (times, times[::-1])):
        return sheet
    largest = max(map(abs, times))
    per_second = 1 if largest < 10**10 else 1000
    # Eight digits alone are YYYYMMDD, and a stray number among those makes no Unix times of them.
    is_early = min(times) < 10**8 * per_second and largest >= (10**6 if min(times) < 0 else 10**8)
    steps = [abs(later - earlier) for earlier, later in itertools.pairwise(times)]
    if not is_early or 2 * sum(x >= 80_000 * per_second for x in steps) <= sum(map(bool, steps)):
        return sheet
    cells = list(sheet.rows)
    for row, time in integers(rows).items():
        seconds = max(-_FURTHEST_TIME, min(time // per_second, _FURTHEST_TIME))
        instant = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
        cells[row] = [*cells[row][:column], instant.isoformat(), *cells[row][column + 1 :]]
    return dataclasses.replace(sheet, rows=cells)


def side_by_side(sheet: Sheet, above: list[int], rows: list[int], below: list[int]) -> list[Sheet]:
    """Split a sheet into one for each column of dates. Returns none if it has only one.

    `rows` are those that have a date in the first series, and the others lie around them.
    """
    sample = [*rows[:_ROWS_AT_EACH_END], *rows[-_ROWS_AT_EACH_END:]]
    width = max(len(sheet.rows[row]) for row in sample)
    names = [[as_name(sheet.cell(row, column)) for row in above[-4:]] for column in range(width)]
    dated = [c for c in range(width) if _holds_dates(sheet, sample, c, names[c])]
    if len(dated) < 2 or _repeats([sheet.cell(row, dated[0]) for row in rows[:_ROWS_AT_EACH_END]]):
        return []
    columns = [[sheet.cell(row, column) for row in sample] for column in range(width)]
    lead = _columns_before_dates(columns, dated)
    starts: list[int] = []
    closes = False
    for start, end in itertools.pairwise([0, *(date - lead for date in dated[1:]), len(columns)]):
        numeric = (
            c
            for c in range(start, end)
            if c not in dated and _content_type(columns[c]) == "numbers"
        )
        roles = {role_of(next(filter(None, names[c][::-1]), "")) for c in numeric}
        # Beside an export's close, a second date belongs to a dividend or a report.
        if roles & (_VALUES - {None} if closes else _VALUES):
            closes = closes or not roles.isdisjoint(("adjusted", "close"))
            starts.append(start)
    if len(starts) < 2:
        return []
    kept = sorted([*above, *rows, *below])
    return [
        dataclasses.replace(
            sheet,
            rows=[sheet.rows[row][start:end] for row in kept],
            numbers=[sheet.numbers[row] for row in kept],
            part=_asset_name(names[start:end]) or f"{sheet.stem} {number}",
        )
        for number, (start, end) in enumerate(itertools.pairwise([*starts, None]), start=1)
    ]


def _columns_before_dates(columns: Sequence[Sequence[str]], dated: list[int]) -> int:
    """How many columns of each series, its ticker or its values, stand left of its dates."""
    types = {
        _content_type(columns[date - 1]) if date and date - 1 not in dated else "" for date in dated
    }
    ends_with_dates = "numbers" not in map(_content_type, columns[dated[-1] + 1 :])
    if types == {"numbers"} and ends_with_dates:
        return min(later - earlier - 1 for earlier, later in itertools.pairwise(dated))
    return int(types == {"text"})


def _content_type(cells: Sequence[str]) -> str:
    if any(map(read_number, cells)):
        return "numbers"
    return "text" if any(cells) else ""


def _holds_dates(sheet: Sheet, rows: list[int], column: int, names: list[str]) -> bool:
    cells = filter(None, (sheet.cell(row, column) for row in rows))
    first_three = list(itertools.islice(cells, 3))
    first = next(filter(looks_like_date, first_three), None)
    if first is None:
        return False
    # pandas numbers a repeated name, as in Date.1.
    headed = any(names_dates(name.rstrip("0123456789._ ")) for name in names)
    may_be_values = not headed and read_number(first)
    if may_be_values and any(names[-1:]):
        return False
    filled = [*first_three, *cells]
    if may_be_values and not all(map(YEAR_AND_MONTH.fullmatch, filled)):
        return False
    return 2 * sum(map(looks_like_date, filled)) > len(filled)


def _repeats(cells: Sequence[str]) -> bool:
    """Whether dates recur as those of a long table do."""
    return 4 * len(set(cells)) < 3 * len(cells)


def _asset_name(names: list[list[str]]) -> str:
    """The asset that a block's header names above or beside its fields, as in "ASH Date"."""
    for row in reversed(list(zip(*names, strict=True))):
        for name in row:
            words = (word for word in re.split("[ _]", name) if not names_dates(word))
            rest = " ".join(words) if names_dates(name) else name
            if rest and not role_of(rest.rstrip("0123456789._ ")):
                return rest
    return ""
