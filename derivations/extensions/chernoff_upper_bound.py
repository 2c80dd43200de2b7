"""An upper limit on the Chernoff bound over all weights and all θ: fact 12 of the checker."""

import sympy
from sympy import Eq, sqrt

from derivations.extensions.independent_returns import path_drift, z
from derivations.paper.moment_ambiguity import worst_mean, worst_std
from derivations.proof.matrices import inner, vector
from derivations.proof.page import Page
from derivations.symbols import Sigma, beta, delta1, delta2, m, mu, n, s, theta, tilted, weights

page = Page(
    "A ceiling on the Chernoff bound (ours)",
    problem="""For independent returns the growth rate is at least g − d/T, with g = z − h(θ)(z² +
    δ₂s²) and d = log(1/ε)/θ. To certify that given weights and a given θ are best, find a ceiling
    on this bound over all θ > 0 and all portfolios.""",
    statement="""Let D = log(1/ε)/T and q = z² + δ₂s². At the best θ the bound on the growth rate is
    z − φ(q), where φ(q) is the infimum of h(θ)q + D/θ over θ > 0. The function φ is increasing and
    concave, so it lies above its chords. If h(θ) ≥ α + βθ for all θ > 0, with β > 0, then φ(q) ≥ αq
    + 2D/θ₀ at q = D/(βθ₀²). For any h > 0, ϱ ≥ 0 and vector a, with σ² = aᵀΣa, every portfolio and
    every z ≤ m − √δ₁·s have z − hq ≤ (1 − ϱ)²/(4h) + (σ − ϱ√δ₁)₊²/(4hδ₂) + (ϱμ − Σa)ᵀw. These limit
    what this bound can promise. They do not limit what independent returns really guarantee.""",
)
q, q1, q2, depth, alpha, theta0, share = sympy.symbols("q q₁ q₂ D α θ₀ p")
given = page.given().where(theta > 0).where(depth > 0)
penalty = tilted * q + depth / theta
drift = path_drift.subs(s, worst_std)
second_moment = z**2 + delta2 * s**2
given.where(delta2 >= 1).equal(
    "g − d/T is z less a penalty: $g − d/T = z − (hq + D/θ)$",
    drift - depth / theta,
    z - penalty.subs(q, second_moment),
)

page.say(
    """At each θ the penalty π(q) = hq + D/θ is a line in q. Let φ₁ and φ₂ be at most φ(q₁) and
    φ(q₂)."""
)
phi1, phi2, flattest = sympy.symbols("φ₁ φ₂ h₀")
first = given.where(phi1 <= penalty.subs(q, q1))
both = first.where(phi2 <= penalty.subs(q, q2)).between(0, share, 1)
both.nonnegative(
    "Above a chord: $π(pq₁ + (1 − p)q₂) − (pφ₁ + (1 − p)φ₂)$",
    penalty.subs(q, share * q1 + (1 - share) * q2) - (share * phi1 + (1 - share) * phi2),
    share * (penalty.subs(q, q1) - phi1) + (1 - share) * (penalty.subs(q, q2) - phi2),
)
first.where(flattest <= tilted).where(q >= q1).nonnegative(
    "Above a line beyond q₁: $π(q) − (φ₁ + h₀(q − q₁))$",
    penalty - (phi1 + flattest * (q - q1)),
    penalty.subs(q, q1) - phi1 + (tilted - flattest) * (q - q1),
)
given.positive("$π(0)$", penalty.subs(q, 0), depth / theta)
page.by_hand(
    """What holds at every θ holds for the infimum. So φ(0) ≥ 0, φ lies above its chords, and it
    rises at least as fast as h₀ = λ/2, which is positive and lies below every h(θ)."""
)

page.by_hand(
    """As h is convex in θ, each of its tangents α + βθ lies below it. Let π₀(q, θ) be the penalty
    with that line for h."""
)
lined = given.where(beta > 0).where(theta0 > 0)
minorant = penalty.subs(tilted, alpha + beta * theta)
knot = lined.equal(
    "Call that point q₀: $q₀$",
    lined.solve("At θ = θ₀: $∂π₀/∂θ$", minorant.diff(theta).subs(theta, theta0), q),
    depth / (beta * theta0**2),
)
knot_value = lined.equal(
    "$π₀(q₀, θ₀)$", minorant.subs({q: knot, theta: theta0}), alpha * knot + 2 * depth / theta0
)
lined.where(tilted >= alpha + beta * theta).nonnegative(
    "At any θ: $π(q₀) − π₀(q₀, θ₀)$",
    penalty.subs(q, knot) - knot_value,
    (tilted - alpha - beta * theta) * knot + depth * (theta - theta0) ** 2 / (theta * theta0**2),
)

page.by_hand(
    """So φ(q₀) ≥ π₀(q₀, θ₀). On a chord of slope h, it remains to bound z − hq over the portfolios.
    Let b be any number that is at least σ − ϱ√δ₁. The least b² is (σ − ϱ√δ₁)₊². Let C be the
    ceiling of the result, with b² for that square."""
)
price, sigma, excess = sympy.symbols("ϱ σ b")
a = vector("a", n)
covariance = inner(a, Sigma @ weights)
page.by_hand("As Σ ⪰ 0, the Cauchy–Schwarz inequality gives aᵀΣw ≤ σs.")
dual = page.given().where(tilted > 0).where(delta1 >= 0).where(delta2 >= 1).where(s >= 0)
dual = dual.where(price >= 0).where(Eq(inner(weights, mu), m)).where(z <= worst_mean)
dual = dual.where(covariance <= sigma * s).where(excess >= sigma - price * sqrt(delta1))
ceiling = (
    (1 - price) ** 2 / (4 * tilted)
    + excess**2 / (4 * tilted * delta2)
    + inner(price * mu - Sigma @ a, weights)
)
slacks = {
    "The square in z: $t₁$": (1 - price - 2 * tilted * z) ** 2 / (4 * tilted),
    "The square in s: $t₂$": (excess - 2 * tilted * delta2 * s) ** 2 / (4 * tilted * delta2),
    "The slack of z: $t₃$": price * (worst_mean - z),
    "The slack of aᵀΣw: $t₄$": sigma * s - covariance,
    "The slack of b: $t_5$": s * (excess - sigma + price * sqrt(delta1)),
}
for name, slack in slacks.items():
    dual.nonnegative(name, slack)
dual.vanish("$C − (z − hq) − (t₁ + t₂ + t₃ + t₄ + t_5)$", [ceiling - drift - sum(slacks.values())])
page.by_hand("So C exceeds z − hq by a sum of five non-negative terms.")
