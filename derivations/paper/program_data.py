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
    problem=r"""The paper replaces (4) by a semidefinite program in a symmetric matrix M and two
    numbers β and γ:

    $$\max γ \quad \text{such that} \quad β + \frac{⟨Ω, M⟩}{ε} ≤ 0, \quad M ⪰ 0, \quad M ⪰ Q \qquad
    \text{(5)}, \text{(16)}$$

    Ω holds the second moments of a path of returns with a 1 appended. Program (16) is in the
    portfolio's returns, and has the size T + 1:

    $$Ω = \begin{bmatrix} s²I + m²𝟏𝟏ᵀ & m𝟏 \cr m𝟏ᵀ & 1 \end{bmatrix}, \qquad Q = \begin{bmatrix} ½I
    & −½𝟏 \cr −½𝟏ᵀ & γT − β \end{bmatrix}$$

    Program (5) is in the assets' returns, and has the size nT + 1. In the notation (A, B, c, d) of
    (32), its matrices are

    $$Ω = (Σ + μμᵀ, μμᵀ, μ, 1), \qquad Q = (½wwᵀ, 0, −½w, γT − β).$$

    An ellipsoidal *support* with the centre ν, the positive definite shape Λ and the size δ allows
    only the paths r on which the average of (rₜ − ν)ᵀΛ⁻¹(rₜ − ν) is at most δ. Program (9) adds
    this to (5), with E = (−Λ⁻¹, 0, Λ⁻¹ν, T(δ − νᵀΛ⁻¹ν)) and two more variables α ≥ 0 and λ ≥ 0:

    $$\max γ \quad \text{such that} \quad β ≤ 0, \quad β + \frac{⟨Ω, M⟩}{ε} ≤ 0, \quad M ⪰ αE, \quad
    M ⪰ Q + λE \qquad \text{(9)}$$

    The paper's Theorem 6 is the same for any event ξᵀQξ + qᵀξ + q⁰ ≤ 0 in one random vector ξ: the
    event has a probability of at least 1 − ε if some M, β, α and λ meet

    $$β + \frac{⟨Ω, M⟩}{ε} ≤ 0, \quad M ⪰ αE, \quad M ⪰ \begin{bmatrix} Q & ½q \cr ½qᵀ & q^0 − β
    \end{bmatrix} + λE \qquad \text{(14)}$$

    Its part (i) says that without E this is necessary too. What do Q, E and Ω say about a path?""",
    statement="""At a path of returns, the matrix Q that M must dominate has the form T(γ − growth)
    − β, and the matrix E of the support set has a form that is non-negative exactly on that set.
    Here growth is the average of η − η²/2 over the portfolio's returns η.""",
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
    r"In (5) and (9), at the n×T returns X: $Q[X, 1] = T(γ − \mathrm{growth}(Xᵀw)) − β$",
    shortfall.form().subs(zeta, 1),
    T * (gamma - quadratic_growth(X.T @ weights)) - beta,
)
eta = vector("η", T)
point = blocks([eta], [1])
given.equal(
    r"In (16): $Q[η, 1] = T(γ − \mathrm{growth}(η)) − β$",
    inner(point, projected_shortfall @ point),
    T * (gamma - quadratic_growth(eta)) - beta,
)
offsets = X - nu @ one.T
given.equal(
    "$E[X, 1] = Tδ − ⟨X − ν𝟏ᵀ, Λ⁻¹(X − ν𝟏ᵀ)⟩$",
    ellipsoid.form().subs(zeta, 1),
    T * size - inner(offsets, precision @ offsets),
)
page.by_hand(
    """That inner product is the sum of (rₜ − ν)ᵀΛ⁻¹(rₜ − ν) over the periods, so the form of E is
    non-negative exactly on the support. The manuscript has μᵀΛ⁻¹μ for νᵀΛ⁻¹ν in E, which is erratum
    4."""
)

page.say("Compare Ω of (16) with Ω of (5).")
portfolio = given.where(sympy.Eq(inner(weights, mu), m)).where(
    sympy.Eq(inner(weights, Sigma @ weights), s**2)
)
spread = weights @ eta.T
portfolio.equal(
    "$Ω_{16}[η, ζ] = Ω_5[wηᵀ, ζ]$",
    inner(blocks([eta], [zeta]), projected_Omega @ blocks([eta], [zeta])),
    Omega.form(spread),
)
page.by_hand(
    "The two agree for every η and ζ, so Ω of (16) holds the moments of the portfolio's returns."
)
