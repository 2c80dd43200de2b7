"""Theorem 4."""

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
    """Program (9), with νᵀΛ⁻¹ν for the manuscript's μᵀΛ⁻¹μ, is equivalent to (10). By weak duality
    either bounds the guarantee from below. No distribution has the given moments and support if
    δ < tr(Λ⁻¹Σ) + (μ − ν)ᵀΛ⁻¹(μ − ν).""",
)
given = page.given(HORIZON)
alpha, lam, y = sympy.symbols("α λ y")
x = vector("x", n)
A, B, c, d = M.A, M.B, M.c, M.d
corner = size - inner(nu, precision @ nu)

page.say("By Proposition 5, M has the form (32). Proposition 7 splits each inequality in two.")
given.equal(
    "⟨Ω, M⟩",
    Omega.inner(M),
    T * inner(A, Sigma + mu @ mu.T) + T * (T - 1) * inner(B, mu @ mu.T) + 2 * T * inner(c, mu) + d,
)
difference, bordered = M.plus(-alpha, ellipsoid).reduced()
given.same(
    "M − αE gives the first matrix inequality of (10)",
    bordered,
    blocks([A + (T - 1) * B, c], [c.T, d / T])
    - alpha * blocks([-precision, precision @ nu], [nu.T @ precision, corner]),
)
given.same("and the second", difference, A - B + alpha * precision)

page.say("M − Q − λE gives the Schur complements of the corner 2 in the other two.")


def require_schur_complement(
    name: str, reduced: Matrix, body: Matrix, border: Matrix, point: Matrix
) -> None:
    """Show that `reduced` ⪰ 0 is the inequality with this body and border, and the corner 2."""
    printed = blocks([body, border], [border.T, 2])
    extended = blocks([point], [y])
    given.same(f"This holds for the {name}", reduced, body - border @ border.T / 2)
    given.nonnegative(
        "The form of the whole, less that of the complement",
        inner(extended, printed @ extended) - inner(point, reduced @ point),
        (2 * y + inner(border, point)) ** 2 / 2,
    )


last_difference, last_bordered = M.plus(-1, shortfall).plus(-lam, ellipsoid).reduced()
edge = c - lam * precision @ nu
require_schur_complement(
    "third",
    last_bordered,
    blocks(
        [A + (T - 1) * B + lam * precision, edge],
        [edge.T, half + (d + beta) / T - gamma - lam * corner],
    ),
    blocks([weights], [-1]),
    blocks([x], [zeta]),
)
require_schur_complement("fourth", last_difference, A - B + lam * precision, weights, x)
page.by_hand("Each square vanishes at one y, so the whole and its complement are ⪰ 0 together.")

page.say("At T = 1, Proposition 7 does not ask for the second and the fourth inequality.")
single = page.given().where(Eq(T, 1))
without_B = replace(M, B=zero)
single.equal("B is absent from ⟨Ω, M⟩", Omega.inner(M) - Omega.inner(without_B), 0)
single.same("B is absent from the first and the third", M.reduced()[1], without_B.reduced()[1])
page.by_hand("A negative enough B then meets those two, so (10) equals (9) at T = 1 as well.")

page.say("The form of E is non-negative on the support, so its expectation must be too.")
expected_form = given.equal(
    "⟨Ω, E⟩/T",
    Omega.inner(ellipsoid) / T,
    size - trace(precision @ Sigma) - inner(mu - nu, precision @ (mu - nu)),
)
