"""The hint with which Cholesky.v shows a covariance to be semidefinite. It is not trusted."""

from fractions import Fraction
from math import ceil, floor, isqrt, lcm
from operator import mul
from typing import NamedTuple

from derivations.formal import terms
from derivations.formal.problem import Factors, Matrix, Vector

_BITS = (20, 32, 56, 100)


class _Factorisation(NamedTuple):
    scales: list[Fraction]
    pivots: list[int]
    rows: list[list[int]]


_NONE = _Factorisation([], [], [])


def hint(cov: Matrix | Factors) -> str:
    core = cov.factor_cov if isinstance(cov, Factors) else cov
    found, padding = _approximate(core), []
    if not found and isinstance(cov, Factors) and min(cov.specific_var) > 0:
        padding = _padding(cov)
        padded = [[*row[:k], row[k] + padding[k], *row[k + 1 :]] for k, row in enumerate(core)]
        found = _approximate(padded)
    if not found:
        # The exact elimination is slow, so it is spared a matrix that is plainly indefinite.
        is_nearly_semidefinite = _rounded(core, _BITS[-1], margin_sign=-1)
        found, padding = _exact(core) if is_nearly_semidefinite else _NONE, []
    parts = (
        terms.listed(found.scales, terms.hexadecimal),
        terms.listed(found.pivots, hex) + "%N",
        terms.listed(found.rows, lambda row: terms.listed(row, hex)) + "%Z",
        terms.listed(padding, terms.hexadecimal),
    )
    return f"(Cholesky.Build_hint {' '.join(parts)})"


def _approximate(matrix: Matrix) -> _Factorisation | None:
    return next(filter(None, (_rounded(matrix, bits) for bits in _BITS)), None)


def _rounded(matrix: Matrix, bits: int, margin_sign: int = 1) -> _Factorisation | None:
    """An integer Cholesky factor, with a margin on the diagonal that outweighs all its rounding."""
    diagonal = [row[i] for i, row in enumerate(matrix)]
    magnitudes = [x.numerator.bit_length() - x.denominator.bit_length() for x in diagonal]
    scales = [Fraction(2) ** (bits - magnitude // 2) for magnitude in magnitudes]
    margin = margin_sign * (len(matrix) << (bits + 1))
    rows: list[list[int]] = []
    for i, entries in enumerate(matrix):
        row: list[int] = []
        for j, earlier in enumerate(rows):
            rest = floor(entries[j] * scales[i] * scales[j]) - sum(map(mul, row, earlier))
            row.append((2 * rest + earlier[j]) // (2 * earlier[j]))
        rest = floor(entries[i] * scales[i] ** 2) - sum(map(mul, row, row)) - margin
        if rest <= 0:
            return None
        rows.append([*row, isqrt(rest)])
    return _Factorisation(scales, [1] * len(matrix), rows)


def _exact(matrix: Matrix) -> _Factorisation:
    """The factorisation LDL', which a singular matrix needs, scaled to integers."""
    columns, pivots = [], []
    for k in range(len(matrix)):
        column, pivot = matrix[k], matrix[k][k]
        if pivot > 0:
            unit = lcm(*(entry.denominator for entry in column))
            columns.append([int(entry * unit) for entry in column])
            pivots.append(1 / (pivot * unit**2))
            matrix = [
                [entry - first * second / pivot for entry, second in zip(row, column, strict=True)]
                for row, first in zip(matrix, column, strict=True)
            ]
    scale = Fraction(lcm(*(pivot.denominator for pivot in pivots)))
    rows = [[column[i] for column in columns] for i in range(len(matrix))]
    return _Factorisation([scale] * len(matrix), [int(d * scale**2) for d in pivots], rows)


def _padding(cov: Factors) -> Vector:
    """A diagonal P with BPB' below D, which is at most 10⁻⁹ of the factor covariance's diagonal."""
    inverses, count = [ceil(1 / own) for own in cov.specific_var], len(cov.factor_cov)
    padding = []
    for k, entries in enumerate(cov.factor_cov):
        load = sum(x * row[k] ** 2 for x, row in zip(inverses, cov.loadings, strict=True))
        padding.append(1 / (count * load + Fraction(10**9) / (abs(entries[k]) or 1)))
    return padding
