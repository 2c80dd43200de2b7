"""What to do about missing returns."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from rgop.data._messages import counted, label, listing, log, option, require_choice
from rgop.errors import DataError

Missing = Literal["drop-dates", "drop-assets"]


def resolve_missing(table: pd.DataFrame, missing: Missing | None) -> pd.DataFrame:
    """Return `table` without NaN by the rule `missing`, or name the gaps if there is no rule."""
    if missing is not None:
        require_choice("missing", missing, get_args(Missing))
    absent = np.isnan(table.to_numpy())
    if not absent.any():
        return table
    dates, assets = np.any(absent, axis=1), np.any(absent, axis=0)
    if missing is None:
        raise DataError(
            f"Returns are missing for {_gaps(table)}. Choose a span without gaps, or pass "
            f"{option('missing', 'drop-dates')} or {option('missing', 'drop-assets')}."
        )
    kept: pd.DataFrame = table.loc[~dates] if missing == "drop-dates" else table.loc[:, ~assets]
    if kept.empty:
        raise DataError(
            f"{option('missing', missing)} leaves nothing: values are missing for {_gaps(table)}."
        )
    if missing == "drop-dates":
        dropped = f"{counted(dates.sum(), 'date')} ({listing(table.index[dates], 3)})"
    else:
        dropped = f"{counted(assets.sum(), 'asset')} ({listing(table.columns[assets])})"
    log.warning("Dropped %s with missing values.", dropped)
    return kept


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
