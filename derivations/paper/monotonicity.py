"""Monotonicity of the guarantee in the mean, the variance, the horizon and ε."""

from sympy import sqrt

from derivations.paper.worst_case_var import growth, mirrored, saturated
from derivations.proof.page import Page
from derivations.symbols import A1, A2, T, a2_threshold, epsilon, m, s

page = Page(
    "Monotonicity",
    problem="""How does the guarantee respond to m, s, T and ε? Its branches are formula (6),
    written G, its mirror image Gₘ, and the saturated branch Gₛ = ½(1 − ((1 − m)² + s²)/ε). The last
    applies where |1 − m| is at most θ = s√(ε/((1 − ε)T)).""",
    statement="""On all branches, the guarantee does not rise with s or with |1 − m|, and does not
    fall with T or with ε. Under (A2) it is strictly monotone in all four, and rises with m.""",
)

page.say("Reflect m in 1.")
page.given(A1).equal(
    "That swaps the outer branches: $G_m(2 − m) − G(m)$", mirrored.subs(m, 2 - m) - growth, 0
)
page.given(A1).equal(
    "It fixes the saturated branch: $G_s(2 − m) − G_s(m)$", saturated.subs(m, 2 - m) - saturated, 0
)
page.by_hand("So the guarantee depends on m through |1 − m| alone, and it is enough to take m ≤ 1.")

page.say("The derivatives of formula (6), with T taken as a real number:")
regular = page.given(A2)
regular.positive("$∂G/∂m$", growth.diff(m))
regular.negative("$∂G/∂s$", growth.diff(s))
regular.positive(
    "$∂G/∂T$",
    growth.diff(T),
    s * sqrt((1 - epsilon) / (epsilon * T)) * (1 - m - a2_threshold) / (2 * T),
)
regular.positive(
    "$∂G/∂ε$",
    growth.diff(epsilon),
    s * ((1 - m) * sqrt(epsilon * T / (1 - epsilon)) + T * s) / (2 * T * epsilon**2),
)

page.say("The derivatives of the saturated branch:")
below_one = page.given(A1).where(m <= 1)
below_one.nonnegative("$∂G_s/∂m$", saturated.diff(m))
below_one.negative("$∂G_s/∂s$", saturated.diff(s))
below_one.equal("$∂G_s/∂T$", saturated.diff(T), 0)
below_one.positive("$∂G_s/∂ε$", saturated.diff(epsilon))
page.by_hand(
    """The threshold θ is monotone in s, T and ε, so each argument crosses it at most once. The
    branches join there, so the signs of the derivatives give monotonicity on the whole domain."""
)
