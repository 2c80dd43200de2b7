"""Reading a backtest's files, so that faults before its first window do not matter.

The window counts rows, so the date at which it begins is known only once the files are read.
"""

import argparse
import contextlib
import datetime

import pandas as pd

from rgop._base.domain import parse_periods
from rgop._base.process import held_back
from rgop.cli import inputs
from rgop.cli.notes import log
from rgop.errors import DataError
from rgop.experiments.backtests.history import Gaps, first_date_used, periods_per_year_invested
from rgop.reading.periods import periods_per_year

_LONGEST_REACH = datetime.timedelta(days=2**16)


def load_with_window(args: argparse.Namespace) -> pd.DataFrame:
    """The returns up to `--end`, from the first window or earlier."""
    if args.start is None:
        return inputs.load_returns(args, None)
    try:
        with held_back() as notes:
            whole = inputs.load_returns(args, None)
    except DataError as fault:
        with held_back():
            first = _window_after_fault(args, fault)
        return inputs.load_returns(args, first)
    is_doubted = any(note.levelname == "WARNING" for note in notes)
    if is_doubted and (begins := _window_start(whole, args)) is not None:
        with contextlib.suppress(DataError), held_back() as later_notes:
            whole, notes = inputs.load_returns(args, begins), later_notes
    for note in notes:
        log.handle(note)
    return whole


def _window_start(returns: pd.DataFrame, args: argparse.Namespace) -> datetime.date | None:
    per_year = periods_per_year_invested(returns, args.start, args.end)
    window = parse_periods(args.window, per_year, "--window")
    # Gaps are for the backtest to name.
    missing: Gaps = args.missing or "drop-assets"
    first: datetime.date | None = first_date_used(returns, args.start, args.end, window, missing)
    return first


def _window_after_fault(args: argparse.Namespace, fault: DataError) -> datetime.date:
    """Bisect for a date after the last fault that leaves a full window, or raise that fault."""
    invested = inputs.load_returns(args, args.start).index
    clean, per_year = invested[0].date(), periods_per_year(invested)
    faulty = clean - _LONGEST_REACH
    # Most faults lie well before the window, so the first try goes back only a little further.
    reach = _LONGEST_REACH.days
    if per_year is not None:
        reach = 400 * parse_periods(args.window, per_year, "--window") // per_year
    while (gap := (clean - faulty).days) > 1:
        middle = clean - datetime.timedelta(days=min(reach, gap // 2))
        try:
            returns = inputs.load_returns(args, middle)
        except DataError as error:
            faulty, fault = middle, error
            continue
        if (first := _window_start(returns, args)) is not None:
            return first
        clean, reach = middle, 2 * reach
    raise fault
