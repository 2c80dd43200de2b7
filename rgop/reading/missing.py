"""What to do about missing returns."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.messages import option, require_choice, warn

Missing = Literal["drop-dates", "drop-assets"]


def resolve_missing(table: pd.DataFrame, missing: Missing | None) -> pd.DataFrame:
    """Return `table` without NaN by the rule `missing`, or name the gaps if there is no rule."""
    if missing is not None:
        require_choice("missing", missing, get_args(Missing))
    if not np.isnan(table.to_numpy()).any():
        return table
    if missing is None:
        raise gaps_error(table)
    kept, dropped = without_gaps(table, missing)
    if missing == "drop-dates":
        warn(f"{dropped}.")
    else:
        warn(
            f"{dropped} anywhere in the whole span. That uses hindsight: an investor at its start "
            "could not know which assets would last."
        )
    return kept


def without_gaps(table: pd.DataFrame, missing: Missing) -> tuple[pd.DataFrame, str]:
    """Apply the rule `missing`. Also returns the start of a sentence on what was dropped."""
    absent = table.isna().to_numpy()
    dates, assets = np.any(absent, axis=1), np.any(absent, axis=0)
    kept: pd.DataFrame = table.loc[~dates] if missing == "drop-dates" else table.loc[:, ~assets]
    if kept.empty:
        raise DataError(
            f"{option('missing', missing)} leaves nothing: values are missing for {_gaps(table)}."
        )
    if missing == "drop-dates":
        dropped = f"{counted(int(dates.sum()), 'date')} ({listing(table.index[dates], 3)})"
    else:
        dropped = f"{counted(int(assets.sum()), 'asset')} ({listing(table.columns[assets])})"
    return kept, f"Dropped {dropped} with missing values"


def gaps_error(table: pd.DataFrame, window: int = 0) -> DataError:
    """An error naming the gaps and remedies. A backtest needs `window` rows before its start."""
    absent = table.isna().to_numpy()
    dates, assets = np.any(absent, axis=1), np.any(absent, axis=0)
    edges = np.flatnonzero(np.r_[True, dates, True])
    longest = int(np.diff(edges).argmax())
    span = table.index[edges[longest] + window : edges[longest + 1] - 1]
    ways = []
    if len(span) >= 2 and isinstance(span, pd.DatetimeIndex):
        first, last = label(span[0]), label(span[-1])
        ways.append(
            f"keep to {first} to {last} (--start {first} --end {last}), the longest span "
            f"{'that has a full window before it and no gap' if window else 'without a gap'}"
        )
    if np.sum(~dates) >= window + 2:
        ways.append(
            f"drop {counted(int(dates.sum()), 'date')} with {option('missing', 'drop-dates')}"
        )
    if not assets.all():
        dropped = counted(int(assets.sum()), "asset")
        ways.append(f"drop {dropped} with {option('missing', 'drop-assets')}")
    if window and not absent[:window].any(axis=0).all():
        ways.append(f"let assets list and delist with {option('missing', 'point-in-time')}")
    advice = f"You can {'; or '.join(ways)}" if ways else "Choose assets with more dates in common"
    return DataError(f"Returns are missing for {_gaps(table)}. {advice}.")


def _gaps(table: pd.DataFrame, most: int = 5) -> str:
    absent = table.isna().to_numpy()
    columns = np.flatnonzero(absent.any(axis=0))
    parts = []
    for column in columns[:most]:
        dates = table.index[absent[:, column]]
        if len(dates) <= 3:
            when = listing(dates)
        else:
            when = f"{len(dates):,} dates from {label(dates[0])} to {label(dates[-1])}"
        row = "row " if pd.api.types.is_integer_dtype(dates) and len(dates) <= 3 else ""
        parts.append(f"{label(table.columns[column])} ({row}{when})")
    if len(columns) > most:
        parts.append(f"and {counted(len(columns) - most, 'more asset')}")
    return ", ".join(parts)
