"""A Chernoff bound on the whole path of wealth by Ville's inequality, and its best weights."""

import sympy
from sympy import sqrt

from derivations.extensions.power_bound import parabola, r
from derivations.paper.moment_ambiguity import guarantee, worst_mean, worst_std
from derivations.paper.risk_aversion import gradient, kappa, kelly, markowitz
from derivations.proof.page import Page
from derivations.symbols import (
    Sigma,
    c,
    delta1,
    delta2,
    dip,
    drift,
    k,
    log_epsilon,
    m,
    periods,
    rho,
    s,
    theta,
    tilted,
    tolerance,
    weights,
)

page = Page(
    "Independent returns: the Chernoff bound (ours)",
    problem="""Uncorrelated returns may still depend on each other, and the guarantee (4) pays for
    that. What can be promised of actual wealth W, which starts at 1, if each period's moments hold
    whatever came before? And which weights promise most? Below, P(r) = 1 − θr + θhr² is the
    parabola above (1 + r)^−θ.""",
    statement="""Let no period lose more than L. Given the past, let each period's return have a
    mean of at least z and a variance of at most s², as independent returns with these moments do.
    Fix θ > 0, with its h from the parabola above a negative power, and let g = z − h(z² + s²) and d
    = log(1/ε)/θ. With probability at least 1 − ε, actual wealth has log W ≥ gt − d after every
    number t of periods at once. Where the mean is m, the best z is the lesser of m and 1/(2h).
    Moment ambiguity puts m − √δ₁·s for m and δ₂s² for s². The bound is safe, and is not claimed to
    be attained.""",
)
given = page.given().where(theta > 0).where(tilted > 0)
z, y, mean, variance, noise, log_wealth = sympy.symbols("z y M V e Y")

page.by_hand(
    """Given the past, let the return be M + e, where e has the mean 0 and the variance V. Shift it
    by a = M − z ≥ 0. Then (1 + r)^−θ is at most P(z + e), which is a quadratic in e."""
)
shifted = parabola.subs(r, (mean + noise) - (mean - z))
given.equal("$∂^3 P(z + e)/∂e^3$", shifted.diff(noise, noise, noise), 0)
expected = given.equal(
    "$𝔼(P(z + e))$",
    shifted.subs(noise, 0) + shifted.diff(noise, noise) * variance / 2,
    1 - theta * z + theta * tilted * (z**2 + variance),
)
path_drift = given.equal(
    "$g$",
    given.solve(
        "At V = s²: $𝔼(P(z + e)) − (1 − θg)$",
        expected.subs(variance, s**2) - 1 + theta * drift,
        drift,
    ),
    z - tilted * (z**2 + s**2),
)
given.where(variance <= s**2).nonnegative(
    "At a smaller variance: $1 − θg − 𝔼(P(z + e))$",
    1 - theta * path_drift - expected,
    theta * tilted * (s**2 - variance),
)
page.by_hand(
    """As 1 − θg ≤ exp(−θg), the process W^−θ·exp(θgt) is a non-negative supermartingale that starts
    at 1. By Ville's inequality, the probability that it ever reaches 1/ε is at most ε. θ and z
    must be chosen before the returns are seen."""
)
page.say("Let Y = log W and ℓ_ε = log ε. The logarithm of the process is θ(gt − Y).")
headroom = -log_epsilon - theta * (drift * periods - log_wealth)
floor = given.solve(r"The process is 1/ε on a line: $\log(1/ε) − θ(gt − Y)$", headroom, log_wealth)
given.where(log_wealth <= floor).nonpositive(
    r"At or below that line: $\log(1/ε) − θ(gt − Y)$", headroom
)
path_dip = given.equal(
    "The depth of the line at t = 0: $d$", -floor.subs(periods, 0), -log_epsilon / theta
)
path_log_wealth = drift * periods - dip
given.equal("The line: $Y = gt − d$", floor, path_log_wealth.subs(dip, path_dip))
page.by_hand("So log W can touch that line only if the process reaches 1/ε.")
given.export(
    "path_drift",
    (m, s, tilted),
    "g in log wealth ≥ gt − d, for any mean up to the true one; curvature is h",
    path_drift.subs(z, m),
)
given.export(
    "path_dip",
    (theta, log_epsilon),
    "The offset d in log wealth ≥ gt − d; log_epsilon is log(ε)",
    path_dip,
)
given.export(
    "path_log_wealth",
    (drift, dip, periods),
    "The lower bound gt − d on log wealth after this many periods",
    path_log_wealth,
)

page.say("Let y be the least mean, and write g(z) for g at a given z ≤ y. Its peak is at z₀.")
peak = given.solve("The peak: $g′(z)$", path_drift.diff(z), z)
at_peak = path_drift.subs(z, peak)
given.nonnegative("$g(z₀) − g(z)$", at_peak - path_drift, tilted * (z - peak) ** 2)
given.where(y <= peak).where(z <= y).nonnegative(
    "$g(y) − g(z)$", path_drift.subs(z, y) - path_drift, (y - z) * (1 - tilted * (y + z))
)
page.by_hand(
    """So the best z is the lesser of y and z₀. Over the set (11), the least mean is y = m − √δ₁·s
    and the greatest variance is δ₂s², as for Theorem 5."""
)

page.say(
    """Take the concave function ½(1 − (1 − m + ks)₊² − cs²), with k = √δ₁ and c = δ₂, at λm and λs,
    and divide it by λ = 2h. Call that F."""
)
ambiguous = given.where(s > 0).where(delta1 >= 0).where(delta2 >= 1)
objective = path_drift.xreplace({z: worst_mean, s: worst_std})
scale = 1 / peak
substitution = {m: scale * m, s: scale * s, k: sqrt(delta1), c: delta2}
level = guarantee.diff(m)
ambiguous.equal(
    "$1 − λm + kλs = λ(z₀ − y)$",
    level.xreplace(substitution),
    scale * (peak - worst_mean),
)
ambiguous.equal(
    "Where that is positive: $F = g(y)$",
    guarantee.xreplace(substitution) / scale,
    objective,
)
ambiguous.equal(
    "Elsewhere: $F = g(z₀)$",
    (guarantee + level**2 / 2).xreplace(substitution) / scale,
    at_peak.subs(s, worst_std),
)
given.equal(
    "With exact moments, and κ = 2h: $g(m) = m − κ(s² + m²)/2$",
    path_drift.subs(z, m),
    kelly.subs(kappa, scale),
)
page.by_hand("So F is g at the best z, and that is concave in the weights.")

page.say(
    """Take a portfolio that maximises the Markowitz objective U = m − s²/(2τ), with s > √δ₁·τ.
    Write h as 1/(2u), and match the gradients in w."""
)
u = sympy.Symbol("u")
frontier = page.given().where(delta1 >= 0).where(delta2 >= 1).where(tolerance > 0)
frontier = frontier.where(s > sqrt(delta1) * tolerance)
multiplied = sympy.expand_mul(u * objective.subs(tilted, 1 / (2 * u)))
multiple, tolerant = multiplied.diff(m), gradient(markowitz.subs(rho, 1 / tolerance))
mismatch = gradient(multiplied) - multiple * tolerant
tolerance_inverse = frontier.equal(
    "In simpler terms: $u$",
    frontier.solve(
        "The coefficient of Σw in ∇(ug) − (u − y)∇U", mismatch.coefficient(Sigma @ weights), u
    ),
    worst_mean + delta2 * tolerance / (1 - sqrt(delta1) * tolerance / s),
)
matched = frontier.where(sympy.Eq(u, tolerance_inverse))
matched.same("At this u: $∇(ug) = (u − y)∇U$", gradient(multiplied), multiple * tolerant)
matched.positive("The multiple: $u − y$", multiple, u - worst_mean)
page.by_hand(
    """Both objectives are concave in the weights. So if u > 0, the portfolio maximises g at
    h = 1/(2u) on the same convex set. That h belongs to some θ only if it exceeds half the
    curvature of the parabola below the logarithm."""
)
frontier.export(
    "kelly_tolerance_inverse",
    (m, s, tolerance, delta1, delta2),
    "The 1/(2h) at which a Markowitz portfolio is best, if std > √δ₁·tolerance",
    tolerance_inverse,
)
