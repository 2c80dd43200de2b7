"""Theorem 2, on all its branches."""

import sympy
from sympy import Expr, sqrt

from derivations.paper import cone_program as lemma
from derivations.paper.scalar_reduction import a, b, c, d, e
from derivations.proof.page import Page
from derivations.symbols import A1, MOMENT_ARGUMENTS, T, a2_threshold, epsilon, m, s

page = Page(
    "The worst-case value-at-risk (Theorem 2)",
    """Let θ = s√(ε/((1 − ε)T)). The value of (16) is formula (6) where 1 − m > θ, which is (A2);
    it is (6) with m − 1 for 1 − m where m − 1 > θ; and it is ½(1 − ((1 − m)² + s²)/ε) between.""",
)
given = page.given(A1)

page.by_hand(
    """The guarantee is the value of (16) by Proposition 2 and Theorem 6(i), which are cited. Under
    (A2) neither is needed: weak duality gives one inequality, and Corollary 1 gives the other."""
)
page.say("The coefficients of (23) meet conditions (i) and (ii) of Lemma 1.")
for name, coefficient in {"a": a, "b": b, "c": c}.items():
    given.positive(name, coefficient)
Delta = given.equal("Δ", sqrt((a + b) * c - d**2), s / (4 * epsilon * sqrt(T)))
given.positive("Δ is positive", Delta)


def in_moments(value: Expr) -> Expr:
    return value.xreplace({lemma.a: a, lemma.b: b, lemma.c: c, lemma.d: d, lemma.Delta: Delta})


page.say("The three cases of Lemma 1 compare 1 with m + θ and m − θ.")
k = sqrt((1 - epsilon) / (epsilon * T))
body = given.equal("p₊", in_moments(lemma.p_plus), m + a2_threshold)
given.equal("p₋", in_moments(lemma.p_minus), m - a2_threshold)
tail = given.equal("q at p₊", in_moments(lemma.q_plus), m - k * s)

page.say("In each case the guarantee is minus the sum of e and the minimum.")
spread = (T - 1) / (epsilon * T) * s**2
growth = given.equal(
    "Formula (6)", -(in_moments(lemma.regular_value) + e), (1 - (1 - m + k * s) ** 2 - spread) / 2
)
mirrored = given.equal(
    "The mirrored branch", -(in_moments(lemma.mirrored_value) + e), growth.subs(m, 2 - m)
)
saturated = given.equal(
    "The saturated branch",
    -(in_moments(lemma.saturated_value) + e),
    (1 - ((1 - m) ** 2 + s**2) / epsilon) / 2,
)
for name, branch, edge in [
    ("(6)", growth, 1 - a2_threshold),
    ("its mirror", mirrored, 1 + a2_threshold),
]:
    given.equal(f"The saturated branch joins {name}", (branch - saturated).subs(m, edge), 0)

page.say("With s = 0 the return is m in every period, and the branches give its growth rate.")
for name, branch in {"(6)": growth, "Its mirror": mirrored}.items():
    given.equal(name, branch.subs(s, 0), m - m**2 / 2)
given.equal("The saturated branch, where m = 1", saturated.subs({s: 0, m: 1}), sympy.S.Half)

page.say("As printed, (6) subtracts two numbers near 1. The generated form does not.")
q = sympy.Symbol("q")
for name, summary, branch, level in [
    ("growth_rate", "Formula (6): the guarantee where (A2) holds", growth, tail),
    ("growth_rate_mirrored", "The guarantee where mean − 1 > a2_threshold", mirrored, m + k * s),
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
given.export("a2_threshold", (s, T, epsilon), "(A2) says that 1 − mean exceeds this", a2_threshold)
given.export(
    "body_return", MOMENT_ARGUMENTS, "Lemma 1's p, the return outside the worst tail", body
)
given.export(
    "tail_return", MOMENT_ARGUMENTS, "Lemma 1's q, the mean return in the worst tail", tail
)
