import importlib
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.covariance import OAS, EmpiricalCovariance, MinCovDet, ShrunkCovariance
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import rgop
from rgop.estimation import checks
from rgop.experiments import simulate_returns
from rgop.sklearn import RobustGrowth

RETURNS = simulate_returns(rgop.example_moments(), 180)


def test_fit_is_estimate_then_optimize():
    options = {"horizon": 60, "epsilon": 0.1, "constraints": rgop.Constraints(upper={"Utils": 0.1})}
    model = RobustGrowth(seed=3, **options).fit(RETURNS)
    best = rgop.optimize(rgop.estimate(RETURNS, seed=3), **options)
    assert model.weights_.tolist() == best.weights.tolist()
    assert model.portfolio_.growth_rate == best.growth_rate
    assert list(model.feature_names_in_) == list(RETURNS.columns)
    assert clone(model).fit(RETURNS).weights_.tolist() == best.weights.tolist()
    assert pickle.loads(pickle.dumps(model)).score(RETURNS) == model.score(RETURNS)


@pytest.mark.parametrize(
    "estimator", [OAS(), EmpiricalCovariance(assume_centered=True), MinCovDet(random_state=0)]
)
def test_a_covariance_estimator_goes_with_the_sample_mean(estimator):
    moments = RobustGrowth(horizon=60, estimator=estimator).fit(RETURNS).portfolio_.moments
    assert not hasattr(estimator, "covariance_")
    np.testing.assert_allclose(moments.cov, clone(estimator).fit(RETURNS).covariance_)
    np.testing.assert_allclose(moments.mean, RETURNS.mean())


@pytest.mark.parametrize(
    "options",
    [
        {"dependence": "independent", "max_loss": 0.3},
        {"holdings": [0.1] * 10, "cost": 0.02, "constraints": rgop.Constraints(max_turnover=0.5)},
    ],
)
def test_dependence_trading_and_factors_reach_optimize(options):
    model = RobustGrowth(horizon=60, estimator="factor", factors=2, **options).fit(RETURNS)
    best = rgop.optimize(rgop.estimate(RETURNS, method="factor", factors=2), horizon=60, **options)
    assert model.weights_.tolist() == best.weights.tolist()
    assert model.portfolio_.growth_rate == best.growth_rate


def test_a_limit_on_a_dropped_asset_lapses_and_one_on_cash_holds():
    limits = rgop.Constraints(upper={"Utils": 0.1, "cash": 0.05})
    model = RobustGrowth(horizon=60, constraints=limits, cash_rate=0.001)
    with pytest.warns(UserWarning, match="name 'Utils', which"):
        model.fit(RETURNS.drop(columns="Utils"))
    assert model.weights_.sum() == pytest.approx(0.95)


def test_the_history_is_checked_against_max_loss():
    with pytest.warns(UserWarning, match="history breaks max_loss"):
        RobustGrowth(horizon=60, max_loss=0.01, estimator=OAS()).fit(RETURNS)


def test_predictions_and_the_score_include_cash():
    model = RobustGrowth(horizon=1200, cash_rate=0.001).fit(RETURNS)
    cash = model.portfolio_.weights["cash"]
    assert 0 < cash < 1
    assert model.weights_.sum() == pytest.approx(1 - cash)
    expected = RETURNS.to_numpy() @ model.weights_ + 0.001 * cash
    np.testing.assert_allclose(model.predict(RETURNS), expected)
    assert model.score(RETURNS) == pytest.approx(np.log((1 + expected).prod()) / len(RETURNS))


def test_ruin_scores_minus_infinity():
    model = RobustGrowth(horizon=60).fit(RETURNS[["Utils"]])
    assert model.score(pd.DataFrame({"Utils": [0.01, -1.0]})) == -np.inf


@pytest.mark.filterwarnings("ignore:The estimator moves the variance")
def test_a_grid_search_reaches_nested_parameters():
    grid = {"epsilon": [0.05, 0.25], "estimator__shrinkage": [0.1, 0.9]}
    model = RobustGrowth(horizon=120, estimator=ShrunkCovariance())
    search = GridSearchCV(model, grid, cv=TimeSeriesSplit(3), error_score="raise").fit(RETURNS)
    assert len(set(search.cv_results_["mean_test_score"])) == 4
    direct = clone(model).set_params(**search.best_params_).fit(RETURNS)
    assert search.best_estimator_.weights_.tolist() == direct.weights_.tolist()


@pytest.mark.parametrize("columns", [RETURNS.columns, range(7200, 7210)])
def test_reordered_columns_are_refused(columns):
    returns = RETURNS.set_axis(columns, axis=1)
    with pytest.raises(rgop.DataError, match="order"):
        RobustGrowth(horizon=60).fit(returns).predict(returns.iloc[:, ::-1])


@pytest.mark.parametrize("estimator", ["oas", OAS, None, StandardScaler()])
def test_other_estimators_are_refused_and_leave_the_model_unfitted(estimator):
    model = RobustGrowth(horizon=60, estimator=estimator)
    with pytest.raises(rgop.DataError, match="must be"):
        model.fit(RETURNS)
    with pytest.raises(NotFittedError):
        model.predict(RETURNS)


@pytest.mark.parametrize(("cell", "words"), [(np.nan, "Utils"), (np.inf, "Utils"), ("a", "float")])
def test_a_cell_that_is_no_return_is_refused(cell, words):
    returns = RETURNS.assign(Utils=[cell, *RETURNS["Utils"][1:]])
    with pytest.raises(rgop.DataError, match=words):
        RobustGrowth(horizon=60).fit(returns)


@parametrize_with_checks(
    [RobustGrowth(horizon=12, estimator=OAS())],
    expected_failed_checks=lambda _: {
        "check_dtype_object": "wants a TypeError, and rgop raises a DataError",
        "check_estimators_nan_inf": "wants the word NaN, and rgop names the missing values",
    },
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scikit_learns_own_checks(estimator, check, monkeypatch):
    # Their tables are far too large to be returns, and would rightly be refused.
    as_floats = checks.as_floats_table
    monkeypatch.setattr(checks, "as_floats_table", lambda table: as_floats(table) / 1000)
    check(estimator)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "rgop.sklearn")
    monkeypatch.setitem(sys.modules, "sklearn.base", None)
    with pytest.raises(ImportError, match="is installed, but") as broken:
        importlib.import_module("rgop.sklearn")
    assert "pip install" not in str(broken.value)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[sklearn\]"'):
        importlib.import_module("rgop.sklearn")
