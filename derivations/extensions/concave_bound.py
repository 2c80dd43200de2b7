"""The concave function that the optimiser maximises."""

import sympy

from derivations.paper.moment_ambiguity import guarantee
from derivations.paper.program_data import projected_Omega
from derivations.paper.worst_case_var import body, growth, mirrored, saturated, tail
from derivations.proof.matrices import Matrix, blocks, inner, trace
from derivations.proof.page import Page
from derivations.symbols import A1, T, a2_threshold, c, centring, epsilon, k, m, one, s

page = Page(
    "Formula (6) is an upper bound everywhere (ours)",
    """Formula (6) is at least the guarantee on every branch. So is ½(1 − (1 − m + ks)₊² − cs²),
    which is concave in the weights. A portfolio that maximises this function and meets (A2) is
    therefore optimal, even if (A2) fails for other portfolios.""",
)
given = page.given(A1)

page.say("Compare (6) with the other two branches.")
given.nonnegative(
    "(6) minus the saturated branch",
    growth - saturated,
    (1 - epsilon) * (1 - m - a2_threshold) ** 2 / (2 * epsilon),
)
given.where(m - 1 > a2_threshold, solving=m).positive(
    "(6) minus the mirrored branch, where that applies", growth - mirrored
)


def moments_of_constant(level: sympy.Expr) -> Matrix:
    path = blocks([one * level], [1])
    return path @ path.T


page.say("Weak duality gives the same bound without Lemma 1. With C = I − 𝟏𝟏ᵀ/T, take this Z.")
Z = projected_Omega - moments_of_constant(body) * (1 - epsilon)
given.same(
    "Z = Ω − (1 − ε)(p𝟏, 1)(p𝟏, 1)ᵀ is ε(q𝟏, 1)(q𝟏, 1)ᵀ plus s²C, so 0 ⪯ Z ⪯ Ω",
    Z,
    moments_of_constant(tail) * epsilon + blocks([centring * s**2, one * 0], [one.T * 0, 0]),
)
given.equal(
    "The mean growth under Z/ε is (6)",
    (inner(one, Z[0, 1]) - trace(Z[0, 0]) / 2) / (epsilon * T),
    growth,
)

page.say("Let x = 1 − m + ks, with Theorem 5's k and c. The positive part only raises the bound.")
x, u = sympy.symbols("x u")
level = 1 - m + k * s
page.given().nonnegative("Where x < 0, it adds", (1 - c * s**2) / 2 - guarantee, level**2 / 2)
page.say("x₊² is the greatest of the lines 2ux − u² over u ≥ 0, reached at u = x₊.")
line, slopes = 2 * u * x - u**2, page.given().where(u >= 0)
slopes.where(x >= 0).nonnegative("Where x ≥ 0, its lead is", x**2 - line, (x - u) ** 2)
slopes.where(x <= 0).nonnegative("Where x ≤ 0, its lead is", -line)
page.given().equal("At u = x the line is", line.subs(u, x), x**2)
page.given().equal("At u = 0 it is zero", line.subs(u, 0), 0)

page.say("So the function is the least of a family that is linear in m and concave in s.")
member = (1 - line.subs(x, level) - c * s**2) / 2
family = slopes.where(k >= 0).where(c >= 0).where(s >= 0)
family.equal("At u = x, a member is the function", member.subs(u, level), guarantee)
family.equal("The slope of a member in m is constant", member.diff(m), u)
family.nonpositive("Its slope in s", member.diff(s))
family.nonpositive("Its second derivative in s", member.diff(s, s), -c)
page.by_hand(
    """m is linear in the weights and s, a norm, is convex. So each member is concave in the
    weights, and so is the least of them. With moment ambiguity the bound is (6) at the worst
    moments, which lie in the set (11), so it is an upper bound there too."""
)
