import ast
import inspect
import subprocess
import sys
from itertools import product

import mpmath
import numpy as np
import pytest

from rgop.formulas import _generated

FUNCTIONS = dict(inspect.getmembers(_generated, inspect.isfunction))
EXAMPLE = {
    "mean": 0.008,
    "std": 0.035,
    "horizon": 119,
    "epsilon": 0.05,
    "delta1": 0.3,
    "delta2": 1.7,
    "k": 0.4,
    "c": 19.0,
    "risk_aversion": 30.0,
    "growth_rate": -0.02,
    "max_loss": 0.3,
    "log_floor": -0.36,
    "curvature": 1.26,
    "sharpe": 0.7,
    "distance": 0.99,
    "margin": 0.03,
    "theta": 3.5,
    "rise": 2.5,
    "drift": 0.004,
    "periods": 60,
    "dip": 0.86,
    "log_epsilon": -3.0,
    "tolerance": 0.05,
    "variance_ratio": 2.5,
    "rows": 181,
    "whole": 0.6,
    "step": 0.004,
}


def printed_forms(m, s, T, e):
    """Each branch as the paper would print it, and the terms that its value is the sum of."""
    k, spread = mpmath.sqrt((1 - e) / (e * T)), (T - 1) / (e * T) * s**2
    terms = [m, k * s, m**2 / 2, m * k * s, (k * s) ** 2 / 2, spread / 2]
    return {
        "growth_rate": ((1 - (1 - m + k * s) ** 2 - spread) / 2, terms),
        "growth_rate_mirrored": ((1 - (m - 1 + k * s) ** 2 - spread) / 2, terms),
        "growth_rate_saturated": (
            (1 - ((1 - m) ** 2 + s**2) / e) / 2,
            [0.5, (1 - m) ** 2 / (2 * e), s**2 / (2 * e)],
        ),
    }


def cases():
    sizes = [1e-12, 1e-6, 0.01, 1.0]
    levels = [1e-6, 0.05, 0.5, 1 - 1e-6]
    yield from product([*sizes, *(-x for x in sizes)], sizes, [1, 2, 120, 10**7], levels)
    random = np.random.default_rng(0)
    for mean, std, horizon, epsilon in 10 ** random.uniform(
        [-12, -12, 0, -6], [0, 0, 7, 0], (3000, 4)
    ):
        yield float(mean * random.choice([-1, 1])), float(std), round(horizon), float(epsilon)


def worst_error(name, function):
    """The greatest error against 60 digits, as a share of the largest term."""
    errors = []
    with mpmath.workdps(60):
        for case in cases():
            exact, terms = printed_forms(*map(mpmath.mpf, case))[name]
            errors.append(abs(function(*case) - exact) / max(map(abs, terms)))
    return max(errors)


@pytest.mark.parametrize("name", ["growth_rate", "growth_rate_mirrored", "growth_rate_saturated"])
def test_floats_agree_with_sixty_digits(name):
    assert worst_error(name, FUNCTIONS[name]) < 1e-14


def test_formula_six_as_printed_would_fail_that():
    def printed(m, s, T, e):
        return (1 - (1 - m + ((1 - e) / (e * T)) ** 0.5 * s) ** 2 - (T - 1) / (e * T) * s**2) / 2

    assert worst_error("growth_rate", printed) > 1e-6


@pytest.mark.parametrize("name", FUNCTIONS)
def test_one_function_serves_floats_arrays_and_mpmath(name):
    function = FUNCTIONS[name]
    arguments = [EXAMPLE[parameter] for parameter in inspect.signature(function).parameters]
    value = function(*arguments)
    assert type(value) is float
    assert function(*(np.full(2, x) for x in arguments)) == pytest.approx([value] * 2, rel=1e-14)
    with mpmath.workdps(60):
        exact = function(*map(mpmath.mpf, arguments))
        # An int horizon must not round any step to a float.
        mixed = function(*(x if isinstance(x, int) else mpmath.mpf(x) for x in arguments))
        assert abs(mixed - exact) < 1e-55
        assert value == pytest.approx(float(exact), rel=1e-12)


def test_only_arithmetic_and_square_roots_are_used():
    tree = ast.parse(inspect.getsource(_generated))
    bodies = [
        node for top in tree.body if isinstance(top, ast.FunctionDef) for node in ast.walk(top)
    ]
    assert not any(isinstance(node, ast.Call | ast.Attribute) for node in bodies)
    assert {x.value for x in bodies if isinstance(getattr(x, "value", None), float)} == {0.5}


def test_the_formulas_load_no_more_than_they_need():
    program = """
import sys
import rgop.formulas._generated, rgop._base.domain
assert "numpy" not in sys.modules
import rgop.formulas.distribution, rgop.formulas.guarantee
rgop.formulas.guarantee.worst_case_var([0.01], 0.04, 12, 0.05)
print(sorted({"pandas", "scipy", "sympy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
