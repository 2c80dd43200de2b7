"""Definiteness of a factor model, and a Lagrangian bound with costs: checker facts 13 and 14."""

import sympy

from derivations.proof.page import Page

page = Page(
    "Factors and trading in a certificate (ours)",
    problem="""A certificate must show that Σ = BFBᵀ + D is positive definite without forming it.
    With a cost C = Σᵢ cᵢ|xᵢ − hᵢ| of moving from the holdings h, it must also bound gᵀx + log(1 −
    C)/T over all the weights x that meet the constraints, for the slope g of a tangent.""",
    statement="""Σ is positive definite if D is diagonal and positive, and F + P is positive
    definite for a diagonal P > 0 with Σᵢₖ PₖBᵢₖ²/Dᵢ < 1. For every p > 0, log(1 − C) ≤ p(1 − C) −
    1 − log p. With multipliers for the limits, that bound is a sum over the assets, and each term
    is greatest at a bound, at the holding or at zero. These are facts 13 and 14 of the certificate
    checker.""",
)

page.say(
    """**The covariance.** For a factor's loadings b and any x, write u = Σ bᵢxᵢ, a = Σ bᵢ²/Dᵢ and q
    = Σ Dᵢxᵢ². Each asset adds a square to q − 2tu + t²a, for any t."""
)
b, x, d, t, u, a, q = sympy.symbols("b x D t u a q")
page.given().where(d > 0).nonnegative(
    "One asset's term: $Dx² − 2tbx + t²b²/D$",
    d * x**2 - 2 * t * b * x + t**2 * b**2 / d,
    (d * x - t * b) ** 2 / d,
)
page.given().where(a > 0).equal(
    "At t = u/a: $a(q − 2tu + t²a)$", a * (q - 2 * t * u + t**2 * a).subs(t, u / a), a * q - u**2
)
page.by_hand(
    """So u² ≤ aq for each factor, and xᵀBPBᵀx ≤ q·Σₖ Pₖaₖ < q unless x = 0. Then Σ = B(F + P)Bᵀ +
    (D − BPBᵀ) is a semidefinite matrix plus a definite one."""
)

page.say("**The cost.** Let y = p(1 − C), so that the tangent less the logarithm is y − 1 − log y.")
y = sympy.Symbol("y")
gap, positive = y - 1 - sympy.log(y), page.given().where(y > 0)
positive.equal("At y = 1: $y − 1 − \\log y$", gap.subs(y, 1), 0)
positive.equal("Its slope there: $1 − 1/y$", gap.diff(y).subs(y, 1), 0)
positive.positive("Its second derivative: $1/y²$", gap.diff(y, y))
page.by_hand(
    """So the gap is never negative. Add to the tangent each limit's slack times a multiplier that
    is not negative: τ for the turnover and γ for the gross exposure. On the feasible set that
    cannot lower it. What depends on one asset is then rx − (pc/T + τ)|x − h| − γ|x|, where r is its
    slope less the prices of the budget and the rows. That is linear between the bounds, h and 0, so
    it is greatest at one of those that lies within the bounds."""
)
