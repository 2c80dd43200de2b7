import math
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rgop.errors import DataError
from rgop.formulas import _generated
from rgop.formulas.guarantee import (
    curvature,
    failure_probability,
    guaranteed_growth,
    worst_case_var,
)

means, stds = st.floats(-1, 3), st.floats(0, 3)
horizons, levels = st.integers(1, 50), st.floats(0.01, 0.99)


def worst_tail(mean, std, horizon, epsilon):
    """The least mean growth of an ε-tail, searched over the mean return p of the other paths."""
    reach = std * (epsilon / ((1 - epsilon) * horizon)) ** 0.5
    p = np.linspace(mean - reach, mean + reach, 20001)
    total = mean - (mean**2 + std**2) / 2
    return np.min((total - (1 - epsilon) * (p - p**2 / 2)) / epsilon)


@pytest.mark.parametrize("mean", [-0.5, 0.01, 0.6, 0.9, 1.0, 1.2, 1.4, 2.5])
@pytest.mark.parametrize("horizon", [1, 4])
def test_every_branch_agrees_with_a_search_over_tails(mean, horizon):
    case = mean, 0.8, horizon, 0.3
    assert worst_case_var(*case) == pytest.approx(worst_tail(*case), abs=1e-8)
    assert guaranteed_growth(*case) == pytest.approx(worst_case_var(*case), rel=1e-15)


def test_formula_six_alone_promises_too_much_outside_a2():
    assert worst_case_var(0, 1, 1, 0.9) == pytest.approx(-11 / 18)
    assert _generated.growth_rate(0.0, 1.0, 1, 0.9) == pytest.approx(-7 / 18)


@given(means, stds, horizons, levels)
def test_the_guarantee_is_monotone_and_below_formula_six(mean, std, horizon, epsilon):
    value = worst_case_var(mean, std, horizon, epsilon) - 1e-12
    assert value <= _generated.growth_rate(mean, std, horizon, epsilon)
    assert value <= worst_case_var((mean + 1) / 2, std, horizon, epsilon)
    assert value <= worst_case_var(mean, std / 2, horizon, epsilon)
    assert value <= worst_case_var(mean, std, horizon + 1, epsilon)
    assert value <= worst_case_var(mean, std, horizon, (epsilon + 1) / 2)


@pytest.mark.parametrize("mean", [-0.2, 0.0, 1e-12, 1.0, 1.5])
def test_without_risk_the_guarantee_is_the_growth_rate(mean):
    expected = pytest.approx(mean - mean**2 / 2, rel=1e-15, abs=0)
    assert worst_case_var(mean, 0, 12, 0.05) == expected
    assert guaranteed_growth(mean, 0.0, 12, 0.05) == expected


def curvature_error(function):
    """The greatest error in units of the last place, from tiny losses to nearly total ones."""
    losses = [*np.logspace(-150, -1, 100), *np.linspace(0.001, 0.999, 999), 1 - 2**-53]
    with mpmath.workdps(400):
        exact = [-2 * (mpmath.log(1 - x) + x) / x**2 for x in map(mpmath.mpf, losses)]
    pairs = zip(map(float, losses), exact, strict=True)
    return max(abs(function(loss) - value) / math.ulp(value) for loss, value in pairs)


def test_the_curvature_keeps_its_digits_where_the_closed_form_does_not():
    assert curvature_error(curvature) < 5
    assert curvature_error(lambda x: _generated.log_curvature(x, math.log1p(-x))) > 1e15
    assert curvature(5e-324) == 1


@pytest.mark.parametrize("loss", [0.01, 0.3, 0.5, 0.99])
def test_the_parabola_is_below_the_logarithm_and_no_flatter_one_is(loss):
    x = np.linspace(-loss, 3, 2001)
    assert (np.log1p(x) - x + curvature(loss) * x**2 / 2).min() > -1e-15
    assert (np.log1p(x) - x + curvature(loss) * (1 - 1e-9) * x**2 / 2).min() < -1e-15


@given(means, stds, horizons, levels, st.floats(1, 5))
def test_a_curvature_scales_the_moments_on_every_branch(mean, std, horizon, epsilon, scale):
    expected = worst_case_var(scale * mean, scale * std, horizon, epsilon) / scale
    assert guaranteed_growth(mean, std, horizon, epsilon, scale) == pytest.approx(expected)


@given(st.floats(-0.5, 0.5), st.floats(0, 0.04), horizons, levels)
def test_without_a_curvature_no_bit_changes(mean, std, horizon, epsilon):
    case = mean, std, horizon, epsilon
    assert guaranteed_growth(*case) == _generated.growth_rate(*case)


@pytest.mark.parametrize("mean", [-0.5, 0.01, 0.6, 0.9, 1.0, 1.2, 1.4, 2.5])
@pytest.mark.parametrize("horizon", [1, 4, 10**7])
def test_the_failure_probability_inverts_every_branch(mean, horizon):
    for epsilon in (1e-9, 0.05, 0.3, 0.9, 0.999):
        target = guaranteed_growth(mean, 0.8, horizon, epsilon)
        found = failure_probability(mean, 0.8, horizon, target)
        assert found == pytest.approx(epsilon, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [1e-12, 1e-6])
def test_the_failure_probability_keeps_its_digits_for_small_returns(size):
    target = guaranteed_growth(size, 4 * size, 120, 0.05)
    assert failure_probability(size, 4 * size, 120, target) == pytest.approx(0.05, rel=1e-14, abs=0)


def test_a_target_can_be_out_of_reach_or_sure():
    assert failure_probability(0.5, 0.5, 12, 0.25) == 1
    assert failure_probability(0.5, 0.5, 12, 0.25 - 1e-9) < 1
    assert failure_probability(0.5, 0.0, 12, 0.375) == 0
    assert failure_probability(0.5, 0.0, 12, 0.375 + 1e-9) == 1


def test_the_long_run_formulas_are_the_limits():
    far = 1e30
    assert _generated.long_run_growth(0.01, 0.04, 0.05) == pytest.approx(
        _generated.growth_rate(0.01, 0.04, far, 0.05)
    )
    assert _generated.long_run_variance_coefficient(0.05, 1.7) == pytest.approx(
        _generated.variance_coefficient(far, 0.05, 1.7)
    )


def test_the_break_even_horizon_is_where_k_meets_the_sharpe_ratio():
    horizon = _generated.break_even_horizon(0.7, 0.05, 0.09, 1.7)
    assert _generated.std_coefficient(horizon, 0.05, 0.09, 1.7) == pytest.approx(0.7)


def test_scalars_give_a_float_and_arrays_broadcast():
    assert type(worst_case_var(np.float32(0.5), Fraction(1, 25), np.array(12), 0.05)) is float
    table = worst_case_var([[0.01], [1.0], [2.0]], 0.04, np.array([12, 127], dtype=np.int8), 0.05)
    expected = [[guaranteed_growth(m, 0.04, T, 0.05) for T in (12, 127)] for m in (0.01, 1.0, 2.0)]
    np.testing.assert_allclose(table, expected, rtol=1e-15)
    assert worst_case_var([], 0.04, 12, 0.05).shape == (0,)


MEAN = pd.Series({"a": 0.01, "b": 0.02})
STD = pd.Series({"b": 0.08, "a": 0.04})


def test_series_are_aligned_by_label():
    expected = pd.Series(worst_case_var([0.01, 0.02], [0.04, 0.08], [12, 24], 0.05), ["a", "b"])
    pd.testing.assert_series_equal(worst_case_var(MEAN, STD, [12, 24], 0.05), expected)
    pd.testing.assert_series_equal(
        worst_case_var(MEAN.astype("Float64"), STD, [12, 24], 0.05), expected
    )


def test_frames_are_aligned_on_both_axes_and_a_series_with_the_columns():
    std = pd.DataFrame([[0.08, 0.04], [0.09, 0.05]], ["x", "y"], ["b", "a"])
    horizon = pd.DataFrame([[3, 4], [1, 2]], ["y", "x"], ["a", "b"])
    expected = worst_case_var([0.02, 0.01], std.to_numpy(), [[2, 1], [4, 3]], 0.05)
    pd.testing.assert_frame_equal(
        worst_case_var(MEAN, std, horizon, 0.05), pd.DataFrame(expected, std.index, std.columns)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mean": np.nan}, "^mean must be a finite number, not nan"),
        ({"mean": [0.1, np.inf]}, r"At \[1\]: mean .* not inf"),
        ({"mean": pd.Series({"a": 0.1, "b": np.nan})}, r"At \['b'\]: mean .* not nan"),
        ({"mean": pd.Series([0.1, None], dtype="Float64")}, r"At \[1\]: mean"),
        ({"mean": "0.01"}, "not '0.01'"),
        ({"mean": np.array(["0.01"])}, "mean must be"),
        ({"mean": None}, "not None"),
        ({"mean": 1j}, "not 1j"),
        ({"mean": {"a": 0.01}}, "mean must be"),
        ({"mean": [[0.1], [0.1, 0.2]]}, "mean must be"),
        ({"mean": [np.zeros((2, 2)), np.zeros((2, 3))]}, "rectangular"),
        ({"mean": np.ma.masked_array([0.1, 0.2], [False, True])}, "masked"),
        ({"mean": 1e200}, "overflows at mean 1e\\+200"),
        ({"std": np.array([[0.1, -0.2]])}, r"At \[0, 1\]: std .* not -0.2"),
        ({"std": True}, "not True"),
        ({"std": [0.1, True]}, r"At \[1\]: std .* not True"),
        ({"std": np.array([True])}, "std must be"),
        ({"horizon": np.array([12, 0])}, "horizon .* not 0"),
        ({"horizon": np.array([1.5])}, "horizon .* not 1.5"),
        ({"horizon": np.array([10**15 + 1])}, "horizon must be"),
        ({"horizon": np.array([3], dtype="timedelta64[ns]")}, "horizon must be"),
        ({"epsilon": np.array([0.5, 1.0])}, "epsilon .* not 1.0"),
        ({"epsilon": np.array([0.0])}, "epsilon .* not 0.0"),
        ({"mean": [0.1, 0.2], "std": [0.1, 0.2, 0.3]}, r"mean \(2,\), std \(3,\)"),
        ({"mean": MEAN, "horizon": [[12], [24]]}, "labels of mean do not fit"),
        ({"mean": MEAN, "std": STD[["a"]]}, "std lacks 'b'"),
        ({"mean": MEAN[["a"]], "std": STD}, "mean lacks 'b'"),
        ({"mean": MEAN, "std": STD[["a", "a", "b"]]}, "std repeats 'a'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(DataError, match=message):
        worst_case_var(**{"mean": 0.01, "std": 0.04, "horizon": 12, "epsilon": 0.05} | change)
