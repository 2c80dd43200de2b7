"""Propositions 6 and 7: eigenvalues and semidefiniteness of block compound symmetric matrices."""

from dataclasses import dataclass

import sympy
from sympy import Expr

from derivations.proof.matrices import Matrix, blocks, identity, inner, matrix, symmetric, vector
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, centring, n, one

page = Page(
    "Block compound symmetric matrices (Propositions 6 and 7)",
    problem=r"""Let A and B be symmetric n×n matrices, c a vector and d a number. K has T×T blocks,
    and M is called *block compound symmetric*:

    $$K = \begin{bmatrix} A & B & \cdots & B \cr B & A & \cdots & B \cr \vdots & \vdots & \ddots &
    \vdots \cr B & B & \cdots & A \end{bmatrix} \quad \text{(33)} \qquad M = \begin{bmatrix} K & 𝟏 ⊗
    c \cr (𝟏 ⊗ c)ᵀ & d \end{bmatrix} \quad \text{(32)}$$

    What are the eigenvalues of K, and when is M positive semidefinite? Later sections write M as
    (A, B, c, d).""",
    statement="""For T ≥ 2, the eigenvalues of the matrix K of (33) are those of A − B, T − 1 times
    over, and those of A + (T − 1)B. The matrix M of (32) is positive semidefinite exactly when
    A − B and the matrix G below are. For T = 1, neither K nor M contains B, and A − B drops
    out.""",
)
given = page.given(HORIZON)
X, zeta = matrix("X", n, T), sympy.Symbol("ζ")

page.by_hand(
    """Write a vector of length nT as an n×T matrix X, one period in each column. K is
    I ⊗ (A − B) + 𝟏𝟏ᵀ ⊗ B, which maps X to (A − B)X + BX𝟏𝟏ᵀ, and ⟨P ⊗ U, Q ⊗ V⟩ = ⟨P, Q⟩⟨U, V⟩.
    The tests cross-check both rules on explicit matrices."""
)


@dataclass(frozen=True)
class BlockCompound:
    """The matrix (32)."""

    A: Matrix
    B: Matrix
    c: Matrix
    d: Expr

    def plus(self, scale: Expr, other: "BlockCompound") -> "BlockCompound":
        return BlockCompound(
            self.A + other.A * scale,
            self.B + other.B * scale,
            self.c + other.c * scale,
            self.d + other.d * scale,
        )

    def body_times(self, path: Matrix) -> Matrix:
        return (self.A - self.B) @ path + self.B @ path @ one @ one.T

    def form(self, path: Matrix = X) -> Expr:
        """The quadratic form at (path, ζ)."""
        border = 2 * zeta * inner(self.c, path @ one)
        return inner(path, self.body_times(path)) + border + self.d * zeta**2

    def inner(self, other: "BlockCompound") -> Expr:
        left, right = ([(identity(T), x.A - x.B), (one @ one.T, x.B)] for x in (self, other))
        body = sum(inner(p, q) * inner(u, v) for p, u in left for q, v in right)
        return body + 2 * inner(one, one) * inner(self.c, other.c) + self.d * other.d

    def reduced(self) -> tuple[Matrix, Matrix]:
        """The two matrices of Proposition 7."""
        row_sum = self.A + self.B * (T - 1)
        return self.A - self.B, blocks([row_sum, self.c], [self.c.T, self.d / T])


M = BlockCompound(symmetric("A", n), symmetric("B", n), vector("c", n), sympy.Symbol("d"))
difference, bordered = M.reduced()

page.say("Let C = I − 𝟏𝟏ᵀ/T, and let x = X𝟏/T be the average over the periods.")
centred, average = X @ centring, X @ one / T
given.same("The split: $XC + x𝟏ᵀ$", centred + average @ one.T, X)
given.same(
    "K acts on the columns of XC as A − B: $K(XC) = (A − B)XC$",
    M.body_times(centred),
    difference @ centred,
)
given.same(
    "K acts on x as A + (T − 1)B: $K(x𝟏ᵀ) = (A + (T − 1)B)x𝟏ᵀ$",
    M.body_times(average @ one.T),
    bordered[0, 0] @ average @ one.T,
)

page.say("The form of M splits in the same way, with this matrix G of size n + 1.")
given.same("$G$", bordered, blocks([M.A + (T - 1) * M.B, M.c], [M.c.T, M.d / T]))
point = blocks([average], [zeta])
given.equal(
    "$M[X, ζ] − ⟨XC, (A − B)XC⟩ − T G[x, ζ]$",
    M.form() - inner(centred, difference @ centred) - T * inner(point, bordered @ point),
    0,
)
page.by_hand(
    """C has rank T − 1, which gives the multiplicities. XC, x and ζ can be chosen independently,
    so for T ≥ 2, M ⪰ 0 exactly when A ⪰ B and G ⪰ 0."""
)

page.say(
    "Take a second such matrix, N = (U, V, u, v), and let S = (A + tU, B + tV, c + tu, d + tv)."
)
other = BlockCompound(symmetric("U", n), symmetric("V", n), vector("u", n), sympy.Symbol("v"))
step = sympy.Symbol("t")
given.vanish(
    "S is M + tN: $S[X, ζ] − M[X, ζ] − tN[X, ζ]$",
    [M.plus(step, other).form() - M.form() - step * other.form()],
)
given.equal(
    "$⟨M, N⟩$",
    M.inner(other),
    T * inner(M.A, other.A)
    + T * (T - 1) * inner(M.B, other.B)
    + 2 * T * inner(M.c, other.c)
    + M.d * other.d,
)
