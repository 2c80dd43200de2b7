"""Recognising assets whose return is an interest rate, such as deposits and bills."""

import math

import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.model.frequency import Frequency

# Over a year. Bills, deposits and short bonds are below it, and broad bond funds are well above.
_RATE_VOLATILITY = 0.02
_TRADING_DAYS = 252


def interest_rate_columns(returns: Floats, frequency: Frequency) -> NDArray[np.bool_]:
    """Those that never lose, or that carry too little risk to earn a premium for it.

    Undated returns must be that calm even if they are daily.
    """
    volatility = returns.std(axis=0) * math.sqrt(frequency.per_year or _TRADING_DAYS)
    return np.asarray((returns.min(axis=0) >= 0) | (volatility < _RATE_VOLATILITY))
