import ast
import inspect
import math
import subprocess
import sys
from functools import partial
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
    "expm1_xt": 0.6,
    "expm1_x": 0.004,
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


def defined_curvature(theta, loss):
    return ((1 - loss) ** -theta - 1 - theta * loss) / (theta * loss**2)


def curvature_errors(order):
    """The relative error of h, h′ or h″ from floats, and the cancellation that it may show."""
    name = ["tilted_curvature", "tilted_curvature_slope", "tilted_curvature_bend"][order]
    for theta, loss in product(np.geomspace(1e-3, 100, 16), [1e-4, 1e-3, 0.01, 0.1, 0.3, 0.99]):
        log_floor = math.log1p(-loss)
        x = -theta * log_floor
        value = FUNCTIONS[name](theta, loss, math.expm1(x), *[log_floor][:order])
        with mpmath.workdps(60):
            exact = mpmath.diff(partial(defined_curvature, loss=mpmath.mpf(loss)), theta, order)
            cancellation = [1 / (x + loss), 1 / x, 1 / x**2][order]
            yield float(abs(value / exact - 1)), 1 + x + cancellation


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_tilted_curvature_and_its_derivatives_agree_with_sixty_digits(order):
    assert max(error / allowed for error, allowed in curvature_errors(order)) < 2e-15


def test_the_geometric_sum_agrees_with_its_terms_at_sixty_digits():
    for size, sign, count in product([1e-300, 1e-12, 1e-6, 0.003, 0.5], [-1, 1], [1, 2, 360]):
        x = sign * size
        with mpmath.workdps(60):
            exact = mpmath.fsum(mpmath.exp(mpmath.mpf(x) * j) for j in range(count))
            value = _generated.geometric_sum(math.expm1(x * count), math.expm1(x))
            assert abs(value / exact - 1) < 1e-15


def allowance_as_defined(s, T, e, N):
    return s * (((1 - e) / e * (1 / T + 1 / N)) ** 0.5 - ((1 - e) / (e * T)) ** 0.5)


def worst_allowance_error(function):
    grid = product([1e-12, 0.04], [1, 120, 10**7], [1e-6, 0.05, 1 - 1e-6], [2, 180, 10**9])
    with mpmath.workdps(60):
        return max(abs(function(*x) / allowance_as_defined(*map(mpmath.mpf, x)) - 1) for x in grid)


def test_the_mean_allowance_agrees_with_sixty_digits_where_its_definition_cancels():
    assert worst_allowance_error(_generated.mean_allowance) < 1e-15
    assert worst_allowance_error(allowance_as_defined) > 1e-9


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
import rgop.formulas._generated, rgop._base.validation
assert "numpy" not in sys.modules
import rgop.formulas.distribution, rgop.formulas.guarantee
rgop.formulas.guarantee.worst_case_var([0.01], 0.04, 12, 0.05)
print(sorted({"pandas", "scipy", "sympy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
