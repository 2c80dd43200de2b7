"""Each SymPy expression is the formula that the numeric code evaluates."""

import inspect
import pickle
import pydoc
import re
import subprocess
import sys

import mpmath
import pytest
import sympy

import rgop
from rgop import symbolic
from rgop.formulas import _generated

FUNCTIONS = dict(inspect.getmembers(_generated, inspect.isfunction))
SYMBOLS = {
    name: x for name in symbolic.__all__ if type(x := getattr(symbolic, name)) is sympy.Symbol
}


def point(seed):
    """Distinct values in (0, 1), where every formula is defined, but for a horizon above 1."""
    primes = sympy.primerange(100 * seed, 1000)
    values = {name: sympy.Rational(next(primes), 1009) for name in SYMBOLS}
    return values | {"horizon": 1 + 50 * values["horizon"]}


def numeric(name, values):
    x = {key: mpmath.mpf(value.p) / value.q for key, value in values.items()}
    x |= {
        "growth_rate": x["target"],
        "risk_aversion": x["rho"],
        "log_floor": mpmath.log1p(-x["max_loss"]),
        "rise": mpmath.powm1(1 - x["max_loss"], -x["theta"]),
        "log_epsilon": mpmath.log(x["epsilon"]),
        "expm1_xt": mpmath.expm1(x["exponent"] * x["horizon"]),
        "expm1_x": mpmath.expm1(x["exponent"]),
    }
    return FUNCTIONS[name](*(x[key] for key in inspect.signature(FUNCTIONS[name]).parameters))


def agrees(expression, name, seed):
    values = point(seed)
    exact = expression.xreplace({SYMBOLS[key]: value for key, value in values.items()})
    with mpmath.workdps(60):
        return abs(mpmath.mpf(exact.evalf(60)) / numeric(name, values) - 1) < 1e-45


def test_there_is_one_name_for_each_generated_formula():
    assert set(symbolic.__all__) == {"describe", *FUNCTIONS, *SYMBOLS}
    used = set().union(*(getattr(symbolic, name).free_symbols for name in FUNCTIONS))
    assert used == set(SYMBOLS.values())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_expression_is_exact_and_equals_the_numeric_code(name):
    expression = getattr(symbolic, name)
    assert not expression.atoms(sympy.Float)
    assert all(agrees(expression, name, seed) for seed in (1, 3, 7))
    for symbol in expression.free_symbols:
        assert not agrees(expression.xreplace({symbol: symbol * 1001 / 1000}), name, 1)


def test_the_expressions_can_be_differentiated_through_their_logarithms_and_powers():
    slope = symbolic.tilted_curvature.diff(symbolic.theta)
    assert sympy.simplify(slope - symbolic.tilted_curvature_slope) == 0
    assert sympy.limit(symbolic.log_curvature, symbolic.max_loss, 0) == 1
    assert symbolic.path_dip == -sympy.log(symbolic.epsilon) / symbolic.theta


def test_the_guarantee_is_that_of_the_library():
    values = {symbolic.mean: 0.01, symbolic.std: 0.04, symbolic.epsilon: 0.05}
    value = symbolic.growth_rate.subs({symbolic.horizon: 120}).subs(values)
    assert float(value) == pytest.approx(rgop.worst_case_var(0.01, 0.04, 120, 0.05), rel=1e-12)
    assert pickle.loads(pickle.dumps(symbolic.growth_rate)) == symbolic.growth_rate


def test_each_docstring_is_within_reach_and_gives_the_papers_number_or_says_ours():
    manual = pydoc.render_doc(symbolic)
    for name in [*FUNCTIONS, *SYMBOLS]:
        text = symbolic.describe(name)
        assert text == symbolic.describe(getattr(symbolic, name))
        assert text in manual
        assert not re.search("log_floor|log_epsilon|rise is|expm1", text)
        numbered = re.search(r"from the paper.*(Theorem \d|Remarks? \d|\(\d+\))", text)
        assert name in SYMBOLS or numbered or "is ours" in text
    assert "Theorem 2" in symbolic.describe("growth_rate")
    assert "is ours" in symbolic.describe("growth_rate_saturated")


@pytest.mark.parametrize("unknown", ["growth", symbolic.mean + 1, None])
def test_an_unknown_formula_is_refused_with_the_names(unknown):
    with pytest.raises(rgop.DataError, match="Its names are mean, std"):
        symbolic.describe(unknown)


def test_without_sympy_the_error_names_the_extra_and_the_rest_works():
    script = """import sys
sys.modules["sympy"] = None
import rgop
print(rgop.worst_case_var(0, 0, 1, 0.5))
from rgop import symbolic"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert float(run.stdout) == 0
    assert re.fullmatch(r"ImportError: .*'rgop\[derive\]'", run.stderr.splitlines()[-1])
