"""Saying what daily returns imply, with the same command for monthly ones."""

from __future__ import annotations

import argparse
import re

import pandas as pd

from rgop._base.domain import parse_periods
from rgop._base.text import DAILY, compounded, counted
from rgop.cli.notes import log
from rgop.cli.shares import quoted, typed
from rgop.estimation.folds import LEAST_ROWS

# A limit or a sum for one day has no twin for a month.
_FOR_ONE_DAY = ("max_loss", "variance_ratio", "payment", "support_size", "delta1", "delta2")
_LONGEST_COMMAND = 300
_USUAL_WINDOW, _USUAL_REFIT = 120, "12"


def note_daily(args: argparse.Namespace, dates: pd.Index, per_year: int | None) -> None:
    if (
        per_year is None
        or per_year not in DAILY
        or args.command not in ("optimize", "evaluate", "plan", "backtest")
    ):
        return
    meaning = "every figure assumes that you rebalance every day"
    # The first and the last month may be incomplete.
    months = len(pd.DatetimeIndex(dates).tz_localize(None).to_period("M").unique()) - 2
    if args.command == "backtest":
        window, refit = (
            parse_periods(getattr(args, x), per_year, f"--{x}") for x in ("window", "refit")
        )
        meaning = (
            f"each strategy rebalances every day, and estimates from the last "
            f"{counted(window, 'day')} every {counted(refit, 'day')}"
        )
    offer = ""
    if args.frequency is None and (changes := _monthly(args, dates, per_year, months)):
        offer = f" For monthly returns and rebalancing, {_instruction(args, changes)}"
    log.info("These returns are daily, so %s.%s", meaning, offer)


def _monthly(
    args: argparse.Namespace, dates: pd.Index, per_year: int, months: int
) -> dict[str, str]:
    """The options that change, or none if the months are too few."""
    changes = {"--frequency": "monthly"}
    if months < LEAST_ROWS:
        return {}
    for name in ("horizon", "horizons"):
        if (text := getattr(args, name, None)) is not None:
            restated = re.sub(
                r"[^,:]+", lambda part: _in_months(part[0], per_year, "--horizon"), text
            )
            changes |= {f"--{name}": restated} if restated != text else {}
    for name in ("cash_rate", "inflation"):
        if (rate := getattr(args, name, None)) and rate.value and not rate.is_yearly:
            yearly = min(compounded(rate.value, per_year), 0.99)
            changes[f"--{name.replace('_', '-')}"] = f"{100 * yearly:.3g}%/y"
    if args.command == "backtest":
        room = months // 2
        if args.start is not None:
            room = len(dates[dates < pd.Timestamp(args.start)]) * 12 // per_year - 2
        is_dated = not args.window.isdigit()
        wanted = parse_periods(_in_months(args.window, per_year, "--window"), 12, "--window")
        if (
            window := min(max(wanted, LEAST_ROWS) if is_dated else _USUAL_WINDOW, room)
        ) < LEAST_ROWS:
            return {}
        if args.refit != _USUAL_REFIT:
            changes["--refit"] = _in_months(args.refit, per_year, "--refit")
        changes["--window"] = f"{window}m" if window % 12 else f"{window // 12}y"
    return changes


def _in_months(text: str, per_year: int, option: str) -> str:
    days = parse_periods(text, per_year, option)
    if not text.strip().isdigit() and not days * 12 % per_year:
        return text
    months = max(round(days * 12 / per_year), 1)
    return f"{months}m" if months % 12 else f"{months // 12}y"


def _instruction(args: argparse.Namespace, changes: dict[str, str]) -> str:
    kept, is_value = [], False
    for word in args.words:
        if not is_value and word.partition("=")[0] not in changes:
            kept.append(quoted(word))
        is_value = word in changes
    added = " ".join(typed(*change) for change in changes.items())
    daily = [f"--{x.replace('_', '-')}" for x in _FOR_ONE_DAY if getattr(args, x, None) is not None]
    if daily:
        return f"add {added}, and give {' and '.join(daily)} for a month."
    if len(command := " ".join(["rgop", *kept, added])) > _LONGEST_COMMAND:
        return f"add {added}"
    return f"run: {command}"
