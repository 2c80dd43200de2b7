"""Recognising a date and splitting it into fields. `dates.py` decides what the fields mean."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from rgop.reading.cells.months import is_english_month, is_month
from rgop.reading.cells.numbers import plain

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
        return Parts("day", tuple(tokens)) if all(map(is_month, words)) else None
    if len(words) == len(numbers) == 1 and len(numbers[0]) > 1:
        # SET50 is an index, and not September in Portuguese.
        known = is_english_month if text.isupper() and text.isalnum() and not years else is_month
        return Parts("month", (numbers[0], words[0])) if known(words[0]) else None
    return None
