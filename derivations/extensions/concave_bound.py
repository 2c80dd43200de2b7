"""A concave upper bound on the guarantee, which is the optimiser's objective."""

import sympy

from derivations.paper.moment_ambiguity import guarantee
from derivations.paper.program_data import projected_Omega
from derivations.paper.worst_case_var import body, growth, mirrored, saturated, tail
from derivations.proof.matrices import Matrix, blocks, inner, trace
from derivations.proof.page import Page
from derivations.symbols import A1, T, a2_threshold, c, centring, epsilon, k, m, one, s

page = Page(
    "Formula (6) is an upper bound everywhere (ours)",
    problem="""The optimiser needs a concave objective, but the guarantee has three branches:
    formula (6), written G, its mirror image Gₘ, and the saturated branch Gₛ. Find one concave
    function that lies above all three and equals the guarantee under (A2). Here k and c are Theorem
    5's.""",
    statement="""Formula (6) is at least the guarantee on every branch. So is ½(1 − (1 − m + ks)₊² −
    cs²), which is concave in the weights. A portfolio that maximises this function and meets (A2)
    is therefore optimal, even if (A2) fails for other portfolios.""",
)
given = page.given(A1)

page.say("Compare (6) with the other two branches.")
given.nonnegative(
    "$G − G_s$",
    growth - saturated,
    (1 - epsilon) * (1 - m - a2_threshold) ** 2 / (2 * epsilon),
)
given.where(m - 1 > a2_threshold, solving=m).positive(
    "Where the mirrored branch applies: $G − G_m$", growth - mirrored
)


def moments_of_constant(level: sympy.Expr) -> Matrix:
    """Ω of (16) for a path that returns `level` in every period."""
    path = blocks([one * level], [1])
    return path @ path.T


def moments_of_noise(covariance: Matrix) -> Matrix:
    """What returns with this covariance between the periods add to that."""
    return blocks([covariance, one * 0], [one.T * 0, 0])


def growth_on_tail(Z: Matrix) -> sympy.Expr:
    """The mean growth rate under the moments Z/ε."""
    return (inner(one, Z[0, 1]) - trace(Z[0, 0]) / 2) / (epsilon * T)


page.say(
    """A second way does without Lemma 1. Take Ω of (16), C = I − 𝟏𝟏ᵀ/T, the p = p₊ and q = q₊ of
    Theorem 2, and Z = Ω − (1 − ε)(p𝟏, 1)(p𝟏, 1)ᵀ."""
)
Z = projected_Omega - moments_of_constant(body) * (1 - epsilon)
given.routine.same(
    r"$Z = ε(q𝟏, 1)(q𝟏, 1)ᵀ + \mathrm{diag}(s²C, 0)$",
    Z,
    moments_of_constant(tail) * epsilon + moments_of_noise(centring * s**2),
)
given.equal(
    r"The mean growth under Z/ε is (6): $𝔼_{Z/ε}(\mathrm{growth})$",
    growth_on_tail(Z),
    growth,
)
page.by_hand(
    """Z is a sum of semidefinite matrices, and so is Ω − Z. By weak duality, (6) bounds the
    guarantee."""
)

page.say("Let x = 1 − m + ks. Compare the function with ½(1 − x² − cs²).")
x, u = sympy.symbols("x u")
level = 1 - m + k * s
page.given().nonnegative(
    "Where x < 0, the positive part adds: $½(1 − cs²) − ½(1 − x² − cs²)$",
    (1 - c * s**2) / 2 - guarantee,
    level**2 / 2,
)
page.say("Compare x₊² with the lines ℓ(u) = 2ux − u², for u ≥ 0.")
line, slopes = 2 * u * x - u**2, page.given().where(u >= 0)
slopes.where(x >= 0).nonnegative("$x₊² − ℓ(u)$", x**2 - line, (x - u) ** 2)
slopes.where(x <= 0).nonnegative("$x₊² − ℓ(u)$", -line)
page.given().equal("$ℓ(x)$", line.subs(u, x), x**2)
page.given().equal("$ℓ(0)$", line.subs(u, 0), 0)

page.by_hand(
    """So x₊² is the greatest of these lines, and the function is the least of the family f(u) = ½(1
    − ℓ(u) − cs²) over u ≥ 0."""
)
member = (1 - line.subs(x, level) - c * s**2) / 2
family = slopes.where(k >= 0).where(c >= 0).where(s >= 0)
family.equal("$f(x)$", member.subs(u, level), guarantee)
family.equal("$∂f/∂m$", member.diff(m), u)
family.nonpositive("$∂f/∂s$", member.diff(s))
family.nonpositive("$∂²f/∂s²$", member.diff(s, s), -c)
page.by_hand(
    """m is linear in the weights and s, a norm, is convex. So each member is concave in the
    weights, and so is the least of them. With moment ambiguity the bound is (6) at the worst
    moments, which lie in the set (11), so it is an upper bound there too."""
)
