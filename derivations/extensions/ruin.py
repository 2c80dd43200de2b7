"""A distribution with the given moments that loses everything."""

import sympy
from sympy import sqrt

from derivations.proof.matrices import identity
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, m, one, s

page = Page(
    "Ruin within the ambiguity set (ours)",
    """With probability p = 1 − z², let one period, chosen uniformly, return −1, and let the others
    return Δ − 1, with Δ = s√(T/p). Otherwise let all periods return one common random amount. If
    s(T − 1) < (1 + m)√T, the largest p for which this can be white noise with moments m and s has
    the z in (0, 1) that solves s²(T − 1 + z)² = (1 + m)²T(1 − z²). It is below Ts²/(1 + m)².""",
)
z, jump, b, V = sympy.symbols("z Δ b V")
risky = page.given(HORIZON).where(s > 0)
given = risky.between(0, z, 1).where(m > -1)
p = 1 - z**2

page.say("Let the common amount have the mean b and the variance V. The moments fix Δ, b and V.")
ruinous = (jump - 1) * one @ one.T - jump * identity(T)
given.equal("The return in the chosen period", sum(ruinous.terms.values()), -1)
mean = p / T * ruinous @ one + (1 - p) * b * one
second = p / T * ruinous @ ruinous.T + (1 - p) * (b**2 + V) * one @ one.T
white_noise = s**2 * identity(T) + m**2 * one @ one.T
mismatch = second - white_noise
Delta = given.equal(
    "Δ, the positive root",
    given.roots("The variance is s²", mismatch.coefficient(identity(T)), jump)[1],
    s * sqrt(T / p),
)
level = given.solve("The mean is m", mean.coefficient(one) - m, b)
given.equal("That is", level, (m - p * (jump - 1 - jump / T)) / z**2)
spread = given.solve("The periods are uncorrelated", mismatch.coefficient(one @ one.T), V)
given.vanish(
    "With these, every first and second moment is that of white noise",
    [
        entry.subs(V, spread).subs(b, level).subs(jump, Delta)
        for entry in [*(mean - m * one).terms.values(), *mismatch.terms.values()]
    ],
)

page.say("Such an amount exists exactly when V ≥ 0, and V has two factors.")
depth, others = 1 + m, T - 1
deep_enough = Delta * (others + z) / T - depth
not_too_deep = depth - Delta * (others - z) / T
given.equal("V", spread.subs(b, level).subs(jump, Delta), p / z**4 * deep_enough * not_too_deep)
given.positive("Their sum", deep_enough + not_too_deep, 2 * Delta * z / T)

page.say("So V ≥ 0 needs the first to be non-negative. It has the sign of a quadratic F(z).")
multiple = T * p * (deep_enough + 2 * depth)
given.positive("The multiple", multiple)
F = given.equal("F", multiple * deep_enough, (s * (others + z)) ** 2 - depth**2 * T * p)
given.positive("F′", F.diff(z))
given.positive(
    "Where F = 0, Ts²/(1 + m)² − p",
    T * s**2 / depth**2 - p - F / (T * depth**2),
    s**2 * (1 - z) * (T + others + z) / (T * depth**2),
)
rare = risky.where(depth * sqrt(T) > s * others, solving=m)
room = T * depth**2 - (s * others) ** 2
rare.negative("F(0)", F.subs(z, 0), -room)
rare.positive("F(1)", F.subs(z, 1), (s * T) ** 2)
closed_form = (depth * sqrt(T * (room + s**2)) - s**2 * others) / (T * depth**2 + s**2)
root = rare.equal("The larger root", rare.roots("F has two real roots", F, z)[1], closed_form)
page.by_hand(
    """F rises through 0 at that root, so no smaller z, and no larger p, is possible. At the root
    V = 0: the common amount is the constant b."""
)
