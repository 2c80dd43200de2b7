"""Remarks 3 and 4."""

import sympy
from sympy import sqrt

from derivations.paper.worst_case_var import growth
from derivations.proof.page import Page
from derivations.symbols import T, a2_threshold, epsilon, m, s

page = Page(
    "One period, and the long run (Remarks 3 and 4)",
    """At T = 1 and under (A2), formula (6) is an increasing function of m − s√((1 − ε)/ε), the
    static worst-case value-at-risk. As T grows, (6) tends to ½ − ½(1 − m)² − s²/(2ε).""",
)
given = page.given().between(0, epsilon, 1).where(s > 0)

page.say("Remark 3. Let x be the static objective.")
x = sympy.Symbol("x")
static = m - sqrt((1 - epsilon) / epsilon) * s
mean_at_x = given.solve("The mean, in terms of x", static - x, m)
transform = given.equal("(6) at T = 1", growth.subs({T: 1, m: mean_at_x}), x - x**2 / 2)
given.where(1 - m > a2_threshold.subs(T, 1), solving=m).positive(
    "Its slope in x, under (A2)", transform.diff(x).subs(x, static)
)

page.say("Remark 4. With h = 1/√T, formula (6) is a polynomial in h, and the limit is at h = 0.")
h = sympy.Symbol("h")
polynomial = given.where(h > 0).equal(
    "(6)",
    growth.subs(T, 1 / h**2),
    m
    - m**2 / 2
    - s**2 / (2 * epsilon)
    - (1 - m) * s * sqrt((1 - epsilon) / epsilon) * h
    + s**2 * h**2 / 2,
)
limit = polynomial.subs(h, 0)
given.equal("The limit", limit, (1 - (1 - m) ** 2) / 2 - s**2 / (2 * epsilon))
given.export("long_run_growth", (m, s, epsilon), "Remark 4: the limit of (6) in the horizon", limit)
