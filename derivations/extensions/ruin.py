"""The probability of ruin: a distribution with the given moments that can lose everything."""

import sympy
from sympy import sqrt

from derivations.proof.matrices import identity
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, m, one, s

page = Page(
    "Ruin within the ambiguity set (ours)",
    problem="""The guarantee is on the quadratic growth rate. Can white noise with the moments m and
    s lose everything, by a return of −1, and with what probability?""",
    statement="""With probability p = 1 − z², let one period, chosen uniformly, return −1, and let
    the others return Δ − 1, with Δ = s√(T/p). Otherwise let all periods return one common random
    amount. If s(T − 1) < (1 + m)√T, the largest p for which this can be white noise with moments m
    and s has the z in (0, 1) that solves s²(T − 1 + z)² = (1 + m)²T(1 − z²). It is below Ts²/(1 +
    m)².""",
)
z, jump, b, V = sympy.symbols("z Δ b V")
risky = page.given(HORIZON).where(s > 0)
given = risky.between(0, z, 1).where(m > -1)
p = 1 - z**2

page.say("Let the common amount have the mean b and the variance V. Solve for Δ, b and V.")
ruinous = (jump - 1) * one @ one.T - jump * identity(T)
given.equal("The return in the chosen period: $(Δ − 1) − Δ$", sum(ruinous.terms.values()), -1)
mean = p / T * ruinous @ one + (1 - p) * b * one
second = p / T * ruinous @ ruinous.T + (1 - p) * (b**2 + V) * one @ one.T
white_noise = s**2 * identity(T) + m**2 * one @ one.T
mismatch = second - white_noise
_, positive_root = given.roots(
    "The coefficient of I in 𝔼(ηηᵀ), less s²", mismatch.coefficient(identity(T)), jump
)
Delta = given.equal("The positive root: $Δ$", positive_root, s * sqrt(T / p))
level = given.solve("The mean is m: $𝔼(η_t) − m$", mean.coefficient(one) - m, b)
given.equal("That is: $b$", level, (m - p * (jump - 1 - jump / T)) / z**2)
spread = given.solve(
    "The periods are uncorrelated: $𝔼(η_t η_u) − m²$", mismatch.coefficient(one @ one.T), V
)
given.routine.vanish(
    r"With these, for each coefficient of 𝔼(η) and 𝔼(ηηᵀ): $\text{its excess over white noise}$",
    [
        entry.subs(V, spread).subs(b, level).subs(jump, Delta)
        for entry in [*(mean - m * one).terms.values(), *mismatch.terms.values()]
    ],
)

page.by_hand(
    """Such an amount exists exactly when V ≥ 0. Let f₁ = Δ(T − 1 + z)/T − (1 + m) and f₂ = 1 + m −
    Δ(T − 1 − z)/T."""
)
depth, others = 1 + m, T - 1
deep_enough = Delta * (others + z) / T - depth
not_too_deep = depth - Delta * (others - z) / T
given.equal(
    "$V = p f₁ f₂/z^4$",
    spread.subs(b, level).subs(jump, Delta),
    p / z**4 * deep_enough * not_too_deep,
)
given.positive("$f₁ + f₂$", deep_enough + not_too_deep, 2 * Delta * z / T)

page.by_hand(
    """The factors cannot both be negative, so V ≥ 0 needs f₁ ≥ 0. With N = Tp(f₁ + 2(1 + m)), f₁
    has the sign of F(z) = Nf₁."""
)
multiple = T * p * (deep_enough + 2 * depth)
given.positive("$N$", multiple)
F = given.equal("$F(z)$", multiple * deep_enough, (s * (others + z)) ** 2 - depth**2 * T * p)
given.positive("$F′(z)$", F.diff(z))
given.positive(
    "$Ts²/(1 + m)² − p − F(z)/(T(1 + m)²)$",
    T * s**2 / depth**2 - p - F / (T * depth**2),
    s**2 * (1 - z) * (T + others + z) / (T * depth**2),
)
rare = risky.where(depth * sqrt(T) > s * others, solving=m)
room = T * depth**2 - (s * others) ** 2
rare.negative("$F(0)$", F.subs(z, 0), -room)
rare.positive("$F(1)$", F.subs(z, 1), (s * T) ** 2)
closed_form = (depth * sqrt(T * (room + s**2)) - s**2 * others) / (T * depth**2 + s**2)
root = rare.equal("The larger root: $z₊$", rare.roots("$F(z)$", F, z)[1], closed_form)
page.by_hand(
    """F rises through 0 at that root, so no smaller z, and no larger p, is possible. At the root
    V = 0: the common amount is the constant b. As F is 0 there, p is below Ts²/(1 + m)²."""
)
