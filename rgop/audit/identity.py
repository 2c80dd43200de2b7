"""Showing with SymPy's polynomial arithmetic that a formula is identical to a generated one.

Both become ratios of polynomials, in the arguments and in one new variable for each distinct root,
logarithm or other function. They are identical if the difference's numerator vanishes once the
roots' squares are replaced. Work is counted, so the answer is the same on every machine.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from rgop import symbolic
from rgop.audit.expressions import Tree, from_sympy
from rgop.audit.quantities import Quantity

# A numerator and a denominator.
_Ratio: TypeAlias = tuple[Any, Any]
# In products of two terms. It is about half a second.
_MOST_WORK = 400_000
_MOST_FUNCTIONS = 16


class _UndecidedError(Exception):
    """The algebra needs more than it is allowed."""


def is_identical(tree: Tree, quantity: Quantity) -> bool:
    """True only if the two are equal wherever both are defined. False shows nothing."""
    ours = from_sympy(getattr(symbolic, quantity.name), quantity.arguments)
    algebra = _Algebra(quantity.arguments)
    try:
        return tree == ours or algebra.equal(algebra.ratio(tree), algebra.ratio(ours))
    except _UndecidedError:
        return False


class _Algebra:
    def __init__(self, arguments: Sequence[str]) -> None:
        self.ring, *variables = sympy.ring(f"x:{len(arguments) + _MOST_FUNCTIONS}", sympy.ZZ)
        self.arguments = named = dict(zip(arguments, variables, strict=False))
        self.unused = variables[len(arguments) :]
        self.one, self.work = (self.ring.one, self.ring.one), 0
        self.functions: list[tuple[str, Sequence[_Ratio], _Ratio]] = []
        self.squares: list[tuple[int, Any]] = []
        # The factors that are never negative, and so can be taken out of a root or a logarithm.
        self.factors = [self.ring(prime) for prime in (2, 3, 5)]
        self.factors += [x for name, x in named.items() if getattr(symbolic, name).is_nonnegative]
        self.factors += [1 - named[name] for name in ("epsilon", "max_loss") if name in named]
        self.factors += [named[name] - 1 for name in ("horizon",) if name in named]

    def charge(self, work: int) -> None:
        self.work += work + 10
        if self.work > _MOST_WORK:
            raise _UndecidedError

    def times(self, a: Any, b: Any) -> Any:
        """The product of two polynomials, with no root left squared."""
        bits = sum(max((int(c).bit_length() for c in x.values()), default=0) for x in (a, b))
        self.charge(len(a) * len(b) * (1 + bits // 500) ** 2)
        product = a * b
        for place, square in reversed(self.squares):
            if high := {powers: c for powers, c in product.items() if powers[place] > 1}:
                lower = {(*x[:place], x[place] - 2, *x[place + 1 :]): c for x, c in high.items()}
                product += self.times(self.ring(lower), square) - self.ring(high)
        return product

    def multiply(self, a: _Ratio, b: _Ratio) -> _Ratio:
        return self.times(a[0], b[0]), self.times(a[1], b[1])

    def add(self, a: _Ratio, b: _Ratio) -> _Ratio:
        self.charge(len(a[0]) + len(b[0]))
        if a[1] == b[1]:
            return a[0] + b[0], a[1]
        return self.times(a[0], b[1]) + self.times(b[0], a[1]), self.times(a[1], b[1])

    def equal(self, a: _Ratio, b: _Ratio) -> bool:
        numerator, denominator = self.add(a, (-b[0], b[1]))
        return bool(denominator) and not numerator

    def power(self, base: _Ratio, count: int) -> _Ratio:
        if count < 0 and not base[0]:
            raise _UndecidedError
        result = self.one
        for _ in range(abs(count)):
            result = self.multiply(result, base if count > 0 else (base[1], base[0]))
        return result

    def ratio(self, tree: Tree) -> _Ratio:
        if isinstance(tree, str):
            return self.arguments[tree], self.ring.one
        if isinstance(tree, Fraction):
            return self.ring(tree.numerator), self.ring(tree.denominator)
        name, operands = tree[0], list(map(self.ratio, tree[1:]))
        if name in ("+", "*"):
            return functools.reduce(self.add if name == "+" else self.multiply, operands)
        if name == "pow":
            base, (above, below) = operands
            if not (above.is_ground and below.is_ground) or 2 * above.LC % below.LC:
                return self.exp(self.multiply(operands[1], self.log(base)))
            halves = int(2 * above.LC // below.LC)
            return (
                self.power(self.sqrt(base), halves) if halves % 2 else self.power(base, halves // 2)
            )
        rules = {"sqrt": self.sqrt, "log": self.log, "exp": self.exp}
        return rules[name](operands[0]) if name in rules else self.function(name, *operands)

    def sqrt(self, value: _Ratio) -> _Ratio:
        roots = (self.power(self.function("sqrt", x), count) for x, count in self.factored(value))
        return functools.reduce(self.multiply, roots, self.one)

    def log(self, value: _Ratio) -> _Ratio:
        terms = (count * self.function("log", x)[0] for x, count in self.factored(value))
        return sum(terms, self.ring.zero), self.ring.one

    def exp(self, value: _Ratio) -> _Ratio:
        if value[0].LC * value[1].LC < 0:
            return self.power(self.function("exp", (-value[0], value[1])), -1)
        return self.function("exp", value)

    def factored(self, value: _Ratio) -> list[tuple[_Ratio, int]]:
        """The known factors with their multiplicities, and what is left."""
        parts, found = list(value), []
        for factor in self.factors:
            count = 0
            for side, sign in enumerate((1, -1)):
                while part := parts[side]:
                    self.charge(len(part) ** 2 * (1 + max(map(sum, part))))
                    quotient, remainder = part.div(factor)
                    if remainder:
                        break
                    parts[side], count = quotient, count + sign
            if count:
                found.append(((factor, self.ring.one), count))
        rest = parts[0], parts[1]
        return found if self.equal(rest, self.one) else [*found, (rest, 1)]

    def function(self, name: str, *operands: _Ratio) -> _Ratio:
        """The variable that stands for this function of these operands."""
        for known, others, value in self.functions:
            if (known, len(others)) == (name, len(operands)) and all(
                map(self.equal, operands, others)
            ):
                return value
        if not self.unused:
            raise _UndecidedError
        variable, below = self.unused.pop(0), self.ring.one
        if name == "sqrt":
            # The variable is the root times its operand's denominator: its square is a polynomial.
            below = operands[0][1]
            self.squares.append((self.ring.index(variable), self.times(*operands[0])))
        self.functions.append((name, operands, (variable, below)))
        return variable, below
