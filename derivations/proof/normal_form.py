"""Exact arithmetic on quotients of polynomials in real unknowns and square roots.

A square root is one more unknown r, and r² is replaced by its radicand wherever it appears.
A quotient whose numerator is then the zero polynomial is zero wherever it is defined.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import sympy
from sympy import Expr
from sympy.polys.rings import PolyElement

from derivations.proof import signs
from derivations.proof.errors import ProofError
from derivations.proof.signs import Signs

_RING = sympy.ring("x:32", sympy.QQ)[0]


@dataclass(frozen=True)
class Quotient:
    """A polynomial over a product of powers of polynomials, none of which can vanish."""

    numerator: PolyElement
    denominator: Counter[PolyElement]


class Algebra:
    """Arithmetic on quotients, with the unknowns met so far and their possible signs."""

    def __init__(self) -> None:
        self._meanings: list[Expr] = []
        self._signs: list[Signs] = []
        self._roots: dict[PolyElement, int] = {}

    def constant(self, value: sympy.Rational) -> Quotient:
        return Quotient(_RING(value), Counter())

    def unknown(self, meaning: Expr, possible: Signs) -> Quotient:
        """A new unknown. Its `meaning` serves only to word a residual."""
        if len(self._meanings) == _RING.ngens:
            raise ProofError(f"One domain holds at most {_RING.ngens} unknowns and roots.")
        self._meanings.append(meaning)
        self._signs.append(possible)
        return Quotient(_RING.gens[len(self._meanings) - 1], Counter())

    def add(self, left: Quotient, right: Quotient) -> Quotient:
        common = left.denominator | right.denominator
        total = left.numerator * _expand(common - left.denominator)
        total += right.numerator * _expand(common - right.denominator)
        return self._reduce(total, common)

    def multiply(self, left: Quotient, right: Quotient) -> Quotient:
        return self._reduce(left.numerator * right.numerator, left.denominator + right.denominator)

    def power(self, base: Quotient, exponent: int) -> Quotient:
        """A whole power. For a negative one, the caller has shown that `base` is not zero."""
        if exponent < 0:
            constant, factors = _factorise(base.numerator)
            base = self._reduce(_expand(base.denominator).quo_ground(constant), factors)
        result = self.constant(sympy.S.One)
        for _ in range(abs(exponent)):
            result = self.multiply(result, base)
        return result

    def square_root(self, radicand: Quotient) -> Quotient:
        """The square root of a radicand that the caller has shown to be non-negative.

        It is split over the factors of known sign, so that √(xy) and √x·√y have one form.
        """
        if not radicand.numerator:
            return radicand
        constant, factors = _factorise(radicand.numerator)
        factors = factors.copy()
        factors.subtract(radicand.denominator)
        root, rest = self.constant(sympy.S.One), _RING(1 if constant > 0 else -1)
        for prime, count in sympy.factorrat(abs(_RING.domain.to_sympy(constant))).items():
            factors[_RING(prime)] += count
        for factor, count in factors.items():
            possible = self._polynomial_signs(factor)
            if possible <= signs.NONPOSITIVE:
                factor, rest = -factor, rest * (-1) ** (count % 2)
            elif not possible <= signs.NONNEGATIVE:
                if count < 0:
                    raise ProofError(f"The sign of {self._expression(factor)} is not known.")
                rest *= factor**count
                continue
            root = self.multiply(root, self.power(self._root(factor), count))
        # Where the other factors vanish, `rest` may be negative; the root is zero either way.
        if rest != 1 and not self.signs(root) <= signs.NONZERO:
            raise ProofError(f"The sign of {self._expression(rest)} is not known.")
        return root if rest == 1 else self.multiply(root, self._root(rest))

    def signs(self, value: Quotient) -> Signs:
        """The possible signs of `value`, from those of its coefficients and unknowns."""
        divisors = (
            signs.of_power(self._polynomial_signs(factor), -count)
            for factor, count in value.denominator.items()
        )
        return signs.of_product([self._polynomial_signs(value.numerator), *divisors])

    def is_generically_nonzero(self, value: Quotient) -> bool:
        """Whether `value` is generically non-zero: its zeros lie among a non-zero polynomial's.

        Roots may obey relations that the normal form misses, as in √(3 + 2√2) = 1 + √2. So each
        is multiplied away by its conjugate, which keeps every zero.
        """
        norm = value.numerator
        for index in reversed(self._roots.values()):
            if norm.degree(index) > 0:
                root = _RING.gens[index]
                norm = self._reduce(norm * norm.compose(root, -root), Counter()).numerator
        return bool(norm)

    def expression(self, value: Quotient) -> Expr:
        divisors = (self._expression(f) ** count for f, count in value.denominator.items())
        return self._expression(value.numerator) / sympy.Mul(*divisors)

    def _root(self, radicand: PolyElement) -> Quotient:
        if radicand not in self._roots:
            possible = self._polynomial_signs(radicand) & signs.NONNEGATIVE
            self.unknown(sympy.sqrt(self._expression(radicand)), possible)
            self._roots[radicand] = len(self._meanings) - 1
        return Quotient(_RING.gens[self._roots[radicand]], Counter())

    def _reduce(self, numerator: PolyElement, denominator: Counter[PolyElement]) -> Quotient:
        # A radicand holds only earlier roots, so one pass from the last root removes every square.
        for radicand, index in reversed(self._roots.items()):
            if any(powers[index] > 1 for powers in numerator):
                numerator = _replace_square(numerator, index, radicand)
        return Quotient(numerator, denominator if numerator else Counter())

    def _polynomial_signs(self, polynomial: PolyElement) -> Signs:
        return signs.of_sum(
            signs.of_product(
                [
                    signs.POSITIVE if coefficient > 0 else signs.NEGATIVE,
                    *(signs.of_power(self._signs[i], n) for i, n in enumerate(powers) if n),
                ]
            )
            for powers, coefficient in polynomial.items()
        )

    def _expression(self, polynomial: PolyElement) -> Expr:
        return polynomial.as_expr(*self._meanings, *_RING.symbols[len(self._meanings) :])


def _expand(factors: Counter[PolyElement]) -> PolyElement:
    product = _RING.one
    for factor, count in factors.items():
        product *= factor**count
    return product


@cache
def _factorise(polynomial: PolyElement) -> tuple[sympy.QQ, Counter[PolyElement]]:
    used = [x for x, n in zip(_RING.symbols, polynomial.degrees(), strict=True) if n]
    if not used:
        return polynomial.LC, Counter()
    # SymPy factorises densely, so the unused unknowns are dropped first.
    constant, factors = polynomial.set_ring(_RING.clone(symbols=tuple(used))).factor_list()
    return constant, Counter({factor.set_ring(_RING): count for factor, count in factors})


def _replace_square(polynomial: PolyElement, index: int, radicand: PolyElement) -> PolyElement:
    by_squares: dict[int, PolyElement] = {}
    for powers, coefficient in polynomial.items():
        squares, odd = divmod(powers[index], 2)
        part = by_squares.setdefault(squares, _RING.zero)
        part[(*powers[:index], odd, *powers[index + 1 :])] = coefficient
    return sum((part * radicand**squares for squares, part in by_squares.items()), _RING.zero)
