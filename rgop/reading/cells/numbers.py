"""Numbers as spreadsheets, banks and countries write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.reading.messages import option

Decimal = Literal["point", "comma"]

CURRENCY_CODES = (
    "USD|EUR|GBP|GBX|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|KRW|TWD|SEK|NOK|DKK|PLN|CZK|HUF|RUB|"
    "TRY|BRL|MXN|ZAR|ILS"
)
_SIGNS = {"€": "EUR", "£": "GBP", "GBp": "GBX"}
_DOLLAR_SIGNS = {"US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD"}
_CURRENCY = (
    rf"[A-Z]{{0,2}}[$¢-¥₠-⃀฿]|(?i:{CURRENCY_CODES})|kr\.?|Fr\.|Rs\.?|zł|Kč|Ft|TL|[円元원]|руб\.?"
)
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+(% ]|{_CURRENCY})*+)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]))*+)(?P<exponent>[eE][-+]?[0-9]+)?"
    rf"(?P<after>(?:[-)% ]|{_CURRENCY})*+)"
)
# The commonest kind of cell, whose point cannot be a separator of thousands.
_PLAINLY_WITH_POINT = re.compile(r"-?[0-9]{1,30}\.(?:[0-9]{1,2}|[0-9]{4,30})")
# Groups of two digits are India's.
_WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([, '])(?:[0-9]{2,3}\1)*[0-9]{3})(?:\.[0-9]*)?")
_WITH_COMMA = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([. '])(?:[0-9]{3}\1)*[0-9]{3})(?:,[0-9]+)?")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−‐‑‒–—―▲△", "-")
    | dict.fromkeys("’‘٬", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\ufeff", "")
    | {"٫": ".", "٪": "%"}
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}
)
_ONLY_DIGITS = str.maketrans(",", ".", " '")
_MISSING = re.compile(
    r"[-.?]{0,3}|n[./]?[ad]\.?|-?nan|null|none|nil|<na>|missing|k\.a\.|#[^\W\d].*"
)
# The codes of the Kenneth R. French Data Library, and their like.
_MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0)
# CRSP's reasons for a missing return. In percent, the numbers could be true losses.
_CRSP_LETTER = re.compile(r" *(?:[A-E]|\.[A-Z]) *")
_CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
_LONGEST = 120

#: Stands in a workbook's cell for a formula that has no result.
UNCALCULATED = "=(never calculated)"
CALCULATE = (
    "a formula was never calculated. Open the workbook in a spreadsheet, recalculate it and save it"
)


class Number(NamedTuple):
    """A cell's value under each decimal mark; None where that mark cannot read it."""

    point: float | None
    comma: float | None
    percent: bool
    currency: str

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma


@dataclass(frozen=True)
class Numbers:
    """A column of cells, read. Percent signs are applied and missing values are NaN."""

    values: Floats
    percent: bool = False
    currency: str = ""
    is_text: bool = False  # it has more words than numbers
    faults: dict[int, str] = field(default_factory=dict)  # why each such row cannot be read


def plain(text: str) -> str:
    """`text` with full-width digits, typographic signs and odd spaces made ordinary."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return text.strip()


def currency_code(sign: str) -> str:
    """The code for a currency's sign. One that several currencies share, such as $, is kept."""
    return _SIGNS.get(sign) or _DOLLAR_SIGNS.get(sign.upper(), sign.upper())


def is_missing(text: str) -> bool:
    """Whether a cell is empty, says that it is, or holds a spreadsheet's error."""
    return _MISSING.fullmatch(plain(text).casefold()) is not None


@lru_cache(maxsize=2**14)
def read_number(text: str) -> Number | None:
    """Read one cell, or give None if it is not a number."""
    if _PLAINLY_WITH_POINT.fullmatch(text):
        return Number(float(text), None, False, "")
    if text == UNCALCULATED:
        return Number(0.0, 0.0, False, "")
    match = _NUMBER.fullmatch(plain(text)) if len(text) < _LONGEST else None
    if match is None:
        return None
    marks, digits, exponent = match["before"] + match["after"], match["digits"], match["exponent"]
    signs = "".join(mark for mark in marks if mark in "+-()")
    if signs not in ("", "+", "-", "()", "(-)") or marks.count("%") > 1:
        return None
    sign = "" if signs in ("", "+") else "-"
    point = comma = None
    if exponent:
        # No one groups thousands before an exponent, so any mark is the decimal one.
        if re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
            point = comma = float(sign + digits.replace(",", ".") + exponent)
    else:
        if _WITH_POINT.fullmatch(digits):
            point = float(sign + digits.replace(",", "").translate(_ONLY_DIGITS))
        if _WITH_COMMA.fullmatch(digits):
            comma = float(sign + digits.replace(".", "").translate(_ONLY_DIGITS))
    if point is None and comma is None:
        return None
    return Number(point, comma, "%" in marks, marks.strip("+-()% "))


def find_decimal(cells: Iterable[str]) -> Decimal | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        number = read_number(cell) if ("." in cell or "," in cell) and cell[-2:] != "e0" else None
        if number is not None and (number.point is None or number.comma is None):
            return "comma" if number.point is None else "point"
    return None


def read_numbers(cells: Sequence[str], decimal: Decimal | None, *, strict: bool) -> Numbers:
    """Read a column. `decimal` settles cells such as 1.234; if `strict`, it binds all cells."""
    values = _read_bare(cells, decimal)
    numbers = _read_marked(cells, decimal, strict) if values is None else Numbers(values)
    without_missing_codes(numbers.values)
    return numbers


def without_missing_codes(values: Floats) -> Floats:
    """Replace codes such as −99.99 by NaN, in place."""
    if (values <= max(_CRSP_CODES)).any():
        values[np.isin(values, _MISSING_CODES)] = np.nan
        coded = np.isin(values, _CRSP_CODES)
        if coded.any() and not (values[~coded] < -1).any():
            values[coded] = np.nan
    return values


def _read_bare(cells: Sequence[str], decimal: Decimal | None) -> Floats | None:
    """Fast path for a column of plain numbers. Returns None if it has other signs."""
    text = "\0".join(cells)
    if "_" in text or (decimal != "comma" and "," in text):
        return None
    # Before an exponent, as in a workbook's stored numbers, a point is always the decimal mark.
    if decimal != "point" and re.search(r"\.[0-9]*+(?!e)", text):
        return None
    if decimal == "comma":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _read_marked(cells: Sequence[str], decimal: Decimal | None, strict: bool) -> Numbers:
    read = {cell: read_number(cell) for cell in dict.fromkeys(cells)}
    numbers = {cell: number for cell, number in read.items() if number is not None}
    if not strict:
        decimal = _column_decimal(numbers, decimal)
    percent = any(number.percent for number in numbers.values())
    values = dict.fromkeys(read, np.nan)
    words = (cell for cell in read.keys() - numbers if not _CRSP_LETTER.fullmatch(cell))
    faults = {cell: "is not a number" for cell in words if not is_missing(cell)}
    unreadable = sum(cell in faults for cell in cells) if faults else 0
    for cell, number in numbers.items():
        value, other = number[:2] if decimal == "point" else (number.comma, number.point)
        if value is None and not strict:
            value = other
        if value is None:
            faults[cell] = f"is not a number with a decimal {decimal}"
        elif decimal is None and number.ambiguous:
            faults[cell] = (
                f"may be {number.point:g} or {number.comma:g}; pass "
                f"{option('decimal', 'point')} or {option('decimal', 'comma')}"
            )
        elif np.isinf(value):
            faults[cell] = "is too large"
        elif value in _MISSING_CODES:
            continue
        elif percent and not number.percent and value != 0:
            faults[cell] = "has no percent sign, unlike others in its column"
        # A number at fault still shows that its column is not text.
        values[cell] = (value or 0.0) / (100 if number.percent else 1)
    reasons = {cell: f"'{label(cell.strip())}' {why}" for cell, why in faults.items()}
    reasons[UNCALCULATED] = CALCULATE
    column = np.array([values[cell] for cell in cells], dtype=np.float64)
    return Numbers(
        column,
        percent,
        next((number.currency for number in numbers.values() if number.currency), ""),
        unreadable > int(np.count_nonzero(~np.isnan(column))),
        {row: reasons[cell] for row, cell in enumerate(cells) if cell in reasons},
    )


def _column_decimal(numbers: dict[str, Number], decimal: Decimal | None) -> Decimal | None:
    """The decimal mark that a column shows, else the table's. None if the column shows both."""
    point = any(number.comma is None for number in numbers.values())
    comma = any(number.point is None for number in numbers.values())
    if point or comma:
        return None if point and comma else "point" if point else "comma"
    if decimal is None and all(number.ambiguous or not number.point for number in numbers.values()):
        # Every cell has three digits after one mark. Prices give the same returns either way,
        # and returns do not run to thousands.
        marks = {mark for cell in numbers for mark in ".," if mark in cell}
        if len(marks) == 1:
            return "point" if marks == {"."} else "comma"
    return decimal
