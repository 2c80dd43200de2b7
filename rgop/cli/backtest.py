"""`rgop backtest`."""

from __future__ import annotations

import argparse
from pathlib import Path

import pandas as pd

from rgop._base.domain import parse_periods
from rgop._base.files import check_folder
from rgop.cli import inputs, portfolio_options
from rgop.cli.as_read import note_returns
from rgop.cli.daily import note_daily
from rgop.cli.holdings import load_weights
from rgop.cli.output import show, with_files
from rgop.cli.report_option import check_outputs, write_requested_report
from rgop.cli.window_reading import load_with_window
from rgop.cli.workers import open_executor
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.experiments.backtests.history import periods_per_year_invested, select_history
from rgop.experiments.backtests.replay import backtest
from rgop.experiments.backtests.result import EXPORTS
from rgop.experiments.simulation.lognormal import simulate_returns
from rgop.model.frequency import Frequency
from rgop.present.backtest import backtest_document
from rgop.present.document import Section, extended

# As many months as the manuscript's backtest on ten industries takes, window included.
_EXAMPLE_MONTHS = 276
_SIMULATED = (
    "These returns are simulated, not market history: lognormal, with the sample moments of ten "
    "US industries from 2003 to 2012 (Kenneth R. French Data Library). The dates are only labels."
)


def run(args: argparse.Namespace) -> int:

    exports = []
    if args.output is not None:
        check_folder(args.output)
        names = (*EXPORTS, *["promises"] * (args.horizon is not None))
        exports = [str(Path(args.output, f"{name}.csv")) for name in names]
    check_outputs(args, exports, new_folder=args.output)
    returns = _load_returns(args)
    per_year = periods_per_year_invested(returns, args.start, args.end)
    window = parse_periods(args.window, per_year, "--window")
    used = select_history(returns, args.start, args.end, window, args.missing).table
    if args.files:
        note_returns(used.loc[:, used.count() > 1], per_year)
        note_daily(args, returns.index, per_year)
    horizon = mix = None
    if args.horizon is not None:
        horizon = parse_periods(args.horizon, per_year, "--horizon")
    if args.weights is not None:
        mix = load_weights(args, used.columns)
    with open_executor(args) as executor:
        result = backtest(
            returns,
            start=args.start,
            end=args.end,
            window=window,
            refit=parse_periods(args.refit, per_year, "--refit"),
            cost=args.cost,
            cost_aware=args.cost_aware,
            strategies=args.strategies,
            weights=mix,
            reference=args.reference,
            horizon=horizon,
            max_loss=args.max_loss,
            cash_rate=portfolio_options.cash_rate_beside(used.mean().max(), args, per_year),
            epsilon=args.epsilon,
            dependence=portfolio_options.load_dependence(args),
            estimator=inputs.estimator_of(args),
            factors=inputs.load_factors(args, returns.index),
            constraints=portfolio_options.constraints_on(used.columns, args),
            universal_samples=args.universal_samples,
            missing=args.missing,
            seed=args.seed,
            executor=executor,
        )
    written = [] if args.output is None else result.save(args.output)
    frequency, note = Frequency(per_year), _SIMULATED if args.example else ""
    write_requested_report(result, args, frequency, note)
    document = extended(backtest_document(result, frequency), "", simulated=args.example)
    document = document._replace(sections=[Section("", [note]), *document.sections])
    show(with_files(document, written, args.output), as_json=args.json)
    return 0


def _load_returns(args: argparse.Namespace) -> pd.DataFrame:

    if bool(args.files) == args.example:
        raise DataError("Give one source: files of returns, or --example.")
    if args.files:
        return load_with_window(args)
    inputs.refuse_reading_options(args, "without files of returns")
    returns: pd.DataFrame = simulate_returns(example_moments("sample"), _EXAMPLE_MONTHS)
    return returns.set_axis(pd.date_range("1990-01", periods=_EXAMPLE_MONTHS, freq="ME"))
