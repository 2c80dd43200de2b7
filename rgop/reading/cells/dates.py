"""Reading a column of dates. A year, quarter, month or week stands for its last day."""

import calendar
import datetime
import re
from collections.abc import Callable, Sequence
from typing import Literal, get_args

import numpy as np
import pandas as pd

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.date_shapes import YEARS, Parts, date_parts
from rgop.reading.cells.months import month_numbers
from rgop.reading.messages import option
from rgop.reading.periods import frequency_of

DateOrder = Literal["day-first", "month-first", "year-first"]
Day = tuple[int, int, int]

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_FROM_1900_TO_1904 = datetime.date(1904, 1, 1) - _SPREADSHEET_EPOCH
_UNIX_EPOCH = datetime.date(1970, 1, 1)
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]{5,18}(?:Z|[+-]\d\d:?\d\d)")
_NO_DAY = (2000, 0, 0)


class NoSuchDayError(DataError):
    """The cell `text` has the shape of a date, but names no day."""

    def __init__(self, message: str, text: str = "") -> None:
        super().__init__(message)
        self.text = text


def read_dates(
    cells: Sequence[str],
    order: DateOrder | None,
    where: Callable[[int], str],
    *,
    from_1904: bool = False,
) -> pd.DatetimeIndex:
    """Read cells that all look like dates. `where` names the place of a cell in an error.

    Serial numbers count from 1900, or in some workbooks from 1904.
    """
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    texts: list[str] = distinct.tolist()

    def cite(position: int) -> str:
        return f"{where(cells.index(texts[position]))}: '{label(texts[position])}'"

    dates = _read_iso(texts)
    if dates is None:
        dates = _read_any(texts, order, cite)
    if from_1904:
        parts = map(date_parts, texts)
        serial = [bool(p and p.form == "digits" and len(p.fields[0]) == 5) for p in parts]
        dates = dates.where(np.logical_not(serial), dates + _FROM_1900_TO_1904)
    # In nanoseconds, which pandas 2 prefers, a step of three centuries overflows.
    return _undo_time_zone(texts, dates).as_unit("us")[codes]


def _undo_time_zone(texts: list[str], dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Correct dates that are plainly midnights shown in another time zone."""
    if not all(map(_ZONED.fullmatch, texts)):
        return dates
    instants = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    if instants.hasnans:
        return dates
    if instants.is_normalized:
        return instants
    # East of Greenwich, the midnights that open Monday to Friday fall on Sunday to Thursday.
    in_utc = all(text.endswith(("Z", "+00:00")) for text in texts)
    if in_utc and (instants.hour >= 11).all() and set(dates.day_of_week) == {6, 0, 1, 2, 3}:
        return dates + pd.Timedelta(days=1)
    return dates


def _read_iso(texts: list[str]) -> pd.DatetimeIndex | None:
    """Fast path for YYYY-MM-DD and YYYYMMDD. Returns None for other spellings."""
    length = len(texts[0])
    if length not in (8, 10) or any(len(text) != length for text in texts):
        return None
    spelling = "%Y%m%d" if length == 8 else "%Y-%m-%d"
    dates = pd.to_datetime(texts, format=spelling, errors="coerce")
    return dates if dates.year.isin(YEARS).all() else None


def _read_any(
    texts: list[str], order: DateOrder | None, cite: Callable[[int], str]
) -> pd.DatetimeIndex:
    parts = _split_digits([part for text in texts if (part := date_parts(text))], texts, order)
    words = sorted({field for part in parts for field in part.fields if not field.isdecimal()})
    months = month_numbers(words)
    if months is None:
        raise DataError(
            f"{cite(0)} starts a column whose month names ({listing(words)}) do not settle on "
            "one language. Write the dates as 2024-01-31."
        )
    is_ambiguous = [part.form == "day" and len(part.fields[0]) < 4 for part in parts]
    orders: tuple[DateOrder, ...] = get_args(DateOrder) if any(is_ambiguous) else ("year-first",)
    readings = {
        candidate: _as_dates([_day(part, candidate, months) for part in parts])
        for candidate in ((order,) if order else orders)
    }
    valid = {candidate: dates for candidate, dates in readings.items() if not dates.hasnans}
    if not valid:
        best = min(readings.values(), key=lambda dates: np.count_nonzero(dates.isna()))
        manner = f" when read {order}" if order else " in the way that the others are written"
        first = int(best.isna().argmax())
        message = f"{cite(first)} is not a date{manner if any(is_ambiguous) else ''}."
        raise NoSuchDayError(message, texts[first])
    dates = _choose_order(valid, bool(months), cite)
    if any(is_ambiguous) and not all(is_ambiguous) and not in_order(dates):
        raise DataError(
            f"{cite(is_ambiguous.index(not is_ambiguous[0]))} is spelled unlike the first date, "
            "and the dates are out of order. A spreadsheet may have swapped the day and month "
            "of some: export the file again."
        )
    return dates


def _split_digits(parts: list[Parts], texts: list[str], order: DateOrder | None) -> list[Parts]:
    """Cut runs of six or eight digits into fields, in one way for the whole column."""
    runs = [part.fields[0] for part in parts if part.form == "digits"]
    year_month = [int(run[:4]) in YEARS and "01" <= run[4:6] <= "12" for run in runs]
    starts_with_year = 2 * sum(year_month) > len(runs)
    months_only = starts_with_year and (all(year_month) or order is None)
    # As a decimal number, October is 2020.1 and January is 2020.01.
    decimal_months = any(text[4:6] == ".0" for text in texts)
    split = []
    for part, text in zip(parts, texts, strict=True):
        run = part.fields[0]
        if part.form == "month" and decimal_months and text[4:] in (".1", ".1e0"):
            part = Parts("month", (run, "10"))
        elif part.form == "digits" and len(run) == 6 and months_only:
            part = Parts("month", (run[:4], run[4:]))
        elif part.form == "digits" and len(run) == 8 and starts_with_year:
            part = Parts("day", (run[:4], run[4:6], run[6:]))
        elif part.form == "digits" and len(run) in (6, 8):
            part = Parts("day", (run[:2], run[2:4], run[4:]))
        split.append(part)
    return split


def _day(part: Parts, order: DateOrder, months: dict[str, int]) -> Day:
    """The year, month and day of `part`. A year may still lack its century."""
    fields = part.fields
    numbers = [months[field] if field in months else int(field) for field in fields]
    if part.form == "digits":
        return _day_of_number(fields[0])
    if part.form == "week":
        try:
            return datetime.date.fromisocalendar(numbers[0], numbers[1], 5).timetuple()[:3]
        except ValueError:
            return _NO_DAY
    if part.form != "day":
        return numbers[0], numbers[1] * (3 if part.form == "quarter" else 1), -1
    if len(fields[0]) == 4:
        order = "year-first"
    elif fields[0] in months:
        order = "month-first"
    elif fields[1] in months and (order == "month-first" or len(fields[2]) == 4):
        order = "day-first"
    year, month, day = {"day-first": (2, 1, 0), "month-first": (2, 0, 1)}.get(order, (0, 1, 2))
    full_year = len(fields[year]) == 2 or numbers[year] in YEARS
    return (numbers[year], numbers[month], numbers[day]) if full_year else _NO_DAY


def _day_of_number(digits: str) -> Day:
    """The day of a bare year, a spreadsheet's serial number, or a Unix time."""
    number = int(digits)
    if number in YEARS:
        return number, 12, 31
    if len(digits) == 5:
        return (_SPREADSHEET_EPOCH + datetime.timedelta(number)).timetuple()[:3]
    days = number // (86_400 if len(digits) <= 10 else 86_400_000)
    return (_UNIX_EPOCH + datetime.timedelta(days)).timetuple()[:3]


def _as_dates(days: list[Day]) -> pd.DatetimeIndex:
    """Dates, or NaT where there is no such day. Day −1 is the month's last."""
    texts = []
    for year, (_, month, day) in zip(_with_centuries([day[0] for day in days]), days, strict=True):
        if day == -1 and 1 <= month <= 12:
            day = calendar.monthrange(year, month)[1]
        texts.append(f"{year}-{month:02}-{day:02}" if year in YEARS else "")
    return pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")


def _with_centuries(written: list[int]) -> list[int]:
    """Put two-digit years in the latest century that does not reach past next year."""
    years = np.array(written)
    short = years < 100
    if short.any():
        latest = datetime.date.today().year + 1
        running = np.unwrap(years[short], period=100)
        if np.abs(np.diff(running)).max(initial=0) <= 1:
            # Years that run on without a break are placed together.
            years[short] = running + (latest - running.max()) // 100 * 100
        else:
            years[short] += (latest - years[short]) // 100 * 100
    return [int(year) for year in years]


def _choose_order(
    readings: dict[DateOrder, pd.DatetimeIndex], named_months: bool, cite: Callable[[int], str]
) -> pd.DatetimeIndex:
    """Choose the order of day, month and year that alone gives evenly spaced dates, or refuse."""
    even = {order: dates for order, dates in readings.items() if _evenly_spaced(dates)}
    ordered = {order: dates for order, dates in readings.items() if in_order(dates)}
    if named_months and "day-first" in (even or ordered):
        return readings["day-first"]
    regular = {order: dates for order, dates in ordered.items() if frequency_of(dates)}
    (first, dates), *others = (even or regular or readings).items()
    for second, rival in others:
        if not rival.equals(dates):
            position = int((rival != dates).argmax())
            raise DataError(
                f"{cite(position)} may be {label(dates[position])} or {label(rival[position])}, "
                f"and the other dates do not settle it. Pass {option('date_order', first)} or "
                f"{option('date_order', second)}."
            )
    return dates


def _evenly_spaced(dates: pd.DatetimeIndex) -> bool:
    steps = np.diff(np.unique(dates.to_numpy().astype("datetime64[D]"))).astype(np.int64)
    return frequency_of(dates.unique()) is not None and bool(steps.max() <= steps.min() + 12)


def in_order(dates: pd.DatetimeIndex) -> bool:
    return dates.is_monotonic_increasing or dates.is_monotonic_decreasing
