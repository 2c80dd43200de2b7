"""What a certificate records of the data behind its moments."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np
import pandas as pd

from rgop.model.moments import Market
from rgop.reading.periods import infer_frequency

# Two readers of one file may differ in a float's last bit, which must not change the hash.
_HASH_UNITS = 2.0**32
# The characters of a date that name a period, on whichever of its days a row is dated.
_DATE_LENGTHS = {1: 4, 4: 7, 12: 7}


def data_record(market: Market) -> dict[str, Any]:
    """The estimator and its seed, and the returns' hash, span and frequency, as far as known."""
    record, history = dict(market.origin), market.history
    if history is None:
        return record
    whole = np.rint(history.to_numpy() * _HASH_UNITS).astype("<i8")
    record |= {"sha256": hashlib.sha256(whole.tobytes()).hexdigest(), "periods": len(history)}
    dates = history.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp(how="end")
    if isinstance(dates, pd.DatetimeIndex) and not dates.hasnans:
        if per_year := infer_frequency(dates).per_year:
            record["periods_per_year"] = per_year
        length = _DATE_LENGTHS.get(per_year or 0, 10)
        record["start"] = dates.min().isoformat()[:length]
        record["end"] = dates.max().isoformat()[:length]
    return record


def period_labels(dates: pd.Index) -> list[str]:
    """Dates as `data_record` writes them. Rows without dates are numbered from 1."""
    if not isinstance(dates, pd.DatetimeIndex):
        return [f"row {number + 1}" for number in range(len(dates))]
    length = _DATE_LENGTHS.get(infer_frequency(dates).per_year or 0, 10)
    return [date.isoformat()[:length] for date in dates]
