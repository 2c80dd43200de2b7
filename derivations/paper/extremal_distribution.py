"""Theorem 3."""

import sympy
from sympy import Eq, Expr, sqrt

from derivations.paper.worst_case_var import body, growth, tail
from derivations.proof.matrices import Matrix, identity, inner, vector
from derivations.proof.page import Page
from derivations.symbols import A1, A2, MOMENT_ARGUMENTS, T, epsilon, m, one, quadratic_growth, s

page = Page(
    "The worst-case distribution (Theorem 3)",
    """Write ε for the theorem's ε′. With probability 1 − ε every period returns b. Otherwise one
    period, chosen uniformly, jumps up by Δ from u or down by Δ from d. This distribution has the
    given moments. Under (A2) its growth rate is (6) with probability ε, and otherwise higher.""",
)
given = page.given(A1)
jump, up, down = sympy.symbols("Δ u d")


def scenarios(level: Expr, spike: Expr) -> Matrix:
    """The T paths, one in each column, that stay at `level` but for one spike."""
    paths: Matrix = level * one @ one.T + spike * identity(T)
    return paths


page.say("Take b and the mean q of the other paths from Lemma 1. The moments fix the rest.")
spiking = (
    scenarios(up, jump) @ scenarios(up, jump).T + scenarios(down, -jump) @ scenarios(down, -jump).T
)
variance = (epsilon / (2 * T) * spiking).coefficient(identity(T))
Delta = given.equal(
    "Δ, the positive root",
    given.roots("The variance is s²", variance - s**2, jump)[1],
    s * sqrt(T / epsilon),
)
b = given.equal("b", body, m + sqrt(epsilon / ((1 - epsilon) * T)) * s)
levels = [-(scenarios(0, spike) @ one / T).coefficient(one) + tail for spike in (Delta, -Delta)]
u = given.equal("u", levels[0], m - Delta / T - sqrt((1 - epsilon) / (epsilon * T)) * s)
d = given.equal("d", levels[1], u + 2 * Delta / T)

page.say("Assertion (i): the moments, the cross moments among them, are those of white noise.")
rises, falls, each = scenarios(u, Delta), scenarios(d, -Delta), epsilon / (2 * T)
given.equal("The probabilities add up", 1 - epsilon + 2 * T * each, 1)
given.same("The mean", (1 - epsilon) * b * one + each * (rises + falls) @ one, m * one)
given.same(
    "The second moments, with (31) on the diagonal",
    (1 - epsilon) * b**2 * one @ one.T + each * (rises @ rises.T + falls @ falls.T),
    s**2 * identity(T) + m**2 * one @ one.T,
)

page.say("The identities of Appendix C hold, with γ the value (28) of formula (6).")
given.equal(
    "Both sides of (26) are", (T - 1) * u**2 + (u + Delta) ** 2, (T - 1) * d**2 + (d - Delta) ** 2
)
given.equal("Both sides of (27) are", (1 - epsilon) * b + epsilon * (u + Delta / T), m)
remainder = 2 * m - m**2 - s**2 - 2 * growth * epsilon
given.equal(
    "The line before (29)",
    1 - epsilon - remainder,
    (sqrt(1 - epsilon) * (1 - m) - sqrt(epsilon / T) * s) ** 2,
)
given.equal("(29) holds", b**2 - 2 * b + remainder / (1 - epsilon), 0)
given.equal("(30) holds", T * u**2 + 2 * u * (Delta - T) + 2 * T * growth - 2 * Delta + Delta**2, 0)

page.say("Assertion (ii): the growth rate takes two values. Here e is any unit coordinate vector.")
unit = vector("e", T)
period = given.where(Eq(inner(unit, unit), 1)).where(Eq(inner(one, unit), 1))
period.equal("On a path that jumps up it is γ", quadratic_growth(rises @ unit) - growth, 0)
period.equal("On a path that jumps down it is γ", quadratic_growth(falls @ unit) - growth, 0)
steady = quadratic_growth(b * one)
given.equal("On the constant path", steady, b - b**2 / 2)
page.given(A2).positive(
    "Under (A2) that exceeds γ by",
    steady - growth,
    (1 - b) * s / sqrt(epsilon * (1 - epsilon) * T)
    + s**2 * (T - 1 + 1 / (1 - epsilon)) / (2 * epsilon * T),
)
page.by_hand(
    """(A2) is strict, so if it holds at ε it holds at every ε′ just above ε. For those ε′ the
    value-at-risk at level ε is the lower of the two values, which is (6) at ε′. Formula (6) is
    continuous on 0 < ε < 1, so this tends to the worst-case value-at-risk as ε′ falls to ε."""
)

given.export("spike_size", (s, T, epsilon), "Theorem 3's Δ, the size of the one jump", Delta)
for name, summary, level, sign in [
    ("return_before_rise", "Theorem 3's u, the return from which a path jumps up", u, -1),
    ("return_before_fall", "Theorem 3's d, the return from which a path jumps down", d, 1),
]:
    given.export(name, MOMENT_ARGUMENTS, summary, level, tail + sign * s / sqrt(epsilon * T))
