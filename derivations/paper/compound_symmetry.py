"""Proposition 4: eigenvalues and semidefiniteness of compound symmetric matrices."""

import sympy
from sympy import Expr, sqrt

from derivations.proof.matrices import Matrix, blocks, identity, inner, trace, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, centring, one

page = Page(
    "Compound symmetric matrices (Proposition 4)",
    problem=r"""A matrix of size T + 1 is *compound symmetric* if its leading T×T block has τ₁ on
    the diagonal and τ₂ elsewhere, its border is τ₃, and its corner is τ₄:

    $$M = \begin{bmatrix} (τ₁ − τ₂) I + τ₂ 𝟏𝟏ᵀ & τ₃ 𝟏 \cr τ₃ 𝟏ᵀ & τ₄ \end{bmatrix} \qquad
    \text{(17)}$$

    When is it positive semidefinite? The paper's conditions are these:

    $$\begin{aligned} τ₁ − τ₂ &≥ 0 && \text{(18a)} \cr τ₄ &≥ 0 && \text{(18b)} \cr τ₁ + (T − 1)τ₂ &≥
    0 && \text{(18c)} \cr τ₄(τ₁ + (T − 1)τ₂) − Tτ₃² &≥ 0 && \text{(18d)} \end{aligned}$$""",
    statement="""For T ≥ 2, the matrix M of (17) is positive semidefinite exactly when (18a) to
    (18d) hold. For T = 1 it does not contain τ₂, and (18a) drops out.""",
)
given = page.given(HORIZON)
tau = tau1, tau2, tau3, tau4 = sympy.symbols("τ₁ τ₂ τ₃ τ₄")
zeta, eigenvalue = sympy.symbols("ζ λ")


def compound(diagonal: Expr, off_diagonal: Expr, border: Expr, corner: Expr) -> Matrix:
    """The matrix (17)."""
    body = (diagonal - off_diagonal) * identity(T) + off_diagonal * one @ one.T
    return blocks([body, border * one], [border * one.T, corner])


M = compound(*tau)

page.say("Let C = I − 𝟏𝟏ᵀ/T, which takes the average out of a vector x of length T.")
given.same("C is a projection: $C² = C$", centring @ centring, centring)
given.equal("Its trace: $tr(C)$", trace(centring), T - 1)
x = vector("x", T)
centred = blocks([centring @ x], [0])
repeated = (M[0, 0] @ centring).coefficient(identity(T))
given.same("M scales (Cx, 0): $M(Cx, 0) = (τ₁ − τ₂)(Cx, 0)$", M @ centred, repeated * centred)
page.by_hand(
    "The rank of a projection is its trace. So τ₁ − τ₂ is an eigenvalue of M, T − 1 times over."
)

page.say(
    r"""Let U have the columns (𝟏, 0) and (0, 1). Let G = UᵀMU, and let N be G with its first row
    divided by T. With D = tr(N)² − 4 det N, the paper's other two eigenvalues are

    $$λ_{±} = ½\left(τ₁ + (T − 1)τ₂ + τ₄ ± \sqrt{D}\right) \qquad \text{(19)}$$"""
)
plane = blocks([one, 0 * one], [0, 1])
gram = sympy.Matrix(2, 2, lambda i, j: sympy.factor(trace((plane.T @ M @ plane)[i, j])))
action = sympy.diag(1 / T, 1) * gram
given.same("M on the plane: $MU = UN$", M @ plane, plane @ blocks(*action.tolist()))
characteristic = (eigenvalue * sympy.eye(2) - action).det()
row_sum = tau1 + (T - 1) * tau2
discriminant = given.equal(
    "The discriminant: $D$",
    action.trace() ** 2 - 4 * action.det(),
    (row_sum - tau4) ** 2 + 4 * T * tau3**2,
)
given.routine.equal(
    "The paper's other form of it: $D$",
    discriminant,
    (row_sum + tau4) ** 2 + 4 * (T * tau3**2 - tau4 * row_sum),
)
middle, reach = (row_sum + tau4) / 2, sqrt(discriminant) / 2
given.vanish(
    r"$\det(λI − N) − (λ − λ₊)(λ − λ₋)$",
    [characteristic - (eigenvalue - middle - reach) * (eigenvalue - middle + reach)],
)
page.by_hand("M acts on the plane of U as N does, so the values (19) are its other eigenvalues.")

page.say("Split the form of M in the same way.")
given.same("$G = UᵀMU$", blocks(*gram.tolist()), blocks([T * row_sum, T * tau3], [T * tau3, tau4]))
point, average = blocks([x], [zeta]), blocks([inner(one, x) / T], [zeta])
given.equal(
    "$M[x, ζ] = (τ₁ − τ₂)‖Cx‖² + G[𝟏ᵀx/T, ζ]$",
    inner(point, M @ point),
    repeated * inner(centred, centred) + inner(average, blocks(*gram.tolist()) @ average),
)
page.by_hand(
    """Cx, 𝟏ᵀx and ζ can be chosen independently, and Cx can be non-zero exactly when T ≥ 2. So
    M ⪰ 0 when both parts are non-negative, and only then. G ⪰ 0 is a hyperbolic constraint."""
)
conditions = [
    given.equal(r"(18a): $\text{the repeated eigenvalue}$", repeated, tau1 - tau2),
    given.equal("(18b): $G_{22}$", gram[1, 1], tau4),
    given.equal("(18c): $G_{11}/T$", gram[0, 0] / T, row_sum),
    given.equal(r"(18d): $\det(G)/T$", gram.det() / T, tau4 * row_sum - T * tau3**2),
]

page.say("As a cross-check of the algebra for symbolic T, write M out entry by entry.")
for size in range(1, 5):
    body = (tau1 - tau2) * sympy.eye(size) + tau2 * sympy.ones(size)
    border = sympy.Matrix([tau3] * size)
    explicit = sympy.Matrix(sympy.BlockMatrix([[body, border], [border.T, sympy.Matrix([tau4])]]))
    page.given().routine.equal(
        f"At T = {size}: $\\det(λI − M)$",
        explicit.charpoly(eigenvalue).as_expr(),
        ((eigenvalue - repeated) ** (T - 1) * characteristic).subs(T, size),
    )
