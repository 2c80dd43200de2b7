"""Lemma 1: the KKT solution of the cone program (24), and the cases outside condition (iii)."""

import sympy
from sympy import Eq, Expr, sqrt

from derivations.paper.scalar_reduction import constraints, w, x, y, z
from derivations.proof.page import Claims, Page

page = Page(
    "The cone program (Lemma 1)",
    problem=r"""Solve this program in four numbers, which is (23) without its constant:

    $$\begin{aligned} \min \quad & F = aw + bx + cy + dz \qquad \text{(24)} \cr \text{such that}
    \quad & g₁ = w ≥ 0, \quad g₂ = x ≥ 0, \quad g₃ = y − 1 ≥ 0, \cr & g₄ = w(y + 1) − (z/2 + 1)² ≥
    0, \cr & g_5 = x(y − 1) − (z/2 − 1)² ≥ 0 \end{aligned}$$

    Let Δ = √((a + b)c − d²). The lemma has three conditions: (i) a, b, c > 0; (ii) (a + b)c > d²;
    and (iii) a + b + d > Δ√(b/a). The Lagrangian is L = F − α₁g₁ − α₂g₂ − α₃g₃ − λg₄ − δg₅.""",
    statement="""Under conditions (i) and (ii), the minimum of (24) is 2a + c + 2d − 2a(1 − p)²,
    where p is the point of an interval [p₋, p₊] that is nearest to 1. Condition (iii) says that p₊
    < 1, and gives the value in Lemma 1. The other two cases are not in the manuscript.""",
)
a, b, c, d, Delta, p, q = sympy.symbols("a b c d Δ p q")
multipliers = alpha1, alpha2, alpha3, lam, delta = sympy.symbols("α₁ α₂ α₃ λ δ")
weighted = page.given().where(a > 0).where(b > 0)
given = weighted.where(Delta > 0).where(Eq(Delta**2, (a + b) * c - d**2), solving=c)

names = ["g₁", "g₂", "g₃", "g₄", "g_5"]
objective = a * w + b * x + c * y + d * z
lagrangian = objective - sum(u * g for u, g in zip(multipliers, constraints, strict=True))

page.say("To find a candidate, set g₄ = g₅ = 0 and α₁ = α₂ = α₃ = 0, and make L stationary.")
inside = weighted.where(y > 1)
kkt: dict[sympy.Symbol, Expr] = dict.fromkeys([alpha1, alpha2, alpha3], sympy.S.Zero)
kkt[lam] = inside.solve("$∂L/∂w$", lagrangian.diff(w).subs(kkt), lam)
kkt[delta] = inside.solve("$∂L/∂x$", lagrangian.diff(x).subs(kkt), delta)
kkt[w] = inside.solve("$g₄$", constraints[3], w)
kkt[x] = inside.solve("$g_5$", constraints[4], x)

page.say(
    r"""With p = (z + 2)/(2y + 2) and q = (z − 2)/(2y − 2), the other two equations become

    $$ap + bq + d = 0, \qquad ap² + bq² = c \qquad \text{(25)}$$"""
)
ratios = {p: (z + 2) / (2 * y + 2), q: (z - 2) / (2 * y - 2)}
linear, quadratic = a * p + b * q + d, a * p**2 + b * q**2 - c
inside.equal("$∂L/∂z = ap + bq + d$", lagrangian.diff(z).subs(kkt), linear.subs(ratios))
inside.equal("$∂L/∂y = c − ap² − bq²$", lagrangian.diff(y).subs(kkt), -quadratic.subs(ratios))
partner = given.solve("The first equation", linear, q)
lower, upper = given.roots("The second, at that q: $ap² + bq² − c$", quadratic.subs(q, partner), p)
p_plus = given.equal("The larger root: $p₊$", upper, (-d + Delta * sqrt(b / a)) / (a + b))
p_minus = given.equal("The smaller root: $p₋$", lower, (-d - Delta * sqrt(b / a)) / (a + b))
q_plus = given.equal("q at p₊: $q₊$", partner.subs(p, p_plus), (-d - Delta * sqrt(a / b)) / (a + b))

apart = page.given().where(sympy.Ne(p, q))
z_of_y = apart.solve("From the definition of p", z + 2 - p * (2 * y + 2), z)
y_of_ratios = apart.solve("From that of q", z_of_y - 2 - q * (2 * y - 2), y)
point = {
    y: apart.equal("The manuscript's y: $y$", y_of_ratios, (2 - p - q) / (p - q)),
    z: apart.equal("Its z: $z$", z_of_y.subs(y, y_of_ratios), 2 * (p + q - 2 * p * q) / (p - q)),
}
point |= {name: sympy.factor(value.subs(point)) for name, value in kkt.items()}

page.say(
    """Next, find a lower bound. For any p, take q from ap + bq + d = 0. Let t₁ = w − p(z + 2) +
    p²(y + 1), t₂ = x − q(z − 2) + q²(y − 1) and t₃ = c − ap² − bq²."""
)
spare = -quadratic.subs(q, partner)
tangents = [w - p * (z + 2) + p**2 * (y + 1), x - q * (z - 2) + q**2 * (y - 1)]
bound = given.equal(
    "The bound is a constant: $B(p) = F − at₁ − bt₂ − t₃(y − 1)$",
    (objective - a * tangents[0] - b * tangents[1] - spare * (y - 1)).subs(q, partner),
    2 * a + c + 2 * d - 2 * a * (1 - p) ** 2,
)
given.equal(
    "$t₃ = a(a + b)(p₊ − p)(p − p₋)/b$",
    spare,
    a * (a + b) / b * (p_plus - p) * (p - p_minus),
)
page.by_hand(
    """At a feasible point t₁ and t₂ are the forms of hyperbolic constraints, at (1, −p) and (1,
    −q), and so non-negative. For every p in [p₋, p₊], B(p) therefore bounds (24) from below, and a
    feasible point that meets such a bound is optimal."""
)


def minimum(case: Claims, root: Expr) -> Expr:
    """Check the KKT point of one root, and return its objective value."""
    case = case.where(Eq(p, root)).where(Eq(q, partner))
    for name, multiplier, constraint in zip(names, multipliers, constraints, strict=True):
        slack = constraint.subs(point)
        case.routine.nonnegative(f"Primal feasibility: ${name}$", slack, sympy.factor(slack))
        case.routine.nonnegative(f"Dual feasibility: ${multiplier}$", point[multiplier])
    case.routine.vanish(
        "Complementary slackness: $α₁g₁ = α₂g₂ = α₃g₃ = λg₄ = δg_5$",
        ((u * g).subs(point) for u, g in zip(multipliers, constraints, strict=True)),
    )
    case.routine.vanish(
        "Stationarity: $∂L/∂w = ∂L/∂x = ∂L/∂y = ∂L/∂z$",
        (lagrangian.diff(variable).subs(point) for variable in (w, x, y, z)),
    )
    return case.equal("The point meets the bound: $F = B(p)$", objective.subs(point), bound).subs(
        p, root
    )


page.say("The first case is condition (iii). Take the candidate at p = p₊.")
margin = a + b + d - Delta * sqrt(b / a)
given.equal("(iii) says that this is positive: $(a + b)(1 − p₊)$", (a + b) * (1 - p_plus), margin)
regular = given.where(margin > 0, solving=d)
regular_value = regular.equal(
    "This is the value in Lemma 1: $B(p₊)$",
    minimum(regular, p_plus),
    (2 * b * d + d**2 + Delta**2 + 2 * Delta * sqrt(a * b)) / (a + b)
    + 2 * sqrt(a * b) / (a + b) ** 2 * (Delta - d * sqrt(a / b)) * margin,
)

page.say("The second case is its mirror image, p₋ > 1. Take the candidate at p = p₋.")
mirrored_value = minimum(given.where(p_minus > 1, solving=d), p_minus)

page.say("In the third case p₋ ≤ 1 ≤ p₊. Take the point (w, x, y, z) = (2, 0, 1, 2).")
tip = {w: 2, x: 0, y: 1, z: 2}
for name, constraint in zip(names, constraints, strict=True):
    given.routine.nonnegative(f"Primal feasibility: ${name}$", constraint.subs(tip))
saturated_value = given.equal(
    "It meets the bound: $F = B(1)$", objective.subs(tip), bound.subs(p, 1)
)
page.by_hand(
    """As p₋ < p₊, the three cases cover all coefficients. In each, a feasible point meets the bound
    of the p in [p₋, p₊] that is nearest to 1, so that bound is the minimum."""
)
