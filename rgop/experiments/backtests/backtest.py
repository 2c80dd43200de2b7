"""The backtest of Section 6.2: refit on a rolling window, trade, and measure."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import cache, partial
from typing import Any, cast

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import warn_user
from rgop._base.text import label, listing
from rgop._base.validation import MAX_HORIZON, require_type
from rgop.errors import DataError
from rgop.estimation.checks import Returns, as_table
from rgop.estimation.factors import FactorChoice, factor_warnings
from rgop.estimation.refitting import Estimator
from rgop.experiments import size_limits
from rgop.experiments.backtests.data_warnings import (
    delisting_warnings,
    history_warnings,
    loss_limit_warnings,
)
from rgop.experiments.backtests.history import (
    POINT_IN_TIME,
    Date,
    Gaps,
    History,
    calibration_window,
    first_date_used,
    frequency_invested,
    select_history,
)
from rgop.experiments.backtests.measures import (
    MEASURES,
    RELATIVE_MEASURES,
    Ledger,
    coverage_table,
    ledger_of,
)
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.backtests.strategies import (
    OPTIMISERS,
    UNIVERSAL,
    Rule,
    Strategies,
    errors_of_strategy,
    named_strategies,
    universal_weights,
)
from rgop.experiments.backtests.walk_forward import walk_forward
from rgop.experiments.backtests.window_fit import (
    CalibrationError,
    checked_settings,
    require_feasible,
)
from rgop.experiments.execution import check_executor, check_seed, errors_about
from rgop.experiments.standard_errors import SECTIONS, standard_error
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dataframes import as_pandas
from rgop.model.dependence import Dependence
from rgop.model.labels import PerAsset, as_number, frozen_frame

# Sampled portfolios × periods × assets.
_MAX_UNIVERSAL_WORK = 10**13


def backtest(
    returns: Returns,
    *,
    start: Date = None,
    end: Date = None,
    window: int | str = 120,
    refit: int | str = 12,
    cost: float = 0.005,
    cost_aware: bool = False,
    strategies: Strategies = None,
    weights: PerAsset | None = None,
    reference: str | None = None,
    horizon: int | str | None = None,
    epsilon: float = 0.05,
    estimator: Estimator = "shrinkage",
    factors: FactorChoice = None,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    solver: str = "auto",
    universal_samples: int = 1_000_000,
    missing: Gaps = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Backtest:
    """Replay strategies on `returns` from `start` to `end`, each seeing only the past.

    Every `refit` periods, a strategy chooses weights from the last `window` rows; the robust
    ones take `horizon`, or else the periods left. Every period, the portfolio is traded back to
    those weights at the proportional `cost`. `start` defaults to the first period with a full
    window before it. With a `horizon`, the result's `promises` say how often each guarantee was
    kept. With dated returns, `window`, `refit` and `horizon` may be given as "10y" or "18m".

    `strategies` is a list, or a dictionary by name, of "rgop", "rgop+", "1/n", "kelly",
    "half-kelly", "markowitz-1", "markowitz-3" and "universal"; by default those of the eight that
    can run. A mapping of weights is a strategy too, and so is a function from the past returns to
    weights, which gets its drifted holdings if it takes a second argument. `weights` adds a fixed
    mix called "mine". `reference` is the strategy that the p-values test: by default "rgop+", or
    else the first.

    The six strategies that optimise share the `estimator`, which is a method of `estimate`, with
    its `factors`, or a function from the window to `Moments`. They take `constraints` and
    `cash_rate`. The robust two take the other options of `optimize` too, except that "rgop+"
    calibrates its own ambiguity. A `max_turnover` counts from their drifted holdings, and exempts
    the first purchase and forced sales. With `cost_aware`, they weigh the `cost` of each change.

    With `missing="point-in-time"`, each refit chooses among the assets that have a full window
    then, and a holding whose returns stop is sold at its last price.

    An asset whose returns are constant over a window sits that refit out: those six do not hold
    it. That, and whatever is suspect in the returns, raises a `UserWarning` and is kept in the
    result's `warnings`.

    The built-in strategies run on `executor`, if there is one and they do not depend on their
    holdings. Functions run in this process, in order of date, so they may keep state.

    Rows run oldest first. A function gets a read-only copy of its window, and the assets that it
    does not name get 0. An `estimator` of your own may return moments for only some assets. Any
    failure, or the loss of all wealth, stops the backtest and names the strategy and the date.

    Between refits, a strategy under `max_turnover` trades towards its weights as far as the limit
    allows, and refits at once if that would break another constraint. If no trade within the limit
    meets the constraints, it makes the least trade that does, with a warning.

    Point in time, the proceeds of a delisted holding go to the other holdings in proportion. A gap
    is treated as a delisting, and the asset can be chosen again once the gap has left the window.
    The limits of an absent or constant asset lapse, and a group's limits bind its other members.
    With "drop-dates", the window reaches further back to stay full. `universal_samples` is from
    1,000 to 10⁸, and work that would be too large is refused before it starts.

    The result has these read-only tables, which `save(folder)` writes as CSV, and `warnings`.

    - `summary` has a row for each strategy: `mean`, `std`, `sharpe`, `turnover`, `net_return` (what
      1 became), `max_drawdown` and `p_value`, which is the one-sided Jobson-Korkie test with
      Memmel's correction. As in the manuscript, a loss in the very first period is no drawdown.
      `active_return` and `tracking_error` are the mean and the standard deviation of the
      strategy's return less the `reference`'s, after costs.
    - `returns`, `wealth`, `drawdown`, `turnover` and `weights` have a row for each period.
    - `promises` has, for each strategy and kind of promise, the number of `starts`, the medians
      `promised` and `realised`, and the share `kept`. The kinds are "paper", "lognormal", and those
      that `dependence` and `max_loss` allow. For "rgop" with a built-in estimator, each guarantee
      is also given "held out".
    """
    returns = as_table(returns)
    frequency = frequency_invested(returns, start, end)
    window = size_limits.check_periods(window, frequency, "window", 2, MAX_HORIZON)
    refit = size_limits.check_periods(refit, frequency, "refit", 1, MAX_HORIZON)
    cost, seed = _checked_cost(cost), check_seed(seed)
    samples = size_limits.check_count(
        universal_samples,
        "universal_samples",
        size_limits.LEAST_SAMPLES,
        size_limits.MAX_PORTFOLIOS,
    )
    require_type(cost_aware, bool, "cost_aware", "True or False")
    check_executor(executor)
    history = select_history(returns, start, end, window, missing)
    settings = checked_settings(
        history.table.columns,
        estimator,
        _dated_factors(factors, returns.index),
        constraints,
        None if horizon is None else frequency.horizon(horizon),
        cost if cost_aware and cost else None,
        seed,
        epsilon=epsilon,
        ambiguity=ambiguity,
        dependence=dependence,
        max_loss=max_loss,
        cash_rate=cash_rate,
        solver=solver,
    )
    if missing != POINT_IN_TIME:
        require_feasible(settings.limits)
    dates, assets = history.invested.index, cast("pd.Index[Any]", settings.limits.assets)
    realised, listed = history.outcomes(settings.options["cash_rate"])
    named = named_strategies(strategies, weights, assets, cash=cash_rate is not None)
    _checked_reference(reference, named)
    # The default strategies are a survey, so one that cannot run is left out.
    optional = set() if strategies is not None else set(named) - {reference}
    notes = []
    if UNIVERSAL in named.values():
        try:
            _require_universal(samples, history, refit, missing)
        except DataError as error:
            if UNIVERSAL not in optional:
                raise
            del named[UNIVERSAL]
            notes.append(f"The strategy universal is left out. {error}")
    estimates = horizon is not None or any(rule in OPTIMISERS for rule in _built_in(named))
    notes += history_warnings(history, estimates=estimates) + factor_warnings(factors)
    for text in notes:
        warn_user(text)

    @cache
    def replicates() -> Floats:
        risky = np.ascontiguousarray(history.invested.to_numpy())
        found = universal_weights(risky, refit, samples, seed, executor)
        return np.pad(found, [(0, 0), (0, 0), (0, len(settings.cash))])

    replay = partial(
        walk_forward, named, history, refit, settings, lambda: replicates()[0], executor
    )
    try:
        walked = replay()
    except CalibrationError as error:
        longer = calibration_window(history.table.shape[1])
        helps = (
            window < longer and first_date_used(returns, start, end, longer, missing) is not None
        )
        if "rgop+" not in optional:
            advice = _calibration_advice(named, reference, longer if helps else None)
            raise DataError(f"{error} {advice}") from error
        del named["rgop+"]
        walked = replay()
        text = f"The strategy rgop+ is left out. {error}"
        if helps:
            text += f" A longer window may do, such as window={longer} (--window {longer})."
        walked.warnings.append(text)

    reference, held = _checked_reference(reference, named), walked.weights
    ledgers = {
        name: _require_no_ruin(name, ledger_of(held[name], realised, cost), dates) for name in named
    }
    later = [
        *walked.warnings,
        *delisting_warnings(held, history),
        *loss_limit_warnings(held, realised, dates, settings.options["max_loss"]),
    ]
    record = None
    if settings.horizon is not None:
        record = coverage_table(walked.guarantees, realised, listed, refit, settings.horizon)
    for text in later:
        warn_user(text)
    sampled = [name for name, rule in named.items() if rule == UNIVERSAL]
    errors = np.empty((len(sampled), len(MEASURES)))
    if sampled:
        latest = np.arange(len(dates)) // refit
        measures = [ledger_of(each[latest], realised, cost).measures() for each in replicates()]
        errors[:] = standard_error(np.array(measures))

    summary = [
        [*each.measures(), *each.relative_to(ledgers[reference])] for each in ledgers.values()
    ]
    names, periods = pd.Index(list(named), name="strategy"), dates.set_names(["date"])

    def over_time(figure: str) -> pd.DataFrame:
        columns = [getattr(ledger, figure) for ledger in ledgers.values()]
        return frozen_frame(np.transpose(columns), periods, names)

    return Backtest(
        summary=frozen_frame(summary, names, [*MEASURES, *RELATIVE_MEASURES]),
        standard_error=frozen_frame(errors, pd.Index(sampled, name="strategy"), list(MEASURES)),
        returns=over_time("returns"),
        wealth=over_time("wealth"),
        drawdown=over_time("drawdown"),
        turnover=over_time("turnover"),
        weights=frozen_frame(
            np.hstack(list(held.values())), periods, _weight_columns(names, assets)
        ),
        promises=record,
        refit_dates=periods[::refit],
        reference=reference,
        window=window,
        refit=refit,
        cost=cost,
        cost_aware=cost_aware,
        horizon=settings.horizon,
        epsilon=settings.options["epsilon"],
        ambiguity=ambiguity,
        dependence=dependence,
        max_loss=settings.options["max_loss"],
        cash_rate=settings.options["cash_rate"],
        missing=missing,
        estimator=estimator,
        constraints=constraints,
        universal_samples=samples,
        seed=seed,
        warnings=(*history.warnings, *notes, *later),
        _assumptions=settings.assumptions,
        _built_in=tuple((name, rule) for name, rule in named.items() if isinstance(rule, str)),
    )


def _dated_factors(factors: FactorChoice, dates: pd.Index[Any]) -> FactorChoice:
    """Give unlabelled factor returns the assets' dates, so that each window can find its rows."""
    if factors is None or np.isscalar(factors):
        return factors
    if isinstance(given := as_pandas(factors), pd.DataFrame | pd.Series):
        return given
    table = as_table(given)
    if len(table) != len(dates):
        raise DataError(
            f"factors has {len(table):,} rows, and the returns {len(dates):,}. Give both for the "
            "same periods, or label both by date."
        )
    return table.set_axis(dates)


def _built_in(named: Mapping[str, Rule]) -> list[str]:
    return [rule for rule in named.values() if isinstance(rule, str)]


def _calibration_advice(
    named: Mapping[str, Rule], reference: str | None, window: int | None
) -> str:
    others = [rule for rule in _built_in(named) if rule != "rgop+"] or ["rgop"]
    options = f"--strategies {','.join(others)}"
    if reference == "rgop+":
        options += f" --reference {others[0]}"
    advice = f"Do without rgop+ ({options})"
    if window:
        advice += f", or use a longer window, such as window={window} (--window {window})"
    return f"{advice}."


def _checked_reference(reference: object, named: Mapping[str, Rule]) -> str:
    if reference is None:
        return "rgop+" if "rgop+" in named else next(iter(named))
    if not isinstance(reference, str) or reference not in named:
        raise DataError(
            f"reference is '{label(reference)}', but the strategies are {listing(named, 12)}."
        )
    return reference


def _checked_cost(cost: object) -> float:
    number = as_number(cost, "cost")
    # At one half, swapping one asset for another would cost everything.
    if not 0 <= number < 0.5:
        raise DataError(
            f"cost must be at least 0 and below 0.5, not {number:g}. It is a share of what is "
            "traded: 50 basis points is 0.005."
        )
    return number


def _require_universal(samples: int, history: History, refit: int, missing: Gaps) -> None:
    if missing == POINT_IN_TIME:
        raise DataError(
            "The universal portfolio needs the same assets throughout, so it cannot run point in "
            "time. Choose among the other strategies."
        )
    periods, assets = history.invested.shape
    refits = len(range(0, periods, refit))
    with errors_about("The universal portfolio is too large"):
        size_limits.require_within(
            _MAX_UNIVERSAL_WORK, samples=samples, periods=periods, assets=assets
        )
        size_limits.require_within(size_limits.MAX_STORED // SECTIONS, refits=refits, assets=assets)


def _require_no_ruin(name: str, ledger: Ledger, dates: pd.Index[Any]) -> Ledger:
    ruined = ~(ledger.returns > -1)
    if ruined.any():
        with errors_of_strategy(name, dates[int(ruined.argmax())]):
            raise DataError(
                "It lost everything, so its later returns are undefined. End the backtest "
                "earlier, or leave the strategy out."
            )
    return ledger


def _weight_columns(names: pd.Index[Any], assets: pd.Index[Any]) -> pd.MultiIndex:
    """Columns in the given order, with sorted codes so that pandas can select a strategy."""
    codes: Any = np.divmod(np.arange(len(names) * len(assets)), len(assets))
    levels: Any = names, assets.to_flat_index()
    return pd.MultiIndex(levels, codes, names=["strategy", "asset"])
