"""Evidence on why Tables 3 to 5 and Figure 1(b) come out otherwise than printed.

Without contamination, those figures follow from the mean and the standard deviation of the two
portfolios, by a normal approximation. So the printed tables can be read backwards, and other
estimates of the moments can be tried, without sampling. Nothing here feeds another table.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rgop.data.example import EXAMPLE_SPAN, example_moments
from rgop.estimation.estimators import estimate
from rgop.experiments.reproduction.printed import (
    EPSILON,
    MONTHS_A_YEAR,
    STRESS_HORIZONS,
    Tables,
    printed,
    printed_advantages,
    printed_risk_aversions,
)
from rgop.experiments.simulation.pairs import paired, relative_advantage
from rgop.formulas import _generated as formulas
from rgop.model.labels import frozen_frame
from rgop.model.moments import Moments
from rgop.reading.periods import select_span

_Z = NormalDist().inv_cdf(1 - EPSILON)
# The robust portfolio hardly changes with the horizon, so this one stands for all.
_HORIZON = STRESS_HORIZONS["table3"]
_MEAN_SHRINKAGES = (0.0, 0.2, 0.4, 0.6)
_FIGURE_CLAIMS = ("sharpe_advantage", "crossing_years")


class _NormalPortfolio(NamedTuple):
    """A portfolio whose growth rate over a horizon is taken to be normal."""

    mean: float
    std: float

    @property
    def growth(self) -> float:
        return self.mean - (self.mean**2 + self.std**2) / 2

    def value_at_risk(self, horizon: int) -> float:
        return self.growth - _Z * self.std / math.sqrt(horizon)


def diagnosis_table(ten_industries: pd.DataFrame | None) -> Tables:
    """A row for the printed figures, one for what they imply, and one for each estimate."""
    claims = printed("figure1")
    uncontaminated = [printed_advantages(name).iloc[0] for name in STRESS_HORIZONS]
    rows = {
        "printed": [*[math.nan] * 4, *uncontaminated, *(claims[name] for name in _FIGURE_CLAIMS)],
        "implied by Tables 1, 2, 3, 5": _figures(*_implied()),
    }
    for name, moments in _estimates(ten_industries):
        pair = paired(None, None, moments, [_HORIZON], EPSILON)[0]
        rows[name] = _figures(
            *(_NormalPortfolio(portfolio.mean, portfolio.std) for portfolio in pair)
        )
    columns = ["robust_mean", "robust_std", "kelly_mean", "kelly_std"]
    columns += [*STRESS_HORIZONS, *_FIGURE_CLAIMS]
    index = pd.Index(list(rows), name="moments")
    return {"diagnosis": frozen_frame(list(rows.values()), index, columns)}


def _estimates(ten_industries: pd.DataFrame | None) -> Iterator[tuple[str, Moments]]:
    shrunk, sample = example_moments("shrinkage"), example_moments("sample")
    towards = sample.mean.mean() - sample.mean
    intensity = (shrunk.mean - sample.mean) @ towards / (towards @ towards)
    yield f"shrinkage (mean by {intensity:.0%})", shrunk
    for share in reversed(_MEAN_SHRINKAGES):
        yield f"mean shrunk by {share:.0%}", Moments(sample.mean + share * towards, shrunk.cov)
    yield "sample", sample
    if ten_industries is not None:
        logarithms = np.log1p(select_span(ten_industries, *EXAMPLE_SPAN))
        yield "sample, of log returns", estimate(logarithms, method="sample")


def _implied() -> tuple[_NormalPortfolio, _NormalPortfolio]:
    """The robust portfolio behind Tables 1 and 2, and the Kelly portfolio behind 3 and 5."""
    rho, kappa = (printed_risk_aversions(name)[_HORIZON, EPSILON] for name in ("table1", "table2"))
    # Table 2 was computed with κ = ϱ/(1 − ϱm).
    mean = 1 / rho - 1 / kappa
    std = brentq(lambda s: formulas.risk_aversion(mean, s, _HORIZON, EPSILON) - rho, 1e-4, 1)
    robust = _NormalPortfolio(mean, std)

    equations, values_at_risk = [], []
    for name in ("table3", "table5"):
        horizon, advantage = STRESS_HORIZONS[name], printed_advantages(name).iloc[0] / 100
        equations.append([1, -_Z / math.sqrt(horizon)])
        values_at_risk.append(robust.value_at_risk(horizon) * (1 - advantage) / (1 + advantage))
    growth, kelly_std = np.linalg.solve(equations, values_at_risk)
    return robust, _NormalPortfolio(1 - math.sqrt(1 - 2 * growth - kelly_std**2), kelly_std)


def _figures(robust: _NormalPortfolio, kelly: _NormalPortfolio) -> list[float]:
    compared = [
        [*map(each.value_at_risk, STRESS_HORIZONS.values()), each.mean / each.std]
        for each in (robust, kelly)
    ]
    crossing = (_Z * (kelly.std - robust.std) / (kelly.growth - robust.growth)) ** 2
    advantages = 100 * relative_advantage(*np.array(compared))
    return [*robust, *kelly, *advantages, crossing / MONTHS_A_YEAR]
