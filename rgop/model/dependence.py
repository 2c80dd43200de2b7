"""How returns in different periods depend on each other. This goes beyond the paper."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

from rgop._base.validation import DEPENDENCE_NAMES, MAX_HORIZON, DependenceName, describe
from rgop.errors import DataError
from rgop.model.labels import as_number

_LEAST_RATIO = 1e-9


@dataclass(frozen=True)
class Autocorrelation:
    """The assumption that returns are correlated over time, in any pattern.

    The sum of a portfolio's returns over the horizon has `variance_ratio` times the variance that
    it would have without that, or less. The ratio is above 0 and at most the horizon.

    Where the moments come from `estimate`, rgop measures the ratio in the portfolio's own past over
    12 periods, or over the horizon or a quarter of the history if that is less. A ratio above a
    third of its span is still rising, so the span is then doubled, within the same limits. It warns
    if the ratio is at least 1.5, and three standard errors above 1 by Lo and MacKinlay's test,
    until you allow for two thirds of it. Negative autocorrelation lowers the risk and gets no
    warning, and the refits of a backtest do not warn.
    """

    variance_ratio: float

    def __post_init__(self) -> None:
        ratio = as_number(self.variance_ratio, "variance_ratio")
        if not _LEAST_RATIO <= ratio <= MAX_HORIZON:
            raise DataError(
                f"variance_ratio must be above 0 (at least {_LEAST_RATIO:g}) and at most the "
                f"horizon, not {ratio:g}. Uncorrelated returns have 1."
            )
        object.__setattr__(self, "variance_ratio", ratio)


Dependence: TypeAlias = DependenceName | Autocorrelation


def require_dependence(dependence: object, max_loss: float | None) -> None:
    is_named = isinstance(dependence, str) and dependence in DEPENDENCE_NAMES
    if not (is_named or isinstance(dependence, Autocorrelation)):
        names = ", ".join(f'"{name}"' for name in DEPENDENCE_NAMES)
        raise DataError(
            f"dependence must be {names} or an rgop.Autocorrelation, not {describe(dependence)}."
        )
    if dependence == "independent" and max_loss is None:
        raise DataError(
            "The guarantee for independent returns needs max_loss, the most that the portfolio can "
            "lose in one period: for 30%, give max_loss=0.3 (--max-loss 30%)."
        )


def dependence_name(dependence: Dependence) -> str:
    return "autocorrelated" if isinstance(dependence, Autocorrelation) else dependence


def variance_ratio_of(dependence: Dependence) -> float:
    return dependence.variance_ratio if isinstance(dependence, Autocorrelation) else 1


def shortest_horizon(dependence: Dependence) -> int:
    """The shortest horizon that admits the variance ratio: one period has 1, and T at most T."""
    ratio = variance_ratio_of(dependence)
    return 1 if ratio == 1 else max(2, math.ceil(ratio))


def require_long_enough(horizon: int, dependence: Dependence) -> None:
    if horizon < (least := shortest_horizon(dependence)):
        raise DataError(
            "variance_ratio must be above 0 and at most the horizon, and over one period it is 1. "
            f"With a horizon of {horizon:,}, give a ratio of 1, or else a horizon of {least:,} or "
            "more."
        )
