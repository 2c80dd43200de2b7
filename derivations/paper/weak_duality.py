"""Weak duality: a primal point gives a guarantee, and a dual point an upper bound on it."""

import sympy

from derivations.paper.block_symmetry import BlockCompound
from derivations.paper.program_data import projected_shortfall, shortfall
from derivations.proof.matrices import blocks, inner, symmetric, trace, vector
from derivations.proof.page import Page
from derivations.symbols import PARAMETERS, T, beta, epsilon, gamma, n, one, weights

page = Page(
    "Weak duality",
    problem="""What does a feasible point of the programs (5), (9) and (16) say about the guarantee
    (4), and how can their values be bounded from above?""",
    statement="""If (M, β, γ) is feasible in (5), (9) or (16), then every distribution in the
    ambiguity set reaches γ with probability at least 1 − ε. If 0 ⪯ Z ⪯ Ω and the corner of Z is ε,
    then no feasible γ of (5) or (16) exceeds the mean growth under the moments Z/ε. The converse of
    the first statement is Theorem 6(i), which is cited.""",
)
given = page.given(PARAMETERS)

page.by_hand(
    """At one path, let f and e be the forms of M and E, and let L = T(γ − growth). The two matrix
    inequalities give f ≥ αe and f ≥ L − β + λe. For (5) and (16), take α = λ = 0."""
)
f, e, loss, alpha, lam = sympy.symbols("f e L α λ")
supported = page.given().where(e >= 0)
supported.where(alpha >= 0).where(f >= alpha * e).nonnegative("On every path", f)
supported.where(lam >= 0).where(loss > 0).where(f >= loss - beta + lam * e).positive(
    "On a path that misses γ", f + beta
)
page.by_hand(
    """The expectation of f is ⟨Ω, M⟩. It is non-negative, so β ≤ 0. Suppose that γ is missed with
    probability π ≥ ε, that f averages F on those paths, and that the others add R to ⟨Ω, M⟩."""
)
chance, average, rest = sympy.symbols("π F R")
missed = given.where(beta <= 0).where(chance >= epsilon).where(average > -beta).where(rest >= 0)
missed.positive(
    "$β + ⟨Ω, M⟩/ε$",
    beta + (chance * average + rest) / epsilon,
)
page.by_hand("That contradicts the first constraint, so γ is missed with a probability below ε.")

page.say("For the bound, take symmetric matrices of any size N, and add up the constraints.")
M, Q, Z, Omega = (symmetric(name, sympy.Symbol("N")) for name in "MQZΩ")
budget = beta + inner(Omega, M) / epsilon
given.equal(
    "$⟨Z, M − Q⟩ + ⟨Ω − Z, M⟩ − ε(β + ⟨Ω, M⟩/ε)$",
    inner(Z, M - Q) + inner(Omega - Z, M) - epsilon * budget,
    -inner(Z, Q) - epsilon * beta,
)
page.by_hand(
    """Positive semidefinite matrices have a non-negative inner product, so each of the three terms
    is non-negative. It remains to divide the sum by εT and add γ."""
)
E = symmetric("E", sympy.Symbol("N"))
on_support = lam * inner(Z, E) + alpha * inner(Omega - Z, E)
given.equal(
    "In (9): $⟨Z, M − Q − λE⟩ + ⟨Ω − Z, M − αE⟩ + λ⟨Z, E⟩ + α⟨Ω − Z, E⟩ − ε(β + ⟨Ω, M⟩/ε)$",
    inner(Z, M - Q - lam * E) + inner(Omega - Z, M - alpha * E) + on_support - epsilon * budget,
    -inner(Z, Q) - epsilon * beta,
)
page.by_hand(
    "The sum is the same, so the bound holds for (9) too if ⟨Z, E⟩ and ⟨Ω − Z, E⟩ are ≥ 0."
)
tail_mean, tail_square = vector("z", T), symmetric("S", T)
tail = blocks([tail_square, tail_mean], [tail_mean.T, 1])
given.equal(
    "In (16), if Z/ε has the mean z and second moments S: $γ − (⟨Z, Q⟩ + εβ)/(εT)$",
    gamma - (inner(tail * epsilon, projected_shortfall) + epsilon * beta) / (epsilon * T),
    (inner(one, tail_mean) - trace(tail_square) / 2) / T,
)
asset_mean, asset_square = vector("z", n), symmetric("S", n)
asset_tail = BlockCompound(asset_square, symmetric("B", n), asset_mean, sympy.S.One)
given.equal(
    "In (5), if these are z and S in each period: $γ − (⟨Z, Q⟩ + εβ)/(εT)$",
    gamma - (epsilon * asset_tail.inner(shortfall) + epsilon * beta) / (epsilon * T),
    inner(weights, asset_mean) - inner(weights, asset_square @ weights) / 2,
)
page.by_hand(
    """So γ is at most these values, which are the mean growth under Z/ε. In (5) one Z serves every
    portfolio."""
)
