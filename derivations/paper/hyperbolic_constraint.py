"""Hyperbolic constraints: when a 2×2 matrix is positive semidefinite."""

import sympy

from derivations.proof.page import Page

page = Page(
    "Hyperbolic constraints",
    problem="""When is f(x, z) = Ax² + 2Bxz + Cz², the form of a symmetric 2×2 matrix, non-negative
    for all x and z? The conditions that answer this are called a hyperbolic constraint.""",
    statement="""The form Ax² + 2Bxz + Cz² is non-negative for all x and z exactly when A ≥ 0, C ≥ 0
    and AC ≥ B². Proposition 4 and Lemma 1 both rest on this.""",
)
A, B, C, x, z = sympy.symbols("A B C x z")
form, determinant = A * x**2 + 2 * B * x * z + C * z**2, A * C - B**2
given = page.given()

page.say("First assume the conditions.")
given.where(A > 0).where(determinant >= 0, solving=C).nonnegative(
    "Complete the square: $f(x, z)$", form, (A * x + B * z) ** 2 / A + determinant * z**2 / A
)
off_diagonal = given.where(sympy.Ne(B, 0))
off_diagonal.negative("With A = 0, the third condition fails: $AC − B²$", determinant.subs(A, 0))
given.where(C >= 0).nonnegative("With A = B = 0: $f(x, z)$", form.subs({A: 0, B: 0}))

page.say("Conversely, take the form at these points.")
given.equal("$f(1, 0)$", form.subs({x: 1, z: 0}), A)
given.equal("$f(0, 1)$", form.subs({x: 0, z: 1}), C)
given.equal("$f(−B, A)$", form.subs({x: -B, z: A}), A * determinant)
off_diagonal.equal(
    "With A = 0: $f(−(C + 1)/(2B), 1)$", form.subs({A: 0, x: -(C + 1) / (2 * B), z: 1}), -1
)
page.by_hand(
    """The conditions suffice, because either A > 0, or A = 0 and then B = 0. They are necessary,
    because the first two points give A ≥ 0 and C ≥ 0, the third gives AC ≥ B² if A > 0, and the
    fourth gives B = 0 if A = 0."""
)
