"""Turning a point of Remark 2's program into one of (21).

The checker accepts a claim of optimality only in the reduced programs. So the point is restricted
to the portfolio's own returns (Proposition 2) and averaged over the periods (Proposition 3).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats
from rgop.audit.paper_sdps import Point
from rgop.audit.standardised import Setting
from rgop.model.moments import market_of


def projected(setting: Setting, point: Point) -> tuple[Setting, Point]:
    """The setting whose one asset is the point's portfolio, and the point in its two blocks."""
    horizon = setting.horizon
    target = replace(setting, weights=point.weights).projected()
    direction = (
        np.linalg.cholesky(market_of(setting.moments).cov.block()).T @ point.weights / target.std
    )
    to_portfolio = scipy.linalg.block_diag(np.kron(np.eye(horizon), direction[:, None]), [1.0])
    to_average = scipy.linalg.block_diag(np.full((horizon, 1), 1 / math.sqrt(horizon)), [1.0])

    def split(matrix: Floats) -> tuple[Floats, Floats]:
        """The trace over the T − 1 deviations, and the block of the average."""
        restricted = to_portfolio.T @ matrix @ to_portfolio
        average = to_average.T @ restricted @ to_average
        return np.array([[np.trace(restricted) - np.trace(average)]]), average

    majorant_trace, majorant_average = split(point.majorant[0] * setting.unit / target.unit)
    tail_trace, tail_average = split(point.tail[0])
    return target, point._replace(
        majorant=[majorant_trace * horizon / max(horizon - 1, 1), majorant_average],
        level=(setting.origin + setting.unit * point.level - target.origin) / target.unit,
        tail=[tail_trace / horizon, tail_average],
    )
