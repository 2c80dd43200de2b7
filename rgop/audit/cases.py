"""The audit's test cases: named markets, the default grid, and a user's own portfolio."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from rgop._base.arrays import Floats
from rgop.audit.standardised import Setting
from rgop.data.example import example_moments
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.moments import Moments, checked_market, market_of, moments_of

Program: TypeAlias = Literal["16", "5", "remark-2", "9", "10"]

EPSILONS = (0.01, 0.05, 0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Case:
    """A program of the paper in a setting. `market` is a short name for the setting's returns.

    Remark 2's program chooses its own weights, from 0 to `max_weight`.
    """

    program: Program
    market: str
    setting: Setting
    max_weight: float = 1.0

    @property
    def label(self) -> str:
        """The market and the parameters, which identify a case among those of its program."""
        setting = self.setting
        size = "" if setting.support is None else f"-size{setting.support.size:g}"
        cap = "" if self.max_weight == 1 else f"-max{self.max_weight:g}"
        pattern = "" if setting.variance_ratio == 1 else f"-ratio{setting.variance_ratio:g}"
        if setting.decay is not None:
            pattern = f"-decay{setting.decay:g}"
        return f"{self.market}-T{setting.horizon}-eps{setting.epsilon:g}{size}{cap}{pattern}"

    @property
    def name(self) -> str:
        """The program and the label, which identify a case and name its certificate's file."""
        prefix = self.program if self.program == "remark-2" else f"program-{self.program}"
        return f"{prefix}-{self.label}"

    @property
    def order(self) -> int:
        """The order of the program's largest matrix inequality."""
        size, horizon = len(self.setting.weights), self.setting.horizon
        if self.program == "10":
            return size + 2
        return (size + (self.program == "remark-2")) * horizon + 1


def one_asset(mean: float, std: float) -> tuple[Moments, Floats]:
    """A market of one asset, which is held in full."""
    return moments_of(checked_market([mean], [[std**2]])), np.ones(1)


@functools.cache
def markets() -> dict[str, tuple[Moments, Floats]]:
    """The test markets, each as moments and weights. A number in a name counts the assets."""
    return {
        "daily": one_asset(0.0004, 0.01),
        "monthly": one_asset(0.008, 0.04),
        "yearly": one_asset(0.1, 0.2),
        "quiet": one_asset(0.0001, 0.0005),
        "losing": one_asset(-0.02, 0.08),
        # Outside Assumption (A2) there are two branches: a mean near 1, and a mean well above it.
        "near-one": one_asset(0.98, 0.4),
        "above-one": one_asset(1.5, 0.3),
        # At T = 4 and ε = ½, (A2) fails from a mean of 0.75.
        "just-inside": one_asset(0.749, 0.5),
        "just-outside": one_asset(0.751, 0.5),
        "monthly2": _held_equally(Moments([0.01, 0.006], [[0.0025, 0.0006], [0.0006, 0.0016]])),
        "daily3": (
            _equicorrelated([6e-4, 3e-4, 1e-4], [0.015, 0.01, 0.004], 0.3),
            np.array([0.7, 0.6, -0.3]),
        ),
        "yearly5": _held_equally(
            _equicorrelated([0.12, 0.1, 0.08, 0.05, 0.03], [0.3, 0.22, 0.18, 0.1, 0.06], 0.4)
        ),
        "industries10": _held_equally(example_moments("sample")),
        "near-one2": _held_equally(_equicorrelated([1.1, 0.86], [0.6, 0.4], 0.2)),
        "above-one2": _held_equally(_equicorrelated([1.8, 1.3], [0.4, 0.3], 0.2)),
    }


def case(
    program: Program,
    market: str,
    horizon: int,
    epsilon: float,
    *,
    size: float | None = None,
    max_weight: float = 1.0,
    ratio: float = 1.0,
    decay: float | None = None,
) -> Case:
    """A case in a named market. A support of this `size` is centred on 0 and shaped like Σ."""
    moments, weights = markets()[market]
    shape = market_of(moments).cov.block()
    support = None if size is None else EllipsoidalSupport(0 * weights, shape, size)
    setting = Setting(moments, weights, horizon, epsilon, support, float(ratio))
    return Case(program, market, setting if decay is None else setting.decaying(decay), max_weight)


def portfolio_cases(setting: Setting, support_size: float | None) -> list[Case]:
    """The two programs for given weights. A support is centred and shaped like the moments."""
    if support_size is None:
        return [Case("16", "own", setting.projected()), Case("5", "own", setting)]
    support = EllipsoidalSupport(setting.moments.mean, setting.moments.cov, support_size)
    confined = replace(setting, support=support)
    return [Case("9", "own", confined), Case("10", "own", confined)]


def grid() -> list[Case]:
    """The cases of the default audit."""
    cases = []
    for market in ("daily", "monthly", "yearly"):
        for horizon, epsilon in itertools.product((1, 2, 12, 48), EPSILONS):
            cases.append(case("16", market, horizon, epsilon))
        cases += [case("16", market, 120, epsilon) for epsilon in (0.01, 0.05, 0.5)]
    for market in ("quiet", "losing", "near-one", "above-one"):
        for horizon, epsilon in ((1, 0.05), (3, 0.01), (24, 0.25), (72, 0.5)):
            cases.append(case("16", market, horizon, epsilon))
    cases += [case("16", market, 4, 0.5) for market in ("just-inside", "just-outside")]

    epsilons = itertools.cycle((*EPSILONS, 0.1))
    for market, horizons in (
        ("monthly2", (1, 2, 4, 12, 30)),
        ("daily3", (1, 2, 7, 20)),
        ("yearly5", (1, 2, 4, 12)),
        ("industries10", (1, 2, 4, 6)),
        ("near-one2", (1, 3, 20)),
        ("above-one2", (1, 3, 20)),
    ):
        cases += [case("5", market, horizon, next(epsilons)) for horizon in horizons]

    cases += [
        case("remark-2", "monthly2", 1, 0.05),
        case("remark-2", "monthly2", 20, 0.25),
        case("remark-2", "daily3", 4, 0.01),
        case("remark-2", "daily3", 15, 0.05, max_weight=0.5),
        case("remark-2", "yearly5", 2, 0.5),
        case("remark-2", "yearly5", 10, 0.05, max_weight=0.4),
        case("remark-2", "industries10", 1, 0.01, max_weight=0.3),
        case("remark-2", "industries10", 6, 0.05),
    ]

    for market, horizon, epsilon, size in (
        ("monthly2", 1, 0.05, 3),
        ("monthly2", 4, 0.05, 3),
        ("monthly2", 4, 0.05, 6),
        ("monthly2", 30, 0.25, 2.2),
        ("daily3", 2, 0.01, 30),
        ("daily3", 20, 0.01, 5),
        ("yearly5", 3, 0.5, 6),
        ("yearly5", 12, 0.05, 10),
        ("industries10", 6, 0.05, 15),
        ("near-one2", 3, 0.25, 12),
    ):
        cases += [case(program, market, horizon, epsilon, size=size) for program in ("9", "10")]
    return [
        *cases,
        case("10", "monthly2", 120, 0.05, size=3),
        case("10", "daily3", 1200, 0.01, size=5),
        case("10", "industries10", 120, 0.05, size=15),
        case("16", "monthly", 2, 0.05, ratio=1.5),
        case("16", "monthly", 12, 0.05, ratio=3),
        case("16", "monthly", 48, 0.25, ratio=0.5),
        case("16", "daily", 24, 0.01, ratio=23),
        case("16", "yearly", 10, 0.5, ratio=0.1),
        case("16", "near-one", 6, 0.25, ratio=2),
        case("16", "above-one", 6, 0.25, ratio=2),
        case("5", "monthly2", 12, 0.05, ratio=3),
        case("5", "daily3", 7, 0.01, ratio=0.5),
        case("remark-2", "monthly2", 6, 0.05, ratio=2),
        case("remark-2", "yearly5", 4, 0.25, ratio=0.5),
        case("16", "monthly", 6, 0.1, decay=0.4),
        case("16", "monthly", 24, 0.05, decay=0.8),
        case("16", "yearly", 10, 0.25, decay=-0.3),
        case("5", "monthly2", 6, 0.05, decay=0.4),
    ]


def _equicorrelated(mean: list[float], std: list[float], correlation: float) -> Moments:
    correlations = np.where(np.eye(len(std)), 1.0, correlation)
    return moments_of(checked_market(mean, (correlations * np.outer(std, std)).round(12)))


def _held_equally(moments: Moments) -> tuple[Moments, Floats]:
    size = len(market_of(moments).mean)
    return moments, np.full(size, 1 / size)
