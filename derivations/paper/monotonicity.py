"""How the guarantee responds to each of its arguments."""

from sympy import sqrt

from derivations.paper.worst_case_var import growth, mirrored, saturated
from derivations.proof.page import Page
from derivations.symbols import A1, A2, T, a2_threshold, epsilon, m, s

page = Page(
    "Monotonicity",
    """On all branches, the guarantee does not rise with s or with |1 − m|, and does not fall with T
    or with ε. Under (A2) it is strictly monotone in all four, and rises with m.""",
)

page.say("The guarantee depends on m through |1 − m| alone, so take m ≤ 1.")
page.given(A1).equal(
    "Reflecting m in 1 swaps the outer branches", mirrored.subs(m, 2 - m) - growth, 0
)
page.given(A1).equal("It fixes the saturated branch", saturated.subs(m, 2 - m) - saturated, 0)

page.say("The derivatives of formula (6), with T taken as a real number:")
regular = page.given(A2)
regular.positive("In m", growth.diff(m))
regular.negative("In s", growth.diff(s))
regular.positive(
    "In T",
    growth.diff(T),
    s * sqrt((1 - epsilon) / (epsilon * T)) * (1 - m - a2_threshold) / (2 * T),
)
regular.positive(
    "In ε",
    growth.diff(epsilon),
    s * ((1 - m) * sqrt(epsilon * T / (1 - epsilon)) + T * s) / (2 * T * epsilon**2),
)

page.say("The derivatives of the saturated branch:")
below_one = page.given(A1).where(m <= 1)
below_one.nonnegative("In m", saturated.diff(m))
below_one.negative("In s", saturated.diff(s))
below_one.equal("In T it is zero", saturated.diff(T), 0)
below_one.positive("In ε", saturated.diff(epsilon))
page.by_hand(
    """The threshold θ is monotone in s, T and ε, so each argument crosses it at most once. The
    branches join there, so the signs of the derivatives give monotonicity on the whole domain."""
)
