"""Corporate actions: the splits and dividends that an export lists beside its prices."""

import re

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import label, listing
from rgop.reading.cells.words import fold, role_of
from rgop.reading.messages import warn
from rgop.reading.periods import Span
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.layouts import Layout

_RATIO = re.compile(r" *([1-9]\d{0,3}) ?(?:[:/]|-?for-?) ?([1-9]\d{0,3}) *")


def adjust_for_corporate_actions(
    grid: Grid, layout: Layout, dates: pd.Index, values: Floats, span: Span
) -> None:
    """Adjust the prices in `values` for splits, in place, and warn if dividends are left out."""
    if role_of(layout.field) in ("adjusted", "return"):
        return
    inside, unpaid = span.holds(dates), []
    tickers = np.array(layout.tickers or [""] * len(dates))
    for position, asset in enumerate(layout.columns):
        beside = layout.beside.get(asset, {})
        for column, name in beside.items():
            if role_of(name) == "split":
                factors = _split_factors(grid, column)
                for row in np.flatnonzero((factors > 0) & (factors != 1)).tolist():
                    own = tickers == tickers[row]
                    earlier = dates < dates[row]
                    factor = _adjust_for_split(
                        values[:, position], dates, own, earlier, factors[row]
                    )
                    if factor != 1 and inside[row]:
                        warn(
                            f"{grid.sheet.file}: adjusted the prices of "
                            f"{label(asset or tickers[row])} before {label(dates[row])} for a "
                            f"split of {factor:g} for 1."
                        )
            # The library that writes "Stock Splits" adjusts its closes for dividends itself.
            elif role_of(name) == "dividend" and "stocksplits" not in map(fold, beside.values()):
                paid = (grid.numbers(column).values > 0) & inside
                unpaid += [asset or ticker for ticker in dict.fromkeys(tickers[paid])]
    if unpaid:
        warn(
            f"{grid.sheet.file} lists dividends of {listing(dict.fromkeys(unpaid))}, which were "
            "not added. Unless the prices already allow for them, the returns are too low."
        )


def _split_factors(grid: Grid, column: int) -> Floats:
    ratios = map(_RATIO.fullmatch, grid.cells[column])
    written = np.array([int(ratio[1]) / int(ratio[2]) if ratio else np.nan for ratio in ratios])
    return np.where(np.isnan(written), grid.numbers(column).values, written)


def _adjust_for_split(
    prices: Floats,
    dates: pd.Index,
    own: Mask,
    earlier: Mask,
    factor: float,
) -> float:
    """Divide an asset's earlier prices by the factor that best explains the step, and return it.

    Sources write the factor either way up, and some list splits that they have already taken out.
    """
    before, after = (np.flatnonzero(own & (prices > 0) & side) for side in (earlier, ~earlier))
    if not len(before) or not len(after) or not 1e-6 < factor < 1e6:
        return 1.0
    last, first = before[dates[before].argmax()], after[dates[after].argmin()]
    step = np.log(prices[last]) - np.log(prices[first])
    best = min((1.0, factor, 1 / factor), key=lambda candidate: abs(step - np.log(candidate)))
    prices[own & earlier] /= best
    return best
