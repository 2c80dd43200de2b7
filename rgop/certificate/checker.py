"""Check an rgop certificate exactly: `python -I -S checker.py FILE`.

This file is the whole trusted base. It uses the standard library, integers and fractions. It
rebuilds a semidefinite program from the stated problem and checks a primal and a dual point of
it; it knows no closed form. Numbers refer to Rujeerapaiboon, Kuhn and Wiesemann, "Robust
Growth-Optimal Portfolios".

The guarantee G(w) of weights w is the largest γ such that the quadratic growth rate
(1/T) Σₜ (w'rₜ − (w'rₜ)²/2) is at least γ with probability 1 − ε, under every distribution of
serially uncorrelated returns that the model allows. An accepted certificate shows:

    given weights       lower ≤ G(weights) ≤ upper;
    with constraints    the weights meet them, lower ≤ G(weights), and G(x) ≤ upper for every x
                        that meets them.

The weights are called optimal only if upper − lower is within `allowed_gap`.

With `max_loss` L the squares are multiplied by c = −2(log(1 − L) + L)/L². Then `lower` bounds the
actual growth rate (1/T) Σₜ log(1 + w'rₜ) under the distributions with w'rₜ ≥ −L, and `upper` only
what this c can show. Likewise, with an ellipsoidal support `lower` still bounds the guarantee, but
`upper` only what program (10) can show (Theorem 4). With `cash_rate` the last weight is riskless.
Given weights need not add up to 1: the remainder earns nothing. The model allows some
distribution, and so does `max_loss`; that one meets both a support and `max_loss` is not shown.

Format 2 adds `dependence`. With a variance ratio v, G is over the distributions in which every
portfolio's returns have Var(Σₜ w'rₜ) = vT·Var(w'r). With independent returns, which need
`max_loss`, `lower` is shown by program (21) or by the exponential bound of fact 11, and `upper`
covers what either can show, at any θ. Each of the `promises` then holds with probability 1 − ε.

Format 2 may give Σ as `factors`, and may add `trading`. Moving from the holdings h then costs the
share C = Σᵢ costᵢ|wᵢ − hᵢ| < 1 of wealth, once: every bound is on G(w) + log(1 − C)/T, and the
promises are net of C too. The constraints may limit the turnover Σ|w − h| and the gross Σ|w|.

Format 3 adds a `plan` to a claim about independent returns. An account opens with (1 − C)·start,
earns w'rₜ, and then receives flowsₜ − amount·spendingₜ. With the plan's own `probability`, it never
ends a period below 0.

The mathematics relied on:

1. Theorem 6. A primal point is a nonnegative quadratic above the shortfall, so Markov's
   inequality gives `lower`. Without a support the program's optimal value is G itself. The
   theorem needs variance; without any, the only dual point is Ω, whose value is G.
2. Weak duality. A dual point is the moment matrix Z of an event of probability ε, and the
   program's value is at most the mean growth rate on that event.
3. Proposition 2: G(w) depends on the moments only through w'μ and w'Σw.
4. Propositions 3 to 7: the programs lose nothing when their matrices are split into a block for
   the deviations from the path's average return and a block for that average. They need T ≥ 2;
   at T = 1 the first block of Ω, and so of Z, is zero, and the second is the whole program.
5. The regression of Corollary 1 turns a dual point for one portfolio into one for all; see
   `lifted_gradient`. A concave function lies below its tangent, and a linear function on a
   polytope below any Lagrangian bound.
6. With ambiguous moments (11), a portfolio's mean is within √(δ₁w'Σw) of w'μ and its variance at
   most δ₂w'Σw, and both extremes occur together. A primal point stays feasible at a smaller
   variance. The shortfall of centred returns is convex in the mean, so primal points at two
   means, mixed, serve every mean between them.
7. An ellipsoid holds a distribution with the moments Ω if its form S has <S, Ω> ≥ 0, which the
   dual point's two support conditions add up to.
8. LL' + R is positive definite if R is symmetric and strictly diagonally dominant with a positive
   diagonal. The divisions in Bareiss's elimination are exact, and so are those of the back
   substitution that then gives the adjugate.
9. log(1 + x) ≥ x − cx²/2 for x ≥ −L (derivations/), and the series of log and exp.
10. Shuffling the periods changes neither the growth rate nor v, and makes all correlations equal.
    So v enters only as the variance of the path's average, and (21) serves every pattern.
11. For θ > 0, r ≥ −L and a ≥ 0, (1 + r)^−θ ≤ 1 − θ(r − a) + θh(r − a)², where
    h(θ) = ((1 − L)^−θ − 1 − θL)/(θL²). So for independent returns with a mean of at least z and a
    variance of at most s², Ville's inequality gives log Wₜ ≥ gt − d at all t at once, forwards or
    backwards from T, with g = z − h(z² + s²) and d = log(1/ε)/θ.
12. h is convex and at least c/2. So φ(q), the least of hq + d/T over θ, is concave, and rises at
    least as fast as cq/2. By Cauchy-Schwarz, for ρ ≥ 0 and any a with σ² = a'Σa,
    z − h(z² + δ₂w'Σw) ≤ (1 − ρ)²/(4h) + (σ − ρ√δ₁)₊²/(4hδ₂) + (ρμ − Σa)'w.
13. BFB' + D is positive definite if D is diagonal and positive, and F is positive definite, or
    F + P is for a diagonal P > 0 with Σᵢₖ PₖBᵢₖ²/Dᵢ < 1: by Cauchy-Schwarz, BPB' is below D.
14. log(1 − C) ≤ p(1 − C) − 1 − log p for every p > 0. With that tangent and multipliers for the
    limits, the Lagrangian is a sum over the assets of functions that are linear between the
    bounds, the holding and 0, so each is largest at one of those points.
15. Two returns that are at least −L have E[(r + L)(r' + L)] ≥ 0. So at the mean m and variance
    s², a variance ratio needs (1 − v)s² ≤ (T − 1)(m + L)². That is enough, too: share a random
    total of r + L among the periods at random. Ambiguous moments allow a smaller variance.
16. Among masses above an edge with three given moments M₀, M₁, M₂ about it, two atoms maximise
    the mean of every falling convex f whose f″ does not rise: M₁²/M₂ at M₂/M₁ above the edge, and
    the rest on it. For a return this is the crash distribution, and a higher mean or a smaller
    variance is no worse. Lowering a value, or adding mass, only raises such a mean.
17. A plan first runs out within a window of periods only if Wy < 1, for the balance W before the
    window and the multiple y of its outflows that 1 pays for. (K − Wy)₊² is such an f of each
    return and each value of either recursion, so Markov's inequality and fact 16 bound that chance.
    Of a return that multiplies a debt it is not, but a path in debt has already run out.
"""

from __future__ import annotations

import json
import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import chain, compress, islice, pairwise
from math import ceil, floor, isqrt, lcm
from operator import mul, sub
from pathlib import Path
from typing import Any, NamedTuple

FORMATS = (1, 2, 3)
# A file without a plan is in format 2 exactly when its problem has one of these.
NEW_FIELDS = ("dependence", "factors", "trading")

MOST_MEBIBYTES = 256
MOST_VALUES = 12_000_000
MOST_NESTING = 16
MOST_DIGITS = 4000  # below the 4300 that Python converts to and from text
MOST_EXPONENT = 400
MOST_ASSETS = 3000
MOST_FACTOR_ASSETS = 500_000
MOST_FACTORS = 1000
MOST_SUPPORT_ASSETS = 80
MOST_ROWS = 10_000
MOST_HORIZON = 10**18
MOST_ORDER = 400
MOST_ORDER_TIMES_DIGITS = 60_000
MOST_KNOTS = 100
MOST_POWER = 2000
MOST_VALUES_TIMES_DIGITS = 200_000_000
MOST_WORK = 8_000_000_000
MOST_WORK_PER_MEGABYTE = 24_000_000_000

FACTOR_BITS = 88
UNIT = 10**70
ZERO = Fraction(0)
# Shares of a whole are rounded when they are typed, and so may miss 1 by this much.
ROUNDED_SUM = Fraction(1, 10**5)

Vector = list[Fraction]
Matrix = list[Vector]
# A large matrix, in which each row is integers over a positive denominator of its own.
Table = list[tuple[list[int], int]]
# It is handed each long loop with a label, so that a caller can show progress.
Watch = Callable[[range, str], Iterable[int]]


class RejectedError(Exception):
    """The certificate does not establish its claim."""


class Verdict(NamedTuple):
    """What an accepted certificate shows. `constrained` says that `upper` bounds every feasible
    portfolio, and not only the stated one. `mean` and `variance` are the stated one's."""

    lower: Fraction
    upper: Fraction
    optimal: bool
    constrained: bool
    horizon: int
    epsilon: Fraction
    model: str
    max_loss: Fraction | None
    dependence: str
    assumptions: tuple[str, ...]
    promises: tuple[str, ...]
    mean: Fraction
    variance: Fraction


def allowed_gap(horizon: int) -> Fraction:
    """At most 1e-5 a period and 0.1% of final wealth, but never less than a float's rounding."""
    return max(Fraction(1, 1000 * max(horizon, 100)), Fraction(1, 10**12))


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


def unwatched(steps: range, label: str) -> Iterable[int]:
    return steps


# The work limit. Each loop over long numbers is charged before it runs. The charges depend on the
# file alone, so a verdict is the same on every machine, and all that they can do is reject.

WORK_LEFT: ContextVar[int | None] = ContextVar("work_left", default=None)


@contextmanager
def work_limit(size: int) -> Iterator[None]:
    """Limit the work to what a file of `size` bytes may take, unless a limit is in force."""
    if WORK_LEFT.get() is not None:
        yield
        return
    token = WORK_LEFT.set(MOST_WORK + size // 10**6 * MOST_WORK_PER_MEGABYTE)
    try:
        yield
    finally:
        WORK_LEFT.reset(token)


def charge(count: int, bits: int, other_bits: int) -> None:
    """Count products of integers of these lengths, in products of 30-bit words, with overhead."""
    if (left := WORK_LEFT.get()) is not None:
        left -= count * (bits + 200) * (other_bits + 200) // 900
        require(left >= 0, "its numbers need more arithmetic than a file of its size may take")
        WORK_LEFT.set(left)


def charge_fractions(count: int, bits: int, other_bits: int) -> None:
    """Count sums or products of fractions, each of which takes common divisors."""
    charge(4 * count, bits + 300, other_bits + 300)


def total_length(values: Vector) -> int:
    """The bits of all the numbers, each of which is as long as its longer part."""
    ratios = (entry.as_integer_ratio() for entry in values)
    return sum((abs(above) | below).bit_length() for above, below in ratios)


def longest(*vectors: Iterable[Fraction | int]) -> int:
    """The most bits of any numerator or denominator."""
    union = 0
    for entry in chain(*vectors):
        above, below = entry.as_integer_ratio()
        union |= abs(above) | below
    return union.bit_length()


def mean_length(rows: Iterable[Iterable[int]], count: int) -> int:
    """The mean bits of the `count` integers in `rows`."""
    return sum(map(int.bit_length, chain.from_iterable(rows))) // max(count, 1)


def written_size(value: Any, depth: int = MOST_NESTING) -> int:
    """At most the bytes of a JSON value: those of its strings, each with quotes and a comma."""
    if type(value) is str:
        return len(value) + 3
    if type(value) not in (list, dict) or not depth:
        return 0
    if type(value) is list and set(map(type, value)) == {str}:
        return sum(map(len, value)) + 3 * len(value)
    parts = value.values() if type(value) is dict else value
    return sum([written_size(part, depth - 1) for part in parts])


# Reading. Anything missing, unknown or of the wrong type or size is a rejection.

DIGITS = f"([0-9]{{1,{MOST_DIGITS}}})"
NUMBER = re.compile(rf"(-?){DIGITS}(?:/{DIGITS}|(?:\.{DIGITS})?(?:[eE]([-+]?[0-9]{{1,3}}))?)")
# Those of the numbers that floats are usually printed as, which can be read in half the time.
USUAL = re.compile(r"(-?[0-9])\.([0-9]{1,30})(?:e-([0-9]{2}))?")
USUAL_DENOMINATORS = [10**places for places in range(130)]


def parse(text: bytes) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        require(len(dict(pairs)) == len(pairs), "an object has the same key twice")
        return dict(pairs)

    require(len(text) <= MOST_MEBIBYTES * 2**20, f"the file is over {MOST_MEBIBYTES} MiB")
    require(sum(map(text.count, b",[{")) <= MOST_VALUES, f"the file has over {MOST_VALUES} values")
    try:
        # int() refuses NaN and Infinity, which are not JSON.
        return json.loads(text.decode(), object_pairs_hook=without_repeats, parse_constant=int)
    except (ValueError, RecursionError) as error:
        raise RejectedError(f"the file is not readable JSON ({error})") from None


def texts(value: Any, depth: int) -> set[str]:
    """The strings in a JSON value whose lists and objects are nested at most `depth` deep."""
    if type(value) is str:
        return {value}
    if type(value) not in (list, dict):
        return set()
    require(depth > 0, f"the file is nested more than {MOST_NESTING} deep")
    if type(value) is list and set(map(type, value)) == {str}:
        return set(value)
    found: set[str] = set()
    for part in value.values() if type(value) is dict else value:
        found |= texts(part, depth - 1)
    return found


@cache
def ten(power: int) -> int:
    return int(10**power)


def ratio(value: Any) -> tuple[int, int] | None:
    """The numerator and denominator of a number as it is written, if it is one."""
    if type(value) is str and (match := USUAL.fullmatch(value)):
        whole, decimals, exponent = match.groups()
        places = len(decimals) + int(exponent) if exponent else len(decimals)
        return int(whole + decimals), USUAL_DENOMINATORS[places]
    match = NUMBER.fullmatch(value) if type(value) is str else None
    if match is None:
        return None
    sign, whole, divisor, decimals, exponent = match.groups("")
    power, unit = int(exponent or 0), ten(len(decimals))
    above, below = int(whole) * unit + int(decimals or 0), int(divisor or unit)
    if power:
        above, below = above * ten(max(power, 0)), below * ten(max(-power, 0))
    return (-above if sign else above, below) if below and abs(power) <= MOST_EXPONENT else None


def digits(value: Any, what: str, most: int, tables: Sequence[Table] = ()) -> int:
    """The digits that hold the numbers of `value` and `tables` as integers over one denominator.

    What the checker computes, an inverse apart, has at most a fixed multiple of them.
    """
    tops: dict[int, int] = {}
    rows = ((max(map(abs, row), default=0), below) for rows in tables for row, below in rows)
    for above, below in chain(filter(None, map(ratio, texts(value, MOST_NESTING))), rows):
        tops[below] = max(tops.get(below, 0), abs(above))
    common, largest = 1, 1
    for below, above in tops.items():
        if common % below or above > largest * below:
            common, largest = lcm(common, below), max(largest, -(-above // below))
            require(common * largest < ten(most), f"the numbers of {what} need over {most} digits")
    return len(str(common * largest))


def record(value: Any, what: str, keys: Sequence[str]) -> dict[str, Any]:
    require(type(value) is dict, f"{what} is not an object")
    require(set(value) == set(keys), f"{what} must have exactly the fields {sorted(keys)}")
    return dict(value)


def present(value: Any, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if type(value) is dict and key in value]


def named(value: Any, what: str, kinds: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    """An object whose `name` says which other fields it has."""
    name = value.get("name") if type(value) is dict else None
    require(type(name) is str and name in kinds, f"{what}.name is not one of {list(kinds)}")
    return record(value, what, ("name", *kinds[str(name)]))


def items(value: Any, what: str, size: int | None) -> list[Any]:
    require(type(value) is list, f"{what} is not a list")
    require(size in (None, len(value)), f"{what} must have {size} entries")
    return list(value)


def quotient(value: Any, what: str) -> tuple[int, int]:
    if (parts := ratio(value)) is None:
        raise RejectedError(f"{what} holds something other than a number of usable size, as text")
    return parts


def number(value: Any, what: str) -> Fraction:
    return Fraction(*quotient(value, what))


def vector(value: Any, what: str, size: int | None) -> Vector:
    entries = items(value, what, size)
    read: dict[str, Fraction] = {}  # bounds and zeros repeat
    for entry in entries:
        if type(entry) is not str or entry not in read:
            read[entry] = number(entry, what)
    return [read[entry] for entry in entries]


def table(value: Any, what: str, size: int | None, width: int, watch: Watch = unwatched) -> Table:
    steps = watch(range(len(items(value, what, size))), f"reading {what}")
    rows = (items(value[i], f"a row of {what}", width) for i in steps)
    # `quotient` only words the error, and a call less for each value shows in the time.
    return whole_rows(([ratio(x) or quotient(x, what) for x in row] for row in rows), what)


def is_symmetric(rows: list[list[Any]]) -> bool:
    return rows == list(map(list, zip(*rows, strict=True)))


def symmetric_fractions(value: Any, what: str, size: int) -> Matrix:
    """A block of a witness. MOST_ORDER_TIMES_DIGITS lets it be read before it is charged for."""
    rows = [items(row, f"a row of {what}", size) for row in items(value, what, size)]
    matrix = [vector(row, what, size) for row in rows]
    bits = longest(*matrix) + 500
    charge(2 * size**2, bits, bits)
    require(is_symmetric(matrix), f"{what} is not symmetric")
    return matrix


def symmetric(value: Any, what: str, size: int, watch: Watch = unwatched) -> Table:
    rows = [items(row, f"a row of {what}", size) for row in items(value, what, size)]
    if not is_symmetric(rows):
        matrix = table(rows, what, size, size)
        require(is_symmetric(fractions(matrix)), f"{what} is not symmetric")
        return matrix
    read: list[list[tuple[int, int]]] = []
    for i in watch(range(size), f"reading {what}"):
        rest = [ratio(x) or quotient(x, what) for x in rows[i][i:]]
        read.append([earlier[i] for earlier in read] + rest)
    return whole_rows(read, what)


def whole_rows(rows: Iterable[list[tuple[int, int]]], what: str) -> Table:
    """Put each row over its common denominator, which makes every value as long as that.

    Rows whose denominator is longer than any float's are limited in values times digits.
    """
    matrix, size = [], 0
    for row in rows:
        aboves, belows = [above for above, _ in row], [below for _, below in row]
        common = common_denominator(set(belows), what)
        if common > ten(MOST_EXPONENT):
            size += len(row) * len(str(common))
            too_long = f"the values of {what} times their digits are over"
            require(size <= MOST_VALUES_TIMES_DIGITS, f"{too_long} {MOST_VALUES_TIMES_DIGITS}")
        matrix.append(whole(aboves, belows, common))
    return matrix


# Exact linear algebra.


def dot(left: Sequence[Fraction], right: Sequence[Fraction]) -> Fraction:
    pairs = [(a, b) for a, b in zip(left, right, strict=True) if b and a]
    charge(2 * len(pairs), longest([a for a, _ in pairs]), longest([b for _, b in pairs]))
    aboves = [a.numerator * b.numerator for a, b in pairs]
    terms, common = whole(aboves, [a.denominator * b.denominator for a, b in pairs])
    above = sum(terms)
    charge(2, above.bit_length() + 500, common.bit_length() + 500)
    return Fraction(above, common)


def total(values: Vector) -> Fraction:
    terms, common = integers(values)
    return Fraction(sum(terms), common)


def common_denominator(denominators: set[int], read_from: str = "") -> int:
    common = 1
    for below in sorted(denominators, reverse=True):
        common = lcm(common, below)
        if common.bit_length() > 500:
            charge(4, below.bit_length(), common.bit_length() - below.bit_length())
        if read_from and common >= ten(MOST_DIGITS):
            raise RejectedError(f"the numbers of {read_from} need over {MOST_DIGITS} digits")
    return common


def whole(aboves: list[int], belows: list[int], common: int = 0) -> tuple[list[int], int]:
    """Quotients as integers over their least common denominator, which may be given."""
    if not aboves:
        return [], 1
    distinct = set(belows)
    common = common or common_denominator(distinct)
    factors = {below: common // below for below in distinct}
    # The further bits stand for the memory that the products take.
    bits = max(map(int.bit_length, aboves)) + 1000
    charge(len(aboves), bits, max(factors.values()).bit_length())
    return list(map(mul, aboves, map(factors.__getitem__, belows))), common


def integers(values: Vector) -> tuple[list[int], int]:
    return whole([x.numerator for x in values], [x.denominator for x in values])


def aligned(*vectors: Vector) -> tuple[list[list[int]], int]:
    """Several vectors as integers over one denominator."""
    entries, common = integers(list(chain(*vectors)))
    rest = iter(entries)
    return [list(islice(rest, len(each))) for each in vectors], common


def tabled(matrix: Matrix) -> Table:
    return list(map(integers, matrix))


def fractions(matrix: Table) -> Matrix:
    for row, below in matrix:
        charge(2 * len(row), mean_length([row], len(row)) + 500, below.bit_length() + 500)
    return [[Fraction(entry, below) for entry in row] for row, below in matrix]


def times(matrix: Table, point: Vector) -> Vector:
    entries, unit = integers(point)
    used = list(filter(None, entries))
    count = len(matrix) * len(used)
    charge(count, mean_length((compress(row, entries) for row, _ in matrix), count), longest(used))
    sums = [sum(map(mul, compress(row, entries), used)) for row, _ in matrix]
    below = [d for _, d in matrix]
    bits = max(below, default=0).bit_length() + unit.bit_length()
    charge(2 * len(sums), mean_length([sums], len(sums)) + 500, bits + 500)
    return [Fraction(x, d * unit) if x else ZERO for x, d in zip(sums, below, strict=True)]


def combination(matrix: Table, weights: Vector, width: int) -> Vector:
    """The sum of the rows, each times its weight."""
    pairs = [(row, below, x) for (row, below), x in zip(matrix, weights, strict=True) if x]
    charge(len(pairs), longest(below for _, below, _ in pairs), longest(x for *_, x in pairs))
    aboves = [x.numerator for _, _, x in pairs]
    shares, unit = whole(aboves, [x.denominator * below for _, below, x in pairs])
    rows, count = [row for row, _, _ in pairs], len(pairs) * width
    charge(count, mean_length(rows, count), longest(shares))
    sums = [sum(map(mul, column, shares)) for column in zip(*rows, strict=True)]
    return fractions([(sums, unit)])[0] or [ZERO] * width


def scaled(factor: Fraction | int, values: Vector) -> Vector:
    if factor == 1:
        return values
    charge_fractions(len(values), total_length(values) // len(values), longest([factor]))
    return [factor * x if x else x for x in values]


def difference(left: Vector, right: Vector) -> Vector:
    charge_fractions(len(left), longest(left), total_length(right) // len(right))
    return [a - b if b else a for a, b in zip(left, right, strict=True)]


def inner(left: list[Matrix], right: list[Matrix]) -> Fraction:
    """The trace inner product of two block-diagonal matrices."""
    pairs = (rows for blocks in zip(left, right, strict=True) for rows in zip(*blocks, strict=True))
    return total([dot(a, b) for a, b in pairs])


def minus(left: list[Matrix], factor: Fraction | int, right: list[Matrix]) -> list[Matrix]:
    """left − factor · right, block by block."""
    return [
        [difference(a, scaled(factor, b)) for a, b in zip(*pair, strict=True)]
        for pair in zip(left, right, strict=True)
    ]


def bordered(matrix: Matrix, border: Vector, corner: Fraction) -> Matrix:
    return [*([*row, entry] for row, entry in zip(matrix, border, strict=True)), [*border, corner]]


def negated_inverse(matrix: Matrix) -> Matrix:
    """Of a positive definite matrix, by Bareiss's elimination and back substitution.

    Row i of the triangular factor, times column j ≥ i of the adjugate, is 0 unless j = i. There it
    is the determinant times the pivot before. By symmetry, the later rows give all else it needs.
    """
    size, (rows, scale) = len(matrix), aligned(*matrix)
    bits = size * longest(*rows)
    charge(size**3 // 8, bits, bits)
    triangle, pivots = [row[i:] for i, row in enumerate(rows)], [1]
    for k, top in enumerate(triangle):
        for i in range(1, size - k):
            pairs = zip(triangle[k + i], top[i:], strict=True)
            triangle[k + i] = [(top[0] * x - top[i] * y) // pivots[-1] for x, y in pairs]
        pivots.append(top[0])
    adjugate: list[list[int]] = []
    for i in reversed(range(size)):
        pivot, *rest = triangle[i]
        row = [-sum(map(mul, rest, column)) // pivot for column in adjugate]
        corner = (pivots[-1] * pivots[i] - sum(map(mul, rest, row))) // pivot
        adjugate = [[corner, *row], *([x, *old] for x, old in zip(row, adjugate, strict=True))]
    lower = fractions(
        [([-scale * x for x in row[: i + 1]], pivots[-1]) for i, row in enumerate(adjugate)]
    )
    return [[lower[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]


def is_semidefinite(matrix: Matrix) -> bool:
    """True only for a positive semidefinite matrix; above size 2 it must be zero or definite."""
    if len(matrix) <= 2:
        bits = longest(*matrix)
        charge_fractions(2, bits, bits)
        # The matrix is [[a/p, b/q], [b/q, c/r]], with positive denominators.
        entries = matrix[0][0], matrix[0][-1], matrix[-1][-1]
        (a, p), (b, q), (c, r) = (entry.as_integer_ratio() for entry in entries)
        return a >= 0 and c >= 0 and a * c * q**2 >= b**2 * p * r
    return not any(map(any, matrix)) or is_definite(matrix)


def is_definite(matrix: Matrix) -> bool:
    return has_factor(tabled(matrix))


def has_factor(matrix: Table, watch: Watch = unwatched) -> bool:
    """True only for a positive definite matrix, and for all but the nearly singular ones."""
    return any(factor_fits(matrix, FACTOR_BITS * thirds // 3, watch) for thirds in (1, 2, 3))


def factor_fits(matrix: Table, bits: int, watch: Watch) -> bool:
    """Whether an integer Cholesky factor L, found with a margin on the diagonal, leaves an exact
    residual that is strictly diagonally dominant.

    Rows and columns are first scaled by powers of two until the diagonal is near 4^bits, and the
    entries are rounded down, by less than 1. Each column of L, below the row in hand, is packed
    into one long integer, so that a column of LL' is a single sum. The packed entries are raised by
    `bias` and the sums by `lift`, which keeps every slot from 0 to 2·lift: none spills over.
    """
    size = len(matrix)
    charge(size**2, mean_length((row for row, _ in matrix), size**2) + 1500, bits + 200)
    charge(size**3 // 16, bits, 3 * bits - 200)
    diagonal = [Fraction(row[i], below) for i, (row, below) in enumerate(matrix)]
    shifts = [bits - (x.numerator.bit_length() - x.denominator.bit_length()) // 2 for x in diagonal]
    spare, margin, bias = max(-2 * min(shifts, default=0), 0), size << (bits + 2), 2 << bits
    lift = 2 * size * bias**2
    width = (2 * lift).bit_length() // 8 + 1

    def packed(slots: Iterable[int]) -> int:
        pieces = [slot.to_bytes(width, "little") for slot in slots]
        return int.from_bytes(b"".join(pieces), "little")

    factor: list[list[int]] = [[] for _ in matrix]
    columns: list[int] = []
    dominance, lifts = [0] * size, packed([lift] * size)
    for j in watch(range(size), "checking the covariance"):
        (entries, below), row, later = matrix[j], factor[j], size - j - 1
        up, down = shifts[j] + spare, below << spare
        resized = [(entries[i] << up + shifts[i]) // down for i in range(j, size)]
        remaining = resized[0] - sum(map(mul, row, row))
        if remaining <= margin:
            return False
        pivot = isqrt(remaining - margin)
        dominance[j] += remaining - pivot**2
        columns, lifts = [each >> 8 * width for each in columns], lifts >> 8 * width
        sums = sum(map(mul, row, columns), lifts).to_bytes(width * later, "little")
        raised, starts = lift + bias * sum(row), range(0, len(sums), width)
        known = [int.from_bytes(sums[k : k + width], "little") - raised for k in starts]
        column, steps = [], map(divmod, map(sub, resized[1:], known), [pivot] * later)
        for i, (entry, residual) in enumerate(steps, start=j + 1):
            column.append(entry + bias)
            factor[i].append(entry)
            dominance[i] -= residual + 1
            dominance[j] -= residual + 1
        if not all(0 < slot < 2 * bias for slot in column):
            return False
        columns.append(packed(column))
    return all(left > 0 for left in dominance)


def require_semidefinite(blocks: list[Matrix], what: str) -> None:
    require(all(map(is_semidefinite, blocks)), f"{what} is not positive semidefinite")


# Irrational numbers, each as a rational that is below it, or above it if `up`.


def rounded(value: Fraction, up: bool) -> Fraction:
    above, below = value.numerator * UNIT, value.denominator
    return Fraction(-(-above // below) if up else above // below, UNIT)


def root(value: Fraction, up: bool) -> Fraction:
    return Fraction(isqrt(floor(value * UNIT**2)) + up, UNIT)


@lru_cache
def logarithm(value: Fraction, up: bool) -> Fraction:
    if value < 1:
        return -logarithm(1 / value, not up)
    require(value.numerator < 10**MOST_EXPONENT, "a logarithm's argument has too many digits")
    # The value is 2ᵏx with 1 ≤ x < 2, and log x = 2(z + z³/3 + …) for z = (x − 1)/(x + 1) ≤ 1/3.
    doublings = int(value).bit_length() - 1
    x = value / 2**doublings
    # The bounds on c divide a logarithm by L², and must resolve L itself.
    unit = UNIT**2 * value.denominator**3
    log = doublings * log_series(Fraction(1, 3), unit, up) + log_series((x - 1) / (x + 1), unit, up)
    return Fraction(log, unit)


def log_series(z: Fraction, unit: int, up: bool) -> int:
    """2(z + z³/3 + …) in multiples of 1/unit, for 0 ≤ z ≤ 1/3. The tail is below its first power.

    The argument and each term are rounded outwards: negated, a floor is a ceiling.
    """
    sign = -1 if up else 1
    power, series = floor(sign * z * unit), 0
    square = power**2
    for k in range(1, 121, 2):
        series += 2 * power // k
        power = power * square // unit**2
    return sign * (series + up * power)


@lru_cache(1024)
def exponential(power: Fraction, up: bool) -> Fraction:
    if power < 0:
        return 1 / exponential(-power, not up) if up or power >= -MOST_POWER else Fraction(0)
    require(power <= MOST_POWER or not up, f"a power of e is over {MOST_POWER}")
    # Horner's scheme at an argument below 1/2, where its innermost bracket is between 1 and 2.
    small, value = rounded(min(power, Fraction(MOST_POWER)) / 2**12, up), Fraction(1 + up)
    for k in range(45, 0, -1):
        value = rounded(1 + value * small / k, up)
    for _ in range(12):
        value = rounded(value**2, up)
    return value


def geometric_sum(decay: Fraction, count: int, up: bool) -> Fraction:
    """Of exp(−j · decay) over 0 ≤ j < count, for decay ≥ 0."""
    if decay**2 * UNIT < 1:
        return Fraction(count) if up else count * exponential(-decay * count, False)
    return (1 - exponential(-decay * count, not up)) / (1 - exponential(-decay, up))


# The problem.

MODELS = {
    "moments": (),
    "moment-ambiguity": ("delta1", "delta2"),
    "ellipsoidal-support": ("center", "shape", "size"),
}
DEPENDENCES = {"uncorrelated": (), "autocorrelated": ("variance_ratio",), "independent": ()}


class Problem:
    def __init__(self, value: Any, watch: Watch = unwatched, cov: Covariance | None = None) -> None:
        """`cov` is the problem's covariance, if that has been read."""
        self.cov = cov or covariance(value, watch)
        keys = ["mean", "horizon", "epsilon", "constraints", "model", "max_loss", "cash_rate"]
        keys += present(value, NEW_FIELDS)
        given = record(value, "problem", keys if "factors" in keys else [*keys, "cov"])
        given.setdefault("dependence", {"name": "uncorrelated"})
        self.mean = vector(given["mean"], "mean", None)
        risky = len(self.mean)
        self.cash = [] if given["cash_rate"] is None else [number(given["cash_rate"], "cash_rate")]
        self.size = risky + len(self.cash)
        self.max_loss = None if given["max_loss"] is None else number(given["max_loss"], "max_loss")
        self.flattest, self.steepest = curvature_bounds(self.max_loss)
        self.horizon: int = given["horizon"]
        require(type(self.horizon) is int, "horizon is not an integer")
        require(1 <= self.horizon <= MOST_HORIZON, f"horizon is not from 1 to {MOST_HORIZON}")
        self.epsilon = number(given["epsilon"], "epsilon")
        require(0 < self.epsilon < 1, "epsilon is not between 0 and 1")
        self.trading, self.watch = Trading(given, self.size), watch
        stated = given["constraints"]
        self.constraints = None if stated is None else Constraints(stated, self.trading)
        require(stated is not None or not self.trading.limits, "trading limits need constraints")

        model = named(given["model"], "model", MODELS)
        self.model = str(model["name"])
        self.delta1 = number(model.get("delta1", "0"), "delta1")
        self.delta2 = number(model.get("delta2", "1"), "delta2")
        require(self.delta1 >= 0 and self.delta2 >= 1, "delta1 is below 0, or delta2 below 1")
        self.support = support_form(model, risky) if "shape" in model else None

        dependence = named(given["dependence"], "dependence", DEPENDENCES)
        self.dependence, self.independent = dependence["name"], dependence["name"] == "independent"
        self.ratio = number(dependence.get("variance_ratio", "1"), "variance_ratio")
        require(0 < self.ratio <= self.horizon, "variance_ratio is not in (0, horizon]")
        require(self.horizon > 1 or self.ratio == 1, "one period has a variance_ratio of 1")
        require(not self.support or self.dependence == "uncorrelated", "a support has dependence")
        require(self.max_loss is not None or not self.independent, "independence needs max_loss")
        self.assumptions = assumptions_in_words(given)


def assumptions_in_words(given: dict[str, Any]) -> tuple[str, ...]:
    """All that a claim rests on, with the parameters as they are written in the file."""
    model = given["model"]
    moments = "the mean and covariance in the file"
    if "delta1" in model:
        moments = f"moments within delta1 = {model['delta1']} and delta2 = {model['delta2']} of "
        moments += "those in the file (moment ambiguity)"
    across = {
        "uncorrelated": "returns are serially uncorrelated",
        "autocorrelated": "returns are autocorrelated, with a variance ratio of {variance_ratio}",
        "independent": "returns in different periods are independent",
    }[given["dependence"]["name"]]
    words = [f"every period's returns have {moments}", across.format(**given["dependence"])]
    if "shape" in model:
        center = "the mean" if model["center"] == given["mean"] else "in the file"
        shape = "the covariance" if model["shape"] == given.get("cov") else "in the file"
        words.append(
            f"every path stays, on average, within an ellipsoidal support of size {model['size']}, "
            f"whose center is {center} and whose shape is {shape}"
        )
    if given["max_loss"] is not None:
        words.append(f"the portfolio never loses more than {given['max_loss']} in one period")
        if "shape" in model:
            words[-1] += "; that any distribution meets both this and the support is not shown"
    if given["cash_rate"] is not None:
        words.append(f"cash earns {given['cash_rate']} every period, for certain")
    trading = given.get("trading", {})
    costs = sorted(sorted(set(trading.get("cost", ["0"]))), key=lambda text: number(text, "cost"))
    if number(costs[-1], "cost"):
        span = costs[0] if len(costs) == 1 else f"{costs[0]} to {costs[-1]}"
        words.append(
            f"moving from the holdings in the file costs {span} of each amount traded, paid once, "
            "now, and every figure is net of it"
        )
    for name, meaning in (("turnover", "the amount traded"), ("gross", "the gross exposure")):
        if (limit := trading.get(f"max_{name}")) is not None:
            words.append(f"{meaning} is limited to {limit} of wealth (max_{name})")
    then = "then " * bool(trading)
    return (*words, f"the portfolio is {then}rebalanced to its weights every period, at no cost")


def remainder_in_words(weights: Vector) -> tuple[str, ...]:
    if abs(total(weights) - 1) <= ROUNDED_SUM:
        return ()
    return ("the weights do not add up to 1, and the rest is held or borrowed at no interest",)


@lru_cache
def curvature_bounds(max_loss: Fraction | None) -> tuple[Fraction, Fraction]:
    """Rationals below and above c = 2(log(1/(1 − L)) − L)/L²."""
    if max_loss is None:
        return Fraction(1), Fraction(1)
    require(0 < max_loss < 1, "max_loss is not between 0 and 1")
    require(max_loss.denominator < 10**MOST_EXPONENT, "max_loss has too many digits")
    below, above = (logarithm(1 / (1 - max_loss), up) for up in (False, True))
    low, high = (2 * (log - max_loss) / max_loss**2 * 10**50 for log in (below, above))
    return Fraction(floor(low), 10**50), Fraction(ceil(high), 10**50)


def support_form(model: dict[str, Any], size: int) -> Matrix:
    """δ − (r − ν)'Λ⁻¹(r − ν), as a quadratic form in (r, 1)."""
    require(size <= MOST_SUPPORT_ASSETS, f"a support has over {MOST_SUPPORT_ASSETS} assets")
    # The inverse has about `size` times as many digits.
    digits(model["shape"], "shape", MOST_DIGITS // size)
    center = vector(model["center"], "center", size)
    shape = symmetric(model["shape"], "shape", size)
    require(has_factor(shape), "shape is not positive definite")
    square = negated_inverse(fractions(shape))
    pull = [-dot(row, center) for row in square]
    return bordered(square, pull, number(model["size"], "size") - dot(center, pull))


class Dense:
    def __init__(self, value: Any, size: int, watch: Watch = unwatched) -> None:
        self.matrix = symmetric(value, "cov", size, watch)
        self.tables = [self.matrix]

    def times(self, weights: Vector) -> Vector:
        return times(self.matrix, weights)

    def require_definite(self, watch: Watch) -> None:
        require(has_factor(self.matrix, watch), "cov is not positive definite")


class Factors:
    """Σ = BFB' + D."""

    def __init__(self, value: Any, size: int, watch: Watch = unwatched) -> None:
        given = record(value, "factors", ("loadings", "factor_cov", "specific_var"))
        self.count = len(items(given["factor_cov"], "factor_cov", None))
        require(self.count <= MOST_FACTORS, f"there are over {MOST_FACTORS} factors")
        self.core = symmetric(given["factor_cov"], "factor_cov", self.count)
        self.loadings = table(given["loadings"], "loadings", size, self.count, watch)
        specific = table([given["specific_var"]], "specific_var", 1, size)
        [self.specific], self.tables = fractions(specific), [self.core, self.loadings, specific]

    def times(self, weights: Vector) -> Vector:
        exposure = times(self.core, combination(self.loadings, weights, self.count))
        shared = times(self.loadings, exposure)
        if held := list(filter(None, weights)):
            bits = longest(compress(self.specific, weights)) + longest(held)
            charge_fractions(2 * len(held), longest(compress(shared, weights)) + bits, bits)
        parts = zip(shared, self.specific, weights, strict=True)
        return [common + own * weight if weight else common for common, own, weight in parts]

    def require_definite(self, watch: Watch) -> None:
        """Fact 13. The padding lets F be singular, and so indefinite by a rounding error."""
        require(all(d.numerator > 0 for d in self.specific), "a specific variance is not positive")
        if has_factor(self.core, watch):
            return
        for row, below in self.loadings:
            charge(self.count + 1, longest(row, [below]), longest(row, [below]))
        squares = [(list(map(mul, row, row)), below**2) for row, below in self.loadings]
        loads = combination(squares, [Fraction(ceil(1 / d)) for d in self.specific], self.count)
        padded = fractions(self.core)
        for k, load in enumerate(loads):
            charge_fractions(4, longest([load, padded[k][k]]), longest([load, padded[k][k]]))
            padded[k][k] += 1 / (self.count * load + Fraction(10**9) / (abs(padded[k][k]) or 1))
        require(is_definite(padded), "factor_cov is not positive semidefinite")


Covariance = Dense | Factors


def covariance(problem: Any, watch: Watch) -> Covariance:
    require(type(problem) is dict, "problem is not an object")
    size, in_factors = len(items(problem.get("mean"), "mean", None)), "factors" in problem
    most = MOST_FACTOR_ASSETS if in_factors else MOST_ASSETS
    require(1 <= size <= most, f"there must be 1 to {most} assets")
    if in_factors:
        return Factors(problem["factors"], size, watch)
    return Dense(problem.get("cov"), size, watch)


class Trading:
    """The move from the holdings. Without the field, it is free and has no limit."""

    def __init__(self, problem: dict[str, Any], size: int) -> None:
        zeros, self.horizon = ["0"] * size, int(problem["horizon"])
        free = {"holdings": zeros, "cost": zeros, "max_turnover": None, "max_gross": None}
        given = record(problem.get("trading", free), "trading", list(free))
        self.holdings = vector(given["holdings"], "holdings", size)
        self.costs = vector(given["cost"], "cost", size)
        is_whole = abs(total(self.holdings) - 1) <= ROUNDED_SUM
        require(is_whole or not any(self.holdings), "the holdings do not add up to 1")
        require(all(cost.numerator >= 0 for cost in self.costs), "a cost is negative")
        stated = {name: given[f"max_{name}"] for name in ("turnover", "gross")}
        self.limits = {k: number(x, f"max_{k}") for k, x in stated.items() if x is not None}
        self.priced = ["cost"] * any(self.costs) + list(self.limits)

    def sizes(self, weights: Vector) -> dict[str, Fraction]:
        (new, old, costs), unit = aligned(weights, self.holdings, self.costs)
        charge(len(new), longest(costs), longest(new, old))
        charge_fractions(4, unit.bit_length(), unit.bit_length())
        trades = [abs(a - b) for a, b in zip(new, old, strict=True)]
        return {
            "cost": Fraction(sum(map(mul, costs, trades)), unit**2),
            "turnover": Fraction(sum(trades), unit),
            "gross": Fraction(sum(map(abs, new)), unit),
        }

    def kept(self, weights: Vector, up: bool) -> Fraction:
        """1 − C, the share of wealth that the move leaves."""
        share = rounded(1 - self.sizes(weights)["cost"], up)
        require(share > 0, "the cost of trading takes all the wealth")
        return share

    def drag(self, weights: Vector, up: bool) -> Fraction:
        """log(1 − C)/T, which is added to a growth rate."""
        if "cost" not in self.priced:
            return ZERO
        return rounded(logarithm(self.kept(weights, up), up), up) / self.horizon


class Constraints:
    """lower ≤ w ≤ upper, Σw = 1, A w ≤ b, and the limits on trading."""

    def __init__(self, value: Any, trading: Trading) -> None:
        given, size = record(value, "constraints", ("lower", "upper", "A", "b")), len(trading.costs)
        self.lower = vector(given["lower"], "constraints.lower", size)
        self.upper = vector(given["upper"], "constraints.upper", size)
        count = len(items(given["A"], "A", None))
        require(count <= MOST_ROWS, f"A has over {MOST_ROWS} rows")
        self.limits, self.trading = vector(given["b"], "b", count), trading
        self.rows = table(given["A"], "A", count, size)
        self.marks, self.step = aligned(self.lower, self.upper, trading.holdings, trading.costs)
        self.mark_bits = longest([self.step, *(max(map(abs, each)) for each in self.marks)])
        self.multipliers = ["budget_multiplier", "row_multipliers"]
        self.multipliers += [f"{name}_multiplier" for name in trading.priced]

    def require_met(self, weights: Vector) -> None:
        require(total(weights) == 1, "the weights do not add up to 1")
        charge(4 * len(weights), longest(weights), self.mark_bits)
        (lows, highs, *_), step = self.marks, self.step
        for i, (above, below) in enumerate(weight.as_integer_ratio() for weight in weights):
            is_inside = lows[i] * below <= above * step <= highs[i] * below
            require(is_inside, f"weight {i} is outside its bounds")
        for i, value in enumerate(times(self.rows, weights)):
            require(value <= self.limits[i], f"the weights break row {i} of A")
        for name, limit in self.trading.limits.items():
            require(self.trading.sizes(weights)[name] <= limit, f"the weights break max_{name}")

    def bound(self, slope: Vector, dual: dict[str, Any]) -> Fraction:
        """Above slope'x + log(1 − C(x))/T for all feasible x, by the multipliers and fact 14."""
        trading, budget = self.trading, number(dual["budget_multiplier"], "budget_multiplier")
        prices = vector(dual["row_multipliers"], "row_multipliers", len(self.rows))
        require(all(price >= 0 for price in prices), "a row multiplier is negative")
        price = {"cost": Fraction(1), "turnover": ZERO, "gross": ZERO}
        price |= {k: number(dual[f"{k}_multiplier"], f"{k}_multiplier") for k in trading.priced}
        require(min(price.values()) >= 0 and price["cost"] > 0, "a trading multiplier is too low")
        bits = longest([price["cost"]])
        charge(200, 3 * bits + 500, 6 * bits + 1000)
        tangent = price["cost"] - 1 - rounded(logarithm(price["cost"], False), False)
        fixed = budget + dot(self.limits, prices) + tangent / trading.horizon
        fixed += sum(price[name] * limit for name, limit in trading.limits.items())

        scalars = [budget, price["cost"] / trading.horizon, price["turnover"], price["gross"]]
        row_prices = combination(self.rows, prices, len(slope))
        (gains, dues, [level, toll, turnover, gross]), unit = aligned(slope, row_prices, scalars)
        step, most = self.step, 0
        bits = max(map(int.bit_length, [*gains, *dues, level, toll, turnover, gross, unit]))
        charge(12 * len(gains), bits + self.mark_bits, self.mark_bits)
        charge_fractions(8, bits + 2 * self.mark_bits, bits + longest([fixed]) + self.mark_bits)
        turnover, gross = turnover * step, gross * step
        for gain, due, low, high, held, cost in zip(gains, dues, *self.marks, strict=True):
            net, fee = (gain - due - level) * step, toll * cost + turnover
            corners = {low, high, min(max(held, low), high), min(max(0, low), high)}
            most += max([net * x - fee * abs(x - held) - gross * abs(x) for x in corners])
        return fixed + Fraction(most, unit * step**2)


# The programs, all divided by T. Each has the variables M and β, and α and λ with a support S:
#     maximise γ  subject to  β + <Ω, M>/ε ≤ 0,  M ⪰ αS,  M ⪰ shortfall(γ − β) + λS,  α, λ ≥ 0.


class Program(NamedTuple):
    on_assets: bool  # or on the portfolio's return alone
    every_period: bool  # or split into a deviation block and an average block
    models: tuple[str, ...]


def block_orders(program: Program, problem: Problem) -> list[int]:
    """The order of each block."""
    width = len(problem.mean) if program.on_assets else 1
    orders = [width * problem.horizon + 1] if program.every_period else [width, width + 1]
    require(orders[-1] <= MOST_ORDER, f"the program's order is over {MOST_ORDER}")
    return orders


PROGRAMS = {
    "5": Program(True, True, ("moments",)),
    "9": Program(True, True, ("ellipsoidal-support",)),
    "10": Program(True, False, ("ellipsoidal-support",)),
    "16": Program(False, True, ("moments",)),
    "21": Program(False, False, ("moments", "moment-ambiguity")),
}


class Instance:
    """A program's data for one portfolio, whose mean may be shifted within the model."""

    def __init__(self, problem: Problem, program: Program, weights: Vector) -> None:
        self.problem, self.program, self.weights = problem, program, weights
        self.orders = block_orders(program, problem)
        risky, riskless = weights[: len(problem.mean)], weights[len(problem.mean) :]
        self.exposure = problem.cov.times(risky)
        self.portfolio_mean = dot(problem.mean + problem.cash, weights)
        self.variance = dot(self.exposure, risky)
        # The portfolio's return is loading'(r, 1), for returns r with this mean and covariance.
        if program.on_assets:
            self.mean, self.loading = problem.mean, [*risky, dot(problem.cash, riskless)]
        else:
            self.mean, self.loading = [self.portfolio_mean], [Fraction(1), Fraction(0)]

    @cached_property
    def cov(self) -> Matrix:
        """Built only once a block of its order has been read."""
        if not self.program.on_assets:
            return [[self.problem.delta2 * self.variance]]
        width = len(self.mean)
        units = ([ZERO] * i + [Fraction(1)] + [ZERO] * (width - i - 1) for i in range(width))
        return list(map(self.problem.cov.times, units))

    def read_blocks(self, value: Any, what: str) -> list[Matrix]:
        blocks = zip(items(value, what, len(self.orders)), self.orders, strict=True)
        return [symmetric_fractions(block, what, order) for block, order in blocks]

    def moments(self, shift: Fraction) -> list[Matrix]:
        """Ω, with the constant 1 in the last entry of the last block."""
        horizon, width = self.problem.horizon, len(self.mean)
        mean, ratio = [entry + shift for entry in self.mean], self.problem.ratio
        bits = longest(*self.cov, [ratio]) + 2 * longest(mean)
        charge_fractions(2 * self.orders[-1] ** 2, bits, bits)
        if self.program.every_period:
            places = [divmod(k, width) for k in range(width * horizon)]
            across = (ratio - 1) / max(horizon - 1, 1)
            second = [
                [(1 if s == t else across) * self.cov[i][j] + mean[i] * mean[j] for t, j in places]
                for s, i in places
            ]
            return [bordered(second, mean * horizon, Fraction(1))]
        share = ratio / horizon
        deviation = [[entry * (1 - share) for entry in row] for row in self.cov]
        average = [
            [entry * share + mean[i] * mean[j] for j, entry in enumerate(row)]
            for i, row in enumerate(self.cov)
        ]
        return [deviation, bordered(average, mean, Fraction(1))]

    def averaged(self, form: Matrix) -> list[Matrix]:
        """The blocks of (1/T) Σₜ q(rₜ), for the quadratic form q in (r, 1)."""
        horizon, width = self.problem.horizon, len(self.mean)
        if not self.program.every_period:
            return [[row[:width] for row in form[:width]], form]
        places = [divmod(k, width) for k in range(width * horizon)]
        share = [scaled(Fraction(1, horizon), row) for row in form]
        square = [[share[i][j] if s == t else ZERO for t, j in places] for s, i in places]
        return [bordered(square, [share[i][-1] for _, i in places], form[-1][-1])]

    def shortfall(self, level: Fraction, *, primal: bool = False) -> list[Matrix]:
        """`level` less the growth rate. Rounding c overstates it for a primal point only."""
        curvature = self.problem.steepest if primal else self.problem.flattest
        *slopes, fixed = self.loading
        bits = longest(self.loading, [level])
        charge_fractions(8, bits, bits)
        square = [scaled(curvature * a / 2, slopes) for a in slopes]
        border = [(curvature * fixed - 1) * a / 2 for a in slopes]
        return self.averaged(bordered(square, border, level - fixed + curvature * fixed**2 / 2))


def check_primal(instance: Instance, value: Any, shift: Fraction, lower: Fraction) -> None:
    """Require a feasible point of the program with γ = lower."""
    support = instance.problem.support
    keys = ("M", "beta", "alpha", "lambda") if support else ("M", "beta")
    point = record(value, "a primal point", keys)
    majorant = instance.read_blocks(point["M"], "M")
    beta = number(point["beta"], "beta")
    cost = inner(instance.moments(shift), majorant)
    require(beta + cost / instance.problem.epsilon <= 0, "the primal trace inequality fails")
    excess = minus(majorant, 1, instance.shortfall(lower - beta, primal=True))
    if support:
        alpha, lam = number(point["alpha"], "alpha"), number(point["lambda"], "lambda")
        require(alpha >= 0 and lam >= 0, "alpha or lambda is negative")
        inside = instance.averaged(support)
        majorant, excess = minus(majorant, alpha, inside), minus(excess, lam, inside)
    require_semidefinite(majorant, "the primal matrix M")
    require_semidefinite(excess, "claim.lower is not shown: M less the shortfall")


def check_lower(instance: Instance, value: Any, lower: Fraction) -> None:
    if instance.problem.model != "moment-ambiguity":
        check_primal(instance, value, Fraction(0), lower)
        return
    given = record(value, "witness.primal", ("radius", "low", "high"))
    radius = number(given["radius"], "radius")
    require(radius**2 >= instance.problem.delta1 * instance.variance, "radius is too small")
    check_primal(instance, given["low"], -radius, lower)
    check_primal(instance, given["high"], radius, lower)


def checked_tail(instance: Instance, dual: dict[str, Any]) -> list[Matrix]:
    """Require a feasible dual point Z, and return it."""
    problem = instance.problem
    tail = instance.read_blocks(dual["Z"], "Z")
    shift = number(dual.get("mean_shift", "0"), "mean_shift")
    require(shift**2 <= problem.delta1 * instance.variance, "mean_shift is too large")
    require(tail[-1][-1][-1] == 1, "the last entry of Z is not 1")
    rest = minus(instance.moments(shift), problem.epsilon, tail)
    require_semidefinite(tail, "the dual matrix Z")
    require_semidefinite(rest, "the dual slack Ω − εZ")
    if problem.support:
        inside = instance.averaged(problem.support)
        require(inner(inside, tail) >= 0, "the tail lies outside the support")
        require(inner(inside, rest) >= 0, "the rest lies outside the support")
    return tail


def asset_gradient(instance: Instance, tail: list[Matrix]) -> Vector:
    """The gradient at the instance's weights of the tail's growth rate, which is concave."""
    deviation, average = tail
    problem, loading = instance.problem, instance.loading
    spread = [*(dot(row, loading[:-1]) for row in deviation), Fraction(0)]
    charge_fractions(3 * len(spread), longest(spread, *average), longest(spread, *average))
    *slopes, constant = (
        row[-1] - problem.flattest * (dot(row, loading) + extra)
        for row, extra in zip(average, spread, strict=True)
    )
    return slopes + [constant * rate for rate in problem.cash]


def lifted_gradient(instance: Instance, tail: list[Matrix]) -> Vector:
    """The same, for a tail of one portfolio a with mean m and variance s².

    Let that tail have mean t and total variance v. Give the assets the tail mean
    θ = μ + (t − m)Σa/s², and Σ/s² times each of its two variances. As Σaa'Σ ⪯ s²Σ, this is a
    dual point for every portfolio x, with the concave value θ'x − c(θ'x)²/2 − cv·x'Σx/(2s²).
    """
    require(instance.variance > 0, "the anchor has no variance")
    [[deviation]], [[second, tail_mean], _] = tail
    problem, variance = instance.problem, deviation + second - tail_mean**2
    reward = 1 - problem.flattest * tail_mean
    pull = reward * (tail_mean - instance.portfolio_mean) - problem.flattest * variance
    bits = longest([pull, instance.variance])
    charge_fractions(4, bits, bits)
    risk = scaled(-pull / instance.variance, instance.exposure)
    slopes = difference(scaled(reward, problem.mean), risk)
    return slopes + [reward * rate for rate in problem.cash]


def upper_bound(instance: Instance, value: Any) -> Fraction:
    """What the dual point shows: for the instance's weights, or for all feasible ones."""
    problem, program = instance.problem, instance.program
    keys = ["Z", "mean_shift"] if problem.model == "moment-ambiguity" else ["Z"]
    if problem.constraints is None:
        tail = checked_tail(instance, record(value, "witness.dual", keys))
        return problem.trading.drag(instance.weights, True) - inner(instance.shortfall(ZERO), tail)

    require(not program.every_period, "optimality needs program 10 or 21")
    dual = record(value, "witness.dual", [*keys, "anchor", *problem.constraints.multipliers])
    anchor = vector(dual["anchor"], "anchor", problem.size)
    at_anchor = Instance(problem, program, anchor)
    tail = checked_tail(at_anchor, dual)
    height = -inner(at_anchor.shortfall(Fraction(0)), tail)
    slope = (asset_gradient if program.on_assets else lifted_gradient)(at_anchor, tail)
    return height - dot(slope, anchor) + problem.constraints.bound(slope, dual)


# Independent returns: facts 11 and 12.

PROMISES = {
    "lowest_wealth": ((), "wealth never ends a period below {value} times the starting sum"),
    "withdrawal": (
        ("inflation",),
        "withdrawing {value} of the starting sum at the end of each period, raised by {inflation} "
        "a period from the start, never runs out",
    ),
    "savings": (
        ("start", "payment"),
        "a starting sum of {start} and {payment} at the end of each period come to at least "
        "{value}",
    ),
}


def tilt(problem: Problem, theta: Fraction, up: bool) -> tuple[Fraction, Fraction]:
    """The curvature h(θ) of the Chernoff bound in fact 11, and its derivative."""
    require(theta > 0, "theta is not positive")
    loss = problem.max_loss or Fraction(0)
    bits = longest([theta]) + longest([loss]) + 3000  # e to the largest power has these
    charge_fractions(25, bits, bits)
    x, other_x = (theta * rounded(logarithm(1 / (1 - loss), way), way) for way in (up, not up))
    power = exponential(x, up)
    slope = x * power - exponential(other_x, not up) + 1
    return (power - 1 - theta * loss) / (theta * loss**2), slope / (theta * loss) ** 2


def surprise(problem: Problem, up: bool) -> Fraction:
    """log(1/ε)."""
    return rounded(logarithm(1 / problem.epsilon, up), up)


def path_floor(instance: Instance, value: Any) -> tuple[Fraction, Fraction]:
    """The drift g of fact 11, rounded down, and its offset d, rounded up.

    Without a witness, fact 9 serves a portfolio that does not vary.
    """
    problem, mean = instance.problem, instance.portfolio_mean
    if value is None:
        require(instance.variance == 0, "a portfolio that varies needs a theta")
        return mean - problem.steepest * mean**2 / 2, Fraction(0)
    point = record(value, "a tilt", ("theta", "mean"))
    theta, least = number(point["theta"], "theta"), number(point["mean"], "a tilt's mean")
    room = mean - least
    require(room * abs(room) >= problem.delta1 * instance.variance, "a tilt's mean is too high")
    second = least**2 + problem.delta2 * instance.variance
    return least - tilt(problem, theta, True)[0] * second, surprise(problem, True) / theta


def promised(instance: Instance, name: str, claim: Any, witness: Any) -> str:
    """Require that the path's floor keeps the promise, and return it in words."""
    fields, words = PROMISES[name]
    given = record(claim, name, ("value", *fields))
    value, *terms = (number(given[field], field) for field in ("value", *fields))
    (drift, dip), horizon = path_floor(instance, witness), instance.problem.horizon
    kept = instance.problem.trading.kept(instance.weights, False)
    if name == "lowest_wealth":
        most = kept * min(exponential(min(drift, drift * horizon) - dip, False), Fraction(1))
    elif name == "withdrawal":
        require(terms[0] > -1, "inflation is not above -1")
        rate = rounded(logarithm(1 + terms[0], True), True) - drift
        costliest = max(rate, rate * horizon)
        most = kept * exponential(-dip - costliest, False) / geometric_sum(abs(rate), horizon, True)
    else:
        require(min(terms) >= 0, "start or payment is negative")
        earliest = exponential(max(drift, Fraction(0)) * (horizon - 1) - dip, False)
        paid_in = earliest * geometric_sum(abs(drift), horizon, False)
        most = dot(terms, [kept * exponential(drift * horizon - dip, False), paid_in])
    require(value <= most, f"the promise {name} is not shown")
    return words.format(**given)


def chords(problem: Problem, thetas: Vector) -> list[tuple[Fraction, Fraction]]:
    """The intercepts and slopes of lines, of which one is below φ at every q ≥ 0.

    A line α + βθ below h shows that φ(q) ≥ αq + 2√(βq·log(1/ε)/T), which is rational at the knot.
    """
    rate, knots = surprise(problem, False) / problem.horizon, [(Fraction(0), Fraction(0))]
    for theta in thetas:
        height, slope = tilt(problem, theta, False)
        require(slope > 0, "a knot's theta is too small")
        second = rate / (slope * theta**2)
        charge_fractions(8, longest([second, height]), longest([second, height]))
        require(second > knots[-1][0], "the thetas of the knots do not fall")
        intercept = height - tilt(problem, theta, True)[1] * theta
        knots.append((second, intercept * second + 2 * rate / theta))
    slopes = [(b - a) / (q - p) for (p, a), (q, b) in pairwise(knots)] + [problem.flattest / 2]
    require(min(slopes) > 0, "a chord does not rise")
    return [(height - h * q, h) for (q, height), h in zip(knots, slopes, strict=True)]


def drift_bound(problem: Problem, weights: Vector, curvature: Fraction, value: Any) -> Fraction:
    """Above g + log(1 − C)/T at this h: for the weights, or for all feasible ones."""
    prices = [] if problem.constraints is None else problem.constraints.multipliers
    dual = record(value, "a piece", ("reward", "anchor", *prices))
    reward = number(dual["reward"], "reward")
    require(reward >= 0, "reward is negative")
    anchor = vector(dual["anchor"], "anchor", len(problem.mean))
    exposure = problem.cov.times(anchor)
    variance = dot(exposure, anchor)
    bits = longest([variance, curvature, reward, problem.delta1, problem.delta2])
    charge_fractions(12, bits, bits)
    excess = root(variance, True) - reward * root(problem.delta1, False)
    height = ((1 - reward) ** 2 + max(excess, Fraction(0)) ** 2 / problem.delta2) / (4 * curvature)
    slope = difference(scaled(reward, problem.mean), exposure)
    slope += [reward * rate for rate in problem.cash]
    if problem.constraints is None:
        return height + dot(slope, weights) + problem.trading.drag(weights, True)
    return height + problem.constraints.bound(slope, dual)


def exponential_ceiling(problem: Problem, weights: Vector, value: Any) -> Fraction:
    """Above g − d/T, net of the cost, at every θ."""
    given = record(value, "witness.ceiling", ("thetas", "pieces"))
    count = len(items(given["thetas"], "thetas", None))
    require(count <= MOST_KNOTS, f"there are over {MOST_KNOTS} knots")
    lines = chords(problem, vector(given["thetas"], "thetas", count))
    pieces = items(given["pieces"], "pieces", len(lines))
    steps = problem.watch(range(len(lines)), "checking the upper bound")
    return max(drift_bound(problem, weights, lines[i][1], pieces[i]) - lines[i][0] for i in steps)


# Plans: facts 16 and 17. A value counts 2⁻⁶⁴ of its step's scale, and a mass counts 2⁻¹²⁸.

VALUE_BITS, MASS_BITS = 64, 128
PLAN = (
    "with probability at least {probability}, an account that starts with {start}, receives the "
    "flows in the file and pays {amount} times the spending in the file never falls below 0 "
    "up to period {horizon}"
)
Atoms = list[tuple[int, int]]
# The gross returns, each with its mass.
Crash = list[tuple[Fraction, int]]


def fixed_point(value: Fraction, up: bool) -> int:
    """`value` in multiples of 2⁻⁶⁴. The limit keeps all of a chain's integers short."""
    require(abs(value) < 2**128, "a plan's scales do not suit its sums")
    return int((ceil if up else floor)(value * 2**VALUE_BITS))


def crash_distribution(instance: Instance, mean: Fraction) -> Crash:
    """Its other return, and that return's mass, are rounded down."""
    problem, spare = instance.problem, instance.portfolio_mean - mean
    require(spare * abs(spare) >= problem.delta1 * instance.variance, "a plan's mean is too high")
    lowest = 1 - (problem.max_loss or ZERO)
    room, calm, rise = 1 + mean - lowest, 0, ZERO
    if room > 0:
        second = room**2 + problem.delta2 * instance.variance
        calm, rise = floor(room**2 / second * 2**MASS_BITS), min(second / room, Fraction(2**64))
    values = (Fraction(fixed_point(x, False), 2**VALUE_BITS) for x in (lowest, lowest + rise))
    return list(zip(values, (2**MASS_BITS - calm, calm), strict=True))


def merged(atoms: Atoms, grid: list[int]) -> Atoms:
    """At most two atoms for each cell, by fact 16. The masses come in with twice the bits."""
    edges = [min(0, min(atoms)[0]), *grid]
    require(edges[0] > -(2**128), "a plan's debt outgrows its scales")
    masses, firsts, seconds = ([0] * len(edges) for _ in range(3))
    for value, mass in atoms:
        cell = bisect_right(grid, value)
        height = (value if cell < len(grid) else grid[-1]) - edges[cell]
        masses[cell] += mass
        firsts[cell] += (moment := mass * height)
        seconds[cell] += moment * height
    result = []
    for edge, mass, first, second in zip(edges, masses, firsts, seconds, strict=True):
        upper = first and first * first // second >> MASS_BITS
        # The lowest edge stays even without mass, so that it does not depend on the rounding.
        if (rest := -(-mass >> MASS_BITS) - upper) or edge <= 0:
            result.append((edge, rest))
        if upper:
            result.append((edge + second // first, upper))
    return result


def run_chain(
    value: Any, steps: list[tuple[Fraction, Fraction]], crash: Crash, stops: list[int]
) -> list[tuple[Atoms, Fraction]]:
    """The atoms of v ← xv/(1 + bv) + c from v = 0, with their scale, after each step in `stops`.

    `steps` holds b and c. No chain has both a b > 0 and a negative value.
    """
    given = record(value, "a chain", ("grid", "scales"))
    scales = vector(given["scales"], "scales", len(steps))
    edges = vector(given["grid"], "grid", None)
    require(all(scale > 0 for scale in scales), "a scale is not positive")
    is_rising = all(a < b for a, b in pairwise([Fraction(1, 2**60), *edges, Fraction(2**60)]))
    require(is_rising and bool(edges), "a grid does not rise from above 2^-60 to below 2^60")
    bits = longest(scales) + longest(*steps)
    charge_fractions(16 * len(steps) + 4 * len(edges), bits, bits)
    charge(len(steps) * (len(edges) + 1), 2700, 2700)
    grid, wanted = [fixed_point(edge, False) for edge in edges], set(stops)
    atoms, before, found, one = [(0, 2**MASS_BITS)], ZERO, [], 2 ** (2 * VALUE_BITS)
    for step, ((drawn, added), scale) in enumerate(zip(steps, scales, strict=True)):
        bend, shift = fixed_point(drawn * before, True), fixed_point(added / scale, False)
        moved: Atoms = []
        for gross, odds in crash:
            slope = fixed_point(gross * before / scale, False)
            if bend:
                slope <<= VALUE_BITS
                moved += [(slope * v // (one + bend * v) + shift, odds * m) for v, m in atoms]
            else:
                # A debt takes the slope rounded up.
                moved += [
                    (((slope + (v < 0)) * v >> VALUE_BITS) + shift, odds * m) for v, m in atoms
                ]
        atoms, before = merged(moved, grid), scale
        if step in wanted:
            found.append((atoms, scale))
    return found


def window_bound(
    balance: tuple[Atoms, Fraction], share: tuple[Atoms, Fraction], threshold: Fraction
) -> Fraction:
    """Above E(K − Wy)₊²/(K − 1)²."""
    require(threshold > 1, "a threshold is not above 1")
    (balances, scale), (shares, other_scale) = balance, share
    bits = longest([scale]) + longest([other_scale]) + longest([threshold])
    charge_fractions(20, 2 * bits, 2 * bits)
    charge(len(balances) * len(shares), 500, 500)
    level = fixed_point(threshold / (scale * other_scale), True) << VALUE_BITS
    shortfall = sum(
        mass * sum(m * (level - w * y) ** 2 for y, m in shares if w * y < level)
        for w, mass in balances
    )
    unit = scale * other_scale / (threshold - 1) / 2 ** (2 * VALUE_BITS + MASS_BITS)
    return rounded(shortfall * unit**2, True)


def planned(instance: Instance, claim: Any, witness: Any) -> str:
    """Require that the account never runs out with the plan's probability, and say so."""
    problem, horizon = instance.problem, instance.problem.horizon
    given = record(claim, "claim.plan", ("start", "flows", "spending", "amount", "probability"))
    shown = record(witness, "witness.plan", ("mean", "balances", "windows"))
    start, amount, chance = (number(given[key], key) for key in ("start", "amount", "probability"))
    require(start >= 0, "a plan's start is negative")
    require(0 < chance <= 1, "a plan's probability is not in (0, 1]")
    flows, spending = (vector(given[key], key, horizon) for key in ("flows", "spending"))
    net = [problem.trading.kept(instance.weights, False) * start]
    net += difference(flows, scaled(amount, spending))

    windows, covered = [], [0]
    for each in items(shown["windows"], "windows", None):
        windows.append(record(each, "a window", ("first", "last", "threshold", "shares")))
        first, last = each["first"], each["last"]
        require(type(first) is type(last) is int, "a window's ends are not integers")
        require(covered[-1] < first <= last <= horizon, "the windows are not in order")
        require(net[last] < 0, "a window does not end with an outflow")
        covered += range(first, last + 1)
    outflows = {t for t, flow in enumerate(net) if flow < 0}
    require(outflows <= set(covered), "an outflow lies in no window")

    crash = crash_distribution(instance, number(shown["mean"], "a plan's mean"))
    stops = [window["first"] - 1 for window in windows]
    paid = [(ZERO, flow) for flow in net[: max(stops, default=-1) + 1]]
    ruin = ZERO
    for window, balance in zip(
        windows, run_chain(shown["balances"], paid, crash, stops), strict=True
    ):
        *earlier, final = net[window["first"] : window["last"] + 1]
        steps = [(ZERO, -1 / final), (ZERO, ZERO)]
        steps += [(max(-flow, ZERO), ZERO) for flow in reversed(earlier)]
        [share] = run_chain(window["shares"], steps, crash, [len(steps) - 1])
        ruin += window_bound(balance, share, number(window["threshold"], "threshold"))
    require(ruin <= 1 - chance, "the plan's promise is not shown at its probability")
    return PLAN.format(horizon=horizon, **given)


def check(document: Any, watch: Watch = unwatched, cov: Covariance | None = None) -> Verdict:
    """Return what a parsed certificate shows, or raise RejectedError.

    Whoever has just read this same document's covariance may pass it, to save reading it twice.
    """
    with work_limit(written_size(document)):
        return checked(document, watch, cov)


def checked(document: Any, watch: Watch, cov: Covariance | None) -> Verdict:
    charge(1000, 3000, 3000)  # the steps that every file takes
    version = document.get("format") if type(document) is dict else None
    require(type(version) is int and version in FORMATS, "this checker reads formats 1 to 3 only")
    parts = record(document, "the file", ("format", "problem", "claim", "witness", "provenance"))
    require(type(parts["provenance"]) is dict, "provenance is not an object")
    texts(parts.pop("provenance"), MOST_NESTING - 1)
    cov = cov or covariance(parts["problem"], watch)
    unread = {key: part for key, part in parts["problem"].items() if key not in ("cov", "factors")}
    length = digits(parts | {"problem": unread}, "the file", MOST_DIGITS, cov.tables)
    problem = Problem(parts["problem"], watch, cov)
    plan = present(parts["claim"], ["plan"] if problem.independent else [])
    is_its_format = version == (3 if plan else format_of(parts["problem"]))
    require(is_its_format, "the problem's fields are of another format")
    extras = ("promises", "ceiling") if problem.independent else ()
    claim = record(parts["claim"], "claim", ("weights", "lower", "upper", *extras[:1], *plan))
    weights = vector(claim["weights"], "weights", problem.size)
    lower, upper = number(claim["lower"], "claim.lower"), number(claim["upper"], "claim.upper")

    witness = record(parts["witness"], "witness", ("program", "primal", "dual", *extras, *plan))
    usable = [name for name, program in PROGRAMS.items() if problem.model in program.models]
    name = witness["program"]
    require(type(name) is str and name in usable, f"witness.program must be one of {usable}")
    most = MOST_ORDER_TIMES_DIGITS // block_orders(PROGRAMS[name], problem)[-1]
    require(length <= most, f"the numbers of a program of this order need over {most} digits")
    problem.cov.require_definite(watch)
    instance = Instance(problem, PROGRAMS[name], weights)

    if problem.max_loss is not None:
        room = instance.portfolio_mean + problem.max_loss
        require(room > 0 or room == instance.variance == 0, "the mean contradicts max_loss")
        is_possible = (1 - problem.ratio) * instance.variance <= (problem.horizon - 1) * room**2
        require(is_possible or problem.model != "moments", "variance_ratio contradicts max_loss")
    if problem.constraints is not None:
        problem.constraints.require_met(weights)
    before_cost = lower - problem.trading.drag(weights, False)
    if problem.independent and present(witness["primal"], ["theta"]):
        drift, dip = path_floor(instance, witness["primal"])
        require(
            before_cost <= drift - dip / problem.horizon, "claim.lower is not shown by the tilt"
        )
    else:
        check_lower(instance, witness["primal"], before_cost)
    bound, promises = upper_bound(instance, witness["dual"]), []
    if problem.independent:
        bound = max(bound, exponential_ceiling(problem, weights, witness["ceiling"]))
        names = present(claim["promises"], list(PROMISES))
        made, kept = (record(part["promises"], "promises", names) for part in (claim, witness))
        promises = [promised(instance, name, made[name], kept[name]) for name in names]
    if plan:
        promises.append(planned(instance, claim["plan"], witness["plan"]))
    require(bound <= upper, "claim.upper is not shown: it is below the dual point's bound")
    constrained = problem.constraints is not None
    optimal = constrained and upper - lower <= allowed_gap(problem.horizon)
    setting = (problem.horizon, problem.epsilon, problem.model, problem.max_loss)
    words = (problem.dependence, problem.assumptions + remainder_in_words(weights), tuple(promises))
    moments = (instance.portfolio_mean, instance.variance)
    return Verdict(lower, upper, optimal, constrained, *setting, *words, *moments)


def format_of(problem: Any) -> int:
    return 2 if present(problem, NEW_FIELDS) else 1


def contents(path: str | Path) -> bytes:
    with Path(path).open("rb") as file:
        return b"".join(file.read(2**20) for _ in range(MOST_MEBIBYTES + 1))


def read(path: str | Path) -> object:
    return parse(contents(path))


def decimal(value: Fraction, places: int, *, up: bool) -> str:
    """`value` rounded down or up, so that a printed bound is still a bound."""
    scaled = (ceil if up else floor)(value * 10**places)
    whole, part = divmod(abs(scaled), 10**places)
    return f"{'-' * (scaled < 0)}{whole}.{part:0{places}}"


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -I -S checker.py FILE", file=sys.stderr)
        return 2
    try:
        verdict = check(read(arguments[0]))
    except OSError as error:
        print(f"cannot read the certificate: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("cannot check the certificate: there is not enough memory", file=sys.stderr)
        return 2
    except RejectedError as error:
        print(f"REJECTED: {error}", file=sys.stderr)
        return 1
    growth = "quadratic" if verdict.max_loss is None else f"real, if max_loss = {verdict.max_loss}"
    setting = f"model: {verdict.model}; horizon: {verdict.horizon}; epsilon: {verdict.epsilon}"
    scope = "any feasible weights" if verdict.constrained else "the stated weights"
    sharp = verdict.max_loss is None and verdict.model != "ellipsoidal-support"
    bounded = "the guarantee of" if sharp else "what this method can show for"
    print(f"CERTIFIED ({setting}; growth rate: {growth})")
    print("lower", decimal(verdict.lower, 40, up=False), "on the guarantee of the stated weights")
    print("upper", decimal(verdict.upper, 40, up=True), "on", bounded, scope)
    if verdict.constrained:
        best = "optimal" if sharp else "optimal for this method"
        shown = f"{best}: the gap is at most" if verdict.optimal else "NOT shown optimal: gap over"
        print(shown, allowed_gap(verdict.horizon))
    for promise in verdict.promises:
        print(promise if promise.startswith("with ") else f"with the same probability, {promise}")
    print(*(f"assuming that {assumption}" for assumption in verdict.assumptions), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
