"""The notes that say what was read, so that a misreading is seen at once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, per_column
from rgop._base.text import counted, label, short_percent
from rgop.model.frequency import Frequency
from rgop.model.labels import quoted
from rgop.model.moments import Moments, market_of
from rgop.present.document import Document, Section, Table, extended
from rgop.present.terminal import table_lines

_MOST_LISTED = 10
_LIBRARY = "Kenneth R. French Data Library"
SIMULATED = (
    "These returns are simulated, not market history: lognormal, with the sample moments of ten "
    f"US industries from 2003 to 2012 ({_LIBRARY}). The dates are only labels."
)


def marked_if_simulated(document: Document, is_simulated: bool) -> Document:
    if is_simulated:
        document = document._replace(sections=[Section("", [SIMULATED]), *document.sections])
    return extended(document, "", simulated=is_simulated)


def example_note(method: str) -> str:
    return (
        f"Example: {method} moments of ten US industries, monthly, 2003-01 to 2012-12, computed "
        f"from the {_LIBRARY}."
    )


def origin_note(paths: Sequence[str]) -> str:
    """The files, or else the example. Folders are left out, since a report is passed on."""
    if paths:
        return f"Data from {quoted(Path(path).name for path in paths)}."
    return f"Example data: ten US industries, monthly, 2003 to 2012, computed from the {_LIBRARY}."


def estimation_note(moments: Moments, method: str, returns: pd.DataFrame) -> str:
    first, last = map(label, returns.index[[0, -1]])
    dates = f", {first} to {last}" if returns.index.dtype.kind == "M" else ""
    what = f"{method} moments"
    if moments.loadings is not None:
        what = f"a model with {counted(moments.loadings.shape[1], 'factor')}"
    unit = market_of(moments).frequency.unit
    return f"Estimated {what} from {counted(len(returns), unit)}{dates}."


def returns_as_read(returns: pd.DataFrame, frequency: Frequency) -> Iterator[str]:
    """Lines with each asset's compound return and volatility."""
    if len(returns) < 2:
        return
    periods = frequency.per_year or 1
    with np.errstate(divide="ignore", over="ignore"):
        growth, std = per_column(_growth_and_std, returns.to_numpy())
        compound, volatility = np.expm1(periods * growth), math.sqrt(periods) * std
    what = f"compound return and volatility a {'year' if frequency else 'period'}"
    yield from _lines(what, list(returns.columns), compound, volatility)


def _growth_and_std(values: Floats) -> list[Floats]:
    mean, std = (np.nanmean, np.nanstd) if np.isnan(values).any() else (np.mean, np.std)
    return [mean(np.log1p(values), axis=0), std(values, axis=0, ddof=1)]


def moments_as_read(moments: Moments) -> Iterator[str]:
    market, what = market_of(moments), "mean return and volatility a period"
    return _lines(what, list(moments.mean.index), market.mean, market.cov.diagonal() ** 0.5)


def _lines(what: str, assets: list[object], returns: Floats, volatility: Floats) -> Iterator[str]:
    shown, extent = list(range(len(assets))), ""
    if len(assets) > _MOST_LISTED:
        ends = (returns.argmin(), returns.argmax(), volatility.argmin(), volatility.argmax())
        shown = list(dict.fromkeys(map(int, ends)))
        extent = f", for the lowest and highest of {len(assets):,} assets"
    yield f"As read, the {what}{extent}:"
    rows = [(label(assets[i]), *map(short_percent, (returns[i], volatility[i]))) for i in shown]
    yield from table_lines(Table((), rows, "answer"))
