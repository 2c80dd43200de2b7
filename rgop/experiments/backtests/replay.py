"""The backtest of Section 6.2: refit on a rolling window, trade, and measure."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.domain import MAX_HORIZON, check_epsilon
from rgop._base.text import label, listing
from rgop._base.warning import warn_user
from rgop.errors import DataError
from rgop.estimation.checks import Returns
from rgop.estimation.estimators import Method
from rgop.estimation.screen.screening import screen
from rgop.experiments import limits
from rgop.experiments.backtests.flat import sitting_out
from rgop.experiments.backtests.history import (
    Date,
    History,
    calibration_window,
    first_date_used,
    select_history,
)
from rgop.experiments.backtests.measures import MEASURES, Ledger, sharpe_p_value, traded
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.backtests.strategies import (
    UNIVERSAL,
    CalibrationError,
    Fitting,
    Strategies,
    Strategy,
    blamed_on,
    built_in_weights,
    named_strategies,
    own_weights,
)
from rgop.experiments.backtests.universal import universal_weights
from rgop.experiments.classical import admissible
from rgop.experiments.execution import check_executor, check_seed, errors_about, run_tasks
from rgop.experiments.frames import frozen_frame
from rgop.experiments.uncertainty import SECTIONS, standard_error
from rgop.model.constraints import Constraints
from rgop.model.labels import as_number
from rgop.reading.messages import require_choice
from rgop.reading.missing import Missing

# Sampled portfolios × periods × assets.
_MAX_UNIVERSAL_WORK = 10**13


def backtest(
    returns: Returns,
    *,
    start: Date = None,
    end: Date = None,
    window: int = 120,
    refit: int = 12,
    cost: float = 0.005,
    strategies: Strategies = None,
    reference: str | None = None,
    epsilon: float = 0.05,
    estimator: Method = "shrinkage",
    constraints: Constraints | None = None,
    universal_samples: int = 1_000_000,
    missing: Missing | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Backtest:
    """Replay strategies on `returns` from `start` to `end`, each seeing only the past.

    Every `refit` periods, a strategy chooses weights from the last `window` rows; the robust
    ones take the periods left as their horizon. Every period, the portfolio is traded back to
    those weights at the proportional `cost`. `start` defaults to the first period with a full
    window before it.

    `strategies` is a list, or a dictionary by name, of functions from the past returns to
    weights and of "rgop", "rgop+", "1/n", "kelly", "half-kelly", "markowitz-1", "markowitz-3"
    and "universal"; by default those eight. `constraints` bind the six that optimise.
    `reference` is the strategy that the p-values test: by default "rgop+", or else the first.

    An asset whose returns are constant over a window sits that refit out: those six do not hold
    it. That, and whatever is suspect in the returns, raises a `UserWarning` and is kept in the
    result's `warnings`.

    The built-in strategies run on `executor`, if there is one. Functions run in this process,
    in order of date, so they may keep state.
    """
    named = named_strategies(strategies)
    asked, reference = reference, _checked_reference(reference, named)
    window = limits.check_count(window, "window", 2, MAX_HORIZON)
    refit = limits.check_count(refit, "refit", 1, MAX_HORIZON)
    cost, epsilon, seed = _checked_cost(cost), check_epsilon(epsilon), check_seed(seed)
    samples = limits.check_count(
        universal_samples, "universal_samples", limits.LEAST_SAMPLES, limits.MAX_PORTFOLIOS
    )
    require_choice("estimator", estimator, get_args(Method))
    check_executor(executor)
    history = select_history(returns, start, end, window, missing)
    dates, assets = history.invested.index, history.table.columns
    realised = np.ascontiguousarray(history.invested.to_numpy())
    polytope = admissible(constraints, assets, len(assets))
    sampled = [name for name, strategy in named.items() if strategy == UNIVERSAL]
    if sampled:
        _require_universal_room(samples, len(dates), refit, len(assets))

    fitting = Fitting(epsilon, estimator, constraints, polytope, seed)
    doubts = screen(history.table)
    for text in doubts:
        warn_user(text)
    try:
        targets, absences = _refitted_weights(named, history, refit, fitting, executor)
    except CalibrationError as error:
        longer = calibration_window(len(assets))
        helps = (
            window < longer and first_date_used(returns, start, end, longer, missing) is not None
        )
        advice = _calibration_advice(named, asked, longer if helps else None)
        raise DataError(f"{error} {advice}") from error
    for text in absences:
        warn_user(text)
    latest = np.arange(len(dates)) // refit
    errors = np.empty((len(sampled), len(MEASURES)))
    if sampled:
        replicates = universal_weights(realised, refit, samples, seed, executor)
        targets |= dict.fromkeys(sampled, replicates[0])
    weights = {name: targets[name][latest] for name in named}
    ledgers = {name: _solvent(name, traded(weights[name], realised, cost), dates) for name in named}
    if sampled:
        measures = [traded(each[latest], realised, cost).measures() for each in replicates]
        errors[:] = standard_error(np.array(measures))

    names, periods = pd.Index(list(named), name="strategy"), dates.set_names(["date"])

    def over_time(figure: str) -> pd.DataFrame:
        columns = [getattr(ledger, figure) for ledger in ledgers.values()]
        return frozen_frame(np.transpose(columns), periods, names)

    return Backtest(
        summary=frozen_frame(_summary(ledgers, reference), names, [*MEASURES, "p_value"]),
        standard_error=frozen_frame(errors, pd.Index(sampled, name="strategy"), list(MEASURES)),
        returns=over_time("returns"),
        wealth=over_time("wealth"),
        drawdown=over_time("drawdown"),
        turnover=over_time("turnover"),
        weights=frozen_frame(np.hstack(list(weights.values())), periods, _by_asset(names, assets)),
        refit_dates=periods[::refit],
        reference=reference,
        window=window,
        refit=refit,
        cost=cost,
        epsilon=epsilon,
        estimator=estimator,
        constraints=constraints,
        universal_samples=samples,
        seed=seed,
        warnings=(*history.warnings, *doubts, *absences),
    )


def _calibration_advice(
    named: Mapping[str, Strategy], reference: str | None, window: int | None
) -> str:
    others = [rule for rule in named.values() if isinstance(rule, str) and rule != "rgop+"]
    others = others or ["rgop"]
    options = f"--strategies {','.join(others)}"
    if reference == "rgop+":
        options += f" --reference {others[0]}"
    longer = f", or use a longer window, such as window={window} (--window {window})"
    return f"Do without rgop+ ({options}){longer * bool(window)}."


def _checked_reference(reference: object, named: Mapping[str, Strategy]) -> str:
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


def _require_universal_room(samples: int, periods: int, refit: int, assets: int) -> None:
    refits = len(range(0, periods, refit))
    with errors_about("The universal portfolio is too large"):
        limits.require_within(_MAX_UNIVERSAL_WORK, samples=samples, periods=periods, assets=assets)
        limits.require_within(limits.MAX_STORED // SECTIONS, refits=refits, assets=assets)


def _refitted_weights(
    named: Mapping[str, Strategy],
    history: History,
    refit: int,
    fitting: Fitting,
    executor: Executor | None,
) -> tuple[dict[str, Floats], list[str]]:
    """Each refit's weights, but for the universal portfolio's, and who sat which refit out."""
    periods = range(0, len(history.periods_left), refit)
    rules = {n: rule for n, rule in named.items() if isinstance(rule, str) and rule != UNIVERSAL}
    own = {name: strategy for name, strategy in named.items() if callable(strategy)}
    work = partial(built_in_weights, rules, fitting)
    fitted = run_tasks(work, map(history.outlook, periods), len(periods), executor, "Refits")
    chosen = []
    with contextlib.closing(fitted):
        for period, choice in zip(periods, fitted, strict=True):
            for name, strategy in own.items():
                choice.weights[name] = own_weights(name, strategy, history.outlook(period))
            chosen.append(choice)
    weights, flat, nearly_flat = zip(*chosen, strict=True)
    return (
        {name: np.array([each[name] for each in weights]) for name in weights[0]},
        sitting_out(np.array(flat), np.array(nearly_flat), history, refit, fitting.polytope),
    )


def _solvent(name: str, ledger: Ledger, dates: pd.Index[Any]) -> Ledger:
    ruined = ~(ledger.returns > -1)
    if ruined.any():
        with blamed_on(name, dates[int(ruined.argmax())]):
            raise DataError(
                "It lost everything, so its later returns are undefined. End the backtest "
                "earlier, or leave the strategy out."
            )
    return ledger


def _summary(ledgers: Mapping[str, Ledger], reference: str) -> list[list[float]]:
    return [
        [*ledger.measures(), sharpe_p_value(ledgers[reference].returns, ledger.returns)]
        for ledger in ledgers.values()
    ]


def _by_asset(names: pd.Index[Any], assets: pd.Index[Any]) -> pd.MultiIndex:
    """Columns in the given order, with sorted codes so that pandas can select a strategy."""
    codes: Any = np.divmod(np.arange(len(names) * len(assets)), len(assets))
    levels: Any = names, assets.to_flat_index()
    return pd.MultiIndex(levels, codes, names=["strategy", "asset"])
