"""Remarks 3 and 4: the guarantee for one period, and its limit for a long horizon."""

import sympy
from sympy import sqrt

from derivations.paper.worst_case_var import growth
from derivations.proof.page import Page
from derivations.symbols import T, a2_threshold, epsilon, m, s

page = Page(
    "One period, and the long run (Remarks 3 and 4)",
    problem="""Let G be formula (6). What does it become for one period, and as the horizon grows
    without bound?""",
    statement="""At T = 1 and under (A2), formula (6) is an increasing function of m − s√((1 −
    ε)/ε), the static worst-case value-at-risk. As T grows, (6) tends to ½ − ½(1 − m)² −
    s²/(2ε).""",
)
given = page.given().between(0, epsilon, 1).where(s > 0)

page.say("Remark 3. Let x = m − s√((1 − ε)/ε).")
x = sympy.Symbol("x")
static = m - sqrt((1 - epsilon) / epsilon) * s
mean_at_x = given.solve("The mean, in terms of x", static - x, m)
transform = given.equal("At T = 1: $G$", growth.subs({T: 1, m: mean_at_x}), x - x**2 / 2)
given.where(1 - m > a2_threshold.subs(T, 1), solving=m).positive(
    "Under (A2): $∂G/∂x$", transform.diff(x).subs(x, static)
)

page.say("Remark 4. Let h = 1/√T.")
h = sympy.Symbol("h")
polynomial = given.where(h > 0).equal(
    "$G$",
    growth.subs(T, 1 / h**2),
    m
    - m**2 / 2
    - s**2 / (2 * epsilon)
    - (1 - m) * s * sqrt((1 - epsilon) / epsilon) * h
    + s**2 * h**2 / 2,
)
page.by_hand(
    "A polynomial is continuous, and h falls to 0 as T grows. So the limit is the value at h = 0."
)
limit = polynomial.subs(h, 0)
given.equal(r"The limit: $\lim G$", limit, (1 - (1 - m) ** 2) / 2 - s**2 / (2 * epsilon))
given.export("long_run_growth", (m, s, epsilon), "Remark 4: the limit of (6) in the horizon", limit)
