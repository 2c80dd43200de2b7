"""Saying what daily returns imply, with the same command for monthly ones."""

from __future__ import annotations

import re

import pandas as pd

from rgop._base.text import counted
from rgop.cli.argument_types import quoted, typed
from rgop.cli.options import BacktestOptions, Options
from rgop.cli.output import log
from rgop.estimation.folds import LEAST_ROWS
from rgop.model.frequency import Frequency

# A limit or a sum for one day has no equivalent for a month.
_FOR_ONE_DAY = (
    *("--max-loss", "--variance-ratio", "--support-size", "--delta1", "--delta2"),
    *("--payment", "--spend", "--income"),
)
_COMMANDS = ("optimize", "evaluate", "plan", "backtest")
_LONGEST_COMMAND = 300


def note_daily(options: Options, dates: pd.Index, frequency: Frequency) -> None:
    if not frequency.is_daily or options.command not in _COMMANDS:
        return
    meaning = "every figure assumes that you rebalance every day"
    if options.command == "backtest":
        window = frequency.periods(options.backtest.window, "--window")
        refit = frequency.periods(options.backtest.refit, "--refit")
        meaning = (
            f"each strategy rebalances every day, and estimates from the last "
            f"{counted(window, 'day')} every {counted(refit, 'day')}"
        )
    offer = ""
    if options.reading.frequency is None and (changes := _monthly(options, dates, frequency)):
        offer = f" For monthly returns and rebalancing, {_instruction(options, changes)}"
    log.info("These returns are daily, so %s.%s", meaning, offer)


def _monthly(options: Options, dates: pd.Index, daily: Frequency) -> dict[str, str]:
    """The flags that change and their new values, or none if the months are too few."""
    # The first and the last month may be incomplete.
    months = len(pd.DatetimeIndex(dates).tz_localize(None).to_period("M").unique()) - 2
    if months < LEAST_ROWS:
        return {}
    changes, question = {"--frequency": "monthly"}, options.question
    for flag, text in {"--horizon": question.horizon, "--horizons": question.horizons}.items():
        restated = re.sub(r"[^,:]+", lambda x: _in_months(x[0], daily, "--horizon"), text or "")
        if text and restated != text:
            changes[flag] = restated
    if (retire := options.plan.retire or "").isdigit() and int(retire):
        changes["--retire"] = _in_months(retire, daily, "--retire")
    rates = {"--cash-rate": options.model.cash_rate, "--inflation": options.plan.inflation}
    for flag, rate in rates.items():
        if rate and rate.value and not rate.is_yearly:
            changes[flag] = f"{100 * min(daily.to_yearly(rate.value), 0.99):.3g}%/y"
    if options.command == "backtest":
        given, usual, room = options.backtest, BacktestOptions(), months // 2
        if (start := options.data.start) is not None:
            room = len(dates[dates < pd.Timestamp(start)]) * 12 // (daily.per_year or 1) - 2
        wanted = (
            usual.window if given.window.isdigit() else _in_months(given.window, daily, "--window")
        )
        window = min(max(Frequency(12).periods(wanted, "--window"), LEAST_ROWS), room)
        if window < LEAST_ROWS:
            return {}
        if given.refit != usual.refit:
            changes["--refit"] = _in_months(given.refit, daily, "--refit")
        changes["--window"] = _months_as_typed(window)
    return changes


def _in_months(text: str, daily: Frequency, flag: str) -> str:
    months = daily.periods(text, flag) * 12 / (daily.per_year or 1)
    if not text.strip().isdigit() and months.is_integer():
        return text
    return _months_as_typed(max(round(months), 1))


def _months_as_typed(months: int) -> str:
    return f"{months}m" if months % 12 else f"{months // 12}y"


def _instruction(options: Options, changes: dict[str, str]) -> str:
    kept, is_value = [], False
    for word in options.words:
        if not is_value and word.partition("=")[0] not in changes:
            kept.append(quoted(word))
        is_value = word in changes
    added = " ".join(typed(*change) for change in changes.items())
    if daily := options.given(*_FOR_ONE_DAY):
        return f"add {added}, and give {' and '.join(daily)} for a month."
    if len(command := " ".join(["rgop", *kept, added])) > _LONGEST_COMMAND:
        return f"add {added}"
    return f"run: {command}"
