"""Lifting one portfolio's dual point to an upper bound on all: fact 5 of the checker."""

import sympy
from sympy import Eq, Expr

from derivations.proof.matrices import Matrix, inner, matrix, ones, vector
from derivations.proof.page import Page
from derivations.symbols import PARAMETERS, Sigma, T, curvature, delta1, epsilon, m, mu, n, s

page = Page(
    "From one portfolio's dual point to a bound on all (ours)",
    problem=r"""A certificate of optimality holds a dual point for one portfolio a only, the
    *anchor*, whose return has the mean m and the variance s² > 0. The point describes an event of
    probability ε. On it, the path's average return has the mean t and the variance u ≥ 0, and the
    mean square of the deviations from that average is d ≥ 0. The checker requires

    $$R₁ = \frac{T − ϱ}{T} s² − εd ≥ 0, \qquad \begin{bmatrix} ϱs²/T + m² & m \cr m & 1
    \end{bmatrix} − ε \begin{bmatrix} u + t² & t \cr t & 1 \end{bmatrix} ⪰ 0.$$

    Here ϱ is the variance ratio, which is 1 for uncorrelated returns.
    How does that bound the guarantee of every portfolio x with 𝟏ᵀx = 1, Ax ≤ b and lower and upper
    limits on each weight? The growth rate is the average of η − λη²/2, where λ is 1 for the
    quadratic guarantee. Σ need only be semidefinite, so cash may be one of the assets.""",
    statement="""Let θ = μ + (t − m)Σa/s² and v = u + d. No portfolio x has a guarantee above
    V(x) = θᵀx − λ(θᵀx)²/2 − λv·xᵀΣx/(2s²). V lies below its tangent at a, whose slope is
    g = (1 − λt)μ + ((1 − λt)(t − m) − λv)Σa/s². For any number y and any prices p ≥ 0, let
    r = g − y𝟏 − Aᵀp, and let z put each weight on its upper limit where r is positive and on its
    lower limit elsewhere. Then no feasible portfolio has a guarantee above
    V(a) − gᵀa + y + pᵀb + rᵀz. This is fact 5 of the certificate checker.""",
)
t, u, d, zeta, ratio = sympy.symbols("t u d ζ ϱ")
a, x = vector("a", n), vector("x", n)
anchored = page.given(PARAMETERS).where(s > 0)
anchored = anchored.where(Eq(inner(a, mu), m)).where(Eq(inner(a, Sigma @ a), s**2))
regression = Sigma @ a / s**2
tail_mean = mu + (t - m) * regression


def share(portfolio: Matrix) -> Expr:
    """The portfolio's variance, as a multiple of the anchor's."""
    return inner(portfolio, Sigma @ portfolio) / s**2


def average_slack(portfolio: Matrix) -> Expr:
    """The form at (1, ζ) of the second requirement, for this portfolio under the lifted point."""
    whole = share(portfolio) * ratio * s**2 / T + (inner(mu, portfolio) + zeta) ** 2
    return whole - epsilon * (u * share(portfolio) + (inner(tail_mean, portfolio) + zeta) ** 2)


def value(portfolio: Matrix) -> Expr:
    """The portfolio's mean growth rate on the event."""
    mean = inner(tail_mean, portfolio)
    return mean - curvature * (mean**2 + (u + d) * share(portfolio)) / 2


page.say(
    """**The lift.** On the event, give the assets the mean θ, and the covariances uΣ/s² for the
    average and dΣ/s² for the deviations. Let F(x, ζ) be the form at (1, ζ) of the second
    requirement for the portfolio x, and let R₂ = ϱs²/T − εu − ε(t − m)²/(1 − ε)."""
)
shift = epsilon * (t - m) / (1 - epsilon)
room = ratio * s**2 / T - epsilon * u - shift * (t - m)
anchored.equal("The anchor keeps its mean: $θᵀa$", inner(tail_mean, a), t)
anchored.equal(
    "For the anchor: $F(a, ζ)$", average_slack(a), room + (1 - epsilon) * (zeta + m - shift) ** 2
)
page.by_hand("The square vanishes at one ζ, so the second requirement says that R₂ ≥ 0.")
page.say("For any x, let k = aᵀΣx/s², and let e = x − ka be what the anchor does not explain.")
loading = inner(regression, x)
unexplained = share(x - loading * a)
anchored.equal(
    "$F(x, ζ) = (R₂ xᵀΣx + ε(t − m)² eᵀΣe/(1 − ε))/s² + (1 − ε)(ζ + μᵀx − εk(t − m)/(1 − ε))²$",
    average_slack(x),
    room * share(x)
    + shift * (t - m) * unexplained
    + (1 - epsilon) * (zeta + inner(mu, x) - shift * loading) ** 2,
)
anchored.equal(
    "The first requirement for x: $(T − ϱ)xᵀΣx/T − εd xᵀΣx/s² = R₁ xᵀΣx/s²$",
    (T - ratio) / T * inner(x, Sigma @ x) - epsilon * d * share(x),
    (s**2 - ratio * s**2 / T - epsilon * d) * share(x),
)
page.by_hand(
    """As Σ ⪰ 0, every term on the right is non-negative. So the lifted point meets both
    requirements for every x. By weak duality, the guarantee of x is at most its mean growth rate on
    the event, which is V(x)."""
)

page.say("**The tangent.** Write x as a + h.")
h, reward = vector("h", n), 1 - curvature * t
gradient = reward * mu + (reward * (t - m) - curvature * (u + d)) * regression
height = anchored.equal(
    "The anchor's own bound: $V(a)$", value(a), t - curvature * (t**2 + u + d) / 2
)
anchored.equal(
    "$V(a) + gᵀh − V(a + h) = λ((θᵀh)² + v hᵀΣh/s²)/2$",
    value(a) + inner(gradient, h) - value(a + h),
    curvature * (inner(tail_mean, h) ** 2 + (u + d) * share(h)) / 2,
)
page.by_hand("As λ > 0, v ≥ 0 and Σ ⪰ 0, that is non-negative. So V(x) ≤ V(a) − gᵀa + gᵀx.")

page.say("**The polytope.** It remains to bound gᵀx. Here g is any vector.")
rows, y = sympy.symbols("j y")
A, limits, prices = matrix("A", rows, n), vector("b", rows), vector("p", rows)
slope, corner = vector("g", n), vector("z", n)
reduced = slope - y * ones(n) - A.T @ prices
page.given().where(Eq(inner(ones(n), x), 1)).equal(
    "$y + pᵀb + rᵀz − gᵀx = pᵀ(b − Ax) + rᵀ(z − x)$",
    y + inner(prices, limits) + inner(reduced, corner) - inner(slope, x),
    inner(prices, limits - A @ x) + inner(reduced, corner - x),
)
r_i, z_i, x_i = sympy.symbols("r_i z_i x_i")
term = r_i * (z_i - x_i)
page.given().where(r_i > 0).where(x_i <= z_i).nonnegative("A weight below its upper limit", term)
page.given().where(r_i <= 0).where(x_i >= z_i).nonnegative("A weight above its lower limit", term)
page.by_hand(
    "Both inner products on the right are sums of non-negative terms, which gives the bound."
)

page.say(
    """**Ambiguous moments.** The anchor's dual point is then for the mean m + f and the variance
    δ₂s², with f² ≤ δ₁s². Take the moments μ′ = μ + fΣa/s² and Σ′ = δ₂Σ."""
)
f = sympy.Symbol("f")
direction = f / s**2 * a
moved = mu + Sigma @ direction
anchored.equal("$aᵀμ′$", inner(a, moved), m + f)
anchored.where(f**2 <= delta1 * s**2, solving=delta1).nonnegative(
    "$δ₁ − (μ′ − μ)ᵀΣ⁻¹(μ′ − μ)$",
    delta1 - inner(direction, Sigma @ direction),
    (delta1 * s**2 - f**2) / s**2,
)
anchored.same(
    "The lift of these moments is the same: $μ′ + (t − m − f)Σa/s² = θ$",
    moved + (t - m - f) * regression,
    tail_mean,
)
page.by_hand(
    """So μ′ and Σ′ are in the set (11), and the guarantee over that set is at most the one at these
    moments. The factor δ₂ cancels from Σ′/(δ₂s²), so V and g are as before."""
)
