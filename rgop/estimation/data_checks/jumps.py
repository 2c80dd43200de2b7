"""Single returns that look like faults in a price: splits, changes of unit and bad ticks.

A real crash comes with high volatility around it, or takes the other assets along. A fault stands
alone, and has a telling size or is undone at once.
"""

import numpy as np

from rgop._base.arrays import Floats, Indices, per_column
from rgop.estimation.checks import LEAVE_OUT
from rgop.estimation.data_checks.sample import FEWEST_FOR_A_PATTERN, Findings, Sample

_SPLITS = np.log([1.5, 2, 3, 4, 5])
# All in logarithms of 1 + return.
_SMALLEST_TICK = 0.05
_ANY_SPLIT = np.log(3.5)
_CHANGE_OF_UNIT = np.log(20)
# In multiples of the noise around a move.
_BEYOND_ANY_TAIL = 20
_AROUND = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])


def price_jumps(sample: Sample) -> Findings:
    """Outliers that have the size of a split or a change of unit, or that are undone at once."""
    if max(sample.logs.max(), -sample.logs.min()) < _SMALLEST_TICK:
        return {}
    usual = per_column(_usual_move, sample.logs)
    limit = np.clip(5 * usual, _SMALLEST_TICK, _CHANGE_OF_UNIT)
    assets, rows = np.nonzero(((sample.logs > limit) | (sample.logs < -limit)).T)
    if not len(rows):
        return {}
    move = sample.logs[rows, assets]
    size = np.abs(move)
    following = sample.logs[np.minimum(rows + 1, sample.rows - 1), assets]
    noise = np.maximum(usual[assets], _local_volatility(sample.logs, rows, assets))
    alone = (size > 4 * _market_move(sample, rows, assets)) & (sample.rows >= FEWEST_FOR_A_PATTERN)
    undone = alone & (size > np.where(size > 0.25, 7, 12) * noise)
    undone &= np.abs(move + following) < np.minimum(3 * noise, size / 4)
    # Three for two is common as a split, but not in reverse; a takeover bid has that size.
    misses = np.abs(size[:, None] - _SPLITS)
    misses[move > 0, 0] = np.inf
    telling = misses.min(axis=1) < np.minimum(3 * noise, size / 6)
    split = alone & (size > 8 * noise) & (telling | (size > _ANY_SPLIT))
    # Shares do lose a third, or double, so those sizes need more evidence.
    split &= (move < -0.5) | (move > 1) | ((size > 12 * noise) & (misses.min(axis=1) < 2 * noise))
    wrong = undone | (size > _CHANGE_OF_UNIT)
    # Where tails are fat, a split must stand out from the largest real move.
    real = alone & ~split & ~np.isin(assets, assets[wrong])
    split &= size / noise > min(2 * (size / noise).max(initial=0, where=real), _BEYOND_ANY_TAIL)
    faulty = wrong | split
    found = {}
    for asset in np.unique(assets[faulty]).tolist():
        own = np.flatnonzero(faulty & (assets == asset))
        first, factor = own[0], 1 + sample.values[rows[own[0]], asset]
        if undone[first]:
            cause = ", and the next period undoes it. That may be a wrong price"
        elif size[first] > _CHANGE_OF_UNIT:
            cause = ". That may be a change of unit, such as pence to pounds, or a wrong price"
        else:
            cause = ". That may be a split for which the prices are not adjusted"
        if len(own) > 1 + undone[first]:
            cause += "; later jumps follow"
        found[asset] = (
            f"The price of {sample.name(asset)} is multiplied by {factor:.3g} at "
            f"{sample.date(rows[first])}{cause}. If so, correct the prices, or leave the asset "
            f"out: {LEAVE_OUT}."
        )
        if _is_already_reported(sample, asset, rows[first]):
            found[asset] = ""
    return found


def _is_already_reported(sample: Sample, asset: int, row: int) -> bool:
    """Whether the reader, which sees prices before they are compounded, warned of this jump."""
    return (sample.name(asset), sample.date(row)) in sample.table.attrs.get("reported_jumps", ())


def _usual_move(logs: Floats) -> Floats:
    """Each column's volatility, clipped so that a jump does not hide behind its effect on it."""
    sizes = np.abs(logs)
    return np.asarray(1.25 * np.minimum(sizes, 3 * sizes.mean(axis=0)).mean(axis=0))


def _local_volatility(logs: Floats, rows: Indices, assets: Indices) -> Floats:
    """The mean size of the moves around each jump, without the largest: it may be the reversal."""
    near = rows[:, None] + _AROUND
    inside = (near >= 0) & (near < len(logs))
    moves = np.abs(logs[near.clip(0, len(logs) - 1), assets[:, None]]) * inside
    count = np.maximum(inside.sum(axis=1) - 1, 1)
    return np.asarray(1.25 * (moves.sum(axis=1) - moves.max(axis=1)) / count)


def _market_move(sample: Sample, rows: Indices, assets: Indices) -> Floats:
    """The size of the other assets' average move at each jump."""
    others = sample.logs.sum(axis=1)[rows] - sample.logs[rows, assets]
    return np.asarray(np.abs(others) / max(sample.assets - 1, 1))
