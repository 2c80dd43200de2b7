"""Primal feasibility for all ambiguous moments, by convexity: fact 6 of the checker."""

import sympy
from sympy import Eq, Expr

from derivations.extensions.concave_bound import moments_of_constant, moments_of_noise
from derivations.paper.program_data import projected_Omega
from derivations.proof.matrices import Matrix, blocks, identity, inner, symmetric, trace, vector
from derivations.proof.page import Page
from derivations.symbols import (
    PARAMETERS,
    T,
    beta,
    curvature,
    epsilon,
    gamma,
    m,
    one,
    quadratic_growth,
    s,
)

page = Page(
    "Two primal points for all ambiguous moments (ours)",
    problem="""Over the set (11), a portfolio's mean lies within √δ₁·s of m and its variance is at
    most δ₂s², and both extremes occur together: the derivation of Theorem 5 shows that. A
    certificate holds only two feasible points of (16), with one γ. They are for the greatest
    variance, and for two means m₁ and m₂ that enclose the range. Why is γ guaranteed at all the
    other moments? The growth rate is the average of η − λη²/2, where λ is 1 for the quadratic
    guarantee.""",
    statement="""A feasible point stays feasible at any smaller variance. Feasible points for two
    means, taken as functions of the centred returns and mixed, give one for every mean between
    them, with the same γ. This is fact 6 of the certificate checker.""",
)
given = page.given(PARAMETERS)
body, border = symmetric("V", T), vector("v", T)
M = blocks([body, border], [border.T, sympy.Symbol("v₀")])
variance = sympy.Symbol("σ²")


def moments(mean: Expr, variance: Expr) -> Matrix:
    return moments_of_constant(mean) + moments_of_noise(variance * identity(T))


page.by_hand(
    """**A smaller variance.** Let Ω(m, s²) be Ω of (16), and let V be the leading T×T block of M.
    Only the constraint β + ⟨Ω, M⟩/ε ≤ 0 involves the moments."""
)
given.routine.same("$Ω(m, s²)$", moments(m, s**2), projected_Omega)
given.equal(
    "$⟨Ω(m, s²), M⟩ − ⟨Ω(m, σ²), M⟩$",
    inner(moments(m, s**2), M) - inner(moments(m, variance), M),
    (s**2 - variance) * trace(body),
)
page.by_hand(
    """As M ⪰ 0, the trace of V is non-negative. So the constraint holds for all σ² ≤ s². With a
    matrix K of correlations between the periods, ⟨K, V⟩ takes the place of the trace, and is
    non-negative too."""
)

page.say(
    """**A mean in between.** Write the returns as m𝟏 + e. Let S take (e, 1) to (m𝟏 + e, 1), so that
    SᵀMS is M as a function of the centred returns e."""
)
e = vector("e", T)
shift = blocks([identity(T), m * one], [one.T * 0, 1])
given.same("$S(e, 1)$", shift @ blocks([e], [1]), blocks([m * one + e], [1]))
given.equal(
    "The cost is kept: $⟨Ω(0, s²), SᵀMS⟩ − ⟨Ω(m, s²), M⟩$",
    inner(moments(0, s**2), shift.T @ M @ shift) - inner(moments(m, s**2), M),
    0,
)


def shortfall(mean: Expr) -> Expr:
    path = mean * one + e
    return T * (gamma - quadratic_growth(curvature * path) / curvature)


page.say("Let L(m) = T(γ − growth) at the returns m𝟏 + e, and let m = pm₁ + (1 − p)m₂.")
p, m1, m2 = sympy.symbols("p m₁ m₂")
mixing = given.between(0, p, 1).where(curvature > 0)
mixing.routine.equal(
    "At a constant path, where e = 0: $L(m)/T$",
    shortfall(m).subs({inner(e, e): 0, inner(one, e): 0}) / T,
    gamma - m + curvature * m**2 / 2,
)


def mixed(first: Expr, second: Expr) -> Expr:
    return p * first + (1 - p) * second


bend = curvature * T * p * (1 - p) * (m1 - m2) ** 2 / 2
mixing.nonnegative(
    "L is convex in the mean: $pL(m₁) + (1 − p)L(m₂) − L(m)$",
    mixed(shortfall(m1), shortfall(m2)) - shortfall(mixed(m1, m2)),
    bend,
)
page.say(
    """At one e, let the two points have the forms f₁ and f₂, and let L₁ and L₂ be L(m₁) and L(m₂).
    Let c₁ and c₂ be their costs ⟨Ω, M⟩. Mix f, β and c with the shares p and 1 − p."""
)
f1, f2, beta1, beta2, c1, c2, L1, L2, L = sympy.symbols("f₁ f₂ β₁ β₂ c₁ c₂ L₁ L₂ L")
shares = page.given().between(0, p, 1)
shares.where(f1 >= 0).where(f2 >= 0).nonnegative("The mixture has M ⪰ 0: $f$", mixed(f1, f2))
above = shares.where(f1 >= L1 - beta1).where(f2 >= L2 - beta2).where(mixed(L1, L2) >= L, solving=L)
above.where(Eq(beta, mixed(beta1, beta2))).nonnegative(
    "It has M ⪰ Q: $f − (L − β)$", mixed(f1, f2) - (L - beta)
)
cheap = shares.between(0, epsilon, 1).where(beta1 <= -c1 / epsilon).where(beta2 <= -c2 / epsilon)
cheap.nonpositive(
    "It meets the first constraint: $β + c/ε$", mixed(beta1, beta2) + mixed(c1, c2) / epsilon
)
page.by_hand(
    """The centred returns have the same moments at every mean, so the mixture's cost is c. Shifted
    back by m, it is a feasible point of (16), and weak duality gives the guarantee γ."""
)
