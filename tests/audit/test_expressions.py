"""Reading a formula from text or from SymPy, and showing that it is identical to ours."""

import math

import pytest
import sympy

import rgop
from rgop import symbolic
from rgop.audit.expressions import compiled, from_sympy, parse
from rgop.audit.identity import is_identical
from rgop.audit.quantities import MP, Quantity

POINT = {"mean": 0.5, "std": 3, "horizon": 4, "epsilon": 0.25}
SIX = "(1 - (1 - m + s*sqrt((1-eps)/(eps*T)))^2 - s^2*(T-1)/(eps*T))/2"


def value(tree):
    return float(compiled(tree)({name: MP.mpf(number) for name, number in POINT.items()}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=SQRT(T) * Sigma ^ 2", 18),
        ("G = mu - s**2 / 2", -4),
        ("-s^2 + 2^-1 + 2^3^2", 503.5),
        ("2εT + 2 m s + s(1 − μ)", 6.5),
        ("1/2(σ² − 1) × √T ÷ 5%", 160),
        (r"\frac{s^{2}}{2\varepsilon} \cdot \left[\sqrt{T} - 1\right]", 18),
        ("math.sqrt(horizon) + np.log(exp(std)) + LN(1) + log10(100)", 7),
        ("POWER(s; 2) + MAX(m, eps, 0) + |m - 1| + 1e-1 + .5", 10.6),
        ("IF(AND(T >= 4, m <> 1), PI(), 1/(T - 4))", math.pi),
        ("NORM.S.INV(eps) + normsinv(0.975)", -0.67448975 + 1.95996398),
        ("T - s - m / T / eps", 0.5),
        pytest.param("-" * 901 + "m", -0.5, id="signs"),
    ],
)
def test_text_is_read_as_people_type_it(text, expected):
    assert value(parse(text, list(POINT))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a number, a name or a bracket is missing"),
        ("(m + s", r"at its end: '\)' is missing"),
        ("m 2", "an operator is missing"),
        ("0,5 * m", "at ',5"),
        ("s^2/2ε", "so write [*] or brackets"),
        ("LOG(T)", "base 10"),
        ("sqrt(m, s)", "takes 1 value, not 2"),
        ("B2 * m", "uses 'B2'"),
        ("m + 1/0^-1", "no real value"),
        ("9^9^9", "a power before this is larger than 100"),
        ("pow(m, 10^9)", "a power before this is larger than 100"),
        ("(9^99)^99", "a number before this is larger"),
        ("exp(exp(exp(9)))", "a number before this is larger"),
        ("0e999999999", "power of ten"),
        pytest.param("9" * 400, "a number before this is larger", id="digits"),
        pytest.param("(" * 900 + "m" + ")" * 900, "nested more than 50", id="brackets"),
        pytest.param("m^" * 900 + "m", "nested more than 50", id="powers"),
        pytest.param("m+" * 1000 + "m", "longer than 2,000", id="length"),
        ("m.real", "cannot be read at '.real'"),
        ("__import__('os')", "cannot be read"),
        ("open('x')", "uses 'open'"),
    ],
)
def test_unusable_text_is_refused(text, message):
    with pytest.raises(rgop.DataError, match=message):
        parse(text, list(POINT))


def test_a_tower_of_arguments_overflows_rather_than_hangs():
    with pytest.raises(OverflowError):
        value(parse("T^T^T^T^T", list(POINT)))


def test_sympy_expressions_keep_their_values():
    m, s, periods = sympy.symbols("mean s T")
    pieces = sympy.Piecewise((1 / (periods - 4), (periods > 4) | (m <= 0)), (0.1 * s, True))
    others = sympy.erfinv(-m) * sympy.pi + sympy.Max(m, s) + sympy.Heaviside(m) + sympy.E
    for expression in (pieces, others):
        expected = float(expression.subs({m: 0.5, s: 3, periods: 4}))
        assert value(from_sympy(expression, list(POINT))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "text", "is_shown"),
    [
        ("growth_rate", SIX.replace("sqrt((1-eps)/(eps*T))", "sqrt(1/eps-1)/T^0.5"), True),
        ("growth_rate", SIX.replace("s*sqrt((1-eps)", "sqrt(4*s^2*(1-eps)/4"), True),
        ("growth_rate", SIX.replace("T-1", "T"), False),
        ("growth_rate", SIX.replace("1 - m", "sqrt((1 - m)^2)"), False),
        ("growth_rate", f"{SIX} + sqrt(m^2) - m", False),
        ("growth_rate", f"{SIX} + sqrt((eps - 1)^2) - eps + 1", False),
        ("growth_rate", f"{SIX} + log(m^2) - 2*log(m)", False),
        ("growth_rate", f"{SIX} + 1e-300", False),
        ("growth_rate", f"{SIX} + 0/(sqrt(T)^2 - T)", False),
        # These are equal, but would take too long to expand.
        ("growth_rate", f"{SIX} + (m+s+T+eps+1)^99 - (1+m+s+T+eps)^99", False),
        ("growth_rate", f"{SIX} + 0*sqrt((((eps^99)^99)^99)^99 - 1)", False),
        ("path_dip", "ln(1/ε)/θ", True),
        ("path_dip", "ln(ε)/θ", False),
        ("tilted_curvature", "(1/exp(θ*ln(1-L)) - 1 - θL)/(θ L^2)", True),
        ("tilted_curvature", "((1-L)^θ - 1 - θL)/(θ L^2)", False),
    ],
)
def test_identical_is_shown_by_algebra(name, text, is_shown):
    quantity = Quantity.named(name, False)
    assert is_identical(parse(text, quantity.arguments), quantity) is is_shown


@pytest.mark.parametrize("name", ["growth_rate", "kelly_risk_aversion", "failure_probability"])
@pytest.mark.parametrize("rewrite", [sympy.expand, sympy.together])
def test_a_rewritten_formula_is_identical(name, rewrite):
    quantity = Quantity.named(name, False)
    assert is_identical(from_sympy(rewrite(getattr(symbolic, name)), quantity.arguments), quantity)
