"""`rgop backtest`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from rgop._files import check_folder
from rgop.cli import inputs, portfolio_options
from rgop.cli.as_read import note_returns
from rgop.cli.output import add_json_option, print_json, print_paragraph, print_table
from rgop.cli.report_option import add_report_option, check_outputs, write_requested_report
from rgop.cli.shares import share
from rgop.cli.window_reading import load_with_window
from rgop.cli.workers import add_workers_option, open_executor
from rgop.errors import DataError

if TYPE_CHECKING:
    import pandas as pd

    from rgop.experiments.backtests.result import Backtest

HELP = "replay the robust portfolio and its rivals on a history of returns"

# As many months as the manuscript's backtest on ten industries takes, window included.
_EXAMPLE_MONTHS = 276
_SIMULATED = (
    "These returns are simulated, not market history: lognormal, with the sample moments of ten "
    "US industries from 2003 to 2012 (Kenneth R. French Data Library). The dates are only labels."
)
_SETTINGS = ("reference", "window", "refit", "cost", "epsilon", "estimator", "universal_samples")


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file_options(parser, "use simulated returns of ten US industries")
    parser.epilog = "--start and --end bound the periods invested in; the window lies before them."
    parser.add_argument(
        "--window", default="120", help="rows to estimate from, such as 120 or 10y (default: 120)"
    )
    parser.add_argument(
        "--refit", default="12", help="periods between estimates, such as 12 or 1y (default: 12)"
    )
    parser.add_argument(
        "--cost", type=share, default=0.005, help="per unit traded (default: 0.005)"
    )
    parser.add_argument(
        "--strategies",
        type=inputs.comma_separated,
        metavar="A,B",
        help="any of rgop, rgop+, 1/n, kelly, half-kelly, markowitz-1, markowitz-3 and universal "
        "(default: all)",
    )
    parser.add_argument(
        "--reference", help="the strategy that the p-values test (default: rgop+, or the first)"
    )
    parser.add_argument(
        "--universal-samples",
        type=int,
        default=1_000_000,
        metavar="N",
        help="fixed mixes in the universal portfolio (default: 1000000)",
    )
    inputs.add_epsilon_option(parser)
    inputs.add_estimator_options(parser)
    portfolio_options.add_constraint_options(parser)
    parser.add_argument("--output", metavar="DIR", help="write weights, wealth and more as CSV")
    add_report_option(parser)
    add_workers_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    from rgop.data.periods import periods_per_year
    from rgop.experiments.backtests.history import select_history
    from rgop.experiments.backtests.replay import backtest
    from rgop.experiments.backtests.result import EXPORTS

    exports = []
    if args.output is not None:
        check_folder(args.output)
        exports = [str(Path(args.output, f"{name}.csv")) for name in EXPORTS]
    check_outputs(args, exports, new_folder=args.output)
    returns = _load_returns(args)
    per_year = periods_per_year(returns.index)
    window = inputs.parse_periods(args.window, per_year, "--window")
    used = select_history(returns, args.start, args.end, window, args.missing).table
    if args.files:
        note_returns(used, per_year)
    with open_executor(args) as executor:
        result = backtest(
            returns,
            start=args.start,
            end=args.end,
            window=window,
            refit=inputs.parse_periods(args.refit, per_year, "--refit"),
            cost=args.cost,
            strategies=args.strategies,
            reference=args.reference,
            epsilon=args.epsilon,
            estimator=args.estimator or "shrinkage",
            constraints=portfolio_options.constraints_on(used.columns, args),
            universal_samples=args.universal_samples,
            missing=args.missing,
            seed=args.seed,
            executor=executor,
        )
    written = [] if args.output is None else result.save(args.output)
    write_requested_report(result, args, per_year, _SIMULATED if args.example else None)
    if args.json:
        files = list(map(str, written))
        print_json(_as_json(result) | {"simulated": args.example, "files": files})
        return 0
    if args.example:
        print_paragraph(_SIMULATED)
        print()
    _print_text(result, per_year)
    if written:
        print()
        print_paragraph(f"Wrote {', '.join(path.name for path in written)} to {args.output}.")
    return 0


def _load_returns(args: argparse.Namespace) -> pd.DataFrame:
    import pandas as pd

    from rgop.data.example import example_moments
    from rgop.experiments.simulation.lognormal import simulate_returns

    if bool(args.files) == args.example:
        raise DataError("Give one source: files of returns, or --example.")
    if args.files:
        return load_with_window(args)
    inputs.refuse_reading_options(args, "without files of returns")
    returns: pd.DataFrame = simulate_returns(example_moments("sample"), _EXAMPLE_MONTHS)
    return returns.set_axis(pd.date_range("1990-01", periods=_EXAMPLE_MONTHS, freq="ME"))


def _as_json(result: Backtest) -> dict[str, object]:
    from rgop.data._messages import label

    start, end = map(label, result.returns.index[[0, -1]])
    return {
        "summary": result.summary.to_dict("index"),
        "standard_error": result.standard_error.to_dict("index"),
        "start": start,
        "end": end,
        **{name: getattr(result, name) for name in (*_SETTINGS, "seed")},
    }


def _print_text(result: Backtest, periods_per_year: int | None) -> None:
    from rgop.report.experiment_text import backtest_in_words, backtest_notes, backtest_table

    print_paragraph(backtest_in_words(result, periods_per_year))
    print()
    print_table(*backtest_table(result))
    print()
    print_paragraph(backtest_notes(result))
