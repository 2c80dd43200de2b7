"""Sign analysis: arithmetic on the set of signs that a quantity may have."""

from collections.abc import Iterable
from functools import reduce

Signs = frozenset[int]

ZERO: Signs = frozenset({0})
POSITIVE: Signs = frozenset({1})
NEGATIVE: Signs = frozenset({-1})
NONNEGATIVE = POSITIVE | ZERO
NONPOSITIVE = NEGATIVE | ZERO
NONZERO = POSITIVE | NEGATIVE
UNKNOWN = NONZERO | ZERO


def of_sum(terms: Iterable[Signs]) -> Signs:
    total = ZERO
    for term in terms:
        if any(left * right < 0 for left in total for right in term):
            return UNKNOWN
        total = frozenset(left or right for left in total for right in term)
    return total


def of_product(factors: Iterable[Signs]) -> Signs:
    return reduce(lambda xs, ys: frozenset(x * y for x in xs for y in ys), factors, POSITIVE)


def of_power(base: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    return frozenset(sign ** abs(exponent) for sign in base if sign or exponent >= 0)
