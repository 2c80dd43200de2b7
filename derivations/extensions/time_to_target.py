"""The time to a target: the horizons at which a multiple of wealth is guaranteed."""

from sympy import sqrt

from derivations.paper.limiting_horizons import limit
from derivations.paper.worst_case_var import growth, saturated
from derivations.proof.page import Page
from derivations.symbols import A1, T, a2_threshold, distance, epsilon, m, s

page = Page(
    "How long until a target is guaranteed (ours)",
    problem="""At which horizons T is a given multiple of the starting wealth guaranteed? With D =
    |1 − m| and θ = s√(ε/((1 − ε)T)), the guarantee is (6) with D for 1 − m where D > θ, and is
    saturated elsewhere. Its limit is g = ½(1 − D²) − s²/(2ε).""",
    statement="""Let G(T) be the guarantee, on any branch, and let g be its limit in Remark 4. The
    logarithm of the guaranteed wealth multiple, W(T) = T·G(T), is convex in T. If g > 0, a target
    that is missed at T = 1 is reached at all horizons from some point on, and at no earlier one. If
    g ≤ 0, it is never reached. This holds with moment ambiguity, for actual wealth, and for the
    best portfolio at each horizon, with the greatest g that a feasible portfolio has.""",
)
given = page.given(A1).where(distance >= 0)

page.by_hand(
    """The guarantee depends on m through D alone (see Monotonicity). Take T as a real number, and
    write W₁ for W where D > θ, and W₂ for W on the saturated branch."""
)
g, on_regular, on_saturated = (x.subs(m, 1 - distance) for x in (limit, T * growth, T * saturated))
B = distance * s * sqrt((1 - epsilon) / epsilon)
given.equal("$W₁$", on_regular, g * T - B * sqrt(T) + s**2 / 2)
given.nonnegative("$W₁″$", on_regular.diff(T, T), B / (4 * T * sqrt(T)))
given.nonpositive("$W₁′ − g$", on_regular.diff(T) - g, -B / (2 * sqrt(T)))
given.equal("$W₂″$", on_saturated.diff(T, T), 0)
given.nonpositive(
    "$W₂′ − g$", on_saturated.diff(T) - g, -(distance**2) * (1 - epsilon) / (2 * epsilon)
)

page.by_hand("θ falls to 0 as T grows, so the branch changes at most once, where D = θ.")
given.negative("$∂θ/∂T$", a2_threshold.diff(T))
given.vanish(
    "At D = θ the values and the slopes agree: $W₁ − W₂ = W₁′ − W₂′$",
    [
        jump.subs(distance, a2_threshold)
        for jump in (on_regular - on_saturated, (on_regular - on_saturated).diff(T))
    ],
)
given.equal(
    "At D = 0, where the branch never changes: $W₂ − gT$",
    (on_saturated - g * T).subs(distance, 0),
    0,
)
page.by_hand(
    """So W is convex, and its slope rises to g. With s = 0 it is gT. If g ≤ 0, W never rises. If
    g > 0, W grows without bound, and the horizons at which it is below the target form an interval
    that starts at T = 1. The worst moments of Theorem 5 and the factor λ do not depend on T, so
    they only change m, s and the target. The best portfolio reaches a target when some portfolio
    does, and a union of rays is a ray."""
)
