"""Propositions 3 and 5: symmetry reduction by averaging over permutations of the periods."""

import sympy
from sympy import Eq

from derivations.paper.block_symmetry import M, X
from derivations.paper.program_data import projected_Omega, projected_shortfall
from derivations.proof.matrices import blocks, identity, inner, symmetric, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, one

page = Page(
    "Invariance under permutations of the periods (Propositions 3 and 5)",
    problem="""The matrix M in (16) and (9) has a number of entries that grows with T². Does
    anything get lost if M must have the pattern (17) or (32), whose number of variables does not
    grow?""",
    statement="""Permuting the periods maps a feasible point of (16) or (9) to another with the same
    γ. So M may be taken to be compound symmetric in (16), and block compound symmetric in (9).""",
)

page.by_hand(
    """Swaps of two periods generate all permutations. A swap is P = I − uuᵀ, where u is the
    difference of two unit coordinate vectors."""
)
u = vector("u", T)
given = page.given(HORIZON).where(Eq(inner(u, u), 2)).where(Eq(inner(one, u), 0))
swap = identity(T) - u @ u.T
given.same("P is orthogonal: $PPᵀ$", swap @ swap.T, identity(T))
given.same("P fixes 𝟏: $P𝟏$", swap @ one, one)

page.say(
    "Let P also act on a matrix of size T + 1, where it leaves the last row and column in place."
)
P = blocks([swap, one * 0], [one.T * 0, 1])
for name, data in {"Ω": projected_Omega, "Q": projected_shortfall}.items():
    given.same(f"In (16): $P{name}Pᵀ = {name}$", P @ data @ P.T, data)
border = vector("v", T)
general = blocks([symmetric("V", T), border], [border.T, sympy.Symbol("v₀")])
given.equal(
    "For any symmetric M: $⟨Ω, PMPᵀ⟩ − ⟨Ω, M⟩$",
    inner(projected_Omega, P @ general @ P.T) - inner(projected_Omega, general),
    0,
)
given.equal(
    "For any M of the form (32), such as Ω, Q and E of (9): $M[XP, ζ] − M[X, ζ]$",
    M.form(X @ swap) - M.form(X),
    0,
)
page.by_hand(
    """The data do not change, so PMPᵀ is feasible if M is, with the same β and γ. The feasible set
    is convex, so it holds the average of M over all permutations. That average is invariant. Any
    ordered pair of periods can be moved to any other, so its diagonal blocks are equal, and its
    other blocks are equal and symmetric."""
)
