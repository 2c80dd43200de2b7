"""Theorem 5: the guarantee over an uncertainty set of means and covariances."""

import sympy
from sympy import Eq, sqrt

from derivations.paper.worst_case_var import growth
from derivations.proof.matrices import inner, vector
from derivations.proof.page import Page
from derivations.symbols import (
    A1,
    Sigma,
    T,
    a2_threshold,
    c,
    delta1,
    delta2,
    epsilon,
    k,
    m,
    mu,
    n,
    s,
    weights,
)

page = Page(
    "Moment ambiguity (Theorem 5)",
    problem=r"""The moments μ and Σ are only estimates. For δ₁ ≥ 0 and δ₂ ≥ 1 ≥ δ₃ > 0, the true
    ones may be any μ′ and Σ′ with

    $$(μ′ − μ)ᵀΣ⁻¹(μ′ − μ) ≤ δ₁, \qquad δ₃Σ ⪯ Σ′ ⪯ δ₂Σ \qquad \text{(11)}$$

    What is the least guarantee over this set? Below, G(m, s) is formula (6), and

    $$k = \sqrt{δ₁} + \sqrt{\frac{(1 − ε)δ₂}{εT}}, \qquad c = \frac{δ₂(T − 1)}{εT}.$$""",
    statement="""Let μ and Σ be the estimates, with portfolio moments m and s. If (A2) holds on the
    whole set (11), the least guarantee over that set is ½(1 − (1 − m + ks)² − cs²).""",
)
given = page.given(A1.where(delta1 >= 0).where(delta2 >= 1))
variance, mean = inner(weights, Sigma @ weights), inner(weights, mu)
portfolio = given.where(Eq(variance, s**2)).where(Eq(mean, m))

page.by_hand(
    """As Σ is invertible, a mean of (11) can be written μ + Σv, with vᵀΣv ≤ δ₁. It moves the
    portfolio's mean by wᵀΣv. Let r = v − (wᵀΣv/s²)w."""
)
v = vector("v", n)
shift = inner(weights, Sigma @ v)
rest = v - shift / s**2 * weights
portfolio.equal(
    "$s²(vᵀΣv − rᵀΣr)$", s**2 * (inner(v, Sigma @ v) - inner(rest, Sigma @ rest)), shift**2
)
page.by_hand(
    """As rᵀΣr ≥ 0, the mean moves by at most √δ₁·s. By the definition of ⪯, the variance is at
    most δ₂s². The two choices are independent, and both bounds are attained:"""
)
worst = -sqrt(delta1) / s * weights
portfolio.equal("v = −√δ₁·w/s is on the boundary: $vᵀΣv$", inner(worst, Sigma @ worst), delta1)
worst_mean = portfolio.equal(
    "Its mean: $wᵀ(μ + Σv)$", inner(weights, mu + Sigma @ worst), m - sqrt(delta1) * s
)
worst_std = portfolio.equal(
    r"The deviation under δ₂Σ: $\sqrt{wᵀδ₂Σw}$",
    sqrt(inner(weights, delta2 * Sigma @ weights)),
    sqrt(delta2) * s,
)

page.by_hand(
    """Under (A2) the guarantee rises with the mean and falls with the deviation (see Monotonicity).
    So it is least at these two worst moments."""
)
least = growth.xreplace({m: worst_mean, s: worst_std})
guarantee = (1 - (1 - m + k * s) ** 2 - c * s**2) / 2
coefficients = {
    k: sqrt(delta1) + sqrt((1 - epsilon) * delta2 / (epsilon * T)),
    c: delta2 * (T - 1) / (epsilon * T),
}
given.equal(
    r"Theorem 5: $G(m − s\sqrt{δ₁}, s\sqrt{δ₂}) = ½(1 − (1 − m + ks)² − cs²)$",
    least,
    guarantee.subs(coefficients),
)
given.positive("$k$", coefficients[k])
given.nonnegative("$c$", coefficients[c])
exact_moments = {delta1: sympy.S.Zero, delta2: sympy.S.One}
given.routine.equal(
    "At δ₁ = 0 and δ₂ = 1: $½(1 − (1 − m + ks)² − cs²) = G(m, s)$",
    least.subs(exact_moments),
    growth,
)

page.by_hand(
    """(A2) asks that the mean plus a multiple of the deviation be below 1. So it holds on all of
    (11) when it holds at the highest mean and the highest variance."""
)
portfolio.equal(
    r"This is to be less than 1: $wᵀ(μ − Σv) + s\sqrt{δ₂ε/((1 − ε)T)}$",
    inner(weights, mu - Sigma @ worst) + a2_threshold.subs(s, worst_std),
    m + sqrt(delta1) * s + sqrt(epsilon * delta2 / ((1 - epsilon) * T)) * s,
)

page.say(
    """To weaken that condition, take any mean y that is u above the lowest mean y₀, and v below the
    highest."""
)
above, below = sympy.symbols("u v")
lowest = m - (above + below) / 2
page.given().where(m <= 1).where(above >= 0).where(below >= 0).nonnegative(
    "$(1 − y₀)² − (1 − y)²$",
    (1 - lowest) ** 2 - (1 - lowest - above) ** 2,
    above * (2 * (1 - m) + below),
)
page.by_hand(
    """So for m ≤ 1 the lowest mean is the farthest from 1. The guarantee falls with that distance
    and with the deviation on all branches, so (A2) is needed only at the worst moments."""
)

page.by_hand(
    "With h = 1/√T, both coefficients are polynomials in h, and their limits are at h = 0."
)
h = sympy.Symbol("h")
long_run = page.given().between(0, epsilon, 1).where(delta1 >= 0).where(delta2 >= 1)
in_h = {
    name: long_run.where(h > 0).equal(f"${name}$", coefficients[name].subs(T, 1 / h**2), polynomial)
    for name, polynomial in [
        (k, sqrt(delta1) + sqrt((1 - epsilon) * delta2 / epsilon) * h),
        (c, delta2 * (1 - h**2) / epsilon),
    ]
}
limits = {name: polynomial.subs(h, 0) for name, polynomial in in_h.items()}
long_run.equal(r"$\lim k$", limits[k], sqrt(delta1))
long_run.export(
    "long_run_variance_coefficient",
    (epsilon, delta2),
    "The limit of c in the horizon; that of k is √δ₁",
    limits[c],
    ours=True,
)

given.export(
    "std_coefficient",
    (T, epsilon, delta1, delta2),
    "k in Theorem 5's guarantee ½(1 − (1 − mean + k·std)² − c·std²)",
    coefficients[k],
)
given.export(
    "variance_coefficient", (T, epsilon, delta2), "c in Theorem 5's guarantee", coefficients[c]
)
given.export("worst_mean", (m, s, delta1), "The least portfolio mean in the set (11)", worst_mean)
given.export(
    "worst_std", (s, delta2), "The greatest portfolio deviation in the set (11)", worst_std
)
