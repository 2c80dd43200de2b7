"""Reduction of the semidefinite program (16) to the cone program (23)."""

import sympy
from sympy import Expr

from derivations.paper.compound_symmetry import compound, conditions, tau, tau1, tau2, tau3, tau4
from derivations.paper.program_data import projected_Omega, projected_shortfall
from derivations.proof.matrices import Matrix, identity, inner, trace
from derivations.proof.page import Page
from derivations.symbols import PARAMETERS, T, beta, epsilon, gamma, half, m, one, s

page = Page(
    "From (16) to (21), (22) and (23)",
    problem=r"""Reduce the semidefinite program (16) to one whose size does not depend on T. For M
    of the form (17), write ℓ_a for β + ⟨Ω, M⟩/ε. Write ℓ_b to ℓ_e for the left sides of (18a) to
    (18d) at M, and ℓ_f to ℓ_i for those at M − Q. The claims below spell them out. The first
    program is in τ, β and γ, and its lines are called (21a) to (21i):

    $$\max γ \quad \text{such that} \quad ℓ_a ≤ 0, \quad ℓ_b, \dots, ℓ_i ≥ 0 \qquad \text{(21)}$$

    The second has τ₁ = τ₂ + ½:

    $$\max γ \quad \text{such that} \quad ℓ_a = 0, \quad ℓ_c, ℓ_g, ℓ_h/T, ℓ_e/T, ℓ_i/T ≥ 0 \qquad
    \text{(22)}$$

    The third is in four numbers, of which w is not the portfolio. Its coefficients a to e are to be
    found:

    $$\begin{aligned} \min \quad & aw + bx + cy + dz + e \qquad \text{(23)} \cr \text{such that}
    \quad & w ≥ 0, \quad x ≥ 0, \quad y ≥ 1, \cr & (z/2 + 1)² ≤ w(y + 1), \quad (z/2 − 1)² ≤ x(y −
    1) \end{aligned}$$""",
    statement="""The value of the semidefinite program (16) is minus the minimum of aw + bx + cy +
    dz + e over the constraints of (23).""",
)
given = page.given(PARAMETERS)

M = compound(*tau)


def semidefinite(name: str, matrix: Matrix) -> list[Expr]:
    """What Proposition 4 requires to be non-negative."""
    off_diagonal = matrix[0, 0].coefficient(one @ one.T)
    diagonal = matrix[0, 0].coefficient(identity(T)) + off_diagonal
    entries = diagonal, off_diagonal, matrix[0, 1].coefficient(one), trace(matrix[1, 1])
    given.same(f"It has the form (17): ${name}$", matrix, compound(*entries))
    return [condition.xreplace(dict(zip(tau, entries, strict=True))) for condition in conditions]


def changes(letters: str, move: dict[sympy.Symbol, Expr]) -> list[Expr]:
    return [line[letter].xreplace(move) - line[letter] for letter in letters]


page.by_hand("By Proposition 3, M is compound symmetric. Proposition 4 then turns (16) into (21).")
budget = given.equal(
    "(21a), at most 0: $ℓ_a$",
    beta + inner(projected_Omega, M) / epsilon,
    beta
    + (T * (s**2 + m**2) * tau1 + T * (T - 1) * m**2 * tau2 + 2 * T * m * tau3 + tau4) / epsilon,
)
row_sum, corner = tau1 + (T - 1) * tau2, tau4 - gamma * T + beta
printed = {
    "b": tau1 - tau2,
    "c": tau4,
    "d": row_sum,
    "e": tau4 * row_sum - T * tau3**2,
    "f": tau1 - half - tau2,
    "g": corner,
    "h": row_sum - half,
    "i": corner * (row_sum - half) - T * (tau3 + half) ** 2,
}
derived = [*semidefinite("M", M), *semidefinite("M − Q", M - projected_shortfall)]
line = {
    letter: given.equal(f"(21{letter}), at least 0: $ℓ_{letter}$", condition, printed[letter])
    for letter, condition in zip(printed, derived, strict=True)
}
page.by_hand(
    """At T = 1, τ₂ occurs only in (21b) and (21f), and a low enough τ₂ meets both. So (21) is
    equivalent to (16) for every T."""
)

page.say("Compare the lines, and try two moves. A prime marks a line after the move.")
given.positive("(21b) exceeds (21f): $ℓ_b − ℓ_f$", line["b"] - line["f"])
given.positive("(21d) exceeds (21h): $ℓ_d − ℓ_h$", line["d"] - line["h"])
step = sympy.Symbol("h")
levelled = {tau1: tau1 - (T - 1) * line["f"] / T, tau2: tau2 + line["f"] / T}
given.equal(
    "Add ℓ_f/T to τ₂, and take T − 1 times as much from τ₁: $ℓ_f′$",
    line["f"].xreplace(levelled),
    0,
)
given.vanish("For j = c, e, g, h and i: $ℓ_j′ − ℓ_j$", changes("ceghi", levelled))
given.where(line["f"] >= 0, solving=tau1).nonpositive(
    "That move does not raise (21a): $ℓ_a′ − ℓ_a$",
    budget.xreplace(levelled) - budget,
    -(T - 1) * s**2 * line["f"] / epsilon,
)
raised = {beta: beta + step, gamma: gamma + step / T}
given.equal("Add h to β and h/T to γ instead: $ℓ_a′ − ℓ_a$", budget.xreplace(raised) - budget, step)
given.vanish("For every other line j: $ℓ_j′ − ℓ_j$", changes("bcdefghi", raised))
page.by_hand(
    """So (21b) and (21d) are redundant. The first move keeps a point feasible and makes (21f) bind,
    with the same γ. The second raises γ until (21a) binds. Both may therefore be taken as
    equalities, and (21) has the value of (22)."""
)

page.say("Eliminate τ₁, to spell out (22).")
binding = {tau1: given.solve("(21f) binds: $ℓ_f$", line["f"], tau1)}
equality = given.equal(
    "The equality: $ℓ_a$",
    budget.subs(binding),
    beta
    + (T * (s**2 + m**2) / 2 + T * (s**2 + T * m**2) * tau2 + 2 * T * m * tau3 + tau4) / epsilon,
)
inequalities = [
    line["c"],
    line["g"],
    given.equal("$ℓ_h/T$", line["h"].subs(binding) / T, tau2),
    given.equal("$ℓ_e/T$", line["e"].subs(binding) / T, tau4 * (tau2 + 1 / (2 * T)) - tau3**2),
    given.equal("$ℓ_i/T$", line["i"].subs(binding) / T, corner * tau2 - (tau3 + half) ** 2),
]

page.say("Change the variables to w, x, y and z.")
w, x, y, z = sympy.symbols("w x y z")
change: dict[sympy.Symbol, Expr] = {}
for label, equation, unknown in [
    ("The definition of w", w - 4 * tau4 / T, tau4),
    ("The definition of y", y - (4 * T * tau2 + 1), tau2),
    ("The definition of z", z - (-8 * tau3 - 2), tau3),
    ("The equality: $ℓ_a$", equality, beta),
    ("The definition of x: $x − 4ℓ_g/T$", x - 4 * corner / T, gamma),
]:
    change[unknown] = given.solve(label, equation.subs(change), unknown)
constraints = [w, x, y - 1, w * (y + 1) - (z / 2 + 1) ** 2, x * (y - 1) - (z / 2 - 1) ** 2]
lines = ["ℓ_c", "ℓ_g", "ℓ_h/T", "ℓ_e/T", "ℓ_i/T"]
for name, inequality, constraint in zip(lines, inequalities, constraints, strict=True):
    changed = inequality.subs(change)
    scale = sympy.factor(changed / constraint)
    given.equal(f"In the new variables: ${name}$", changed, scale * constraint)
    given.positive("The factor that (23) drops", scale)
page.by_hand(
    """Each old variable is solved for in turn, so the change is invertible. Each inequality of (22)
    is a positive multiple of one of (23). So the greatest γ is minus the least −γ over the
    constraints of (23), and it remains to write out −γ."""
)

cost = -change[gamma]
a = given.equal("$a = −∂γ/∂w$", cost.diff(w), 1 / (4 * epsilon) - half / 2)
b = given.equal("$b = −∂γ/∂x$", cost.diff(x), half / 2)
c = given.equal("$c = −∂γ/∂y$", cost.diff(y), (s**2 + T * m**2) / (4 * epsilon * T))
d = given.equal("$d = −∂γ/∂z$", cost.diff(z), -m / (4 * epsilon))
e = given.equal(
    "$e = −γ − (aw + bx + cy + dz)$",
    cost - (a * w + b * x + c * y + d * z),
    m**2 / (4 * epsilon) - m / (2 * epsilon) + s**2 / (2 * epsilon) - s**2 / (4 * epsilon * T),
)
