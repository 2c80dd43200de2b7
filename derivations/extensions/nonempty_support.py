"""When an ellipsoidal support admits a distribution with given moments: fact 7 of the checker."""

import sympy
from sympy import Eq

from derivations.proof.matrices import blocks, inner, symmetric, trace, vector
from derivations.proof.page import Page
from derivations.symbols import epsilon

page = Page(
    "When a support holds a distribution (ours)",
    problem="""A guarantee over an empty set of distributions says nothing. Let E be the matrix of
    the support in (9): a path y of N = nT returns is in the support when E[y, 1] ≥ 0, and the
    leading block of E is −P, with P positive definite. Let Ω hold the moments of a path, with the
    mean μ and the covariance K ≠ 0. When does some distribution with these moments stay in the
    support?""",
    statement="""Exactly when ⟨E, Ω⟩ ≥ 0. There is then one on at most 2N paths, at each of which
    the form of E equals ⟨E, Ω⟩. The two conditions that the certificate checker puts on a dual
    point Z, ⟨E, Z⟩ ≥ 0 and ⟨E, Ω − εZ⟩ ≥ 0, imply this. That is its fact 7.""",
)
N, x, a, b, V = sympy.symbols("N x a b V")
P, K, border = symmetric("P", N), symmetric("K", N), vector("e", N)
mean, direction = vector("μ", N), vector("v", N)
E = blocks([-P, border], [border.T, sympy.Symbol("e₀")])
centre = blocks([mean], [1])
Omega = centre @ centre.T + blocks([K, mean * 0], [mean.T * 0, 0])
given = page.given()

Z = symmetric("Z", N)
generic, whole = symmetric("E", N), symmetric("Ω", N)
given.equal(
    "The checker's two conditions add up: $ε⟨E, Z⟩ + ⟨E, Ω − εZ⟩$",
    epsilon * inner(generic, Z) + inner(generic, whole - epsilon * Z),
    inner(generic, whole),
)
page.by_hand(
    """⟨E, Ω⟩ is the expectation of the form of E, so the condition is necessary. For the converse,
    write K as a sum of at most N terms vvᵀ with v ≠ 0. Each has a = vᵀPv > 0, and these a add up to
    V = tr(PK). Move from μ along one such v, by x. With e the border of E, let b = vᵀ(Pμ − e)."""
)
along = given.where(Eq(trace(P @ K), V)).where(Eq(inner(direction, P @ direction), a))
along = along.where(Eq(b, inner(direction, P @ mean - border)))
moved = blocks([mean + x * direction], [1])
gap = along.equal(
    "$⟨E, Ω⟩ − E[μ + xv, 1]$", inner(E, Omega) - inner(moved, E @ moved), a * x**2 + 2 * b * x - V
)
spread = given.where(a > 0).where(V > 0)
low, high = spread.roots("It has two roots x₋ and x₊", gap, x)
spread.negative("They have opposite signs: $x₋x₊$", low * high, -V / a)

page.say("Choose this v with the probability a/V. Then take x₊ with the probability q, or else x₋.")
x_low, x_high = sympy.symbols("x₋ x₊")
steps = given.where(x_low < 0).where(x_high > 0)
q = sympy.Symbol("q")
chance = steps.solve("The step has the mean 0", q * x_high + (1 - q) * x_low, q)
steps.positive("$q$", chance)
steps.positive("$1 − q$", 1 - chance, x_high / (x_high - x_low))
variance = steps.equal(
    "Its variance: $qx₊² + (1 − q)x₋²$",
    chance * x_high**2 + (1 - chance) * x_low**2,
    -x_low * x_high,
)
spread.equal(
    "The weight of vvᵀ in the covariance: $−x₋x₊ a/V$",
    a / V * variance.xreplace({x_low: low, x_high: high}),
    1,
)
page.by_hand(
    """The probabilities a/V add up to 1. So the mixture has the mean μ and the covariance K, and on
    each of its paths the form of E is ⟨E, Ω⟩ ≥ 0."""
)
