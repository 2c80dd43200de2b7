"""A quadratic upper bound on (1 + r)^−θ for r ≥ −L, for the Chernoff bound."""

import sympy
from sympy import Expr, log

from derivations.extensions import logarithm_bound
from derivations.proof.page import Page
from derivations.symbols import L, log_floor, rise, theta, tilted

page = Page(
    "A parabola above a negative power (ours)",
    problem="""The bound for independent returns needs the expectation of (1 + r)^−θ, of which only
    two moments of r are known. If no period loses more than L, find the lowest parabola that
    touches this power at r = 0 and stays above it.""",
    statement="""Let θ > 0, 0 < L < 1, R = (1 − L)^−θ − 1 and h = (R − θL)/(θL²). Let f(r) = (1 +
    r)^−θ and P(r) = 1 − θr + θhr². Then f(r) ≤ P(r − a) for all r ≥ −L and all a ≥ 0, and no
    smaller h will do. As a function of θ, h is increasing and convex. As θ falls to 0 it tends to
    λ/2, where λ is the curvature of the parabola below the logarithm.""",
)
given = page.given().between(0, L, 1).where(theta > 0)
r, f, x = sympy.symbols("r f x")
power = (1 + r) ** -theta
parabola = 1 - theta * r + theta * tilted * r**2
floor_power = power.subs(r, -L)


def in_symbols(value: Expr) -> Expr:
    """`value` with the powers and the logarithm, which no claim may hold, given their symbols."""
    return value.xreplace({power: f, floor_power: 1 + rise, log(1 - L): log_floor})


page.by_hand(
    """SymPy differentiates the powers. Each is then a symbol, of which only the sign is used: f and
    1 + R are positive, and ℓ = log(1 − L) is negative."""
)
page.say("Let G = P − f, and choose h so that G vanishes at the floor.")
gap = parabola - power
at_floor = in_symbols(gap.subs(r, -L))
least = given.equal(
    "$h$", given.solve("$G(−L)$", at_floor, tilted), (rise - theta * L) / (theta * L**2)
)
given.where(tilted < least).negative("With a smaller constant: $G(−L)$", at_floor)
given.vanish("$G(0) = G′(0)$", [gap.subs(r, 0), gap.diff(r).subs(r, 0)])
solvent = given.where(1 + r > 0, solving=r).where(f > 0)
solvent.positive(
    "$G‴(r)$", in_symbols(gap.diff(r, r, r)), theta * (theta + 1) * (theta + 2) * f / (1 + r) ** 3
)
page.by_hand(
    """G has a double zero at 0 and a zero at −L. So by Rolle's theorem, applied three times, G(r)
    is r²(r + L)/6 times G‴ at some point above −1. Hence f(r) ≤ P(r) for r ≥ −L."""
)
given.export(
    "tilted_curvature",
    (theta, L, rise),
    "The least h with (1 + r)^−θ ≤ 1 − θr + θhr² above −L; rise is (1 − L)^−θ − 1",
    least,
)

page.say(
    """Let h′ and h″ be the derivatives of h in θ. Take each of the three, times L², as a function
    of L."""
)
of_theta = least.subs(rise, floor_power - 1)
signed = given.where(1 + rise > 0, solving=rise).where(log_floor < 0)
derivatives = {"h": of_theta, "h′": of_theta.diff(theta), "h″": of_theta.diff(theta).diff(theta)}
for name, derivative in derivatives.items():
    scaled = sympy.expand_mul(derivative * L**2)
    given.vanish(
        f"At L = 0: $L²{name} = ∂(L²{name})/∂L$", [scaled.subs(L, 0), scaled.diff(L).subs(L, 0)]
    )
    second = sympy.factor(in_symbols(scaled.diff(L).diff(L)))
    signed.positive(f"$∂²(L²{name})/∂L²$", second)
page.by_hand(
    """Each starts at 0 with slope 0 and is strictly convex, so all three are positive: h is
    positive, increasing and convex in θ."""
)
exponent = -theta * log_floor
slope, bend = in_symbols(derivatives["h′"]), in_symbols(derivatives["h″"])
given.export(
    "tilted_curvature_slope",
    (theta, L, rise, log_floor),
    "The derivative of tilted_curvature in theta; log_floor is log(1 − max_loss)",
    slope,
    (x * (1 + rise) - rise) / (theta * L) ** 2,
    {x: exponent},
)
given.export(
    "tilted_curvature_bend",
    (theta, L, rise, log_floor),
    "The second derivative of tilted_curvature in theta",
    bend,
    (x * (x - 2) * (1 + rise) + 2 * rise) / (theta**3 * L**2),
    {x: exponent},
)

page.by_hand(
    "As θ falls to 0, h tends to the derivative of θh at 0, provided that θh is zero there."
)
given.equal("At θ = 0: $θh$", (theta * of_theta).subs(theta, 0), 0)
given.equal(
    "At θ = 0: $∂(θh)/∂θ = λ/2$",
    in_symbols((theta * of_theta).diff(theta).subs(theta, 0)),
    logarithm_bound.least / 2,
)

page.say("It remains to shift the argument of P to the left, by a ≥ 0.")
solvent.negative("$f′(r)$", in_symbols(power.diff(r)), -theta * f / (1 + r))
given.where(tilted > 0).where(x <= -L).nonnegative(
    "$P(x) − P(−L)$",
    parabola.subs(r, x) - parabola.subs(r, -L),
    theta * (-L - x) * (1 + tilted * (L - x)),
)
page.by_hand(
    """If r − a ≥ −L, then f(r) ≤ f(r − a) ≤ P(r − a). Otherwise
    f(r) ≤ f(−L) = P(−L) ≤ P(r − a)."""
)
