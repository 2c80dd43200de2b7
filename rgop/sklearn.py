"""The robust growth-optimal portfolio as a scikit-learn estimator."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns, estimation_sample
from rgop.estimation.estimators import estimate, screened_moments
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.foreign import as_pandas
from rgop.model.labels import quoted
from rgop.model.moments import Moments, market_of
from rgop.questions.portfolio import holding_of
from rgop.questions.portfolios import optimize

try:
    from sklearn.base import BaseEstimator, clone
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "rgop.sklearn needs scikit-learn 1.6 or later. In rgop's checkout, run: "
        f'pip install ".[sklearn]" ({error})'
    ) from error

__all__ = ["RobustGrowth"]


class RobustGrowth(BaseEstimator):  # type: ignore[misc]
    """Estimate the moments of a table of returns, then `rgop.optimize`.

    `estimator` is a method of `rgop.estimate`, which also takes `seed`, or any scikit-learn
    covariance estimator, which goes with the sample mean. The other parameters are those of
    `rgop.optimize`.

    Attributes:
        weights_: an array with a weight for each column. With `cash_rate`, the rest is cash.
        portfolio_: the `rgop.Portfolio`, with labelled weights and the guarantee.
        n_features_in_, feature_names_in_: the columns seen by `fit`.
    """

    def __init__(
        self,
        *,
        horizon: int,
        epsilon: float = 0.05,
        constraints: Constraints | None = None,
        ambiguity: Ambiguity = None,
        max_loss: float | None = None,
        cash_rate: float | None = None,
        estimator: Any = "shrinkage",
        seed: int = 0,
        solver: str = "auto",
    ) -> None:
        self.horizon = horizon
        self.epsilon = epsilon
        self.constraints = constraints
        self.ambiguity = ambiguity
        self.max_loss = max_loss
        self.cash_rate = cash_rate
        self.estimator = estimator
        self.seed = seed
        self.solver = solver

    def fit(self, X: Returns, y: object = None) -> Self:
        """`X` holds simple decimal returns, a row per period. `y` is ignored."""
        X = as_pandas(X)
        with _as_data_error():
            # rgop's own checks follow, and say where a value is missing.
            check_array(X, ensure_all_finite=False, ensure_min_samples=2)
        portfolio = optimize(
            self._moments(X),
            horizon=self.horizon,
            epsilon=self.epsilon,
            constraints=self.constraints,
            ambiguity=self.ambiguity,
            max_loss=self.max_loss,
            cash_rate=self.cash_rate,
            solver=self.solver,
        )
        with _as_data_error():
            validate_data(self, X, skip_check_array=True)
        self.portfolio_ = portfolio
        self.weights_ = (
            holding_of(portfolio).weights[: len(market_of(portfolio.moments).mean)].copy()
        )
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
        cash = holding_of(self.portfolio_).weights[len(self.weights_) :].sum()
        return np.asarray(
            table.to_numpy() @ self.weights_ + cash * (self.portfolio_.cash_rate or 0)
        )

    def score(self, X: Returns, y: object = None) -> float:
        """The realised growth rate on `X`: the mean of log(1 + return), or −∞ after ruin.

        Unlike the guarantee, it can be compared across values of `horizon` and `epsilon`.
        """
        returns = self.predict(X)
        return float(np.log1p(returns).mean()) if returns.min() > -1 else -np.inf

    def _moments(self, X: Returns) -> Moments:
        method: Any = self.estimator
        if isinstance(method, str):
            return estimate(X, method=self.estimator, seed=self.seed)
        wrong_kind = DataError(
            "estimator must be a method of rgop.estimate or a covariance estimator such as "
            f"sklearn.covariance.OAS(), not {method!r}."
        )
        if not isinstance(method, BaseEstimator):
            raise wrong_kind
        table = estimation_sample(X, missing=None)
        fitted = clone(method).fit(table.to_numpy())
        if not hasattr(fitted, "covariance_"):
            raise wrong_kind
        mean = table.mean()
        labelled = mean if isinstance(X, pd.DataFrame) else mean.to_numpy()
        return screened_moments(labelled, fitted.covariance_, table)


@contextmanager
def _as_data_error() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise DataError(str(error)) from error
