"""Numbers as Coq terms. Every number in a generated file is written by one of these functions,
from a Fraction or an int, so no text of a certificate can reach Coq."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

_Item = TypeVar("_Item")
# Python refuses to write much longer integers in decimal.
_LONGEST_DECIMAL_BITS = 4000
_LARGEST_PLAIN_TABLE = 1000


def rational(value: Fraction) -> str:
    """A rational in Coq: a decimal if that is exact, and otherwise `(numerator # denominator)`."""
    if _is_long(value):
        return hexadecimal(value)
    return (
        f"({text.replace('/', ' # ')})" if "/" in (text := in_words(value)) or value < 0 else text
    )


def hexadecimal(value: Fraction) -> str:
    """A rational in hexadecimal, the form that Coq reads fastest, for hints."""
    places = _decimal_places(value)
    below = value.denominator if places is None else 10**places
    return f"({int(value * below):#x} # {below:#x})"


def in_words(value: Fraction) -> str:
    """A rational as exact text, for people to read."""
    if _is_long(value):
        return f"{value.numerator:#x}/{value.denominator:#x}"
    if not (places := _decimal_places(value)):
        return str(value)
    whole, part = divmod(int(abs(value) * 10**places), 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{part:0{places}}"


def listed(values: Iterable[_Item], write: Callable[[_Item], str], separator: str = "; ") -> str:
    return f"[{separator.join(map(write, values))}]"


def vector(values: Iterable[Fraction]) -> str:
    return listed(values, rational)


def table(rows: Sequence[Sequence[Fraction]]) -> str:
    write = _with_exponent if sum(map(len, rows)) > _LARGEST_PLAIN_TABLE else rational
    return listed(rows, lambda row: listed(row, write), ";\n    ")


def option(value: Fraction | None) -> str:
    return "None" if value is None else f"Some {rational(value)}"


def _with_exponent(value: Fraction) -> str:
    """0.0025 as `(25e-4)`, which Coq reads in half the time."""
    if _is_long(value) or not (places := _decimal_places(value)):
        return rational(value)
    return f"({int(value * 10**places)}e-{places})"


def _is_long(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator).bit_length() > _LONGEST_DECIMAL_BITS


def _decimal_places(value: Fraction) -> int | None:
    rest = value.denominator
    twos, fives = (rest & -rest).bit_length() - 1, 0
    rest >>= twos
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None
