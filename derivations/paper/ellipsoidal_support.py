"""Theorem 4: the semidefinite program (10) for an ellipsoidal support."""

from dataclasses import replace

import sympy
from sympy import Eq

from derivations.paper.block_symmetry import M, zeta
from derivations.paper.program_data import Omega, ellipsoid, nu, precision, shortfall, size, zero
from derivations.proof.matrices import Matrix, blocks, inner, trace, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, Sigma, T, beta, gamma, half, mu, n, weights

page = Page(
    "Ellipsoidal support (Theorem 4)",
    problem=r"""Reduce program (9), for an ellipsoidal support, to one whose size does not depend on
    T. Its variables are symmetric n×n matrices A and B, a vector c, and the numbers d, γ, α ≥ 0, β
    ≤ 0 and λ ≥ 0. With R = A + (T − 1)B and e = δ − νᵀΛ⁻¹ν, it is

    $$\begin{aligned} & \max γ \quad \text{such that} \qquad \text{(10)} \cr & β + \left(T⟨A, Σ +
    μμᵀ⟩ + T(T − 1)⟨B, μμᵀ⟩ + 2Tcᵀμ + d\right)/ε ≤ 0, \cr & N₁ = \begin{bmatrix} R & c \cr cᵀ & d/T
    \end{bmatrix} − α\begin{bmatrix} −Λ⁻¹ & Λ⁻¹ν \cr νᵀΛ⁻¹ & e \end{bmatrix} ⪰ 0, \quad N₂ = A − B +
    αΛ⁻¹ ⪰ 0, \cr & N₃ = \begin{bmatrix} R + λΛ⁻¹ & c − λΛ⁻¹ν & w \cr (c − λΛ⁻¹ν)ᵀ & ½ + (d + β)/T −
    γ − λe & −1 \cr wᵀ & −1 & 2 \end{bmatrix} ⪰ 0, \cr & N₄ = \begin{bmatrix} A − B + λΛ⁻¹ & w \cr
    wᵀ & 2 \end{bmatrix} ⪰ 0 \end{aligned}$$""",
    statement="""Program (9), with νᵀΛ⁻¹ν for the manuscript's μᵀΛ⁻¹μ, is equivalent to (10). By
    weak duality either bounds the guarantee from below. No distribution has the given moments and
    support if δ < tr(Λ⁻¹Σ) + (μ − ν)ᵀΛ⁻¹(μ − ν).""",
)
given = page.given(HORIZON)
alpha, lam, y = sympy.symbols("α λ y")
x = vector("x", n)
A, B, c, d = M.A, M.B, M.c, M.d
corner = size - inner(nu, precision @ nu)

page.by_hand(
    """By Proposition 5, M may be taken to have the form (32). Proposition 7 then splits each
    inequality in two: a matrix M of that form is semidefinite exactly when D(M) = A − B and its
    bordered matrix G(M) are."""
)
given.equal(
    "$⟨Ω, M⟩$",
    Omega.inner(M),
    T * inner(A, Sigma + mu @ mu.T) + T * (T - 1) * inner(B, mu @ mu.T) + 2 * T * inner(c, mu) + d,
)
difference, bordered = M.plus(-alpha, ellipsoid).reduced()
given.same(
    "$G(M − αE) = N₁$",
    bordered,
    blocks([A + (T - 1) * B, c], [c.T, d / T])
    - alpha * blocks([-precision, precision @ nu], [nu.T @ precision, corner]),
)
given.same("$D(M − αE) = N₂$", difference, A - B + alpha * precision)

page.say("Let S₃ and S₄ be the Schur complements of the corner 2 in N₃ and N₄.")


def require_schur_complement(
    name: str, index: str, reduced: Matrix, body: Matrix, border: Matrix, point: Matrix
) -> None:
    """Show that `reduced` ⪰ 0 is the inequality with this body and border, and the corner 2."""
    printed = blocks([body, border], [border.T, 2])
    extended = blocks([point], [y])
    given.same(f"${name}(M − Q − λE) = S{index}$", reduced, body - border @ border.T / 2)
    given.nonnegative(
        f"At any point p and number y: $N{index}[p, y] − S{index}[p]$",
        inner(extended, printed @ extended) - inner(point, reduced @ point),
        (2 * y + inner(border, point)) ** 2 / 2,
    )


last_difference, last_bordered = M.plus(-1, shortfall).plus(-lam, ellipsoid).reduced()
edge = c - lam * precision @ nu
require_schur_complement(
    "G",
    "₃",
    last_bordered,
    blocks(
        [A + (T - 1) * B + lam * precision, edge],
        [edge.T, half + (d + beta) / T - gamma - lam * corner],
    ),
    blocks([weights], [-1]),
    blocks([x], [zeta]),
)
require_schur_complement("D", "₄", last_difference, A - B + lam * precision, weights, x)
page.by_hand("Each square vanishes at one y, so the whole and its complement are ⪰ 0 together.")

page.by_hand("At T = 1, Proposition 7 does not ask for the second and the fourth inequality.")
single = page.given().where(Eq(T, 1))
without_B = replace(M, B=zero)
single.equal(
    "B is absent from ⟨Ω, M⟩: $⟨Ω, M⟩ − ⟨Ω, (A, 0, c, d)⟩$",
    Omega.inner(M) - Omega.inner(without_B),
    0,
)
single.same(
    "B is absent from N₁ and N₃: $G(M) = G(A, 0, c, d)$", M.reduced()[1], without_B.reduced()[1]
)
page.by_hand("A negative enough B then meets those two, so (10) equals (9) at T = 1 as well.")

page.by_hand("The form of E is non-negative on the support, so its expectation must be too.")
expected_form = given.equal(
    "$⟨Ω, E⟩/T$",
    Omega.inner(ellipsoid) / T,
    size - trace(precision @ Sigma) - inner(mu - nu, precision @ (mu - nu)),
)
