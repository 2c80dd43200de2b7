"""The matrices in the semidefinite programs (5), (9) and (16)."""

import sympy

from derivations.paper.block_symmetry import BlockCompound, X, zeta
from derivations.proof.matrices import blocks, identity, inner, symmetric, vector
from derivations.proof.page import Page
from derivations.symbols import (
    HORIZON,
    Sigma,
    T,
    beta,
    gamma,
    m,
    mu,
    n,
    one,
    quadratic_growth,
    s,
    weights,
)

page = Page(
    "The data of (5), (9) and (16)",
    """At a path of returns, the matrix Q that M must dominate has the form T(γ − growth) − β, and
    the matrix E of the support set has a form that is non-negative exactly on that set. Here
    growth is the average of η − η²/2 over the portfolio's returns η.""",
)
given = page.given(HORIZON)
nu, precision, size = vector("ν", n), symmetric("Λ⁻¹", n), sympy.Symbol("δ")
zero = Sigma * 0

Omega = BlockCompound(Sigma + mu @ mu.T, mu @ mu.T, mu, sympy.S.One)
shortfall = BlockCompound(weights @ weights.T / 2, zero, -weights / 2, gamma * T - beta)
ellipsoid = BlockCompound(-precision, zero, precision @ nu, T * (size - inner(nu, precision @ nu)))

projected_Omega = blocks([s**2 * identity(T) + m**2 * one @ one.T, m * one], [m * one.T, 1])
projected_shortfall = blocks([identity(T) / 2, -one / 2], [-one.T / 2, gamma * T - beta])

given.equal(
    "Q of (5) and (9), at asset returns X",
    shortfall.form().subs(zeta, 1),
    T * (gamma - quadratic_growth(X.T @ weights)) - beta,
)
eta = vector("η", T)
point = blocks([eta], [1])
given.equal(
    "Q of (16), at portfolio returns η",
    inner(point, projected_shortfall @ point),
    T * (gamma - quadratic_growth(eta)) - beta,
)
offsets = X - nu @ one.T
given.equal(
    "E, with νᵀΛ⁻¹ν in its corner where the manuscript has μᵀΛ⁻¹μ",
    ellipsoid.form().subs(zeta, 1),
    T * size - inner(offsets, precision @ offsets),
)

page.say("Ω of (16) holds the moments of the portfolio's returns.")
portfolio = given.where(sympy.Eq(inner(weights, mu), m)).where(
    sympy.Eq(inner(weights, Sigma @ weights), s**2)
)
spread = weights @ eta.T
portfolio.equal(
    "Its form at (η, ζ) is that of Ω of (5) at (wηᵀ, ζ)",
    inner(blocks([eta], [zeta]), projected_Omega @ blocks([eta], [zeta])),
    Omega.form(spread),
)
