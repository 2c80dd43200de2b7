"""Remark 2: a Schur complement makes the weights variables of the semidefinite program."""

import sympy

from derivations.paper.block_symmetry import X, zeta
from derivations.paper.program_data import shortfall
from derivations.proof.matrices import inner, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, beta, gamma, one, weights

page = Page(
    "The weights as variables (Remark 2)",
    problem=r"""The constraint M ⪰ Q of (5) is quadratic in the weights w. Let J be the matrix whose
    only entry is a 1 in the corner, and let Y have the T columns (Pₜᵀw, −1), where Pₜ picks period
    t out of a path. Remark 2 has two displays:

    $$2M − (2γT − T − 2β)J ⪰ YYᵀ, \qquad \begin{bmatrix} 2M − (2γT − T − 2β)J & Y \cr Yᵀ & I
    \end{bmatrix} ⪰ 0$$

    Do they say the same as M ⪰ Q?""",
    statement="""The last matrix inequality of (5) is equivalent to one that is linear in w. Both
    displays of Remark 2 hold with ⪰.""",
)
given = page.given(HORIZON)

page.by_hand(
    """Let f be the form of M at (X, ζ). Yᵀ takes that vector to Xᵀw − ζ𝟏. Let F₁ be the form of
    left minus right in the first display, and let F₂ be the form of the second at (X, ζ, y)."""
)
f = sympy.Symbol("f")
image = X.T @ weights - zeta * one
left = 2 * f - (2 * gamma * T - T - 2 * beta) * zeta**2
slack = f - shortfall.form()
given.equal(
    "$F₁ = 2(M − Q)[X, ζ]$",
    left - inner(image, image),
    2 * slack,
)
y = vector("y", T)
linear_form = left + 2 * inner(y, image) + inner(y, y)
given.equal(
    "$F₂ − F₁ = ‖y + Xᵀw − ζ𝟏‖²$",
    linear_form - 2 * slack,
    inner(y + image, y + image),
)
page.by_hand("The square vanishes at one y, so either form is non-negative if the other is.")
