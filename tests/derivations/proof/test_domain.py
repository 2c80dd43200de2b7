import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Eq, Ne, Rational, sqrt

from derivations.proof import signs
from derivations.proof.domain import Domain
from derivations.proof.errors import ProofError

x, y, z = sympy.symbols("x y z")
secretly_positive = sympy.Symbol("p", positive=True)


def positive_x():
    return Domain().where(x > 0)


def unit_x():
    return Domain().between(0, x, 1)


@pytest.mark.parametrize(
    ("domain", "left", "right"),
    [
        (Domain(), (x + y) ** 3, x**3 + 3 * x**2 * y + 3 * x * y**2 + y**3),
        (Domain(), sqrt(8) * sqrt(x**2 + 1) * sqrt(2 * x**2 + 2), 4 * x**2 + 4),
        (positive_x(), sqrt(x**2), x),
        (Domain().where(x < 0), sqrt(x**2), -x),
        (Domain().where(x < 0).where(y < 0), sqrt(x * y), sqrt(-x) * sqrt(-y)),
        (positive_x(), 1 / (sqrt(x + 1) + sqrt(x)), sqrt(x + 1) - sqrt(x)),
        (unit_x(), sqrt((1 - x) / x) * x, sqrt(x - x**2)),
        (positive_x(), (sqrt(1 + sqrt(x)) + 1) * (sqrt(1 + sqrt(x)) - 1), sqrt(x)),
        (Domain().where(Eq(x + 2 * y, 3), solving=y), 4 * y, 6 - 2 * x),
        (Domain().excluding(x + y), (x**2 - y**2) / (x + y), x - y),
        (Domain().where(Eq(x, 0)), sqrt(x), sympy.S.Zero),
    ],
)
def test_an_identity_goes_through_and_fails_when_disturbed(domain, left, right):
    domain.require_equal(left, right)
    with pytest.raises(ProofError, match="residual"):
        domain.require_equal(left, right + Rational(1, 10**40))


@pytest.mark.parametrize(
    ("domain", "left", "right"),
    [
        (Domain(), sqrt(x**2), x),
        (Domain().where(x < 0), sqrt(x**2), x),
        (Domain().where(x >= 0), sqrt(x * y**2), sqrt(x) * y),
        (Domain().where(x < 0).where(y < 0), sqrt(x * y), sqrt(x) * sqrt(y)),
        (Domain(), (x**2 - 1) / (x - 1), x + 1),
        (Domain(), 1 / x, 1 / x),
        (Domain().where(x >= 0), 1 / sqrt(x), 1 / sqrt(x)),
        (Domain(), sqrt(x), sqrt(x)),
        (Domain().where(Ne(x, 0)), sqrt(y**2 / x**2), y / x),
        (positive_x(), x ** Rational(1, 3), x ** Rational(1, 3)),
        (Domain(), sqrt(secretly_positive**2), secretly_positive),
        (Domain(), 0.5 * x, x / 2),
        (positive_x(), sympy.log(x), sympy.log(x)),
    ],
)
def test_an_identity_that_is_false_undefined_or_inexact_somewhere_is_refused(domain, left, right):
    with pytest.raises(ProofError):
        domain.require_equal(left, right)


def test_the_residual_is_in_the_symbols_of_the_claim():
    with pytest.raises(ProofError, match=r"The residual is 2\*x - 2, not 0"):
        Domain().where(x > 1).require_equal(x - 1, 1 - x)


@pytest.mark.parametrize(
    ("domain", "value", "expected"),
    [
        (unit_x(), x - x**2, signs.POSITIVE),
        (Domain().where(x >= 1), x**2 - x, signs.NONNEGATIVE),
        (Domain().where(x <= 1), x - 1, signs.NONPOSITIVE),
        (Domain(), (x - y) ** 2 + z**2, signs.NONNEGATIVE),
        (Domain(), -((x - y) ** 2) - 1, signs.NEGATIVE),
        (Domain().where(Ne(x, y)), x - y, signs.NONZERO),
        (Domain().where(y < 0).where(x * y > 1, solving=x), x, signs.NEGATIVE),
        (Domain().where(y > 0).where(x > sqrt(y)), x**2 - y, signs.POSITIVE),
    ],
)
def test_a_sign_is_shown_and_no_other(domain, value, expected):
    domain.require(value, expected)
    for other in (
        signs.POSITIVE,
        signs.NEGATIVE,
        signs.NONNEGATIVE,
        signs.NONPOSITIVE,
        signs.NONZERO,
    ):
        if not expected <= other:
            with pytest.raises(ProofError, match="Cannot show"):
                domain.require(value, other)


@pytest.mark.parametrize(
    "assume",
    [
        lambda: positive_x().where(x < 0),
        lambda: Domain().where(x**2 < 0, solving=x),
        lambda: Domain().where(x * y > 1, solving=x),
        lambda: Domain().where(y > 1, solving=x),
        lambda: Domain().where(x > y).where(y > x),
        lambda: Domain().between(1, x, 0),
        lambda: Domain().between(y, x, z),
        lambda: Domain().where(Eq(x, y)).excluding(x - y),
        lambda: Domain().excluding(x - y).where(Eq(x, y)),
        lambda: Domain().excluding(sqrt(x**2) - x).where(x > 0),
        lambda: Domain().excluding(sqrt(x**2) - x).between(0, x, 1),
        lambda: Domain().excluding(sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2)),
        lambda: Domain().where(Ne(x, x)),
    ],
)
def test_an_assumption_that_could_empty_the_domain_is_refused(assume):
    with pytest.raises(ProofError):
        assume()


def test_an_exclusion_outlives_later_assumptions():
    domain = positive_x().excluding(sqrt(x) - y).where(y > 1)
    domain.require(sqrt(x) - y, signs.NONZERO)
    with pytest.raises(ProofError, match="Cannot show"):
        domain.require(sqrt(x) - y, signs.POSITIVE)


def test_an_assumption_with_a_jump_is_not_taken_for_linear():
    with pytest.raises(ProofError):
        Domain().where(x + sympy.Piecewise((5, x > 0), (0, True)) > 1, solving=x)


def test_too_many_unknowns_is_a_proof_error():
    with pytest.raises(ProofError, match="at most 32"):
        Domain().require(sum(sympy.symbols("v:33")), signs.POSITIVE)


expressions = st.recursive(
    st.sampled_from([x, y, z, *map(sympy.S, (1, 2, -1, -3))]),
    lambda parts: st.one_of(
        st.tuples(parts, parts).map(lambda pair: pair[0] + pair[1]),
        st.tuples(parts, parts).map(lambda pair: pair[0] * pair[1]),
        st.tuples(parts, st.sampled_from([2, -1, Rational(1, 2)])).map(lambda p: p[0] ** p[1]),
    ),
    max_leaves=6,
)


@given(st.lists(expressions, min_size=8, max_size=8))
def test_every_sign_that_is_shown_holds_at_points_of_the_domain(values):
    domain = unit_x().where(y <= x)
    points = [
        {x: Rational(a, 25), y: Rational(a, 25) - gap, z: c}
        for a, gap, c in [(9, 0, 0), (16, 3, -1), (1, Rational(1, 25), 3), (24, Rational(1, 2), 1)]
    ]
    for value in values:
        for wanted in (signs.POSITIVE, signs.NONNEGATIVE, signs.NONPOSITIVE, signs.NONZERO):
            try:
                domain.copy().require(value, wanted)
            except ProofError:
                continue
            assert all(sympy.sign(value.xreplace(point)) in wanted for point in points), value
