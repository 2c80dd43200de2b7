"""The square roots, Chernoff exponents and multipliers that the checks in Coq take as hints.

Nothing here is trusted: a wrong hint can only make a check fail. Each function returns the Coq
terms to try in turn, first short numbers and then long or exact ones.
"""

from collections.abc import Callable, Iterable
from decimal import Context
from fractions import Fraction
from math import isqrt
from operator import mul
from typing import Any

from derivations.formal import cholesky, terms
from derivations.formal.problem import Factors, Problem, Vector, read_matrix
from rgop.certificate import checker

# Brackets are as narrow as 10⁻⁴⁰, and the checker's own exp and ln are rounded to 10⁻⁷⁰.
_BITS, _SHORT, _LONG = 248, 56, 128
_DIGITS = (_SHORT, _LONG)
_ZERO = Fraction(0)


def covariance(problem: Problem) -> list[str]:
    return [cholesky.hint(problem.cov)]


def lower_bound(problem: Problem, lower: Fraction, primal: Any) -> list[str]:
    if problem.dependence == "independent" and checker.present(primal, ["theta"]):
        return [f"{_precision(problem)} (LowerBound.chernoff {_tilt(primal)})"]
    return [
        f"{_precision(problem)} (LowerBound.chebyshev {_chebyshev(problem, lower, digits)})"
        for digits in _DIGITS
    ]


def promise(problem: Problem, witness: Any) -> list[str]:
    return [f"{_precision(problem)} {_tilt(witness)}"]


def upper_bound_of_weights(problem: Problem) -> list[str]:
    """Hints for the upper bound on given weights: their worst-case tail, in closed form."""
    epsilon, (mean, variance) = problem.epsilon, _portfolio_moments(problem, problem.weights)
    most = problem.delta2 * problem.variance_ratio * (1 - epsilon) / (problem.horizon * epsilon)
    found = []
    for digits in _DIGITS:
        shift = drop = _ZERO
        if variance:
            shift = _square_root(problem.delta1 / variance, digits) * (1 if mean <= 1 else -1)
            limit = _square_root(most / variance, digits)
            best = (1 - mean + shift * variance) * (1 - epsilon) / (epsilon * variance)
            drop = max(-limit, min(best, limit))
        spread = problem.delta2 / epsilon - drop**2 * variance / (1 - epsilon)
        tail = (mean - (shift + drop) * variance, shift, drop, spread)
        found.append(f"{_precision(problem)} {_tail(problem.weights, tail, digits)}")
    return found


def upper_bound(problem: Problem, dual: Any) -> list[str]:
    """Hints for the upper bound: the tail and the multipliers of the dual point of program 21."""
    checker.require(type(dual) is dict, "witness.dual is not an object")

    def field(name: str, default: str | None = None) -> Fraction:
        return checker.number(dual.get(name, default), name)

    anchor = checker.vector(dual.get("anchor"), "anchor", len(problem.weights))
    first, last = checker.items(dual.get("Z"), "Z", 2)
    [[deviation]], [[second, tail_mean], _] = (
        read_matrix(first, "Z", 1, 1),
        read_matrix(last, "Z", 2, 2),
    )
    mean, variance = _portfolio_moments(problem, anchor)
    moved = field("mean_shift", "0")
    parts = (-moved, mean + moved - tail_mean, deviation + second - tail_mean**2)
    tail = (tail_mean, *(part / variance if variance else _ZERO for part in parts))
    budget, rows = (
        field("budget_multiplier"),
        checker.vector(dual.get("row_multipliers"), "multipliers", None),
    )
    trading = [field("cost_multiplier", "1")]
    trading += [field(f"{name}_multiplier", "0") for name in ("turnover", "gross")]
    found = []
    for digits in _DIGITS:
        write = _hint_formatter(digits)
        prices = " ".join([write(budget), terms.listed(rows, write), *map(write, trading)])
        multipliers = f"(Lagrangian.Build_multipliers {prices})"
        found.append(f"{_precision(problem)} {_tail(anchor, tail, digits)} {multipliers}")
    return found


def _tilt(witness: Any) -> str:
    if witness is None:
        return "Chernoff.no_risk"
    given = checker.record(witness, "a tilt", ("theta", "mean"))
    theta, mean = (terms.hexadecimal(checker.number(given[key], key)) for key in ("theta", "mean"))
    return f"(Chernoff.tilt {theta} {mean})"


def _precision(problem: Problem) -> str:
    """The binary places of exp and ln. A long horizon and a small loss limit magnify an error."""
    smallness = int(1 / abs(problem.max_loss)).bit_length() if problem.max_loss else 0
    return f"{_BITS + problem.horizon.bit_length() + 2 * smallness:d}%positive"


def _portfolio_moments(problem: Problem, weights: Vector) -> tuple[Fraction, Fraction]:
    """The mean and the variance of a portfolio's return."""
    mean, cov = _dot([*problem.mean, problem.cash_rate or _ZERO], weights), problem.cov
    if not isinstance(cov, Factors):
        return mean, _dot((_dot(row, weights) for row in cov), weights)
    loads = [_dot(column, weights) for column in zip(*cov.loadings, strict=True)]
    common = _dot((_dot(row, loads) for row in cov.factor_cov), loads)
    return mean, common + _dot(cov.specific_var, (weight**2 for weight in weights))


def _square_root(value: Fraction, digits: int, *, up: bool = False) -> Fraction:
    """The square root: exact if it is rational, and otherwise rounded to about `digits` digits."""
    if value <= 0:
        return _ZERO
    exact = Fraction(isqrt(value.numerator), isqrt(value.denominator))
    if exact**2 == value:
        return exact
    unit = Fraction(10) ** (digits - _exponent(value) // 2)
    return (isqrt(int(value * unit**2)) + up) / unit


def _chebyshev(problem: Problem, lower: Fraction, digits: int) -> str:
    """The radius, and the weight e at which the bound of Chebyshev.v is the closed form."""
    epsilon, (mean, variance) = problem.epsilon, _portfolio_moments(problem, problem.weights)
    radius = _square_root(problem.delta1 * variance, digits, up=True)
    curvature = Fraction(1)
    if (loss := problem.max_loss) and 0 < loss < 1:
        curvature = 2 * (-_logarithm(1 - loss, digits - 2 * _exponent(loss)) - loss) / loss**2
    distance = abs(curvature * mean - 1) + curvature * radius
    noise = curvature**2 * problem.delta2 * variance * problem.variance_ratio / problem.horizon
    if noise:
        weight = _square_root(distance**2 * epsilon * (1 - epsilon) / noise, digits) - epsilon
    else:
        # Without variance the bound only nears the riskless rate as e grows.
        kept = problem.after_cost()
        rate = lower - (_logarithm(kept, digits) / problem.horizon if kept > 0 else 0)
        slack = 1 - 2 * curvature * rate - distance**2
        weight = 2 * distance**2 / slack if slack > 0 else _ZERO
    written = _hint_formatter(digits)(max(weight, _ZERO))
    return f"(Chebyshev.Build_hint {terms.hexadecimal(radius)} {written})"


def _tail(anchor: Vector, numbers: Iterable[Fraction], digits: int) -> str:
    written = " ".join(map(_hint_formatter(digits), numbers))
    return f"(UpperBound.Build_tail {terms.listed(anchor, terms.hexadecimal)} {written})"


def _hint_formatter(digits: int) -> Callable[[Fraction], str]:
    """A formatter of hints. Short ones are rounded towards zero, which keeps a tail feasible."""

    def shortened(value: Fraction) -> str:
        unit = Fraction(10) ** (digits - _exponent(value))
        return terms.hexadecimal(int(value * unit) / unit)

    return shortened if digits == _SHORT else terms.hexadecimal


def _exponent(value: Fraction) -> int:
    """About log₁₀|value|."""
    return (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10


def _logarithm(value: Fraction, digits: int) -> Fraction:
    context = Context(prec=digits + 10)
    return Fraction(context.ln(context.divide(value.numerator, value.denominator)))


def _dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    """The dot product over the shorter vector's length, which leaves out the weight of cash."""
    return sum(map(mul, left, right), _ZERO)
