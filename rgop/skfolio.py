"""The robust growth-optimal portfolio as a skfolio optimiser."""

from __future__ import annotations

import warnings
from importlib import metadata
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import import_failure
from rgop._skfolio_trading import optimum_net_of_costs, rebalancing_of
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns
from rgop.estimation.estimators import moments_with_warnings
from rgop.estimation.factors import FactorChoice, Fit
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints, checked_constraints
from rgop.model.dataframes import as_pandas
from rgop.model.dependence import Dependence
from rgop.model.moments import Moments
from rgop.model.selection import on_selection


def _warn_if_cvxpy_is_overwritten() -> None:
    """skfolio requires cvxpy-base, which pip installs into cvxpy's folder at any version."""
    try:
        full, base = metadata.distribution("cvxpy"), metadata.distribution("cvxpy-base")
        stamp = Path(str(full.locate_file("cvxpy/version.py"))).read_text(encoding="utf-8")
    except (metadata.PackageNotFoundError, OSError):
        return
    if base.version != full.version and f"'{base.version}'" in stamp:
        warnings.warn(
            f"cvxpy-base {base.version}, which skfolio requires, has overwritten cvxpy "
            f"{full.version} in {full.locate_file('cvxpy')}. The folder now mixes the two, and "
            "your own cvxpy results may be wrong. To mend it, run this and restart Python: "
            f"pip install --force-reinstall --no-deps cvxpy=={full.version}",
            stacklevel=2,
        )


# This comes first, since the mixture can also break the imports.
_warn_if_cvxpy_is_overwritten()

try:
    from skfolio.optimization import BaseOptimization
    from skfolio.prior import BasePrior, BlackLitterman, EntropyPooling, OpinionPooling
    from sklearn.base import clone
    from sklearn.utils.metadata_routing import MetadataRouter
    from sklearn.utils.validation import validate_data
except ImportError as error:
    _reason = import_failure("skfolio", error, '".[skfolio]" in the checkout of rgop')
    raise ImportError(f"rgop.skfolio needs skfolio. {_reason}") from error

from rgop.sklearn import fitted_moments, routed, router  # noqa: E402  (after the clearer error)

__all__ = ["RobustGrowth"]

# Fewer rows than this show neither the frequency nor the risk.
_LEAST_HISTORY = 12


class RobustGrowth(BaseOptimization):  # type: ignore[misc]
    """`rgop.sklearn.RobustGrowth`, with skfolio's `predict`, `score` and fallbacks.

    The parameters from `prior_estimator` on are skfolio's, and mean what they mean there.
    `prior_estimator` takes the place of `estimator`. `max_turnover` limits each asset's change from
    `previous_weights`, where that of `constraints` limits the total. There is no `cash_rate`,
    because a skfolio portfolio earns nothing on what it does not invest.

    `transaction_costs` are taken from the return of every period, and the weights are the best net
    of that. `portfolio_` is then their `rgop.evaluate` on moments that are net of it.

    `horizon` counts rows of the returns, so a prior's moments for an `investment_horizon` are taken
    back to one row. Its factor model stays one, unless views have moved its covariance. An asset
    for which it has no moments gets the weight 0, also from `fallback="previous_weights"`. One in
    `previous_weights` that an earlier step dropped is sold, which counts in the cost and in the
    total turnover.

    Attributes:
        weights_: an array with a weight for each column.
        portfolio_: the `rgop.Portfolio` with the guarantee, or None if the last fit failed.
        prior_estimator_: the fitted `prior_estimator`, or None.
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
        estimator: Any = "shrinkage",
        factors: FactorChoice = None,
        seed: int = 0,
        solver: str = "auto",
        prior_estimator: BasePrior | None = None,
        transaction_costs: Any = 0.0,
        max_turnover: float | None = None,
        portfolio_params: dict[str, Any] | None = None,
        fallback: Any = None,
        previous_weights: Any = None,
        raise_on_failure: bool = True,
    ) -> None:
        super().__init__(
            portfolio_params=portfolio_params,
            fallback=fallback,
            previous_weights=previous_weights,
            raise_on_failure=raise_on_failure,
        )
        self.horizon = horizon
        self.epsilon = epsilon
        self.constraints = constraints
        self.ambiguity = ambiguity
        self.dependence = dependence
        self.max_loss = max_loss
        self.estimator = estimator
        self.factors = factors
        self.seed = seed
        self.solver = solver
        self.prior_estimator = prior_estimator
        self.transaction_costs = transaction_costs
        self.max_turnover = max_turnover

    def fit(self, X: Returns, y: object = None, **metadata: Any) -> Self:
        """`X` holds simple decimal returns, a row per period.

        `y` goes to `prior_estimator`. `metadata`, such as `factors`, goes to whatever requests it.
        """
        # If a fallback supplies the weights, an earlier fit's guarantee is not theirs.
        self.portfolio_ = self.prior_estimator_ = None
        X, span = as_pandas(X), 1.0
        if self.prior_estimator is None:
            moments = fitted_moments(self, X, metadata)
        else:
            self.prior_estimator_ = self._checked_prior().fit(
                X, y, **routed(self, metadata, "prior_estimator")
            )
            distribution = self.prior_estimator_.return_distribution_
            # skfolio's fallback reads this, to drop the assets that cannot be held.
            self.investable_mask_ = distribution.investable_mask
            span = _investment_horizon(self.prior_estimator_)
            moments = _moments_of(distribution, X, span)
        validate_data(self, X, skip_check_array=True)
        is_labelled = isinstance(X, pd.DataFrame)
        columns = X.columns if isinstance(X, pd.DataFrame) else pd.RangeIndex(self.n_features_in_)
        kept = columns if moments.assets is None else moments.assets
        limits = checked_constraints(self.constraints)
        if is_labelled or len(kept) < len(columns):
            limits = on_selection(limits, columns, kept)
        rebalancing = rebalancing_of(
            limits,
            columns,
            kept,
            previous_weights=self.previous_weights,
            transaction_costs=self.transaction_costs,
            max_turnover=self.max_turnover,
        )
        if span != 1 and rebalancing.has_costs:
            raise DataError(
                f"With investment_horizon={span:g}, skfolio's optimisers charge transaction_costs "
                f"once in {span:g} rows, but its portfolios charge them in every row. Set "
                "investment_horizon=1, and give the costs for one row."
            )
        names = "horizon", "epsilon", "ambiguity", "dependence", "max_loss", "solver"
        assumptions = {name: getattr(self, name) for name in names}
        portfolio = optimum_net_of_costs(moments, rebalancing, assumptions)
        self.portfolio_, self.weights_ = portfolio, np.zeros(len(columns))
        self.weights_[columns.isin(kept)] = np.asarray(portfolio.weights)[: len(kept)]
        return self

    def get_metadata_routing(self) -> MetadataRouter:
        """Metadata goes to `prior_estimator` or to `estimator`."""
        return router(self, estimator=self.estimator, prior_estimator=self.prior_estimator)

    @property
    def needs_previous_weights(self) -> bool:
        """Whether skfolio must hand each fold's weights to the next."""
        limits = checked_constraints(self.constraints)
        return limits.max_turnover is not None or bool(super().needs_previous_weights)

    def _checked_prior(self) -> BasePrior:
        if not isinstance(self.prior_estimator, BasePrior):
            raise DataError(
                "prior_estimator must be a skfolio prior such as EmpiricalPrior(), not "
                f"{self.prior_estimator!r}. A covariance estimator goes in estimator."
            )
        if self.estimator != "shrinkage" or self.factors is not None:
            raise DataError("prior_estimator gives the moments: leave out estimator and factors.")
        return clone(self.prior_estimator)


def _investment_horizon(prior: BasePrior | None) -> float:
    """The number of rows whose compounded return a prior's moments describe."""
    if prior is None or isinstance(prior, EntropyPooling | OpinionPooling):
        return 1.0  # pooling takes its moments from the reweighted rows
    if isinstance(prior, BlackLitterman):
        return _investment_horizon(prior.prior_estimator)
    parameters = prior.get_params()
    for name, part in parameters.items():
        if isinstance(part, BasePrior) and (inner := _investment_horizon(part)) != 1:
            raise DataError(
                f"{name} has investment_horizon={inner:g}, and {type(prior).__name__} may mix its "
                "moments with those of one row. Set investment_horizon=1: the horizon of "
                "RobustGrowth does the compounding."
            )
    span = parameters.get("investment_horizon")
    if span is not None and not 0 < span < np.inf:
        raise DataError(f"investment_horizon must be a positive number of rows, not {span:g}.")
    return 1.0 if span is None else float(span)


def _moments_of(distribution: Any, X: Any, span: float) -> Moments:
    """A prior's moments for one row, on the assets for which it has any."""
    known = np.isfinite(distribution.mu) & np.isfinite(distribution.covariance.diagonal())
    mean, dense = distribution.mu[known], distribution.covariance[np.ix_(known, known)]
    if span != 1:
        mean, dense = _per_row(mean, dense, span)
    model = _factor_form(getattr(distribution, "factor_model", None), known, dense)
    table = _history(pd.DataFrame(X).loc[:, known])
    if isinstance(X, pd.DataFrame) or not known.all():
        mean = pd.Series(mean, table.columns)
    return moments_with_warnings(mean, dense if model is None else model, checked_returns(table))


def _history(table: pd.DataFrame) -> pd.DataFrame:
    """The rows since every asset had its first return. A gap counts as 0, as it does in skfolio."""
    is_listed = table.notna().cummax().all(axis=1)
    return (table[is_listed] if is_listed.sum() >= _LEAST_HISTORY else table).fillna(0.0)


def _per_row(mean: Floats, cov: Floats, span: float) -> tuple[Floats, Floats]:
    """The moments of independent returns that compound to these over `span` rows.

    This inverts skfolio's projection: E[1 + rᵢ] and E[(1 + rᵢ)(1 + rⱼ)] multiply over the rows.
    """
    if mean.min() <= -1 or (relative := cov / np.outer(1 + mean, 1 + mean)).min() <= -1:
        raise DataError(
            f"No returns compound to the prior's moments over investment_horizon={span:g}. Check "
            "its views: a return cannot be below −1."
        )
    per_row = np.expm1(np.log1p(mean) / span)
    return per_row, np.outer(1 + per_row, 1 + per_row) * np.expm1(np.log1p(relative) / span)


def _factor_form(model: Any, known: Any, dense: Floats) -> Fit | None:
    """The factor model, unless views or a repair have moved the covariance away from it."""
    if model is None or model.idio_covariance.ndim != 1:
        return None
    loadings, specific = model.loading_matrix[known], model.idio_covariance[known]
    implied = loadings @ model.factor_covariance @ loadings.T + np.diag(specific)
    stds = np.sqrt(dense.diagonal())
    is_exact = (np.abs(implied - dense) <= 1e-12 * np.outer(stds, stds)).all()
    is_usable = is_exact and specific.min() > 0
    return Fit(loadings, model.factor_covariance, specific) if is_usable else None
