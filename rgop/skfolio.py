"""The robust growth-optimal portfolio as a skfolio optimiser."""

from __future__ import annotations

import warnings
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import import_failure
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.portfolio import Portfolio
from rgop.errors import DataError, InfeasibleError, SolverError
from rgop.estimation.checks import Returns, checked_returns
from rgop.estimation.estimators import moments_with_warnings
from rgop.estimation.factors import FactorChoice, Fit
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints, checked_constraints, polytope_of
from rgop.model.dataframes import as_pandas
from rgop.model.dependence import Dependence
from rgop.model.labels import TYPED_TOLERANCE, as_number, per_asset, require_finite, split_labels
from rgop.model.moments import Moments, market_of, moments_of
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.selection import on_selection
from rgop.model.trading import RecurringCost


def _warn_if_cvxpy_is_overwritten() -> None:
    """Warn if cvxpy-base, which skfolio requires, has put another version into cvxpy's folder."""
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

# After the clearer error above.
from rgop.sklearn import fitted_moments, routed, router, shared_options  # noqa: E402

__all__ = ["RobustGrowth"]

# Fewer rows than this show neither the frequency nor the risk.
_LEAST_HISTORY = 12
_MOST_ITERATIONS = 50
_WEIGHT_TOLERANCE = 1e-7
# The step of a finite difference in the mean.
_STEP = 1e-7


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
        rebalancing = _rebalancing(self, limits, columns, kept)
        if span != 1 and rebalancing.has_costs:
            raise DataError(
                f"With investment_horizon={span:g}, skfolio's optimisers charge transaction_costs "
                f"once in {span:g} rows, but its portfolios charge them in every row. Set "
                "investment_horizon=1, and give the costs for one row."
            )
        portfolio = _optimum_net_of_costs(moments, rebalancing, shared_options(self))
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


class _Rebalancing(NamedTuple):
    """The terms of one move from the previous weights, over the assets that can be held."""

    constraints: Constraints
    # `holdings` and perhaps `cash_rate`, if a cost or a limit on the total turnover needs them.
    start: dict[str, Any]
    rates: Floats
    # What closing the positions in all the other assets costs in each period.
    liquidation_cost: float = 0.0

    @property
    def has_costs(self) -> bool:
        return bool(self.rates.any() or self.liquidation_cost)

    def total_cost(self, portfolio: Portfolio) -> float:
        """What skfolio takes from the portfolio's return in every period."""
        trades = np.abs(np.asarray(portfolio.trades))[: len(self.rates)]
        return float(self.rates @ trades) + self.liquidation_cost


def _rebalancing(
    model: RobustGrowth, limits: Constraints, columns: pd.Index[Any], kept: pd.Index[Any]
) -> _Rebalancing:
    """skfolio's trading parameters in rgop's terms, over the `kept` ones among the `columns`."""
    rates = _by_asset(model.transaction_costs, columns, "transaction_costs")
    if not 0 <= rates.min() <= rates.max() < 1:
        raise DataError(
            "transaction_costs must be at least 0 and below 1: a share of the amount traded, "
            "divided by the number of periods for which you expect to hold it."
        )
    needs_holdings = rates.any() or limits.max_turnover is not None
    is_used = needs_holdings or model.max_turnover is not None
    previous = _by_asset(model.previous_weights if is_used else None, columns, "previous_weights")
    held = np.asarray(previous.reindex(kept, fill_value=0), np.float64)
    if model.max_turnover is not None:
        limits = _narrowed(model.max_turnover, held, limits, kept)
    if not needs_holdings:
        return _Rebalancing(limits, {}, np.zeros(len(kept)))
    sold = previous[~previous.index.isin(kept)].abs()
    default = rates.iloc[0] if np.isscalar(model.transaction_costs) else 0
    return _Rebalancing(
        *_with_liquidation(limits, kept, held, float(sold.sum())),
        np.asarray(rates.reindex(kept), np.float64),
        float(sold @ rates.reindex(sold.index, fill_value=default)),
    )


def _optimum_net_of_costs(
    moments: Moments, rebalancing: _Rebalancing, assumptions: dict[str, Any]
) -> Portfolio:
    """The best portfolio when the cost of the trades is taken from every period's return.

    The cost lowers the mean, whereas `optimize` takes it from wealth. A fixed-point iteration
    shifts the means by the last cost, and charges it as many times as gives the two one slope.
    """
    options, limits = assumptions | rebalancing.start, rebalancing.constraints
    if not rebalancing.has_costs:
        return optimize(moments, constraints=limits, **options)
    # Without their history, the trial portfolios give no warnings about it.
    bare = moments_of(market_of(moments)._replace(history=None))
    best, cost = optimize(bare, constraints=limits, **options), 0.0
    for _ in range(_MOST_ITERATIONS):
        weights = np.asarray(best.weights)
        above, below = (
            evaluate(weights, _net(bare, cost + step), **options).growth_rate
            for step in (-_STEP, _STEP)
        )
        payments = best.horizon * (1 - cost) * max((above - below) / (2 * _STEP), _STEP)
        charge: Any = RecurringCost(rebalancing.rates, payments)
        best = optimize(_net(bare, cost), constraints=limits, cost=charge, **options)
        assumed, cost = cost, rebalancing.total_cost(best)
        moved = np.abs(np.asarray(best.weights) - weights).max()
        if max(moved, abs(cost - assumed)) <= _WEIGHT_TOLERANCE:
            return evaluate(best.weights, _net(moments, cost), **options)
    raise SolverError("The weights did not settle under these transaction_costs. Lower them.")


def _net(moments: Moments, cost: float) -> Moments:
    """The moments, and the history behind them, with `cost` taken from every return."""
    market = market_of(moments)
    history = None if market.history is None else market.history - cost
    return moments_of(market._replace(mean=market.mean - cost, history=history))


def _by_asset(given: object, columns: pd.Index[Any], what: str) -> pd.Series[float]:
    """A parameter by asset, as skfolio reads it: only a dict goes by name."""
    values, labels = split_labels(0.0 if given is None else given, what)
    if isinstance(given, dict) and labels is not None:
        index = columns.append(labels).unique()
        values = per_asset(values, labels, index, len(index), what, fill=0.0)
    elif labels is not None and not labels.equals(columns):
        raise DataError(
            f"skfolio would match {what} to the columns by position, and their labels differ. "
            "Give a dict, as from .to_dict()."
        )
    elif values.ndim > 1:
        raise DataError(f"{what} must be one number for each asset, not shape {values.shape}.")
    else:
        index = columns
        values = values if values.ndim else np.full(len(columns), values)
        values = per_asset(values, None, columns, len(columns), what)
    require_finite(values, index, what)
    return pd.Series(values, index)


def _narrowed(most: object, held: Floats, limits: Constraints, kept: pd.Index[Any]) -> Constraints:
    """The bounds, narrowed by skfolio's `max_turnover`, which is for each asset."""
    if not (step := as_number(most, "max_turnover")) >= 0:
        raise DataError(f"max_turnover must be 0 or more, not {step:g}. For no limit, give None.")
    box = polytope_of(limits, kept, len(kept))
    lower, upper = np.maximum(box.lower, held - step), np.minimum(box.upper, held + step)
    if max((lower - upper).max(), lower.sum() - 1, 1 - upper.sum()) > FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            f"No weights within max_turnover={step:g} of each of previous_weights keep the bounds "
            "and add up to 1. Raise it, or give previous_weights. To lift it for the first fold of "
            'cross_val_predict, pass entry_rebalancing_params={"max_turnover": None}.'
        )
    lower, upper = np.clip([lower, upper], box.lower, box.upper)
    return replace(limits, lower=lower, upper=upper)


def _with_liquidation(
    limits: Constraints, kept: pd.Index[Any], held: Floats, sold: float
) -> tuple[Constraints, dict[str, Any]]:
    """The constraints and the holdings, in which all but the `kept` assets is cash to be spent."""
    rest = 1 - held.sum()
    if limits.max_turnover is not None and (netted := sold - abs(rest)) > 0:
        if netted > limits.max_turnover:
            raise InfeasibleError(
                f"Closing the positions in dropped assets trades {sold:g}, which is more than "
                f"max_turnover={limits.max_turnover:g} of the constraints. Raise it."
            )
        limits = replace(limits, max_turnover=limits.max_turnover - netted)
    if abs(rest) <= TYPED_TOLERANCE or not (sold or held.any()):
        return limits, {"holdings": held}
    box = polytope_of(replace(limits, max_turnover=None), kept, len(kept))
    no_cash = replace(limits, lower=[*box.lower, 0], upper=[*box.upper, 0])
    return no_cash, {"holdings": [*held, rest], "cash_rate": 0.0}
