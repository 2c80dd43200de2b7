"""The oracle for independent returns: the Chernoff bound at its best θ.

Nothing here is concave in θ, so each search starts from a grid in log θ.
"""

import math

import numpy as np

from tests.certificate.oracle_numbers import (
    context,
    fp,
    golden_section_search,
    local_maxima,
    mp,
    real,
)


def _beyond_the_tangent(x):
    """(eˣ − 1 − x)/x²"""
    if context(x) is fp:
        return (math.expm1(x) - x) / x**2 if x > 1e-4 else 1 / 2 + x / 6 + x**2 / 24
    with mp.workdps(150):
        return (mp.exp(x) - 1 - x) / x**2 if x > 1e-35 else (3 + x) / 6


class Paths:
    """The Chernoff bound. Its methods take the worst-case mean and variance."""

    def __init__(self, loss, epsilon, horizon):
        with mp.workdps(1000):
            depth, loss = -mp.log(1 - real(loss)), real(loss)
            terms = depth, (depth - loss) / loss**2, (depth / loss) ** 2, -mp.log(real(epsilon))
        self.terms, self.horizon = {mp: terms, fp: tuple(map(float, terms))}, horizon
        self.grid = np.linspace(math.log(1e-10), math.log(300 / float(depth)), 500)
        self.heights = np.array([self.curvature(math.exp(u))[0] for u in self.grid])
        self.offsets = float(terms[-1]) / np.exp(self.grid)

    def curvature(self, theta):
        """h and its derivative."""
        depth, least, scale, _ = self.terms[context(theta)]
        bend = _beyond_the_tangent(x := theta * depth)
        return least + scale * theta * bend, scale * (1 + (x - 1) * bend)

    def drift_and_offset(self, theta, mean, variance):
        """The drift g and the offset d of the bound gt − d on log wealth."""
        height = self.curvature(theta)[0]
        mean = min(mean, 1 / (2 * height))
        return mean - height * (mean**2 + variance), self.terms[context(theta)][-1] / theta

    def rate(self, mean, variance):
        """The most of g − d/T. The best θ on the grid is refined by the secant method."""
        ctx, means = context(mean), np.minimum(float(mean), 0.5 / self.heights)
        rates = means - self.heights * (means**2 + float(variance)) - self.offsets / self.horizon
        best = int(rates.argmax())
        low, high = (ctx.mpf(self.grid[k]) for k in (max(best - 1, 0), min(best + 1, 499)))
        allowance = self.terms[ctx][-1] / self.horizon

        def excess(u):
            height, slope = self.curvature(theta := ctx.exp(u))
            second = min(mean, 1 / (2 * height)) ** 2 + variance
            return ctx.log(theta**2 * slope * second / allowance) if second else -1

        before, u, at_before = low, high, excess(low)
        for _ in range(30):
            if abs(u - before) < ctx.eps**0.5 or (at := excess(u)) == at_before:
                break
            step = at * (u - before) / (at - at_before)
            before, at_before, u = u, at, min(max(u - step, low), high)
        drift, offset = self.drift_and_offset(ctx.exp(u), mean, variance)
        return drift - offset / self.horizon

    def shows(self, name, claim, mean, variance, kept, tolerance):
        """Whether some θ keeps a promise. A coarse search that succeeds saves a fine one."""
        value = real(claim["value"])
        value -= tolerance * abs(value)
        terms = {key: real(text) for key, text in claim.items() if key != "value"}

        def most(u):
            return self.most(name, *self.drift_and_offset(mp.exp(u), mean, variance), kept, **terms)

        if not variance:
            steady = mean - self.terms[mp][1] * mean**2
            if value <= self.most(name, steady, 0, kept, **terms):
                return True
        grid = list(map(mp.mpf, self.grid[::10]))
        # The best θ may lie at a kink, where each step gains only a fifth of a digit.
        return any(
            value
            <= most(golden_section_search(most, grid[max(k - 1, 0)], grid[min(k + 1, 49)], steps))
            for k in local_maxima(list(map(most, grid)))
            for steps in (0, 45, 135, 270)
        )

    def most(self, name, drift, offset, kept, inflation=0, start=0, payment=0):
        """What a promise may say, if any t periods from either end multiply wealth by eᵍᵗ⁻ᵈ."""
        horizon, share = self.horizon, mp.exp(-offset)
        if name == "lowest_wealth":
            return kept * min(1, share * mp.exp(drift), share * mp.exp(drift * horizon))
        if name == "withdrawal":
            rise = mp.log(1 + inflation) - drift
            return kept * share / (mp.exp(rise) * self._annuity(rise))
        return share * (start * kept * mp.exp(drift * horizon) + payment * self._annuity(drift))

    def _annuity(self, rate):
        """Of exp(rate · t) over 0 ≤ t < T."""
        return mp.expm1(rate * self.horizon) / mp.expm1(rate) if rate else self.horizon
