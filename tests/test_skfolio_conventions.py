"""skfolio's priors, costs, turnover, metadata and pre-selection mean what they mean there."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from skfolio.datasets import load_factors_dataset, load_sp500_dataset
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.moments import EWCovariance, EWMu, ImpliedCovariance
from skfolio.optimization import EqualWeighted, MeanRisk
from skfolio.pre_selection import SelectKExtremes
from skfolio.preprocessing import prices_to_returns
from skfolio.prior import BlackLitterman, EmpiricalPrior, TimeSeriesFactorModel
from sklearn import config_context
from sklearn.base import clone
from sklearn.covariance import OAS
from sklearn.pipeline import make_pipeline

import rgop
import rgop.sklearn
from rgop.skfolio import RobustGrowth

X, FACTORS = prices_to_returns(
    load_sp500_dataset().loc["2017":"2020"], load_factors_dataset().loc["2017":"2020"]
)
FOLDS = WalkForward(train_size=504, test_size=126)
EQUAL = np.full(20, 0.05)
T = 2520


def fit(returns=X, **options):
    return RobustGrowth(horizon=T, **options).fit(returns)


def optimum_of(prior, **options):
    given = prior.return_distribution_
    return rgop.optimize(rgop.Moments(given.mu, given.covariance), horizon=T, **options)


def test_black_litterman_gives_the_moments():
    prior = BlackLitterman(views=["AAPL == 0.004"])
    model = fit(prior_estimator=prior)
    assert not hasattr(prior, "return_distribution_")
    np.testing.assert_allclose(model.weights_, optimum_of(prior.fit(X)).weights, atol=1e-12)
    assert model.portfolio_.weights["AAPL"] > fit().portfolio_.weights["AAPL"] + 0.01


@pytest.mark.parametrize("has_views", [False, True])
def test_a_factor_model_stays_one_unless_views_move_its_covariance(has_views):
    prior = TimeSeriesFactorModel()
    prior = BlackLitterman(["AAPL == 0.002"], prior_estimator=prior) if has_views else prior
    model = RobustGrowth(horizon=T, prior_estimator=prior).fit(X, factors=FACTORS)
    assert (model.portfolio_.moments.loadings is None) == has_views
    best = optimum_of(model.prior_estimator_)
    np.testing.assert_allclose(model.weights_, best.weights, atol=1e-8)


def test_each_fold_takes_its_own_rows_of_the_factors():
    model = RobustGrowth(horizon=T, estimator="factor", factors=FACTORS)
    last = cross_val_predict(model, X, cv=FOLDS).portfolios[-1]
    train, _ = list(FOLDS.split(X))[-1]
    moments = rgop.estimate(X.iloc[train], method="factor", factors=FACTORS.iloc[train])
    np.testing.assert_array_equal(last.weights, rgop.optimize(moments, horizon=T).weights)


@pytest.mark.parametrize("route", ["estimator", "prior_estimator", "plain"])
def test_metadata_reaches_the_estimator_that_requests_it(route):
    volatility = (X.rolling(60, min_periods=2).std().bfill() + 0.005) * 252**0.5
    with config_context(enable_metadata_routing=True):
        implied = ImpliedCovariance().set_fit_request(implied_vol=True)
        model = {
            "estimator": RobustGrowth(horizon=T, estimator=implied),
            "plain": rgop.sklearn.RobustGrowth(horizon=T, estimator=implied),
            "prior_estimator": RobustGrowth(
                horizon=T, prior_estimator=EmpiricalPrior(covariance_estimator=implied)
            ),
        }[route]
        model.fit(X, implied_vol=volatility.iloc[:, ::-1])
        expected = clone(implied).fit(X, implied_vol=volatility).covariance_
        np.testing.assert_allclose(model.portfolio_.moments.cov, expected)
        if route != "plain":
            walked = cross_val_predict(model, X, cv=FOLDS, params={"implied_vol": volatility})
            assert len(walked.portfolios) == 3


def test_metadata_that_nothing_requests_is_refused():
    with pytest.raises(rgop.DataError, match="implied_vol"):
        RobustGrowth(horizon=T).fit(X, implied_vol=X)


@pytest.mark.parametrize("rate", [2e-5, {"JNJ": 1e-4, "KO": 2e-5}])
def test_each_fold_pays_the_horizons_costs_from_the_last_folds_weights(rate):
    walked = cross_val_predict(RobustGrowth(horizon=T, transaction_costs=rate), X, cv=FOLDS)
    cost = T * pd.Series(rate, X.columns).fillna(0)
    held = np.zeros(20)
    for fold, (train, _) in zip(walked.portfolios, FOLDS.split(X), strict=True):
        best = rgop.optimize(rgop.estimate(X.iloc[train]), horizon=T, holdings=held, cost=cost)
        np.testing.assert_allclose(fold.weights, best.weights, atol=1e-9)
        assert fold.total_cost * T == pytest.approx(cost @ np.abs(fold.weights - held))
        held = fold.weights


def test_max_turnover_is_for_each_asset_as_in_skfolio():
    options = {"previous_weights": EQUAL, "max_turnover": 0.02}
    for model in (fit(**options), MeanRisk(**options).fit(X)):
        moves = np.abs(model.weights_ - EQUAL)
        assert moves.max() == pytest.approx(0.02, abs=1e-5)
        assert moves.sum() > 0.2


@pytest.mark.parametrize(
    ("name", "limit", "size"),
    [("max_turnover", 0.01, np.max), ("constraints", rgop.Constraints(max_turnover=0.01), np.sum)],
)
def test_both_limits_on_turnover_bind_from_fold_to_fold(name, limit, size):
    model = RobustGrowth(horizon=T, **{name: limit})
    with pytest.raises(rgop.InfeasibleError, match="turnover"):
        cross_val_predict(model, X, cv=FOLDS)
    walked = cross_val_predict(model, X, cv=FOLDS, entry_rebalancing_params={name: None})
    moves = [size(np.abs(a.weights - b.weights)) for a, b in pairwise(walked.portfolios)]
    assert moves == pytest.approx([0.01, 0.01])


@pytest.mark.parametrize("rate", [1e-5, {"AAPL": 3e-5, "KO": 1e-5}])
@pytest.mark.parametrize(
    "previous", [{"AAPL": 0.3, "KO": 0.7}, {"AAPL": 1.0}, {"KO": 0.4}, {"AAPL": -0.2, "KO": 1.2}]
)
def test_the_guarantee_is_net_of_all_that_skfolio_charges(previous, rate):
    rest = X.drop(columns="AAPL")
    model = fit(rest, previous_weights=previous, transaction_costs=rate)
    free = rgop.evaluate(model.weights_, model.portfolio_.moments, horizon=T)
    left = 1 - T * model.predict(rest).total_cost
    assert model.portfolio_.wealth_multiple == pytest.approx(free.wealth_multiple * left)


@pytest.mark.parametrize(
    "previous", [{"AAPL": 0.1, "KO": 0.9}, {"AAPL": 0.1, "GE": -0.1, "KO": 1.0}]
)
def test_the_total_turnover_counts_the_sale_of_dropped_assets(previous):
    rest = X.drop(columns=["AAPL", "GE"])
    model = fit(rest, previous_weights=previous, constraints=rgop.Constraints(max_turnover=0.5))
    assert model.predict(rest).turnover == pytest.approx(0.5)


def test_limits_on_assets_that_pre_selection_dropped_lapse():
    limits = rgop.Constraints(
        upper=dict.fromkeys(X.columns, 0.3),
        lower={"GE": 0.01},
        groups={"gone": (["GE", "RRC"], 0.1, None), "mixed": (["GE", "AMD"], 0.1, None)},
        A=pd.DataFrame({"GE": [1, -1], "MSFT": [1, 0]}),
        b=[0.02, -0.1],
    )
    model = RobustGrowth(horizon=T, constraints=limits, fallback=EqualWeighted())
    with config_context(transform_output="pandas"):
        steps = make_pipeline(SelectKExtremes(k=8), model)
        with pytest.warns(UserWarning, match="constraints name 'GE'"):
            steps.fit(X)
        kept = list(model.feature_names_in_)
        left = rgop.Constraints(upper=0.3, lower={"AMD": 0.1}, A=pd.Series({"MSFT": 1}), b=0.02)
        np.testing.assert_allclose(
            model.weights_, fit(X[kept], constraints=left).weights_, atol=1e-9
        )
        model.set_params(constraints=rgop.Constraints(upper={"GE": 0.1}), transaction_costs=1e-5)
        with pytest.warns(UserWarning, match="constraints name 'GE'"):
            walked = cross_val_predict(steps, X, cv=FOLDS)
    assert len({tuple(fold.assets) for fold in walked.portfolios}) > 1
    assert not any(fold.fallback_chain for fold in walked.portfolios)


@pytest.mark.parametrize("name", ["jnj", "JNJ "])
def test_a_plain_misspelling_is_an_error_and_a_fallback_does_not_hide_it(name):
    limits = rgop.Constraints(upper={name: 0.1})
    with pytest.warns(UserWarning, match=name), pytest.raises(rgop.DataError, match="it 'JNJ'"):
        fit(constraints=limits)
    with pytest.warns(UserWarning, match="correct the spelling"):
        fit(constraints=limits, fallback=EqualWeighted())


def test_names_are_refused_for_a_table_without_any():
    with pytest.raises(rgop.DataError, match="numbered"):
        fit(X.to_numpy(), constraints=rgop.Constraints(upper={"JNJ": 0.1}))


@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray])
def test_an_asset_for_which_the_prior_has_no_moments_is_not_held(form):
    prior = EmpiricalPrior(mu_estimator=EWMu(), covariance_estimator=EWCovariance())
    limits = rgop.Constraints(upper=np.full(20, 0.2))
    model = fit(form(X.assign(AAPL=np.nan)), prior_estimator=prior, constraints=limits)
    rest = fit(X.iloc[:, 1:], prior_estimator=prior, constraints=rgop.Constraints(upper=0.2))
    np.testing.assert_allclose(model.weights_, [0, *rest.weights_], atol=1e-9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior_estimator": OAS()}, "goes in estimator"),
        ({"prior_estimator": EmpiricalPrior(), "estimator": "sample"}, "leave out estimator"),
        ({"estimator": OAS(), "factors": 2}, "factors goes with"),
        ({"transaction_costs": 0.001}, "Divide the price"),
        ({"transaction_costs": -1e-6}, "at least 0"),
        ({"transaction_costs": [1e-6] * 3}, "20 assets"),
        ({"transaction_costs": pd.Series(1e-6, X.columns[::-1])}, "Give a dict"),
        ({"max_turnover": -1}, "0 or more"),
        ({"max_turnover": 0.1, "previous_weights": {"KO": np.nan}}, "KO"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(rgop.DataError, match=words):
        fit(**options)
