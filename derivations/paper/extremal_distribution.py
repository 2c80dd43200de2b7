"""Theorem 3: the worst-case distributions of the portfolio's returns."""

import sympy
from sympy import Eq, Expr, sqrt

from derivations.paper.worst_case_var import body, growth, tail
from derivations.proof.matrices import Matrix, identity, inner, vector
from derivations.proof.page import Page
from derivations.symbols import A1, A2, MOMENT_ARGUMENTS, T, epsilon, m, one, quadratic_growth, s

page = Page(
    "The worst-case distribution (Theorem 3)",
    problem=r"""Is formula (6) the best possible? Find a distribution of the portfolio's T returns η
    that is white noise with the moments m and s, and whose growth rate is as low as (6) with
    probability ε. The paper's Appendix C reaches it through the identities below, in which ρ stands
    for 2m − m² − s² − 2γε:

    $$\begin{aligned} & (T − 1)u² + (u + Δ)² = (T − 1)d² + (d − Δ)² && \text{(26)} \cr & (1 − ε)b +
    ε(u + Δ/T) = m && \text{(27)} \cr & γ = \text{the value of formula 6} && \text{(28)} \cr & b² −
    2b + \rho/(1 − ε) = 0 && \text{(29)} \cr & Tu² + 2u(Δ − T) + 2Tγ − 2Δ + Δ² = 0 && \text{(30)}
    \cr & 𝔼(η_t²) = s² + m² && \text{(31)} \end{aligned}$$""",
    statement="""Write ε for the theorem's ε′. With probability 1 − ε every period returns b.
    Otherwise one period, chosen uniformly, jumps up by Δ from u or down by Δ from d. This
    distribution has the given moments. Under (A2) its growth rate is (6) with probability ε, and
    otherwise higher.""",
)
given = page.given(A1)
jump, up, down = sympy.symbols("Δ u d")


def scenarios(level: Expr, spike: Expr) -> Matrix:
    """The T paths, one in each column, that stay at `level` but for one spike."""
    paths: Matrix = level * one @ one.T + spike * identity(T)
    return paths


page.say(
    """Take b and the mean q of the other paths from Lemma 1's p₊ and q₊. Each of the 2T paths with
    a jump has the probability ε/(2T)."""
)
spiking = (
    scenarios(up, jump) @ scenarios(up, jump).T + scenarios(down, -jump) @ scenarios(down, -jump).T
)
variance = (epsilon / (2 * T) * spiking).coefficient(identity(T))
Delta = given.equal(
    "The positive root: $Δ$",
    given.roots("The coefficient of I in 𝔼(ηηᵀ), less s²", variance - s**2, jump)[1],
    s * sqrt(T / epsilon),
)
b = given.equal("$b = p₊$", body, m + sqrt(epsilon / ((1 - epsilon) * T)) * s)
levels = [-(scenarios(0, spike) @ one / T).coefficient(one) + tail for spike in (Delta, -Delta)]
u = given.equal("$u = q − Δ/T$", levels[0], m - Delta / T - sqrt((1 - epsilon) / (epsilon * T)) * s)
d = given.equal("$d = q + Δ/T$", levels[1], u + 2 * Delta / T)

page.say("Assertion (i) is about the moments, the cross moments among them.")
rises, falls, each = scenarios(u, Delta), scenarios(d, -Delta), epsilon / (2 * T)
given.equal(r"The probabilities add up: $1 − ε + 2T \cdot ε/(2T)$", 1 - epsilon + 2 * T * each, 1)
given.same("The mean: $𝔼(η)$", (1 - epsilon) * b * one + each * (rises + falls) @ one, m * one)
given.same(
    "The second moments, with (31) on the diagonal: $𝔼(ηηᵀ)$",
    (1 - epsilon) * b**2 * one @ one.T + each * (rises @ rises.T + falls @ falls.T),
    s**2 * identity(T) + m**2 * one @ one.T,
)

page.say("The identities of Appendix C, with γ as in (28), are not needed below.")
given.routine.equal("(26)", (T - 1) * u**2 + (u + Delta) ** 2, (T - 1) * d**2 + (d - Delta) ** 2)
given.routine.equal("(27)", (1 - epsilon) * b + epsilon * (u + Delta / T), m)
remainder = 2 * m - m**2 - s**2 - 2 * growth * epsilon
given.routine.equal(
    r"The line before (29): $1 − ε − \rho$",
    1 - epsilon - remainder,
    (sqrt(1 - epsilon) * (1 - m) - sqrt(epsilon / T) * s) ** 2,
)
given.routine.equal("(29)", b**2 - 2 * b + remainder / (1 - epsilon), 0)
given.routine.equal(
    "(30)", T * u**2 + 2 * u * (Delta - T) + 2 * T * growth - 2 * Delta + Delta**2, 0
)

page.say("Assertion (ii) is about the growth rate. Here e is any unit coordinate vector.")
unit = vector("e", T)
period = given.where(Eq(inner(unit, unit), 1)).where(Eq(inner(one, unit), 1))
period.equal(
    r"On a path that jumps up: $\mathrm{growth}(u𝟏 + Δe) − γ$",
    quadratic_growth(rises @ unit) - growth,
    0,
)
period.equal(
    r"On a path that jumps down: $\mathrm{growth}(d𝟏 − Δe) − γ$",
    quadratic_growth(falls @ unit) - growth,
    0,
)
steady = quadratic_growth(b * one)
given.equal(r"On the constant path: $\mathrm{growth}(b𝟏)$", steady, b - b**2 / 2)
page.given(A2).positive(
    r"Under (A2): $\mathrm{growth}(b𝟏) − γ$",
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
