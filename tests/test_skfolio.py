import importlib
import sys
from pathlib import Path

import cvxpy
import numpy as np
import pytest
from pypfopt.discrete_allocation import DiscreteAllocation
from skfolio.datasets import load_sp500_dataset
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.moments import DenoiseCovariance
from skfolio.optimization import EqualWeighted
from skfolio.portfolio import FailedPortfolio
from skfolio.preprocessing import prices_to_returns
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import rgop
import rgop.sklearn
from rgop.skfolio import RobustGrowth

IMPOSSIBLE = rgop.Constraints(upper=0.01)


@pytest.fixture(scope="module")
def prices():
    return load_sp500_dataset().loc["2017":"2021"]


@pytest.fixture(scope="module")
def returns(prices):
    return prices_to_returns(prices)


def test_each_fold_of_a_walk_forward_holds_the_optimum_of_its_past(returns):
    options = {"horizon": 2520, "constraints": rgop.Constraints(upper={"JNJ": 0.05})}
    folds = WalkForward(train_size=504, test_size=126)
    model = RobustGrowth(portfolio_params={"name": "robust"}, **options)
    walked = cross_val_predict(model, returns, cv=folds)
    assert len(walked.portfolios) == 5
    for held, (train, test) in zip(walked.portfolios, folds.split(returns), strict=True):
        best = rgop.optimize(rgop.estimate(returns.iloc[train]), **options)
        np.testing.assert_array_equal(held.weights, best.weights)
        np.testing.assert_allclose(held.returns, returns.iloc[test] @ best.weights)


def test_it_takes_every_parameter_of_the_plain_estimator_but_cash_and_its_own_terms_of_trade():
    plain, ours = rgop.sklearn.RobustGrowth(horizon=1), RobustGrowth(horizon=1)
    assert plain.get_params().items() - ours.get_params().items() == {
        (name, None) for name in ("cash_rate", "holdings", "cost")
    }


def test_a_grid_search_with_skfolios_covariance_and_score(returns):
    model = RobustGrowth(horizon=2520, estimator=DenoiseCovariance())
    folds = WalkForward(train_size=504, test_size=252)
    search = GridSearchCV(model, {"epsilon": [0.05, 0.5]}, cv=folds, error_score="raise")
    best = search.fit(returns).best_estimator_
    assert best.portfolio_.epsilon == search.best_params_["epsilon"]
    assert best.score(returns) == best.predict(returns).sharpe_ratio


def test_a_failed_fit_follows_skfolios_rules_and_keeps_no_guarantee(returns):
    model = RobustGrowth(horizon=252).fit(returns).set_params(constraints=IMPOSSIBLE)
    with pytest.raises(rgop.InfeasibleError):
        clone(model).fit(returns)
    model.set_params(fallback=EqualWeighted()).fit(returns)
    np.testing.assert_allclose(model.weights_, 1 / 20)
    assert model.portfolio_ is None
    with pytest.warns(UserWarning, match="upper bounds add up"):
        model.set_params(fallback=None, raise_on_failure=False).fit(returns)
    assert isinstance(model.predict(returns), FailedPortfolio)


@pytest.mark.parametrize(
    "allocate",
    [lambda shop: shop.greedy_portfolio(), lambda shop: shop.lp_portfolio(solver="SCIPY")],
    ids=["greedy", "integer program"],
)
def test_the_weights_buy_whole_shares_with_pyportfolioopt(prices, returns, allocate):
    weights, latest = rgop.optimize(rgop.estimate(returns), horizon=2520).weights, prices.iloc[-1]
    held = weights[weights > 0]
    shares, left = allocate(DiscreteAllocation(held.to_dict(), latest[held.index], 100_000))
    bought = latest * [shares.get(asset, 0) for asset in latest.index]
    assert bought.sum() + left == pytest.approx(100_000)
    np.testing.assert_allclose(bought / 100_000, weights, atol=0.005)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "rgop.skfolio")
    monkeypatch.setitem(sys.modules, "skfolio.optimization", None)
    with pytest.raises(ImportError, match="is installed, but") as broken:
        importlib.import_module("rgop.skfolio")
    assert "pip install" not in str(broken.value)
    monkeypatch.setitem(sys.modules, "skfolio", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[skfolio\]"'):
        importlib.import_module("rgop.skfolio")


def install(folder, name, version):
    """What pip leaves of either package: its record, and its files over any that were there."""
    record = folder / f"{name.replace('-', '_')}-{version}.dist-info"
    for made in (record, folder / "cvxpy"):
        made.mkdir(parents=True, exist_ok=True)
    (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n", "utf-8")
    (folder / "cvxpy/version.py").write_text(f"version = '{version}'\n", "utf-8")


@pytest.mark.parametrize(
    ("steps", "is_mixed"),
    [
        (["a cvxpy 1.9.4", "a cvxpy-base 1.8.2"], True),
        (["a cvxpy 1.9.4", "a cvxpy-base 1.9.40"], True),
        (["a cvxpy 1.9.4", "a cvxpy-base 1.8.2", "a cvxpy 1.9.4"], False),
        (["a cvxpy 1.9.4", "a cvxpy-base 1.9.4"], False),
        (["a cvxpy 1.9.4", "b cvxpy-base 1.8.2"], False),
        (["a cvxpy 1.9.4"], False),
    ],
    ids=["older", "newer", "mended", "the same version", "another folder", "no cvxpy-base"],
)
def test_an_overwritten_cvxpy_is_named_with_its_remedy(
    tmp_path, monkeypatch, recwarn, steps, is_mixed
):
    for folder, name, version in map(str.split, steps):
        install(tmp_path / folder, name, version)
    monkeypatch.setattr(sys, "path", [str(tmp_path / "a"), str(tmp_path / "b")])
    monkeypatch.delitem(sys.modules, "rgop.skfolio")
    monkeypatch.setattr(rgop, "skfolio", rgop.skfolio)
    importlib.import_module("rgop.skfolio")
    remedy = "pip install --force-reinstall --no-deps cvxpy==1.9.4"
    assert [str(each.message).endswith(remedy) for each in recwarn] == [True] * is_mixed


def test_the_real_cvxpy_stamps_its_version_as_we_read_it():
    assert f"'{cvxpy.__version__}'" in Path(cvxpy.version.__file__).read_text("utf-8")
