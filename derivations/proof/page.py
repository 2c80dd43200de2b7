"""A derivation's page: its prose, its checked claims and the formulas that it exports."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from derivations.proof import signs
from derivations.proof.domain import Domain, side_condition
from derivations.proof.errors import ProofError
from derivations.proof.matrices import Matrix, require_same_shape
from derivations.proof.signs import Signs


@dataclass(frozen=True)
class Prose:
    """Text. If `unchecked`, it is a step of the argument that the machine does not check."""

    text: str
    unchecked: bool


@dataclass(frozen=True)
class Claim:
    """A checked statement: on `domain`, all of `left` are equal and in `relation` to `right`.

    SymPy evaluates the left side as it is typed. So `label` may end in its name, between dollar
    signs, as in "The slope: $f′(0)$".
    """

    label: str
    domain: Domain
    left: Sequence[Expr | Matrix]
    relation: str
    right: Expr | Matrix
    routine: bool
    # If there are any, the relation holds exactly where one of these symbols has its value.
    solutions: Sequence[tuple[Symbol, Expr]] = ()


@dataclass(frozen=True)
class Formula:
    """A function to generate: `steps` are named in order, and then `result` is `value`."""

    name: str
    summary: str
    arguments: Sequence[Symbol]
    steps: Mapping[Symbol, Expr]
    result: Expr
    value: Expr
    domain: Domain
    ours: bool = False


@dataclass
class Page:
    """One derivation. `problem` defines what is asked, and `statement` is the answer."""

    title: str
    problem: str = field(default="", kw_only=True)
    statement: str
    entries: list[Prose | Claim | Formula] = field(default_factory=list)
    side_conditions: set[Relational] = field(default_factory=set)

    @property
    def claims(self) -> list[Claim]:
        return [entry for entry in self.entries if isinstance(entry, Claim)]

    @property
    def formulas(self) -> list[Formula]:
        return [entry for entry in self.entries if isinstance(entry, Formula)]

    def say(self, text: str) -> None:
        """Define a name or introduce the next claims. A step of the argument is `by_hand`."""
        self.entries.append(Prose(text, unchecked=False))

    def by_hand(self, text: str) -> None:
        """Record a standard fact or a step of logic that no claim checks."""
        self.entries.append(Prose(text, unchecked=True))

    def given(self, domain: Domain | None = None) -> "Claims":
        """Start stating claims under the assumptions of `domain`, or under none."""
        return Claims(self, domain.copy() if domain else Domain())


@dataclass(frozen=True)
class Claims:
    """Checks claims at every point of `domain`, and records them on `page`."""

    page: Page
    domain: Domain
    folded: bool = False

    @property
    def routine(self) -> "Claims":
        """A copy whose claims the document folds away as routine checks."""
        return replace(self, folded=True)

    def where(self, relation: Relational, solving: Symbol | None = None) -> "Claims":
        return replace(self, domain=self.domain.where(relation, solving))

    def between(self, low: Expr, symbol: Symbol, high: Expr) -> "Claims":
        return replace(self, domain=self.domain.between(low, symbol, high))

    def excluding(self, divisor: Expr) -> "Claims":
        return replace(self, domain=self.domain.excluding(divisor))

    def equal(self, label: str, derived: Expr, stated: Expr) -> Expr:
        """Check that two scalars are equal, and return `stated`."""
        derived, stated = _exact(derived), _exact(stated)
        with self._checking(label):
            self._require_equal(derived, stated)
        self._record(label, [derived], "=", stated)
        return stated

    def vanish(self, label: str, values: Iterable[Expr]) -> None:
        """Check that each of several scalars is zero."""
        with self._checking(label):
            if not (values := list(values)):
                raise ProofError("There is nothing to check.")
            for value in values:
                self._require_equal(_exact(value), sympy.S.Zero)
        self._record(label, [_exact(value) for value in values], "=", sympy.S.Zero)

    def same(self, label: str, derived: Matrix, stated: Matrix) -> Matrix:
        """Check that two matrices are equal, and return `stated`."""
        with self._checking(label):
            require_same_shape(derived, stated)
            for place in derived.terms | stated.terms:
                sides = (side.terms.get(place, sympy.S.Zero) for side in (derived, stated))
                self._require_equal(*sides)
        self._record(label, [derived], "=", stated)
        return stated

    def positive(self, label: str, value: Expr, form: Expr | None = None) -> None:
        """Check value > 0, through an equal `form` whose factors or terms show it, if given."""
        self._signed(label, value, form, ">", signs.POSITIVE)

    def nonnegative(self, label: str, value: Expr, form: Expr | None = None) -> None:
        self._signed(label, value, form, ">=", signs.NONNEGATIVE)

    def negative(self, label: str, value: Expr, form: Expr | None = None) -> None:
        self._signed(label, value, form, "<", signs.NEGATIVE)

    def nonpositive(self, label: str, value: Expr, form: Expr | None = None) -> None:
        self._signed(label, value, form, "<=", signs.NONPOSITIVE)

    def solve(self, label: str, equation: Expr, unknown: Symbol) -> Expr:
        """The only solution of `equation` = 0, which is linear in `unknown`."""
        slope = sympy.factor(equation.diff(unknown))
        solution = sympy.factor(-equation.subs(unknown, 0) / slope)
        with self._checking(label):
            self.domain.require_free(unknown)
            if solution.has(unknown):
                raise ProofError(f"{equation} is not linear in {unknown}.")
            self.domain.require(slope, signs.NONZERO)
            self._require_equal(equation, slope * (unknown - solution))
        self._record(label, [equation], "=", sympy.S.Zero, [(unknown, solution)])
        return solution

    def roots(self, label: str, quadratic: Expr, unknown: Symbol) -> tuple[Expr, Expr]:
        """Both real roots, smaller first, of a quadratic with a positive leading coefficient."""
        a, b, c = (
            sympy.factor(quadratic.diff(unknown, n).subs(unknown, 0) / sympy.factorial(n))
            for n in (2, 1, 0)
        )
        smaller, larger = ((-b + sign * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (-1, 1))
        with self._checking(label):
            self.domain.require_free(unknown)
            self.domain.require(a, signs.POSITIVE)
            self._require_equal(quadratic, a * (unknown - smaller) * (unknown - larger))
        self._record(label, [quadratic], "=", sympy.S.Zero, [(unknown, smaller), (unknown, larger)])
        return smaller, larger

    def export(
        self,
        name: str,
        arguments: Sequence[Symbol],
        summary: str,
        value: Expr,
        result: Expr | None = None,
        steps: Mapping[Symbol, Expr] | None = None,
        *,
        ours: bool = False,
    ) -> None:
        """Generate `value` as a function, computed as `result` after `steps` if they are given.

        `ours` marks a formula that the paper lacks, on the page of one of its results.
        """
        result, steps = value if result is None else result, steps or {}
        substitutions = list(reversed(list(steps.items())))
        with self._checking(name):
            self._require_equal(value, result.subs(substitutions))
            # Substitution can cancel a division or a root that the code would still evaluate.
            for power in sympy.ordered(sympy.Tuple(result, *steps.values()).atoms(sympy.Pow)):
                self.domain.require_defined(power.base.subs(substitutions), power.exp)
        formula = Formula(name, summary, arguments, steps, result, value, self.domain, ours)
        self.page.entries.append(formula)

    def _signed(
        self, label: str, value: Expr, form: Expr | None, relation: str, wanted: Signs
    ) -> None:
        value = _exact(value)
        form = value if form is None else _exact(form)
        with self._checking(label):
            self._require_equal(value, form)
            self.domain.require(form, wanted)
        self._record(label, [value, form], relation, sympy.S.Zero)

    def _record(
        self,
        label: str,
        left: Sequence[Expr | Matrix],
        relation: str,
        right: Expr | Matrix,
        solutions: Sequence[tuple[Symbol, Expr]] = (),
    ) -> None:
        claim = Claim(label, self.domain, left, relation, right, self.folded, solutions)
        self.page.entries.append(claim)

    def _require_equal(self, left: Expr, right: Expr) -> None:
        self.domain.require_equal(left, right)
        for power in left.atoms(sympy.Pow) | right.atoms(sympy.Pow):
            if (condition := side_condition(power.exp)) and not power.base.is_Rational:
                self.page.side_conditions.add(sympy.Rel(power.base, 0, condition, evaluate=False))

    @contextmanager
    def _checking(self, label: str) -> Iterator[None]:
        try:
            yield
        except ProofError as error:
            raise ProofError(f"{self.page.title}: {label}. {error}") from None


def _exact(value: Expr) -> Expr:
    return sympy.sympify(value, strict=True)
