"""A quadratic lower bound on log(1 + x) for x ≥ −L."""

import sympy
from sympy import log

from derivations.proof.page import Page
from derivations.symbols import L, curvature, half, log_floor

page = Page(
    "A parabola below the logarithm (ours)",
    problem="""Actual wealth grows by log(1 + x) in a period with the return x. If no period loses
    more than L, what is the least λ for which the parabola x − λx²/2 stays below that
    logarithm?""",
    statement="""Let 0 < L < 1, ℓ = log(1 − L) and λ = −2(ℓ + L)/L². Then λ > 1, and log(1 + x) ≥ x
    − λx²/2 for all x ≥ −L, with equality at 0 and at −L. No smaller constant will do.""",
)
given = page.given().between(0, L, 1)
x = sympy.Symbol("x")

page.by_hand(
    """Three facts of calculus are used: log 1 = 0, the derivative of log y is 1/y, and a continuous
    function is strictly monotone on an interval inside which its derivative has one sign."""
)
page.say("Let H(x) = log(1 + x) − x + λx²/2, and choose λ so that H vanishes at the floor.")
gap = log(1 + x) - x + curvature * x**2 / 2
at_floor = gap.subs(x, -L).subs(log(1 - L), log_floor)
least = given.solve("$H(−L)$", at_floor, curvature)
given.routine.equal("$λ$", least, -2 * (log_floor + L) / L**2)
given.equal("$H(0)$", gap.subs(x, 0), 0)
given.where(curvature < least).negative("With a smaller constant: $H(−L)$", at_floor)
given.export(
    "log_curvature",
    (L, log_floor),
    "The least λ with log(1 + x) ≥ x − λx²/2 above −max_loss; log_floor is log(1 − max_loss)",
    least,
)

page.say("Let J(L) = (λ − 1)L²/2.")
excess = given.equal("$J(L)$", (least - 1) * L**2 / 2, -log_floor - L - L**2 / 2)
excess = excess.subs(log_floor, log(1 - L))
given.equal("$J(0)$", excess.subs(L, 0), 0)
given.positive("$J′(L)$", excess.diff(L), L**2 / (1 - L))
page.by_hand("J starts at 0 and rises, so λ > 1.")

page.say("Now take the sign of H′. Besides 0, it has one zero x₀.")
curved = page.given().where(curvature > 1)
slope = curved.where(x > -1).equal("$H′(x)$", gap.diff(x), x * (curvature * (1 + x) - 1) / (1 + x))
turn = curved.solve("x₀ is the zero of the other factor", slope * (1 + x) / x, x)
curved.between(-1, x, turn).positive("Below x₀: $H′(x)$", slope)
curved.between(turn, x, 0).negative("Between x₀ and 0: $H′(x)$", slope)
curved.where(x > 0).positive("Above 0: $H′(x)$", slope)
page.by_hand(
    """So H is positive from x₀ on, except for H(0) = 0. Its zero −L therefore lies below x₀, where
    H rises: H is positive between −L and x₀, and negative below −L."""
)

page.say(
    """For small L the sum ℓ + L cancels, and the code uses a series in u = L/(2 − L). Let R(u) be
    −ℓ less the 17 terms 2(u + u³/3 + … + u³³/33), and let U(u) = 2u³⁵/(35(1 − u²)). Let e(u) be
    what λ gains when R rises from 0 to U."""
)
u, tail = sympy.symbols("u t")
POWERS = range(3, 35, 2)
first_omitted = POWERS.stop
series = page.given().between(0, u, 1)
loss = series.solve("L in terms of u", u * (2 - L) - L, L)
partial_sum = 2 * (u + sum(u**power / power for power in POWERS))
remainder = -log(1 - loss) - partial_sum
series.equal("$R(0)$", remainder.subs(u, 0), 0)
series.positive("$R′(u)$", remainder.diff(u), 2 * u ** (first_omitted - 1) / (1 - u**2))
ceiling = 2 * u**first_omitted / (first_omitted * (1 - u**2))
series.equal("$U(0)$", ceiling.subs(u, 0), 0)
series.positive(
    "$U′(u) − R′(u)$",
    (ceiling - remainder).diff(u),
    4 * u ** (first_omitted + 1) / (first_omitted * (1 - u**2) ** 2),
)
truncated = least.subs(log_floor, -partial_sum)
error = least.subs(log_floor, -partial_sum - ceiling) - truncated
error = series.equal(
    "$e(u)$",
    error.subs(L, loss),
    u ** (first_omitted - 2) * (1 + u) / (first_omitted * (1 - u)),
)
series.positive("$e′(u)$", error.diff(u))
ratio = L / (2 - L)
page.given().negative(
    r"At L = ½: $e(1/3) − 2 \cdot 10^{-17}$",
    error.subs(u, ratio.subs(L, half)) - sympy.Rational("2e-17"),
)
page.by_hand(
    """So 0 < R < U, and the series falls short of λ by less than e(u). That rises with u, and u
    with L, so it is below 2·10⁻¹⁷ for all L ≤ ½."""
)
given.export(
    "log_curvature_series",
    (L,),
    "log_curvature without cancellation, to 2e-17 where max_loss ≤ 1/2",
    truncated.subs(u, ratio),
    1 + u + (1 + u) ** 2 * tail,
    {u: ratio, tail: sum(u ** (power - 2) / power for power in POWERS)},
)
