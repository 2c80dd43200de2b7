"""The optimum net of transaction costs, and its separation by asset (soft thresholding)."""

import sympy

from derivations.paper.moment_ambiguity import guarantee
from derivations.proof.page import Page
from derivations.symbols import T, c, curvature, k, m, s

page = Page(
    "The best portfolio net of the cost of trading (ours)",
    problem="""Moving from the holdings h to the weights w costs the share C = Σᵢ costᵢ|wᵢ − hᵢ| < 1
    of wealth, once. Find the weights with the best guarantee G net of that cost.""",
    statement="""The net guarantee is G + log(1 − C)/T, which is concave in w. Its optimum minimises
    ½s² − τm + pC, where τ = R/F and p = 1/(FT(1 − C)), with R = 1 − λ(m − ks) and F = λc + kR/s.
    Given a price for each factor and each constraint, that problem separates by asset, and each
    weight has a closed form that is exactly hᵢ over a range of prices.""",
)
paid = sympy.Symbol("C")
given = page.given().where(T >= 1).where(paid < 1).where(s > 0).where(curvature >= 1)
given = given.where(k >= 0).where(c >= 0)

page.by_hand(
    """All later wealth is multiplied by 1 − C, which adds log(1 − C)/T to the growth rate of every
    path, and so to its guarantee."""
)
drag = sympy.log(1 - paid) / T
given.negative("Its slope in C", drag.diff(paid))
given.negative("Its second derivative", drag.diff(paid, paid))
page.by_hand("C is convex in w, and a falling concave function of a convex one is concave.")

page.say(
    """Let N be the net guarantee, scaled by λ as for actual wealth, and let M = ½s² − τm + pC for
    fixed τ and p. Their slopes in m, s and C are in the same ratio."""
)
net = guarantee.xreplace({m: curvature * m, s: curvature * s}) / curvature + drag
reward = 1 - curvature * (m - k * s)
factor = curvature * c + k * reward / s
given.equal("The slope in m: $∂N/∂m$", net.diff(m), reward)
given.equal("The slope in s: $∂N/∂s$", net.diff(s), -factor * s)
given.equal("The slope in C: $∂N/∂C$", net.diff(paid), -1 / (T * (1 - paid)))
page.by_hand(
    """These are Fτ, −Fs and −Fp. So where F > 0 the two problems have the same optimality
    conditions."""
)

page.say(
    """Let Σ = BBᵀ + D with D diagonal. Each exposure x, an entry of Bᵀw, enters as ½x², which is
    the greatest of the lines zx − ½z²."""
)
x, z, w, h, d, a, peak = sympy.symbols("x z w h d a y")
page.given().nonnegative("½x² less the line", x**2 / 2 - (z * x - z**2 / 2), (x - z) ** 2 / 2)
page.say(
    """For fixed z and fixed multipliers, what is left for one asset is q(w) = ½d(w − y)² +
    a|w − h|, where a ≥ 0 is the price of its cost and of turnover. Compare q with its value at the
    claimed minimum, on each side of h."""
)


def q(weight: sympy.Expr, side: int) -> sympy.Expr:
    return d * (weight - peak) ** 2 / 2 + a * side * (weight - h)


asset = page.given().where(d > 0).where(a >= 0)
sides = ((1, "bought", "−"), (-1, "sold", "+"))
asset.routine.equal(
    "The two sides' costs cancel: $q₊(w) + q₋(w)$",
    sympy.Add(*(q(w, side) for side, *_ in sides)),
    d * (w - peak) ** 2,
)
for side, verb, sign in sides:
    best = peak - side * a / d
    asset.nonnegative(
        f"If y {sign} a/d lies on this side, the asset is {verb} to there",
        q(w, side) - q(best, side),
        d * (w - best) ** 2 / 2,
    )
    staying = asset.where(side * (best - h) <= 0, solving=peak).where(
        side * (w - h) >= 0, solving=w
    )
    staying.nonnegative(
        f"If not, nothing is gained when it is {verb}",
        q(w, side) - q(h, side),
        d * (w - h) ** 2 / 2 + d * (w - h) * (h - best),
    )
    asset.routine.equal(
        "With no trade there is no cost: $q(h)$", q(h, side), d * (h - peak) ** 2 / 2
    )
page.by_hand(
    """q is convex, so its minimum is h moved into the interval from y − a/d to y + a/d, and then
    into the asset's bounds. A limit on gross exposure adds a kink of the same kind at zero."""
)
