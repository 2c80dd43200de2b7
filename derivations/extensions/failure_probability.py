"""The worst-case shortfall probability of a target: the guarantee, inverted in ε."""

import sympy
from sympy import sqrt

from derivations.paper.worst_case_var import growth, mirrored, saturated
from derivations.proof.page import Page
from derivations.symbols import (
    A1,
    HORIZON,
    T,
    a2_threshold,
    distance,
    epsilon,
    gamma,
    m,
    margin,
    s,
)

page = Page(
    "The least probability of missing a target (ours)",
    problem="""Given a target γ for the growth rate, what is the least ε at which it is guaranteed?
    With D = |1 − m| and θ = s√(ε/((1 − ε)T)), the guarantee is G, which is (6) with D for 1 − m,
    where D > θ. Elsewhere it is Gₛ = ½(1 − (D² + s²)/ε).""",
    statement="""Let s > 0, D = |1 − m| and M = m − (m² + s²)/2 − γ. If M ≤ 0, no ε < 1 guarantees
    γ. Otherwise exactly one ε has the guarantee γ. If 2TD²M > s²(D² + s²), it is s²/(s² + Ty²) with
    y = (2M + s²/T)/(D + √(D² + s² + 2TM)). If not, it is (D² + s²)/(D² + s² + 2M). The worst
    moments of Theorem 5 and the factor λ do not depend on ε, so this covers both.""",
)
given = page.given(A1)

page.say("Let M be the excess over γ of the guarantee at ε = 1, which is the mean growth rate.")
given.export(
    "growth_margin",
    (m, s, gamma),
    "The mean of the quadratic growth rate, less a target",
    saturated.subs(epsilon, 1) - gamma,
    m - gamma - (m**2 + s**2) / 2,
)
on_regular, on_saturated = (branch.subs(m, 1 - distance) for branch in (growth, saturated))
target = on_saturated.subs(epsilon, 1) - margin
given.vanish(
    r"For each branch: $\text{its value at } m = 1 + D \text{ less that at } m = 1 − D$",
    [mirrored.subs(m, 1 + distance) - on_regular, saturated.subs(m, 1 + distance) - on_saturated],
)
page.by_hand(
    """The guarantee is continuous and rises strictly with ε (see Monotonicity), and near ε = 1 it
    is saturated. So it stays below the mean growth rate, and an ε in (0, 1) at which it equals γ
    is the least that guarantees γ. It remains to find one that lies on its own branch."""
)
reachable = page.given(HORIZON).where(s > 0).where(distance >= 0).where(margin > 0)

page.say("On the saturated branch the equation is linear in 1/ε.")
z = sympy.Symbol("z")
flat = reachable.equal(
    "$ε$",
    1 / reachable.solve("With z = 1/ε: $G_s − γ$", (on_saturated - target).subs(epsilon, 1 / z), z),
    (distance**2 + s**2) / (distance**2 + s**2 + 2 * margin),
)
reachable.positive("$ε$", flat)
reachable.positive("$1 − ε$", 1 - flat, 2 * margin / (distance**2 + s**2 + 2 * margin))
reachable.export(
    "failure_probability_saturated",
    (distance, s, margin),
    "failure_probability where 0 < margin ≤ saturation_margin, or distance = 0",
    flat,
)
page.by_hand("That ε counts only if it is on its branch, which is where θ² − D² ≥ 0.")
slack = reachable.equal(
    "$2TM(θ² − D²)$",
    2 * T * margin * (a2_threshold**2 - distance**2).subs(epsilon, flat),
    s**2 * (distance**2 + s**2) - 2 * T * margin * distance**2,
)
apart = page.given(HORIZON).where(s > 0).where(distance > 0)
edge = apart.solve("The margin M₀ at which the branch ends", slack, margin)
apart.export(
    "saturation_margin",
    (distance, s, T),
    "The growth_margin above which (A2) or its mirror holds; distance is |1 − mean|",
    edge,
)
page.by_hand(
    """This is positive at D = 0, and otherwise falls as M rises. So that ε is on its branch exactly
    when D = 0 or M ≤ M₀."""
)

page.say("On the outer branches the equation is quadratic in y = s√((1 − ε)/(εT)).")
y = sympy.Symbol("y")
shifted = apart.where(y > 0)
level = shifted.solve("ε in terms of y", epsilon * T * y**2 - (1 - epsilon) * s**2, epsilon)
shifted.positive("$ε$", level)
shifted.positive("$1 − ε$", 1 - level, T * y**2 / (s**2 + T * y**2))
shortfall = shifted.equal(
    "$γ − G$",
    target - on_regular.subs(epsilon, level),
    T * y**2 / 2 + distance * y - margin - s**2 / (2 * T),
)
solvable = apart.where(margin > 0)
_, larger = solvable.roots("$γ − G$", shortfall, y)
root = solvable.equal(
    "The larger root, without cancellation: $y₊$",
    larger,
    (2 * margin + s**2 / T) / (distance + sqrt(distance**2 + s**2 + 2 * T * margin)),
)
solvable.positive("$y₊$", root)
page.by_hand("That ε counts only if it is on its branch, which is where D > θ.")
threshold = shifted.equal("$θ$", a2_threshold.subs(epsilon, level), s**2 / (T * y))
lowest = apart.solve("The y₀ at which the branch ends: $(θ − D)y$", threshold * y - distance * y, y)
apart.equal("At M = M₀: $y₊$", root.subs(margin, edge), lowest)
solvable.positive("$∂y₊/∂M$", larger.diff(margin))
solvable.export(
    "failure_probability",
    (distance, s, T, margin),
    "The epsilon at which a target is guaranteed, where margin > saturation_margin",
    level.subs(y, root),
    level,
    {y: root},
)
page.by_hand(
    """D > θ says that y > y₀. The root rises with M and is y₀ at M₀, so it is on its branch exactly
    when M > M₀. The two cases cover every M > 0."""
)
