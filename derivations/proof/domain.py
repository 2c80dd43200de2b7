"""A set of assumptions on real symbols, and the identities and signs that follow from it.

Each assumption is solved for one symbol that was free until then: under 1 − m > 0, the symbol m
is 1 minus a positive unknown. A polynomial in such unknowns has the sign of its coefficients,
if they agree. Every division and every square root is checked as it is met.
"""

from dataclasses import dataclass
from functools import reduce

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from derivations.proof import signs
from derivations.proof.errors import ProofError
from derivations.proof.normal_form import Algebra, Quotient
from derivations.proof.signs import Signs

_SIGNS_OF_GAP = {
    ">": signs.POSITIVE,
    ">=": signs.NONNEGATIVE,
    "<": signs.NEGATIVE,
    "<=": signs.NONPOSITIVE,
    "==": signs.ZERO,
    "!=": signs.NONZERO,
}


def side_condition(exponent: sympy.Rational) -> str | None:
    """How the base must compare with 0 for a whole or half power to be defined."""
    if exponent.q == 2:
        return ">" if exponent < 0 else ">="
    return "!=" if exponent < 0 else None


@dataclass(frozen=True)
class _Slack:
    meaning: Expr
    signs: Signs


class Domain:
    """The set of points at which claims must hold. It starts as all real values of the symbols."""

    def __init__(self) -> None:
        self.assumptions: tuple[Relational, ...] = ()
        self._definitions: dict[Symbol, Expr] = {}
        self._slacks: dict[Symbol, _Slack] = {}
        self._divisors: tuple[Expr, ...] = ()
        self._algebra = Algebra()
        self._normal_forms: dict[Expr, Quotient] = {}

    def where(self, relation: Relational, solving: Symbol | None = None) -> "Domain":
        """Assume `relation`, which is linear in `solving` (by default, its left side)."""
        if not isinstance(relation, Relational):
            raise ProofError(f"SymPy has already decided this assumption: it is {relation}.")
        symbol = relation.lhs if solving is None else solving
        gap, possible = relation.lhs - relation.rhs, _SIGNS_OF_GAP[relation.rel_op]
        slope = gap.diff(symbol)
        if slope.has(symbol):
            raise ProofError(f"{relation} is not linear in {symbol}.")
        self.require(slope, signs.NONZERO)
        narrower = self._with(relation)
        slack = sympy.S.Zero if possible == signs.ZERO else narrower._slack(gap, possible)
        narrower._define(symbol, (slack - gap.subs(symbol, 0)) / slope)
        # A constant slope does not rule out a jump.
        narrower.require_equal(gap, slack)
        return narrower

    def between(self, low: Expr, symbol: Symbol, high: Expr) -> "Domain":
        """Assume low < symbol < high."""
        self.require(sympy.S(high - low), signs.POSITIVE)
        narrower = self._with(sympy.Lt(low, symbol), sympy.Lt(symbol, high))
        odds = narrower._slack((symbol - low) / (high - symbol), signs.POSITIVE)
        narrower._define(symbol, (low + high * odds) / (1 + odds))
        return narrower

    def excluding(self, divisor: Expr) -> "Domain":
        """Leave out the points at which `divisor` is zero."""
        self._require_generically_nonzero(divisor)
        narrower = self._with(sympy.Ne(divisor, 0))
        narrower._divisors += (divisor,)
        return narrower

    def require_equal(self, left: Expr, right: Expr) -> None:
        # The sides are normalised apart, so that no side condition cancels between them.
        residual = self._algebra.add(self._normal_form(left), self._normal_form(-right))
        if residual.numerator:
            raise ProofError(f"The residual is {self._algebra.expression(residual)}, not 0.")

    def require(self, value: Expr, wanted: Signs) -> None:
        """Show that `value` is defined and has one of the `wanted` signs."""
        form = self._normal_form(value)
        if not self._signs(value) <= wanted:
            relation = next(name for name, gap in _SIGNS_OF_GAP.items() if gap == wanted)
            residual = self._algebra.expression(form)
            raise ProofError(f"Cannot show that {value} {relation} 0. The residual is {residual}.")

    def require_defined(self, base: Expr, exponent: sympy.Rational) -> None:
        """Show the side condition of a whole or half power."""
        if condition := side_condition(exponent):
            self.require(base, _SIGNS_OF_GAP[condition])

    def require_free(self, symbol: Symbol) -> None:
        """Show that `symbol` may take any real value, whatever the other symbols are."""
        if any(relation.has(symbol) for relation in self.assumptions):
            raise ProofError(f"{symbol} is not free: an assumption involves it.")

    def copy(self) -> "Domain":
        """The same domain, without the unknowns that earlier claims brought in."""
        return self._with()

    def _with(self, *assumptions: Relational) -> "Domain":
        narrower = Domain()
        narrower.assumptions = self.assumptions + assumptions
        narrower._definitions = dict(self._definitions)
        narrower._slacks = dict(self._slacks)
        narrower._divisors = self._divisors
        return narrower

    def _slack(self, meaning: Expr, possible: Signs) -> Symbol:
        slack = sympy.Dummy()
        self._slacks[slack] = _Slack(meaning, possible)
        return slack

    def _define(self, symbol: Symbol, value: Expr) -> None:
        if not symbol.is_Symbol or symbol in self._definitions or self._depends(value, symbol):
            raise ProofError(f"Cannot solve for {symbol}: it is not a free symbol.")
        self._definitions[symbol] = value
        self._normal_form(symbol)
        for divisor in self._divisors:
            self._require_generically_nonzero(divisor)

    def _require_generically_nonzero(self, divisor: Expr) -> None:
        # Otherwise excluding its zeros could leave an empty domain, on which anything holds.
        if not self._algebra.is_generically_nonzero(self._normal_form(divisor)):
            raise ProofError(f"{divisor} may be zero on the whole domain.")

    def _depends(self, value: Expr, symbol: Symbol) -> bool:
        return any(
            part == symbol or self._depends(self._definitions.get(part, sympy.S.Zero), symbol)
            for part in value.free_symbols
        )

    def _signs(self, value: Expr) -> Signs:
        """The signs that the shape of `value` allows, narrowed by its normal form if need be."""
        possible = signs.NONZERO if value in self._divisors else signs.UNKNOWN
        if value.is_Add:
            possible &= signs.of_sum(self._signs(term) for term in value.args)
        elif value.is_Mul:
            possible &= signs.of_product(self._signs(factor) for factor in value.args)
        elif value.is_Pow:
            base = self._signs(value.base)
            root = base if value.exp.q == 1 else base & signs.NONNEGATIVE
            possible &= signs.of_power(root, value.exp.p)
        if len(possible) > 1:
            possible &= self._algebra.signs(self._normal_form(value))
        return possible

    def _normal_form(self, value: Expr) -> Quotient:
        if value not in self._normal_forms:
            self._normal_forms[value] = self._normalise(value)
        return self._normal_forms[value]

    def _normalise(self, value: Expr) -> Quotient:
        algebra = self._algebra
        if value.is_Rational:
            return algebra.constant(value)
        if value.is_Symbol and value.assumptions0 != {"commutative": True}:
            raise ProofError(f"{value} has assumptions that SymPy uses unseen. State them here.")
        if value in self._definitions:
            return self._normal_form(self._definitions[value])
        if value.is_Symbol:
            slack = self._slacks.get(value, _Slack(value, signs.UNKNOWN))
            return algebra.unknown(slack.meaning, slack.signs)
        if value.is_Add or value.is_Mul:
            combine = algebra.add if value.is_Add else algebra.multiply
            return reduce(combine, map(self._normal_form, value.args))
        if value.is_Pow and value.exp.is_Rational and value.exp.q <= 2:
            base = self._normal_form(value.base)
            self.require_defined(value.base, value.exp)
            if value.exp.q == 2:
                base = algebra.square_root(base)
            return algebra.power(base, value.exp.p)
        raise ProofError(f"{value} is not built from rationals, arithmetic and square roots.")
