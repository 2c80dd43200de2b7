"""A riskless asset: when all cash is optimal, and the break-even horizon."""

import sympy
from sympy import sqrt

from derivations.paper.moment_ambiguity import coefficients, guarantee, h, in_h
from derivations.proof.page import Page
from derivations.symbols import (
    PARAMETERS,
    T,
    c,
    curvature,
    delta1,
    delta2,
    epsilon,
    k,
    m,
    s,
    sharpe,
)

page = Page(
    "Cash, and the horizon from which risk pays (ours)",
    problem="""Add an asset with a certain return, which the paper's (A1) excludes. When is it best
    to hold nothing else? The objective is Theorem 5's ½(1 − (1 − m + ks)² − cs²), with k = √δ₁ +
    √((1 − ε)δ₂/(εT)). For actual wealth it is taken at λm and λs, and divided by λ.""",
    statement="""Let cash return r, with λr < 1; λ is 1 for the quadratic guarantee. Let the
    constraints be convex and allow all cash, and let S be the best Sharpe ratio (m − r)/s of the
    other portfolios that they allow. All cash is optimal exactly when S ≤ k. So risk pays exactly
    when T > (1 − ε)δ₂/(ε(S − √δ₁)²), and never if S ≤ √δ₁. Neither depends on λ.""",
)
r, t = sympy.symbols("r t")
given = page.given().where(curvature >= 1).where(curvature * r < 1, solving=r)
given = given.where(s > 0).where(k > 0).where(c >= 0)

page.say(
    """Move a share t from cash into a portfolio with the deviation s and the Sharpe ratio S. Let
    G(t) be Theorem 5's objective on this ray, scaled by λ as for actual wealth."""
)
mean, std = r + t * sharpe * s, t * s
on_ray = guarantee.xreplace({m: curvature * mean, s: curvature * std}) / curvature
given.equal("The growth rate of cash: $G(0)$", on_ray.subs(t, 0), r - curvature * r**2 / 2)
slope = given.equal("$G′(0)$", on_ray.diff(t).subs(t, 0), (1 - curvature * r) * s * (sharpe - k))
given.nonpositive("$G″(t)$", on_ray.diff(t, t), -curvature * s**2 * ((sharpe - k) ** 2 + c))
gain = on_ray - on_ray.subs(t, 0)
given.where(sharpe <= k).where(t >= 0).nonpositive("$G(t) − G(0)$", gain)
given.where(sharpe > k).positive("$G′(0)$", slope)
page.by_hand(
    """Every feasible portfolio lies on such a ray, and the ray is feasible up to it. Near t = 0
    (A2) holds at the worst moments, so there G is the guarantee: if S > k, a little risk beats
    cash. G is (6) at moments of the set (11), so it bounds the guarantee from above for every t:
    if S ≤ k, nothing on the ray beats cash."""
)

page.say("With h = 1/√T, the condition S = k is linear in h.")
paying = page.given(PARAMETERS).where(delta1 >= 0).where(delta2 >= 1)
paying.where(sharpe <= sqrt(delta1)).negative("$S − k$", sharpe - coefficients[k])
paying = paying.where(sharpe > sqrt(delta1))
break_even = paying.equal(
    "The break-even horizon: $T₀ = 1/h²$",
    1 / paying.solve("$S − k$", sharpe - in_h[k], h) ** 2,
    (1 - epsilon) * delta2 / (epsilon * (sharpe - sqrt(delta1)) ** 2),
)
page.say("Let N = (S − √δ₁)²/(T(S + k − 2√δ₁)).")
factor = (sharpe - sqrt(delta1)) ** 2 / (T * (sharpe + coefficients[k] - 2 * sqrt(delta1)))
paying.equal("$S − k = N(T − T₀)$", sharpe - coefficients[k], factor * (T - break_even))
paying.positive("$N$", factor)
page.by_hand("So S − k has the sign of T − T₀, and risk pays exactly when T > T₀.")
paying.export(
    "break_even_horizon",
    (sharpe, epsilon, delta1, delta2),
    "The horizon above which risk beats all cash, if sharpe > √δ₁",
    break_even,
)
