"""Each asset's return and volatility as read, so that a person sees a misreading at once."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rgop._base.text import label, text_width
from rgop.cli.notes import log

if TYPE_CHECKING:
    import pandas as pd

    from rgop._base.arrays import Floats
    from rgop.model.moments import Market

_MOST_LISTED = 10


def note_returns(returns: pd.DataFrame, periods_per_year: int | None) -> None:
    """The compound return, as a fund's fact sheet gives it."""
    import numpy as np

    if len(returns) < 2:
        return
    values, periods = returns.to_numpy(), periods_per_year or 1
    with np.errstate(divide="ignore", over="ignore"):
        compound = np.expm1(periods * np.nanmean(np.log1p(values), axis=0))
    volatility = math.sqrt(periods) * np.nanstd(values, axis=0, ddof=1)
    unit = "year" if periods_per_year else "period"
    _note(f"compound return and volatility a {unit}", list(returns.columns), compound, volatility)


def note_moments(market: Market, assets: list[object]) -> None:
    _note("mean return and volatility a period", assets, market.mean, market.cov.diagonal() ** 0.5)


def _note(what: str, assets: list[object], returns: Floats, volatility: Floats) -> None:
    shown, extent = list(range(len(assets))), ""
    if len(assets) > _MOST_LISTED:
        ends = (returns.argmin(), returns.argmax(), volatility.argmin(), volatility.argmax())
        shown = list(dict.fromkeys(map(int, ends)))
        extent = f", for the lowest and highest of {len(assets):,} assets"
    log.info("As read, the %s%s:", what, extent)
    names = {place: label(assets[place]) for place in shown}
    width = max(map(text_width, names.values()))
    for place, name in names.items():
        padded = name + " " * (width - text_width(name))
        log.info("  %s %9s %9s", padded, rate(returns[place]), rate(volatility[place]))


def rate(share: float) -> str:
    """A percentage that stays short at any size."""
    if abs(share) >= 1e5:
        return f"{100 * float(share):.2g}%"
    return f"{share:z,.{0 if abs(share) >= 10 else 2}%}"
