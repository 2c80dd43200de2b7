"""One portfolio's growth under the worst-case distribution of another (Corollary 1).

A path need not be drawn period by period. Under the target's worst case, another portfolio earns
yₜ = aₜ + σzₜ, where aₜ follows the target's return with slope β and the zₜ are standard normal.
Its quadratic growth is ½ − ‖y − 1‖²/(2T), and by rotating z,

    ‖y − 1‖² = (‖a − 1‖ + σz)² + σ²χ²(T − 1).

‖a − 1‖ takes two values: one on the constant path, and one on all 2T paths with a jump.
"""

import math

import numpy as np

from rgop._base.arrays import Floats
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.formulas import _generated as formulas
from rgop.model.moments import market_of


def growth_under_worst_case(
    holder: Portfolio,
    target: Portfolio,
    jump_probability: float,
    paths: int,
    random: np.random.Generator,
) -> Floats:
    """Draws of the holder's quadratic growth: a row of constant paths, and a row with a jump."""
    horizon, cov = target.horizon, market_of(target.moments).cov.block()
    slope = (
        float(evaluation_of(holder).weights @ cov @ evaluation_of(target).weights) / target.std**2
    )
    unexplained = evaluation_of(holder).weights - slope * evaluation_of(target).weights
    noise = math.sqrt(max(float(unexplained @ cov @ unexplained), 0) / horizon)

    case = target.mean, target.std, horizon, jump_probability
    averages = np.array([[formulas.body_return(*case)], [formulas.tail_return(*case)]])
    jump = formulas.spike_size(target.std, horizon, jump_probability)
    spreads = np.array([[0.0], [jump * math.sqrt(horizon - 1) / horizon]])
    distance = np.hypot(1 - holder.mean - slope * (averages - target.mean), slope * spreads)

    along = distance + noise * random.standard_normal((2, paths))
    across = 2 * noise**2 * random.standard_gamma((horizon - 1) / 2, (2, paths))
    return np.asarray((1 - along**2 - across) / 2)
