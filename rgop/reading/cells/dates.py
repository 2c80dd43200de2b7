"""Recognising dates and reading a column of them, in the languages of the main markets.

A year, quarter, month or week stands for its last day.
"""

import calendar
import datetime
import re
from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import plain
from rgop.reading.cells.words import fold
from rgop.reading.messages import option
from rgop.reading.periods import frequency_of

DateOrder = Literal["day-first", "month-first", "year-first"]
Day = tuple[int, int, int]

YEARS = range(1700, 2260)
YEAR_AND_MONTH = re.compile(r"(?:18|19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d)?")

_TIME = re.compile(
    r"[T\s_]\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z|[A-Z]{3,4}\b))?(?: ?[+-]\d\d(?::?\d\d)?)?(?: \([^)]*\))?"
)
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([AaPp])\.?[Mm]\.?)?")
_FILLER = re.compile(
    "st|nd|rd|th|of|del?|er|[mг年月日년월일]"
    "|(?:mon|tue|tues|wed|wednes|thu|thur|thurs|fri|sat|satur|sun)(?:day)?"
)
_TOKEN = re.compile(r"[0-9]+|[^\W0-9_]+")
_CHARACTERS = re.compile(r"\w[\w ./,'-]*")
_COMMON = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{6}(?:[0-9]{2})?")
_WHOLE = re.compile(r"([0-9]{4,19})(?:[.,]0+)?|([0-9]{5})[.,][0-9]+")
_GROUPED = re.compile(r"[0-9]{1,3}(?:[., '][0-9]{3})+")
# Most values are ruled out at once. These could be neither 12.2020, 2020.12 nor 43.831.
_DECIMAL = re.compile(r"-[0-9.]+|[0-9]{1,3}\.(?![0-9]{3}$|(?:1[7-9]|2[0-2])[0-9]{2}$)[0-9]+")
_EXPONENT = re.compile(r"[0-9]+(?:\.[0-9]+)?[eE]\+?[0-9]{1,2}")

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_FROM_1900_TO_1904 = datetime.date(1904, 1, 1) - _SPREADSHEET_EPOCH
_UNIX_EPOCH = datetime.date(1970, 1, 1)
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]{5,18}(?:Z|[+-]\d\d:?\d\d)")
_NO_DAY = (2000, 0, 0)

_ENGLISH_NAMES = (
    "january february march april may june july august september october november december"
)
_ENGLISH = {
    name[:length]: number
    for number, name in enumerate(_ENGLISH_NAMES.split(), start=1)
    for length in (3, 4, 9)
}
_LOCALES = "de de_AT fr es pt it nl sv da nb fi pl cs sk hu ro hr tr el ru uk id ms ca"


class Parts(NamedTuple):
    """A date's fields as written: a run of digits, a year and a period, or three fields."""

    form: Literal["digits", "month", "quarter", "week", "day"]
    fields: tuple[str, ...]


def looks_like_date(text: str) -> bool:
    """Whether `text` has the shape of a date. It may still name a day that does not exist."""
    return bool(_COMMON.fullmatch(text)) or date_parts(text) is not None


def is_time(text: str) -> bool:
    """Whether `text` is a time of day and nothing else."""
    return _CLOCK.fullmatch(text.strip()) is not None


def seconds_into_day(text: str) -> float:
    """The time of day in a time, a date, a serial number or a Unix time; 0 if it has none."""
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] in "Pp") if clock[4] else int(clock[1]) % 24
        return 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)
    text = text.strip().removesuffix("e0")
    if re.fullmatch(r"[0-9]{9,13}", text):
        return int(text) / (1 if len(text) <= 10 else 1000) % 86_400
    return float(text) % 1 * 86_400 if re.fullmatch(r"[0-9]{5}\.[0-9]+", text) else 0.0


@lru_cache(maxsize=2**12)
def date_parts(text: str) -> Parts | None:
    """Take a date apart, leaving out its time of day; None if `text` is no date."""
    if len(text) > 80 or _DECIMAL.fullmatch(text):
        return None
    text = plain(text)
    if ":" in text:
        text = _TIME.sub(" ", text).strip()
    if _EXPONENT.fullmatch(text):
        text = f"{float(text):.15g}"
    elif _GROUPED.fullmatch(text):
        text = re.sub("[^0-9]", "", text)
    if whole := _WHOLE.fullmatch(text):
        digits = whole[1] or whole[2]
        plausible = len(digits) in (5, 6, 8, 9, 10, 12, 13) or int(digits) in YEARS
        return Parts("digits", (digits,)) if plausible else None
    if not _CHARACTERS.fullmatch(text):
        return None
    tokens = [token for token in _TOKEN.findall(text.casefold()) if not _FILLER.fullmatch(token)]
    if len(tokens) == 6 and text[10:11] == "/":
        tokens = tokens[3:]  # pandas writes a week as its first and last day
    return _arrange(tokens, text)


def _arrange(tokens: list[str], text: str) -> Parts | None:
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in numbers]
    years = [number for number in numbers if len(number) == 4]
    short = [number for number in numbers if len(number) <= 2]
    if len(years) + len(short) < len(numbers) or len(years) > 1 or len(words) > 1:
        return None
    if len(years) == len(short) == 1 and int(years[0]) in YEARS and words in ([], ["q"], ["w"]):
        form: Literal["month", "quarter", "week"]
        form = "month" if not words else "quarter" if words == ["q"] else "week"
        return Parts(form, (years[0], short[0]))
    if len(tokens) == 3 and tokens[1] not in years and tokens[2] in numbers:
        return Parts("day", tuple(tokens)) if all(map(_is_month, words)) else None
    if len(words) == len(numbers) == 1 and len(numbers[0]) > 1:
        # SET50 is an index, and not September in Portuguese.
        known = is_english_month if text.isupper() and text.isalnum() and not years else _is_month
        return Parts("month", (numbers[0], words[0])) if known(words[0]) else None
    return None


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


def is_english_month(word: str) -> bool:
    return fold(word) in _ENGLISH


def _is_month(word: str) -> bool:
    """Whether `word` names a month in any of the languages."""
    return is_english_month(word) or any(fold(word) in names for names in _other_languages())


def month_numbers(words: Collection[str]) -> dict[str, int] | None:
    """Number the `words` in a language that has them all; None if none does, or two disagree."""
    if all(is_english_month(word) for word in words):
        return {word: _ENGLISH[fold(word)] for word in words}
    readings = [
        {word: names[fold(word)] for word in words}
        for names in _other_languages()
        if all(fold(word) in names for word in words)
    ]
    return readings[0] if readings and all(other == readings[0] for other in readings) else None


@cache
def _other_languages() -> list[dict[str, int]]:
    from babel import Locale

    languages = []
    for code in _LOCALES.split():
        months = Locale.parse(code).months
        spellings = [
            (fold(name.split()[-1].split("’")[-1]), number)
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
            for number, name in months[context][width].items()
        ]
        # Spreadsheets cut names to three letters, which serves where it leaves them distinct.
        cut = {(name[:3], number) for name, number in spellings}
        stems = [stem for stem, _ in cut]
        names = {stem: number for stem, number in cut if stems.count(stem) == 1}
        # Windows writes March as Mrz in German, which the CLDR does not list.
        languages.append(names | dict(spellings) | ({"mrz": 3} if code[:2] == "de" else {}))
    return languages
