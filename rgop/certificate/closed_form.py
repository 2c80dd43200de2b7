"""Exactly feasible primal and dual points of program (21), within about 1e-40 of optimal.

Lemma 1's optimum is irrational. It is evaluated with mpmath and rounded in whichever direction
keeps it feasible; everything after that is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from rgop.certificate import checker
from rgop.certificate.document import rounded
from rgop.formulas import _generated as formulas

_HALF = Fraction(1, 2)
_PLACES = 45


def closed_form_instance(problem: checker.Problem, weights: checker.Vector) -> checker.Instance:
    """Program (21) at these weights."""
    return checker.Instance(problem, checker.PROGRAMS["21"], weights)


@lru_cache(16)
def _context(digits: int) -> Any:
    """An mpmath context of this precision. Making one takes longer than finding a witness."""
    import mpmath  # most runs make no certificate

    context = mpmath.MPContext()
    context.dps = digits
    return context


class ClosedFormWitness:
    """The primal and dual witnesses for one portfolio, with or without ambiguous moments."""

    def __init__(self, instance: checker.Instance) -> None:
        self.instance, problem = instance, instance.problem
        self.mean, self.epsilon = instance.portfolio_mean, problem.epsilon
        self.horizon = formulas.effective_horizon(Fraction(problem.horizon), problem.ratio)  # type: ignore[type-var]
        self.ambiguous = problem.model == "moment-ambiguity"
        self.variance = problem.delta2 * instance.variance
        # Without variance the optimum is not attained, but a point for very little serves.
        self.some_variance = self.variance or Fraction(1, 10 ** (2 * _PLACES))

        # Rounding errors are magnified by at most products of these.
        factors = self.variance, problem.steepest, self.mean, self.horizon
        inverses = 1 / self.some_variance, 1 / self.epsilon, 1 / (1 - self.epsilon)
        self.places = _PLACES + sum(len(str(int(size))) for size in (*factors, *inverses))
        self.context = _context(2 * self.places)

    def primal(self) -> tuple[dict[str, Any], Fraction]:
        """The primal witness, and the growth rate that it guarantees."""
        if not self.ambiguous:
            return self._primal_at(Fraction(0))
        radius = self._radius(outward=True)
        (low, at_low), (high, at_high) = self._primal_at(-radius), self._primal_at(radius)
        return {"radius": radius, "low": low, "high": high}, min(at_low, at_high)

    def dual(self, most_drop: Fraction | None = None) -> dict[str, Any]:
        """The dual witness: the moments of the worst ε-tail of the distribution.

        The tail's mean is within `most_drop` of the overall mean, and it takes all the variance
        that the rest can spare.
        """
        peak = 1 / self.instance.problem.flattest
        radius = self._radius(outward=False)
        farthest = -self._offset(formulas.tail_return, self.variance)
        reach = max(farthest - self._unit(), Fraction(0))
        if most_drop is not None:
            radius = min(radius, most_drop)
            reach = min(reach, most_drop - radius)
        shift = -radius if self.mean <= peak else radius
        mean, horizon, epsilon = self.mean + shift, self.horizon, self.epsilon
        # Outside (A2) the rest sits at the peak of the quadratic, which fixes the tail's mean.
        offset = max(-reach, min(reach, (mean - peak) * (1 - epsilon) / epsilon))
        spread = self.variance / (horizon * epsilon) - offset**2 / (1 - epsilon)
        deviation = self.variance * (horizon - 1) / (horizon * epsilon)
        tail = mean + offset
        blocks = [[[deviation]], [[tail**2 + spread, tail], [tail, Fraction(1)]]]
        return {"Z": blocks, "mean_shift": shift} if self.ambiguous else {"Z": blocks}

    def _primal_at(self, shift: Fraction) -> tuple[dict[str, Any], Fraction]:
        moments, least = self.instance.moments(shift), self.instance.problem.steepest / 2
        candidates = []
        for width, root, level in self._parabolas(self.mean + shift, least):
            cross = -width * root
            blocks = [[[least]], [[width, cross], [cross, -cross * root]]]
            beta = rounded(-checker.inner(moments, blocks) / self.epsilon, _PLACES, up=False)
            candidates.append(({"M": blocks, "beta": beta}, level + beta))
        return max(candidates, key=lambda candidate: candidate[1])

    def _parabolas(
        self, mean: Fraction, least: Fraction
    ) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
        """The candidate majorants A(x − b)², each with the highest ℓ for which it stays above ℓ − x
        + least·x².

        Under (A2) it vanishes at the body's return and touches the shortfall at the tail's.
        """
        peak = _HALF / least
        yield least, peak, peak / 2
        side = 1 if mean <= peak else -1
        body = mean + side * self._offset(formulas.body_return, self.some_variance)
        tail = mean + side * self._offset(formulas.tail_return, self.some_variance)
        width = rounded(least * (peak - tail) / (body - tail), self.places, up=True)
        if width > least:
            yield width, body, width * body**2 - (width * body - _HALF) ** 2 / (width - least)

    def _offset(self, formula: Callable[..., Any], variance: Fraction) -> Fraction:
        """How far one of Lemma 1's two returns lies from the mean."""
        std = self.context.sqrt(self._real(variance))
        return self._decimal(formula(0, std, self._real(self.horizon), self._real(self.epsilon)))

    def _radius(self, *, outward: bool) -> Fraction:
        """The most that the ambiguity set can move the mean, rounded out or in."""
        delta1 = self.instance.problem.delta1
        if not delta1:
            return Fraction(0)
        std = self.context.sqrt(self._real(self.instance.variance))
        radius = -self._decimal(formulas.worst_mean(0, std, self._real(delta1)))
        return radius + self._unit() if outward else max(radius - self._unit(), Fraction(0))

    def _unit(self) -> Fraction:
        return Fraction(1, 10**self.places)

    def _real(self, value: Fraction | int) -> Any:
        return self.context.mpf(value.numerator) / value.denominator

    def _decimal(self, value: Any) -> Fraction:
        return int(self.context.nint(value * 10**self.places)) * self._unit()
