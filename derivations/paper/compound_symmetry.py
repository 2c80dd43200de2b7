"""Proposition 4."""

import sympy
from sympy import Expr, sqrt

from derivations.proof.matrices import Matrix, blocks, identity, inner, trace, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, centring, one

page = Page(
    "Compound symmetric matrices (Proposition 4)",
    """For T ≥ 2, the matrix M of (17) is positive semidefinite exactly when (18a) to (18d) hold.
    For T = 1 it does not contain τ₂, and (18a) drops out.""",
)
given = page.given(HORIZON)
tau = tau1, tau2, tau3, tau4 = sympy.symbols("τ₁ τ₂ τ₃ τ₄")
zeta, eigenvalue = sympy.symbols("ζ λ")


def compound(diagonal: Expr, off_diagonal: Expr, border: Expr, corner: Expr) -> Matrix:
    """The matrix (17)."""
    body = (diagonal - off_diagonal) * identity(T) + off_diagonal * one @ one.T
    return blocks([body, border * one], [border * one.T, corner])


M = compound(*tau)

page.say("Let C = I − 𝟏𝟏ᵀ/T. The vectors (Cx, 0) are eigenvectors of M.")
given.same("C is a projection", centring @ centring, centring)
given.equal("Its trace, and so the multiplicity", trace(centring), T - 1)
x = vector("x", T)
centred = blocks([centring @ x], [0])
repeated = (M[0, 0] @ centring).coefficient(identity(T))
given.same("M scales (Cx, 0)", M @ centred, repeated * centred)

page.say("M maps the plane of (𝟏, 0) and (0, 1) to itself, which gives the other two eigenvalues.")
plane = blocks([one, 0 * one], [0, 1])
gram = sympy.Matrix(2, 2, lambda i, j: sympy.factor(trace((plane.T @ M @ plane)[i, j])))
action = sympy.diag(1 / T, 1) * gram
given.same("M on the plane", M @ plane, plane @ blocks(*action.tolist()))
characteristic = (eigenvalue * sympy.eye(2) - action).det()
row_sum = tau1 + (T - 1) * tau2
discriminant = given.equal(
    "The discriminant, in the form of (19b)",
    action.trace() ** 2 - 4 * action.det(),
    (row_sum - tau4) ** 2 + 4 * T * tau3**2,
)
given.equal(
    "The discriminant, in the form of (19a)",
    discriminant,
    (row_sum + tau4) ** 2 + 4 * (T * tau3**2 - tau4 * row_sum),
)
middle, reach = (row_sum + tau4) / 2, sqrt(discriminant) / 2
given.vanish(
    "The two values (19) are the roots of the characteristic polynomial",
    [characteristic - (eigenvalue - middle - reach) * (eigenvalue - middle + reach)],
)

page.say("The quadratic form splits in the same way. G is the 2×2 matrix of the form on the plane.")
given.same("G", blocks(*gram.tolist()), blocks([T * row_sum, T * tau3], [T * tau3, tau4]))
point, average = blocks([x], [zeta]), blocks([inner(one, x) / T], [zeta])
given.equal(
    "At (x, ζ) the form is (τ₁ − τ₂)‖Cx‖² plus the form of G at (𝟏ᵀx/T, ζ)",
    inner(point, M @ point),
    repeated * inner(centred, centred) + inner(average, blocks(*gram.tolist()) @ average),
)
page.by_hand(
    """Cx, 𝟏ᵀx and ζ can be chosen independently, and Cx can be non-zero exactly when T ≥ 2. So
    M ⪰ 0 when both parts are non-negative, and only then. G ⪰ 0 is a hyperbolic constraint."""
)
conditions = [
    given.equal("(18a), the repeated eigenvalue", repeated, tau1 - tau2),
    given.equal("(18b), the corner of G", gram[1, 1], tau4),
    given.equal("(18c), the first entry of G over T", gram[0, 0] / T, row_sum),
    given.equal("(18d), the determinant of G over T", gram.det() / T, tau4 * row_sum - T * tau3**2),
]

page.say("As a cross-check of the algebra for symbolic T, write M out entry by entry.")
for size in range(1, 5):
    body = (tau1 - tau2) * sympy.eye(size) + tau2 * sympy.ones(size)
    border = sympy.Matrix([tau3] * size)
    explicit = sympy.Matrix(sympy.BlockMatrix([[body, border], [border.T, sympy.Matrix([tau4])]]))
    page.given().equal(
        f"At T = {size} its characteristic polynomial has these roots and multiplicities",
        explicit.charpoly(eigenvalue).as_expr(),
        ((eigenvalue - repeated) ** (T - 1) * characteristic).subs(T, size),
    )
