"""The oracle's arithmetic: 70 digits, or floats where it only seeks a place to look."""

from fractions import Fraction

import mpmath

mp, fp = mpmath.MPContext(), mpmath.fp
mp.dps = 70


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def context(value):
    return fp if isinstance(value, float) else mp


def golden_section_search(concave, low, high, steps):
    """The maximiser of a concave function, by golden-section search."""
    ratio = (context(low).sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = concave(left), concave(right)
    for _ in range(steps):
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            right = low + ratio * (high - low)
            at_right = concave(right)
        else:
            high, right, at_right = right, left, at_left
            left = high - ratio * (high - low)
            at_left = concave(left)
    return left if at_left > at_right else right


def local_maxima(values):
    """The indices of a list's local maxima, with one for each plateau."""
    padded = [-mp.inf, *values, -mp.inf]
    return [i for i, value in enumerate(values) if padded[i] < value >= padded[i + 2]]
