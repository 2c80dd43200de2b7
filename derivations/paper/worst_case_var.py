"""Theorem 2: the worst-case value-at-risk of the growth rate, within (A2) and outside it."""

import sympy
from sympy import Expr, sqrt

from derivations.paper import cone_program as lemma
from derivations.paper.scalar_reduction import a, b, c, d, e
from derivations.proof.page import Page
from derivations.symbols import A1, MOMENT_ARGUMENTS, T, a2_threshold, epsilon, m, s

page = Page(
    "The worst-case value-at-risk (Theorem 2)",
    problem=r"""Find the guarantee (4) in closed form, for every m and every s. Under (A2), the
    paper's answer is

    $$G = \frac{1}{2}\left(1 − \left(1 − m + s\sqrt{\frac{1 − ε}{εT}}\right)² − \frac{T − 1}{εT}
    s²\right) \qquad \text{(6)}$$

    The two other branches, which are ours, are called *mirrored* (Gₘ) and *saturated* (Gₛ).""",
    statement="""Let θ = s√(ε/((1 − ε)T)). The value of (16) is formula (6) where 1 − m > θ, which
    is (A2); it is (6) with m − 1 for 1 − m where m − 1 > θ; and it is ½(1 − ((1 − m)² + s²)/ε)
    between.""",
)
given = page.given(A1)

page.by_hand(
    """The guarantee is the value of (16) by two cited results. Proposition 2 says that the
    portfolio's returns can be any white noise with the moments m and s, and Theorem 6(i) turns the
    chance constraint into (14). Under (A2) neither is needed: weak duality gives one inequality,
    and Corollary 1 gives the other. On all three branches, [the proof in Coq](proofs.md) does
    without them."""
)
page.say("Check conditions (i) and (ii) of Lemma 1 for the coefficients a to e of (23).")
for name, coefficient in {"a": a, "b": b, "c": c}.items():
    given.positive(f"${name}$", coefficient)
Delta = given.equal(
    r"$Δ = \sqrt{(a + b)c − d²}$", sqrt((a + b) * c - d**2), s / (4 * epsilon * sqrt(T))
)
given.positive("$Δ$", Delta)


def in_moments(value: Expr) -> Expr:
    return value.xreplace({lemma.a: a, lemma.b: b, lemma.c: c, lemma.d: d, lemma.Delta: Delta})


page.say("Put these coefficients into the roots of Lemma 1.")
# Theorem 5's k for exact moments.
exact_k = sqrt((1 - epsilon) / (epsilon * T))
body = given.equal("$p₊$", in_moments(lemma.p_plus), m + a2_threshold)
given.equal("$p₋$", in_moments(lemma.p_minus), m - a2_threshold)
tail = given.equal("$q₊$", in_moments(lemma.q_plus), m - exact_k * s)

page.by_hand(
    """So the three cases of Lemma 1 compare 1 with m + θ and m − θ. In each, the value of (16) is
    minus the sum of e and the lemma's minimum, which is its bound B at p₊, p₋ or 1."""
)
spread = (T - 1) / (epsilon * T) * s**2
growth = given.equal(
    "Formula (6): $G = −B(p₊) − e$",
    -(in_moments(lemma.regular_value) + e),
    (1 - (1 - m + exact_k * s) ** 2 - spread) / 2,
)
mirrored = given.equal(
    "The mirrored branch: $G_m = −B(p₋) − e$",
    -(in_moments(lemma.mirrored_value) + e),
    growth.subs(m, 2 - m),
)
saturated = given.equal(
    "The saturated branch: $G_s = −B(1) − e$",
    -(in_moments(lemma.saturated_value) + e),
    (1 - ((1 - m) ** 2 + s**2) / epsilon) / 2,
)
for name, branch, edge in [
    ("(6) at m = 1 − θ: $G − G_s$", growth, 1 - a2_threshold),
    ("its mirror at m = 1 + θ: $G_m − G_s$", mirrored, 1 + a2_threshold),
]:
    given.equal(f"The saturated branch joins {name}", (branch - saturated).subs(m, edge), 0)

page.by_hand(
    """With s = 0 the return is m in every period, so the guarantee is m − m²/2. The branches give
    that too."""
)
for name, branch in {"G": growth, "G_m": mirrored}.items():
    given.equal(f"At s = 0: ${name}$", branch.subs(s, 0), m - m**2 / 2)
given.equal("At s = 0 and m = 1: $G_s$", saturated.subs({s: 0, m: 1}), sympy.S.Half)

page.by_hand(
    """As printed, (6) subtracts two numbers near 1. The generated code uses an equal form that does
    not, and so keeps more digits."""
)
q = sympy.Symbol("q")
for name, summary, branch, level in [
    ("growth_rate", "Formula (6): the guarantee where (A2) holds", growth, tail),
    (
        "growth_rate_mirrored",
        "The guarantee where mean − 1 > a2_threshold",
        mirrored,
        m + exact_k * s,
    ),
]:
    stable = q - q**2 / 2 - spread / 2
    given.export(name, MOMENT_ARGUMENTS, summary, branch, stable, {q: level}, ours=branch != growth)
given.export(
    "growth_rate_saturated",
    MOMENT_ARGUMENTS,
    "The guarantee where |1 − mean| ≤ a2_threshold",
    saturated,
    ours=True,
)
given.export(
    "a2_threshold",
    (s, T, epsilon),
    "The threshold that 1 − mean must exceed under (A2)",
    a2_threshold,
)
given.export(
    "body_return", MOMENT_ARGUMENTS, "Lemma 1's p, the return outside the worst tail", body
)
given.export(
    "tail_return", MOMENT_ARGUMENTS, "Lemma 1's q, the mean return in the worst tail", tail
)
