"""Assets whose returns are constant over a window, as when trading is suspended.

Such an asset has no risk to estimate, so the strategies that optimise leave it out at that refit.
"""

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, listing
from rgop.experiments.backtests.history import History
from rgop.model.polytope import Polytope

_MOST_NAMED = 5
# A resample misses all of k moves with probability e⁻ᵏ, and calibration draws hundreds.
_FEWEST_MOVES = 12


def nearly_flat_assets(returns: Floats) -> Mask:
    """Those with the same return in most rows, and too few others to resample."""
    moves = np.sum(np.abs(returns - np.median(returns, axis=0)) > 1e-14, axis=0)
    return np.asarray(moves < min(_FEWEST_MOVES, len(returns) / 2))


def sitting_out(
    flat: Mask, nearly_flat: Mask, history: History, refit: int, polytope: Polytope
) -> list[str]:
    """The warnings, from masks with a row for each refit and a column for each asset."""
    reasons = (
        "An asset whose returns are constant over the window has no risk to estimate, so the "
        "robust, Kelly and Markowitz strategies hold none of it until the next refit.",
        "An asset that seldom moves in the window gives no measure of estimation error, so rgop+ "
        "holds none of it until the next refit.",
    )
    is_limited = (polytope.lower > 0) | polytope.rows.any(axis=0)
    limits = " Its own limits lapse, and a group's limits bind the other members."
    return [
        f"{_absences(absent, history, refit)}. {reason} Other strategies may hold it."
        + limits * bool((absent & is_limited).any())
        for absent, reason in zip((flat, nearly_flat), reasons, strict=True)
        if absent.any()
    ]


def _absences(absent: Mask, history: History, refit: int) -> str:
    dates, assets = history.invested.index[::refit], history.table.columns
    affected = np.flatnonzero(absent.any(axis=0))
    cases = [
        f"{label(assets[asset])} sits out {counted(int(absent[:, asset].sum()), 'refit')} "
        f"({listing(dates[absent[:, asset]], 3)})"
        for asset in affected[:_MOST_NAMED]
    ]
    if len(affected) > _MOST_NAMED:
        cases.append(f"and likewise {counted(len(affected) - _MOST_NAMED, 'more asset')}")
    return "; ".join(cases)
