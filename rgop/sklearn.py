"""The robust growth-optimal portfolio as a scikit-learn estimator."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import import_failure
from rgop.analysis.optimization import optimize
from rgop.analysis.portfolio import evaluation_of
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns, estimation_sample
from rgop.estimation.estimators import estimate, moments_with_warnings
from rgop.estimation.factors import FactorChoice
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dataframes import as_pandas
from rgop.model.dependence import Dependence
from rgop.model.labels import PerAsset, quoted
from rgop.model.moments import Moments
from rgop.model.question import with_cash
from rgop.model.selection import on_selection

try:
    from sklearn.base import BaseEstimator, clone
    from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    _reason = import_failure("sklearn", error, '".[sklearn]" in the checkout of rgop')
    raise ImportError(f"rgop.sklearn needs scikit-learn 1.6 or later. {_reason}") from error

__all__ = ["RobustGrowth"]


class RobustGrowth(BaseEstimator):  # type: ignore[misc]
    """Estimate the moments of a table of returns, then `rgop.optimize`.

    `estimator` is a method of `rgop.estimate`, which also takes `seed` and `factors`, or any
    scikit-learn covariance estimator, which goes with the sample mean. The other parameters are
    those of `rgop.optimize`.

    `predict` gives the portfolio's return in each row, rebalanced at no cost, and `score` is the
    mean of log(1 + return). `fit` routes metadata to a covariance estimator that requests it. It
    passes scikit-learn's estimator checks on tables of the size of returns, except for two on the
    form of an error: a cell that is no number raises `DataError`, and the message for a missing
    value does not say "NaN".

    In a pipeline, constraints may name assets that an earlier step dropped. A limit on those alone
    lapses, with a warning. Call `sklearn.set_config(transform_output="pandas")`, so that the names
    reach this step.

    Attributes:
        weights_: an array with a weight for each column. With `cash_rate`, the rest is cash.
        portfolio_: the `rgop.Portfolio`, with labelled weights and the guarantee.
        n_features_in_, feature_names_in_: the columns seen by `fit`.
    """

    def __init__(
        self,
        *,
        horizon: int | str,
        epsilon: float = 0.05,
        constraints: Constraints | None = None,
        ambiguity: Ambiguity = None,
        dependence: Dependence = "uncorrelated",
        max_loss: float | None = None,
        cash_rate: float | None = None,
        holdings: PerAsset | None = None,
        cost: PerAsset | None = None,
        estimator: Any = "shrinkage",
        factors: FactorChoice = None,
        seed: int = 0,
        solver: str = "auto",
    ) -> None:
        self.horizon = horizon
        self.epsilon = epsilon
        self.constraints = constraints
        self.ambiguity = ambiguity
        self.dependence = dependence
        self.max_loss = max_loss
        self.cash_rate = cash_rate
        self.holdings = holdings
        self.cost = cost
        self.estimator = estimator
        self.factors = factors
        self.seed = seed
        self.solver = solver

    def fit(self, X: Returns, y: object = None, **metadata: Any) -> Self:
        """`X` holds simple decimal returns, a row per period. `y` is ignored.

        `metadata` is routed to a covariance estimator that requests it.
        """
        X = as_pandas(X)
        moments, constraints = fitted_moments(self, X, metadata), self.constraints
        if isinstance(X, pd.DataFrame):
            assets = X.columns if self.cash_rate is None else with_cash(X.columns)
            constraints = on_selection(constraints, assets, assets)
        portfolio = optimize(
            moments,
            constraints=constraints,
            cash_rate=self.cash_rate,
            holdings=self.holdings,
            cost=self.cost,
            **shared_options(self),
        )
        with _as_data_error():
            validate_data(self, X, skip_check_array=True)
        self.portfolio_ = portfolio
        self.weights_ = evaluation_of(portfolio).weights[: self.n_features_in_].copy()
        return self

    def predict(self, X: Returns) -> Floats:
        """The portfolio's return in each period of `X`, rebalanced at no cost, cash included."""
        check_is_fitted(self, "portfolio_")
        X = as_pandas(X)
        table, assets = checked_returns(X), self.portfolio_.moments.assets
        with _as_data_error():
            validate_data(self, X, reset=False)
        # scikit-learn compares only names that are text, and a ticker may be a number.
        if isinstance(X, pd.DataFrame) and assets is not None and not X.columns.equals(assets):
            raise DataError(f"The columns must be those of fit, in order: {quoted(assets)}.")
        cash = evaluation_of(self.portfolio_).weights[len(self.weights_) :].sum()
        return np.asarray(
            table.to_numpy() @ self.weights_ + cash * (self.portfolio_.cash_rate or 0)
        )

    def score(self, X: Returns, y: object = None) -> float:
        """The realised growth rate on `X`: the mean of log(1 + return), or −∞ after ruin.

        Unlike the guarantee, it can be compared across values of `horizon` and `epsilon`.
        """
        returns = self.predict(X)
        return float(np.log1p(returns).mean()) if returns.min() > -1 else -np.inf

    def get_metadata_routing(self) -> MetadataRouter:
        """Metadata goes to `estimator`."""
        return router(self, estimator=self.estimator)


def shared_options(model: BaseEstimator) -> dict[str, Any]:
    """The model's arguments for `optimize` that mean the same in scikit-learn and in skfolio."""
    names = "horizon", "epsilon", "ambiguity", "dependence", "max_loss", "solver"
    return {name: getattr(model, name) for name in names}


def router(model: BaseEstimator, **parts: object) -> MetadataRouter:
    """A router that sends the metadata of `fit` to those of `parts` that are estimators."""
    estimators = {name: part for name, part in parts.items() if isinstance(part, BaseEstimator)}
    fit_to_fit = MethodMapping().add(caller="fit", callee="fit")
    return MetadataRouter(owner=type(model).__name__).add(method_mapping=fit_to_fit, **estimators)


def routed(model: BaseEstimator, metadata: dict[str, Any], part: str) -> dict[str, Any]:
    """The metadata that the model's `part` has requested for its `fit`."""
    with _as_data_error():
        shares = process_routing(model, "fit", **metadata)
    return dict(shares[part]["fit"]) if metadata else {}


def fitted_moments(model: BaseEstimator, X: Returns, metadata: dict[str, Any]) -> Moments:
    """The moments by the model's `estimator`, `factors` and `seed`."""
    with _as_data_error():
        # rgop's own checks follow, and say where a value is missing.
        check_array(X, ensure_all_finite=False, ensure_min_samples=2)
    method: Any = model.estimator
    metadata = routed(model, metadata, "estimator")
    if isinstance(method, str):
        return estimate(X, method=model.estimator, factors=model.factors, seed=model.seed)
    wrong_kind = DataError(
        "estimator must be a method of rgop.estimate or a covariance estimator such as "
        f"sklearn.covariance.OAS(), not {method!r}."
    )
    if not isinstance(method, BaseEstimator):
        raise wrong_kind
    if model.factors is not None:
        raise DataError(f'factors goes with estimator="factor", not with {method!r}.')
    table = estimation_sample(X, missing=None)
    # An estimator matches its metadata to the assets by their names, which must be text.
    is_named = all(isinstance(name, str) for name in table.columns)
    fitted = clone(method).fit(table if is_named else table.to_numpy(), **metadata)
    if not hasattr(fitted, "covariance_"):
        raise wrong_kind
    mean = table.mean()
    labelled = mean if isinstance(X, pd.DataFrame) else mean.to_numpy()
    return moments_with_warnings(labelled, fitted.covariance_, table)


@contextmanager
def _as_data_error() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise DataError(str(error)) from error
