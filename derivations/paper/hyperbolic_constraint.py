"""Positive semidefinite 2×2 matrices."""

import sympy

from derivations.proof.page import Page

page = Page(
    "Hyperbolic constraints",
    """The form Ax² + 2Bxz + Cz² is non-negative for all x and z exactly when A ≥ 0, C ≥ 0 and
    AC ≥ B². Proposition 4 and Lemma 1 both rest on this.""",
)
A, B, C, x, z = sympy.symbols("A B C x z")
form, determinant = A * x**2 + 2 * B * x * z + C * z**2, A * C - B**2
given = page.given()

page.say("The conditions suffice.")
given.where(A > 0).where(determinant >= 0, solving=C).nonnegative(
    "Complete the square", form, (A * x + B * z) ** 2 / A + determinant * z**2 / A
)
off_diagonal = given.where(sympy.Ne(B, 0))
off_diagonal.negative("With A = 0, the third condition forces B = 0", determinant.subs(A, 0))
given.where(C >= 0).nonnegative("The form is then", form.subs({A: 0, B: 0}))

page.say("They are necessary, as the form shows at these points.")
given.equal("At (1, 0)", form.subs({x: 1, z: 0}), A)
given.equal("At (0, 1)", form.subs({x: 0, z: 1}), C)
given.equal("At (−B, A), for A > 0", form.subs({x: -B, z: A}), A * determinant)
off_diagonal.equal(
    "At (−(C + 1)/(2B), 1), for A = 0", form.subs({A: 0, x: -(C + 1) / (2 * B), z: 1}), -1
)
