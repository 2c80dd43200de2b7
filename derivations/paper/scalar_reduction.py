"""From the semidefinite program (16) to the cone program (23)."""

import sympy
from sympy import Expr

from derivations.paper.compound_symmetry import compound, conditions, tau, tau1, tau2, tau3, tau4
from derivations.paper.program_data import projected_Omega, projected_shortfall
from derivations.proof.matrices import Matrix, identity, inner, trace
from derivations.proof.page import Page
from derivations.symbols import PARAMETERS, T, beta, epsilon, gamma, half, m, one, s

page = Page(
    "From (16) to (21), (22) and (23)",
    """The value of the semidefinite program (16) is minus the minimum of aw + bx + cy + dz + e
    over the constraints of (23).""",
)
given = page.given(PARAMETERS)

M = compound(*tau)


def semidefinite(name: str, matrix: Matrix) -> list[Expr]:
    """What Proposition 4 requires to be non-negative."""
    off_diagonal = matrix[0, 0].coefficient(one @ one.T)
    diagonal = matrix[0, 0].coefficient(identity(T)) + off_diagonal
    entries = diagonal, off_diagonal, matrix[0, 1].coefficient(one), trace(matrix[1, 1])
    given.same(f"{name} is compound symmetric", matrix, compound(*entries))
    return [condition.xreplace(dict(zip(tau, entries, strict=True))) for condition in conditions]


def changes(letters: str, move: dict[sympy.Symbol, Expr]) -> list[Expr]:
    return [line[letter].xreplace(move) - line[letter] for letter in letters]


page.say("By Proposition 3, M is compound symmetric. Proposition 4 then turns (16) into (21).")
budget = given.equal(
    "(21a), at most 0",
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
    letter: given.equal(f"(21{letter}), at least 0", condition, printed[letter])
    for letter, condition in zip(printed, derived, strict=True)
}
page.by_hand(
    """At T = 1, τ₂ occurs only in (21b) and (21f), and a low enough τ₂ meets both. So (21) is
    equivalent to (16) for every T."""
)

page.say("Two constraints are redundant, and two may be taken to bind.")
given.positive("(21b) exceeds (21f)", line["b"] - line["f"])
given.positive("(21d) exceeds (21h)", line["d"] - line["h"])
step = sympy.Symbol("h")
levelled = {tau1: tau1 - (T - 1) * line["f"] / T, tau2: tau2 + line["f"] / T}
given.equal(
    "Moving (21f)/T to τ₂, and T − 1 times as much from τ₁, makes (21f) bind",
    line["f"].xreplace(levelled),
    0,
)
given.vanish("It leaves (21c), (21e) and (21g) to (21i) as they were", changes("ceghi", levelled))
given.where(line["f"] >= 0, solving=tau1).nonpositive(
    "It does not raise (21a)",
    budget.xreplace(levelled) - budget,
    -(T - 1) * s**2 * line["f"] / epsilon,
)
raised = {beta: beta + step, gamma: gamma + step / T}
given.equal("Adding h to β and h/T to γ adds to (21a)", budget.xreplace(raised) - budget, step)
given.vanish("It leaves the other lines as they were", changes("bcdefghi", raised))

page.say("Eliminating τ₁ gives (22).")
binding = {tau1: given.solve("(21f) binds", line["f"], tau1)}
equality = given.equal(
    "The equality",
    budget.subs(binding),
    beta
    + (T * (s**2 + m**2) / 2 + T * (s**2 + T * m**2) * tau2 + 2 * T * m * tau3 + tau4) / epsilon,
)
inequalities = [
    line["c"],
    line["g"],
    given.equal("(21h) over T", line["h"].subs(binding) / T, tau2),
    given.equal("(21e) over T", line["e"].subs(binding) / T, tau4 * (tau2 + 1 / (2 * T)) - tau3**2),
    given.equal("(21i) over T", line["i"].subs(binding) / T, corner * tau2 - (tau3 + half) ** 2),
]

page.say("The change of variables to w, x, y and z is invertible, and gives (23).")
w, x, y, z = sympy.symbols("w x y z")
change: dict[sympy.Symbol, Expr] = {}
for label, equation, unknown in [
    ("From w = 4τ₄/T", w - 4 * tau4 / T, tau4),
    ("From y = 4Tτ₂ + 1", y - (4 * T * tau2 + 1), tau2),
    ("From z = −8τ₃ − 2", z - (-8 * tau3 - 2), tau3),
    ("From the equality", equality, beta),
    ("From x = 4(τ₄ − γT + β)/T", x - 4 * corner / T, gamma),
]:
    change[unknown] = given.solve(label, equation.subs(change), unknown)
constraints = [w, x, y - 1, w * (y + 1) - (z / 2 + 1) ** 2, x * (y - 1) - (z / 2 - 1) ** 2]
for number, (inequality, constraint) in enumerate(zip(inequalities, constraints, strict=True)):
    changed = inequality.subs(change)
    scale = sympy.factor(changed / constraint)
    given.equal(f"Inequality {number + 1} of (22) is", changed, scale * constraint)
    given.positive("The factor that (23) drops", scale)

cost = -change[gamma]
a = given.equal("a, the coefficient of w in −γ", cost.diff(w), 1 / (4 * epsilon) - half / 2)
b = given.equal("b, that of x", cost.diff(x), half / 2)
c = given.equal("c, that of y", cost.diff(y), (s**2 + T * m**2) / (4 * epsilon * T))
d = given.equal("d, that of z", cost.diff(z), -m / (4 * epsilon))
e = given.equal(
    "e, the rest",
    cost - (a * w + b * x + c * y + d * z),
    m**2 / (4 * epsilon) - m / (2 * epsilon) + s**2 / (2 * epsilon) - s**2 / (4 * epsilon * T),
)
