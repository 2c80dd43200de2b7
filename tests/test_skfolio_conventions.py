"""skfolio's priors, costs, turnover, metadata and pre-selection mean what they mean there."""

from itertools import pairwise

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from skfolio.datasets import load_factors_dataset, load_sp500_dataset
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.moments import EWCovariance, EWMu, ImpliedCovariance
from skfolio.optimization import EqualWeighted, MeanRisk, ObjectiveFunction
from skfolio.pre_selection import SelectKExtremes
from skfolio.preprocessing import prices_to_returns
from skfolio.prior import (
    BlackLitterman,
    EmpiricalPrior,
    EntropyPooling,
    OpinionPooling,
    TimeSeriesFactorModel,
)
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
OWN_VARIANCES = pytest.mark.filterwarnings("ignore:The estimator moves the variance")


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


@OWN_VARIANCES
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


def net_optimum(moments, horizon, held, rates):
    """Formula (6) with skfolio's cost taken from the mean, maximised by cvxpy."""
    weights = cp.Variable(len(held))
    std = cp.norm(np.linalg.cholesky(moments.cov).T @ weights)
    drag = (19 / horizon) ** 0.5 * std - moments.mean.to_numpy() @ weights
    drag += rates @ cp.abs(weights - held)
    bound = cp.Variable()
    loss = bound + (bound**2 + 20 * (horizon - 1) / horizon * cp.square(std)) / 2
    problem = cp.Problem(cp.Minimize(1e3 * loss), [bound >= drag, weights >= 0, sum(weights) == 1])
    problem.solve("CLARABEL")
    return weights.value, -problem.value / 1e3


@pytest.mark.parametrize("horizon", [1, 21, 2520, 100_000])
@pytest.mark.parametrize("rate", [0.001 / 21, 0.01 / 21, 0.001])
@pytest.mark.parametrize("held", [np.zeros(20), EQUAL], ids=["new", "held"])
def test_costs_come_out_of_every_periods_return_at_every_horizon(horizon, rate, held):
    model = RobustGrowth(horizon=horizon, transaction_costs=rate, previous_weights=held).fit(X)
    weights, growth = net_optimum(rgop.estimate(X), horizon, held, np.full(20, rate))
    np.testing.assert_allclose(model.weights_, weights, atol=1e-4)
    assert model.portfolio_.growth_rate == pytest.approx(growth, abs=1e-9)
    net_mean = rgop.estimate(X).mean @ model.weights_ - model.predict(X).total_cost
    assert model.portfolio_.mean == pytest.approx(net_mean, abs=1e-15)


def test_with_costs_the_weights_are_skfolios_own_at_the_same_risk_aversion():
    options = {"previous_weights": EQUAL, "transaction_costs": 0.01 / 21}
    model = fit(prior_estimator=EmpiricalPrior(), **options)
    theirs = MeanRisk(
        objective_function=ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=model.portfolio_.risk_aversion / 2,
        **options,
    )
    assert model.portfolio_.turnover > 0.1
    np.testing.assert_allclose(model.weights_, theirs.fit(X).weights_, atol=1e-4)


@pytest.mark.parametrize(
    "assumptions",
    [
        {"dependence": "independent", "max_loss": 0.3},
        {"max_loss": 0.3},
        {"ambiguity": rgop.MomentAmbiguity(0.001, 1.2)},
    ],
)
def test_no_weights_nearby_do_better_net_of_costs_under_other_assumptions(assumptions):
    rate, gross = 0.002 / 21, rgop.estimate(X)
    model = fit(previous_weights=EQUAL, transaction_costs=rate, **assumptions)

    def net_growth(weights):
        net = rgop.Moments(gross.mean - rate * np.abs(weights - EQUAL).sum(), gross.cov)
        return rgop.evaluate(weights, net, horizon=T, **assumptions).growth_rate

    best = net_growth(model.weights_)
    assert model.portfolio_.growth_rate == pytest.approx(best, abs=1e-14)
    assert all(net_growth(0.999 * model.weights_ + 0.001 * w) < best for w in [EQUAL, *np.eye(20)])


@pytest.mark.parametrize("rate", [2e-5, {"JNJ": 1e-4, "KO": 2e-5}])
def test_each_fold_pays_its_costs_from_the_last_folds_weights(rate):
    walked = cross_val_predict(RobustGrowth(horizon=T, transaction_costs=rate), X, cv=FOLDS)
    rates, held = pd.Series(rate, X.columns).fillna(0).to_numpy(), np.zeros(20)
    for fold, (train, _) in zip(walked.portfolios, FOLDS.split(X), strict=True):
        best, _ = net_optimum(rgop.estimate(X.iloc[train]), T, held, rates)
        np.testing.assert_allclose(fold.weights, best, atol=1e-4)
        held = fold.weights


def projected(rows):
    return EmpiricalPrior(is_log_normal=True, investment_horizon=rows)


@pytest.mark.parametrize("rows", [0.5, 21, 252])
def test_an_investment_horizon_changes_no_guarantee(rows):
    model, daily = (fit(prior_estimator=projected(each)) for each in (rows, 1))
    np.testing.assert_allclose(model.weights_, daily.weights_, atol=1e-9)
    assert model.portfolio_.wealth_multiple == pytest.approx(daily.portfolio_.wealth_multiple)
    plain = fit(prior_estimator=EmpiricalPrior()).portfolio_
    assert model.portfolio_.wealth_multiple == pytest.approx(plain.wealth_multiple, rel=0.1)


def test_views_on_a_projected_prior_are_about_its_investment_horizon():
    inner = BlackLitterman(["KO == 0.1"], prior_estimator=projected(252))
    model = fit(prior_estimator=BlackLitterman(["AAPL == 0.3"], prior_estimator=inner))
    yearly, daily = model.prior_estimator_.return_distribution_, model.portfolio_.moments
    np.testing.assert_allclose((1 + daily.mean) ** 252, 1 + yearly.mu)
    second = daily.cov + np.outer(1 + daily.mean, 1 + daily.mean)
    np.testing.assert_allclose(second**252, yearly.covariance + np.outer(*[1 + yearly.mu] * 2))


@pytest.mark.parametrize("is_pooled", [False, True])
def test_pooling_gives_moments_for_one_row_whatever_its_prior_projects(is_pooled):
    views = {"mean_views": ["AAPL == 0.002"]}
    prior = EntropyPooling(prior_estimator=projected(21), **views)
    if is_pooled:
        prior = OpinionPooling([("one", EntropyPooling(**views))], prior_estimator=projected(21))
    moments = fit(prior_estimator=prior).portfolio_.moments
    assert moments.mean["AAPL"] == pytest.approx(0.002, rel=1e-3)


def test_a_factor_model_that_mixes_two_horizons_is_refused():
    prior = TimeSeriesFactorModel(factor_prior_estimator=projected(21))
    with pytest.raises(rgop.DataError, match="factor_prior_estimator has investment_horizon=21"):
        RobustGrowth(horizon=T, prior_estimator=prior).fit(X, factors=FACTORS)


def weighted_prior():
    return EmpiricalPrior(mu_estimator=EWMu(), covariance_estimator=EWCovariance())


@OWN_VARIANCES
@pytest.mark.parametrize("gap", [(100, 3), (0, slice(None)), (slice(40), 0)])
def test_a_gap_loses_neither_the_frequency_nor_the_check_of_the_history(gap):
    returns = X.copy()
    returns.iloc[gap] = np.nan
    model = RobustGrowth(horizon="10y", prior_estimator=weighted_prior())
    assert model.fit(returns).portfolio_.horizon == T
    with pytest.warns(UserWarning, match="max_loss"):
        model.set_params(max_loss=0.01).fit(returns)


@OWN_VARIANCES
@pytest.mark.parametrize("previous", [EQUAL, {"AAPL": 0.4, "KO": 0.6}])
def test_the_fallback_drops_an_asset_that_cannot_be_held_as_skfolios_does(previous):
    returns = X.assign(AAPL=np.nan)
    options = {
        "prior_estimator": weighted_prior(),
        "fallback": "previous_weights",
        "previous_weights": previous,
    }
    ours = fit(returns, constraints=rgop.Constraints(upper=0.01), **options)
    theirs = MeanRisk(max_weights=0.01, **options).fit(returns)
    assert (ours.fallback_, ours.weights_[0]) == ("previous_weights", 0)
    np.testing.assert_array_equal(ours.weights_, theirs.weights_)
    assert ours.fit(X).weights_[0] > 0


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
    "previous",
    [
        {"AAPL": 0.3, "KO": 0.7},
        {"AAPL": 1.0},
        {"KO": 0.4},
        {"AAPL": -0.2, "KO": 1.2},
        {"AAPL": 0.2, "GE": -0.2, "KO": 1.0},
    ],
)
def test_the_guarantee_is_net_of_all_that_skfolio_charges(previous, rate):
    rest = X.drop(columns=["AAPL", "GE"])
    model = fit(rest, previous_weights=previous, transaction_costs=rate)
    free = rgop.evaluate(model.weights_, rgop.estimate(rest), horizon=T)
    net = rgop.worst_case_var(free.mean - model.predict(rest).total_cost, free.std, T, 0.05)
    assert model.portfolio_.growth_rate == pytest.approx(net, abs=1e-14)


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


@OWN_VARIANCES
@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray])
def test_an_asset_for_which_the_prior_has_no_moments_is_not_held(form):
    prior = weighted_prior()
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
        ({"transaction_costs": 1.0}, "below 1"),
        ({"prior_estimator": projected(21), "transaction_costs": 1e-5}, "once in 21 rows"),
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
