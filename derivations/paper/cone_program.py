"""Lemma 1, and the cases outside its condition (iii)."""

import sympy
from sympy import Eq, Expr, sqrt

from derivations.paper.scalar_reduction import constraints, w, x, y, z
from derivations.proof.page import Claims, Page

page = Page(
    "The cone program (Lemma 1)",
    """Under conditions (i) and (ii), the minimum of (24) is 2a + c + 2d − 2a(1 − p)², where p is
    the point of an interval [p₋, p₊] that is nearest to 1. Condition (iii) says that p₊ < 1, and
    gives the value in Lemma 1. The other two cases are not in the manuscript.""",
)
a, b, c, d, Delta, p, q = sympy.symbols("a b c d Δ p q")
multipliers = alpha1, alpha2, alpha3, lam, delta = sympy.symbols("α₁ α₂ α₃ λ δ")
weighted = page.given().where(a > 0).where(b > 0)
given = weighted.where(Delta > 0).where(Eq(Delta**2, (a + b) * c - d**2), solving=c)

names = ["w", "x", "y − 1", "the first cone", "the second cone"]
objective = a * w + b * x + c * y + d * z
lagrangian = objective - sum(u * g for u, g in zip(multipliers, constraints, strict=True))

page.say("Solve the KKT system with the hyperbolic constraints binding and the others slack.")
inside = weighted.where(y > 1)
kkt: dict[sympy.Symbol, Expr] = dict.fromkeys([alpha1, alpha2, alpha3], sympy.S.Zero)
kkt[lam] = inside.solve("Stationarity in w", lagrangian.diff(w).subs(kkt), lam)
kkt[delta] = inside.solve("Stationarity in x", lagrangian.diff(x).subs(kkt), delta)
kkt[w] = inside.solve("The first hyperbolic constraint", constraints[3], w)
kkt[x] = inside.solve("The second", constraints[4], x)

page.say("With p = (z + 2)/(2y + 2) and q = (z − 2)/(2y − 2), the other two equations are (25).")
ratios = {p: (z + 2) / (2 * y + 2), q: (z - 2) / (2 * y - 2)}
linear, quadratic = a * p + b * q + d, a * p**2 + b * q**2 - c
inside.equal(
    "Stationarity in z is ap + bq + d = 0", lagrangian.diff(z).subs(kkt), linear.subs(ratios)
)
inside.equal(
    "Stationarity in y is ap² + bq² = c", lagrangian.diff(y).subs(kkt), -quadratic.subs(ratios)
)
partner = given.solve("The first gives", linear, q)
lower, upper = given.roots("The second has two roots", quadratic.subs(q, partner), p)
p_plus = given.equal("p₊", upper, (-d + Delta * sqrt(b / a)) / (a + b))
p_minus = given.equal("p₋", lower, (-d - Delta * sqrt(b / a)) / (a + b))
q_plus = given.equal("q at p₊", partner.subs(p, p_plus), (-d - Delta * sqrt(a / b)) / (a + b))

apart = page.given().where(sympy.Ne(p, q))
z_of_y = apart.solve("From the definition of p", z + 2 - p * (2 * y + 2), z)
y_of_ratios = apart.solve("From that of q", z_of_y - 2 - q * (2 * y - 2), y)
point = {
    y: apart.equal("The manuscript's y", y_of_ratios, (2 - p - q) / (p - q)),
    z: apart.equal("Its z", z_of_y.subs(y, y_of_ratios), 2 * (p + q - 2 * p * q) / (p - q)),
}
point |= {name: sympy.factor(value.subs(point)) for name, value in kkt.items()}

page.say(
    """The constraint functions are not convex, so optimality is shown by a bound. For any p, take
    q from ap + bq + d = 0, and subtract from the objective a, b and c − ap² − bq² times
    w − p(z + 2) + p²(y + 1), x − q(z − 2) + q²(y − 1) and y − 1."""
)
spare = -quadratic.subs(q, partner)
tangents = [w - p * (z + 2) + p**2 * (y + 1), x - q * (z - 2) + q**2 * (y - 1)]
bound = given.equal(
    "What is left is a constant",
    (objective - a * tangents[0] - b * tangents[1] - spare * (y - 1)).subs(q, partner),
    2 * a + c + 2 * d - 2 * a * (1 - p) ** 2,
)
given.equal(
    "c − ap² − bq² is a(a + b)/b times (p₊ − p)(p − p₋)",
    spare,
    a * (a + b) / b * (p_plus - p) * (p - p_minus),
)
page.by_hand(
    """At a feasible point the first two terms are the forms of hyperbolic constraints, at (1, −p)
    and (1, −q), and so non-negative. Every p in [p₋, p₊] therefore bounds (24) from below, and a
    feasible point that meets such a bound is optimal."""
)


def minimum(case: Claims, root: Expr) -> Expr:
    """Check the KKT point of one root, and return its objective value."""
    case = case.where(Eq(p, root)).where(Eq(q, partner))
    for name, multiplier, constraint in zip(names, multipliers, constraints, strict=True):
        slack = constraint.subs(point)
        case.nonnegative(f"Primal feasibility, {name}", slack, sympy.factor(slack))
        case.nonnegative(f"Dual feasibility, {multiplier}", point[multiplier])
    case.vanish(
        "Complementary slackness holds for all five",
        ((u * g).subs(point) for u, g in zip(multipliers, constraints, strict=True)),
    )
    case.vanish(
        "Stationarity holds in w, x, y and z",
        (lagrangian.diff(variable).subs(point) for variable in (w, x, y, z)),
    )
    return case.equal("The point meets the bound", objective.subs(point), bound).subs(p, root)


page.say("The first case is condition (iii), p₊ < 1.")
margin = a + b + d - Delta * sqrt(b / a)
given.equal("(a + b)(1 − p₊)", (a + b) * (1 - p_plus), margin)
regular = given.where(margin > 0, solving=d)
regular_value = regular.equal(
    "This is the value in Lemma 1",
    minimum(regular, p_plus),
    (2 * b * d + d**2 + Delta**2 + 2 * Delta * sqrt(a * b)) / (a + b)
    + 2 * sqrt(a * b) / (a + b) ** 2 * (Delta - d * sqrt(a / b)) * margin,
)

page.say("The second case is its mirror image, p₋ > 1.")
mirrored_value = minimum(given.where(p_minus > 1, solving=d), p_minus)

page.say("In the third case p₋ ≤ 1 ≤ p₊, and the minimum is at (w, x, y, z) = (2, 0, 1, 2).")
tip = {w: 2, x: 0, y: 1, z: 2}
for name, constraint in zip(names, constraints, strict=True):
    given.nonnegative(f"Primal feasibility, {name}", constraint.subs(tip))
saturated_value = given.equal("It meets the bound of p = 1", objective.subs(tip), bound.subs(p, 1))
