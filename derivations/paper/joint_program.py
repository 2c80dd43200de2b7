"""Remark 2."""

import sympy

from derivations.paper.block_symmetry import X, zeta
from derivations.paper.program_data import shortfall
from derivations.proof.matrices import inner, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, beta, gamma, one, weights

page = Page(
    "The weights as variables (Remark 2)",
    """The last matrix inequality of (5) is equivalent to one that is linear in w. Both displays of
    Remark 2 hold with ⪰.""",
)
given = page.given(HORIZON)

page.say(
    """Let f be the form of M at (X, ζ). The columns (Pₜᵀw, −1) of the remark take that vector to
    Xᵀw − ζ𝟏."""
)
f = sympy.Symbol("f")
image = X.T @ weights - zeta * one
left = 2 * f - (2 * gamma * T - T - 2 * beta) * zeta**2
slack = f - shortfall.form()
given.equal(
    "In the first display, left minus right is twice the form of M − Q",
    left - inner(image, image),
    2 * slack,
)
y = vector("y", T)
linear_form = left + 2 * inner(y, image) + inner(y, y)
given.equal(
    "The form of the second display at (X, ζ, y) exceeds that by ‖y + Xᵀw − ζ𝟏‖²",
    linear_form - 2 * slack,
    inner(y + image, y + image),
)
page.by_hand("The square vanishes at one y, so either form is non-negative if the other is.")
