import math
import warnings

import mpmath
import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.certificate import checker

EXAMPLE = rgop.example_moments("sample")
CURVATURE = -2 * (math.log(0.7) + 0.3) / 0.09


@pytest.mark.parametrize("ambiguity", [None, rgop.MomentAmbiguity(0.2, 2)])
def test_the_loss_limit_scales_the_papers_problem(ambiguity):
    real = rgop.optimize(EXAMPLE, horizon=120, max_loss=0.3, ambiguity=ambiguity)
    scaled = rgop.Moments(CURVATURE * EXAMPLE.mean, CURVATURE**2 * EXAMPLE.cov)
    quadratic = rgop.optimize(scaled, horizon=120, ambiguity=ambiguity)
    assert real.weights.to_numpy() == pytest.approx(quadratic.weights.to_numpy(), abs=1e-12)
    assert real.growth_rate == pytest.approx(quadratic.growth_rate / CURVATURE, rel=1e-13)
    assert (real.guarantee, quadratic.guarantee, real.solver) == ("real", "quadratic", "active-set")


def test_a_deeper_loss_limit_guarantees_less():
    rates = [
        rgop.optimize(EXAMPLE, horizon=120, max_loss=max_loss).growth_rate
        for max_loss in (None, 1e-9, 0.1, 0.5, 0.999999)
    ]
    assert rates == sorted(rates, reverse=True)
    assert rates[1] == pytest.approx(rates[0], abs=1e-10)


@pytest.mark.parametrize("max_loss", [1e-300, 1e-9, 0.3, 0.5, 0.75, 0.9, 1 - 2**-53])
def test_the_checker_encloses_the_curvature(max_loss):
    exact = checker.number(repr(max_loss), "max_loss")
    low, high = checker.curvature_bounds(exact)
    with mpmath.workdps(1000):
        loss = mpmath.mpf(repr(max_loss))
        true = -2 * (mpmath.log(1 - loss) + loss) / loss**2
        assert mpmath.mpf(low.numerator) / low.denominator < true
        assert true < mpmath.mpf(high.numerator) / high.denominator
    assert high - low < 1e-49


@pytest.mark.parametrize("max_loss", [1e-6, 0.3, 0.99])
def test_given_weights_are_certified_on_actual_wealth(max_loss):
    mine = rgop.evaluate(np.full(10, 0.1), EXAMPLE, horizon=120, max_loss=max_loss)
    verdict = rgop.verify(rgop.certify(mine))
    assert verdict.upper - verdict.lower <= 1e-30
    assert float(verdict.lower) == pytest.approx(mine.growth_rate, rel=1e-13)
    assert float(verdict.max_loss) == max_loss


def test_a_loss_limit_combines_with_a_support():
    wide = rgop.EllipsoidalSupport(EXAMPLE.mean, EXAMPLE.cov, 1e5)
    rates = [
        rgop.optimize(EXAMPLE, horizon=120, max_loss=0.3, ambiguity=ambiguity).growth_rate
        for ambiguity in (None, wide)
    ]
    assert rates[1] == pytest.approx(rates[0], abs=1e-7)


def test_a_history_that_breaks_the_loss_limit_is_a_warning():
    returns = pd.DataFrame(
        np.random.default_rng(0).normal(0.01, 0.03, (60, 2)),
        pd.date_range("2005-01-31", periods=60, freq="ME"),
        ["a", "b"],
    )
    returns.loc["2008-10-31"] = -0.25
    moments = rgop.estimate(returns)
    with pytest.warns(UserWarning, match=r"1 of 60 months, at worst 25.00% \(2008-10-31\)"):
        rgop.optimize(moments, horizon=120, max_loss=0.2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rgop.optimize(moments, horizon=120, max_loss=0.3)
        rgop.evaluate({"a": 0.5, "cash": 0.5}, moments, horizon=120, max_loss=0.2, cash_rate=0)


def test_a_loss_limit_above_the_mean_is_impossible():
    with pytest.raises(rgop.InfeasibleError, match="Raise max_loss"):
        rgop.evaluate([1], rgop.Moments([-0.02], [[0.001]]), horizon=12, max_loss=0.01)


@pytest.mark.parametrize("max_loss", [0, 1, -0.3, 30, math.nan, "0.3"])
def test_a_bad_loss_limit_is_named(max_loss):
    with pytest.raises(rgop.DataError, match="max_loss"):
        rgop.optimize(EXAMPLE, horizon=120, max_loss=max_loss)
