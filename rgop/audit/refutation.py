"""The evidence that a claimed growth rate is not guaranteed: a certificate and a distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._version import __version__
from rgop.audit.quantities import MP, precise
from rgop.certificate import checker
from rgop.certificate.bracket import given_weights_bracket
from rgop.certificate.document import issue, serialise
from rgop.certificate.stored import Certificate
from rgop.errors import DataError
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import guaranteed_growth

_DIGITS, _LONGEST_LISTED_HORIZON = 50, 5000


class Paths(NamedTuple):
    """Equally likely paths, in which one period returns `once` and all the others `usual`."""

    probability: Fraction
    usual: Fraction
    once: Fraction

    def growth_rate(self, horizon: int) -> Fraction:
        """The average of r − r²/2 along any of these paths."""
        usual, once = (r - r * r / 2 for r in (self.usual, self.once))
        return ((horizon - 1) * usual + once) / horizon


@dataclass(frozen=True)
class Distribution:
    """Serially uncorrelated returns, as two or three kinds of `paths`, given to 50 digits.

    The first kind is constant. The others fall short of the claim.
    """

    horizon: int
    paths: tuple[Paths, ...]

    @property
    def scenarios(self) -> Floats:
        """Every path as a row of floats: the constant one, then T for each other kind."""
        jumps = np.eye(self._listed_horizon(), dtype=bool)
        rows = [np.where(jumps, float(kind.once), float(kind.usual)) for kind in self.paths]
        return np.vstack([rows[0][:1], *rows[1:]])

    @property
    def probabilities(self) -> Floats:
        """The probability of each row of `scenarios`."""
        shares = [float(kind.probability / self.horizon) for kind in self.paths[1:]]
        return np.append(
            float(self.paths[0].probability), np.repeat(shares, self._listed_horizon())
        )

    def _listed_horizon(self) -> int:
        if self.horizon > _LONGEST_LISTED_HORIZON:
            raise DataError(f"{self.horizon:,} periods are too many to list. Use paths instead.")
        return self.horizon


def breaking_distribution(
    mean: float, std: float, horizon: int, epsilon: float, claimed: float
) -> Distribution:
    """The worst case at a round level just above epsilon, where it is still below the claim.

    Under (A2) it is Theorem 3's distribution with only the jumps down, and on the mirrored branch
    its reflection. On the saturated branch the constant path returns 1, the peak of r − r²/2, and
    the others' averages lie equally far from 1 on either side.
    """
    m, s, periods = map(precise, (mean, std, horizon))
    halfway = (claimed + guaranteed_growth(m, s, periods, precise(epsilon))) / 2
    step = Fraction(10) ** math.floor(math.log10(min(epsilon, 1 - epsilon) / 2))
    while guaranteed_growth(m, s, periods, _real(Fraction(repr(epsilon)) + step)) > halfway:
        step /= 10
    share = Fraction(repr(epsilon)) + step
    level = _real(share)
    if abs(1 - m) > formulas.a2_threshold(s, periods, level):
        signed = s if m < 1 else -s
        body = formulas.body_return(m, signed, periods, level)
        tails = [(share, formulas.tail_return(m, signed, periods, level))]
    else:
        body, reach = MP.one, MP.sqrt(((1 - m) ** 2 + s**2 / periods) / level)
        below = _decimal((level + (1 - m) / reach) / 2)
        tails = [(below, 1 - reach), (share - below, 1 + reach)]
    spike = formulas.spike_size(s, periods, level) if horizon > 1 else 0
    paths = [Paths(1 - share, _decimal(body), _decimal(body))]
    for probability, average in tails:
        usual = average + spike / periods
        paths.append(Paths(probability, _decimal(usual), _decimal(usual - spike)))
    return Distribution(horizon, tuple(kind for kind in paths if kind.probability > 0))


def _real(value: Fraction) -> Any:
    return MP.mpf(value.numerator) / value.denominator


def _decimal(value: Any) -> Fraction:
    return Fraction(MP.nstr(value, _DIGITS))


def guarantee_certificate(mean: float, std: float, horizon: int, epsilon: float) -> Certificate:
    """A certificate of the guarantee of one asset, whose variance is exactly std²."""
    problem = {
        **serialise({"mean": [mean], "cov": [[Fraction(repr(std)) ** 2]], "epsilon": epsilon}),
        "horizon": horizon,
        "model": {"name": "moments"},
        **dict.fromkeys(("constraints", "max_loss", "cash_rate")),
    }
    bracket = given_weights_bracket(checker.Problem(problem), [Fraction(1)])
    provenance = {"rgop": __version__, "weights_from": "given", "witness_from": "closed form"}
    return issue(problem, bracket, provenance)
