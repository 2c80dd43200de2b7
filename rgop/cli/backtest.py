"""`rgop backtest`."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from rgop._base.files import check_folder
from rgop.cli import inputs
from rgop.cli.daily_advice import note_daily
from rgop.cli.holdings import load_weights
from rgop.cli.options import READING_FLAGS, Options
from rgop.cli.output import check_outputs, note, show, with_files, write_requested_report
from rgop.cli.unit_checks import cash_per_period
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.experiments.backtests.backtest import backtest
from rgop.experiments.backtests.history import WindowReader, frequency_invested, select_history
from rgop.experiments.backtests.result import EXPORTS
from rgop.experiments.execution import thread_pool
from rgop.experiments.simulation.lognormal import simulate_returns
from rgop.present.backtest import backtest_document
from rgop.present.inputs import SIMULATED, marked_if_simulated, returns_as_read

# As many months as the manuscript's backtest on ten industries takes, window included.
_EXAMPLE_MONTHS = 276


def run(options: Options) -> int:
    data, given, model = options.data, options.backtest, options.model
    folder, horizon = given.output, options.question.horizon
    exports = []
    if folder is not None:
        check_folder(folder)
        names = EXPORTS if horizon is None else (*EXPORTS, "promises")
        exports = [str(Path(folder, f"{name}.csv")) for name in names]
    check_outputs(options, exports)
    returns = _load_returns(options)
    frequency = frequency_invested(returns, data.start, data.end)
    window = frequency.periods(given.window, "--window")
    used = select_history(returns, data.start, data.end, window, data.missing).table
    if data.files:
        note(*returns_as_read(used.loc[:, used.count() > 1], frequency))
        note_daily(options, returns.index, frequency)
    with thread_pool(options.computing.workers) as executor:
        result = backtest(
            returns,
            start=data.start,
            end=data.end,
            window=window,
            refit=frequency.periods(given.refit, "--refit"),
            cost=given.cost,
            cost_aware=given.cost_aware,
            strategies=given.strategies,
            weights=load_weights("--weights", used.columns, options),
            reference=given.reference,
            horizon=None if horizon is None else frequency.periods(horizon, "--horizon"),
            max_loss=model.max_loss,
            cash_rate=cash_per_period(model.cash_rate, frequency, used.mean().max()),
            epsilon=options.question.epsilon,
            dependence=inputs.load_dependence(model),
            estimator=inputs.estimator_of(data),
            factors=inputs.load_factors(data.factors, returns.index),
            constraints=inputs.load_constraints(used.columns, options.constraints),
            universal_samples=given.universal_samples,
            missing=data.missing,
            seed=options.computing.seed,
            executor=executor,
        )
    written = [] if folder is None else result.save(folder)
    write_requested_report(result, options, frequency, SIMULATED if data.example else "")
    document = marked_if_simulated(backtest_document(result, frequency), data.example)
    show(with_files(document, written, folder), as_json=options.output.json)
    return 0


def _load_returns(options: Options) -> pd.DataFrame:
    data = options.data
    if bool(data.files) == data.example:
        raise DataError("Give one source: files of returns, or --example.")
    if data.files:
        span = data.start, data.end, options.backtest.window, data.missing
        return WindowReader(lambda start: inputs.load_returns(options, start)[0], *span).returns()
    options.refuse(*READING_FLAGS, reason="without files of returns")
    returns: pd.DataFrame = simulate_returns(example_moments("sample"), _EXAMPLE_MONTHS)
    return returns.set_axis(pd.date_range("1990-01", periods=_EXAMPLE_MONTHS, freq="ME"))
