"""The guarantee on the logarithmic growth of actual wealth, under a limit on the loss."""

import sympy

from derivations.paper.moment_ambiguity import coefficients, guarantee, worst_mean, worst_std
from derivations.paper.worst_case_var import growth, spread, tail
from derivations.proof.matrices import inner, vector
from derivations.proof.page import Page
from derivations.symbols import (
    A1,
    MOMENT_ARGUMENTS,
    T,
    a2_threshold,
    c,
    curvature,
    delta1,
    delta2,
    k,
    m,
    one,
    quadratic_growth,
    s,
)

page = Page(
    "A guarantee on actual wealth (ours)",
    problem="""The paper's guarantee (4) is on the quadratic growth rate. Find one on the actual
    growth rate, the average of log(1 + η), if no period loses more than L. Here λ is the curvature
    of the parabola below the logarithm, G is formula (6), and k and c are Theorem 5's.""",
    statement="""Let no period lose more than L, and let f(m, s) be the guarantee of Theorem 2 or of
    Theorem 5. With probability at least 1 − ε, the average of log(1 + η) is at least f(λm, λs)/λ.
    Where (A2) holds at λm and λs, the portfolios that maximise this bound are those that maximise
    ½(1 − (1 − λm + λks)² − λ²cs²). The bound is safe, and is not claimed to be attained.""",
)
given = page.given(A1.where(curvature >= 1))
scaled = {m: curvature * m, s: curvature * s}

page.say("Write the average of that parabola as a quadratic growth rate.")
path = vector("η", T)
given.equal(
    r"The average of η − λη²/2: $\mathrm{growth}(λη)/λ$",
    quadratic_growth(curvature * path) / curvature,
    (inner(one, path) - curvature * inner(path, path) / 2) / T,
)
page.by_hand(
    """The returns λη are serially uncorrelated, with mean λm and deviation λs. So their quadratic
    growth rate is at least f(λm, λs) with probability at least 1 − ε, on whichever branch these
    moments lie. On those paths the average of log(1 + η) is at least f(λm, λs)/λ."""
)
q = sympy.Symbol("q")
actual = growth.xreplace(scaled) / curvature
given.export(
    "scaled_growth_rate",
    (*MOMENT_ARGUMENTS, curvature),
    "The guarantee on actual growth, where (A2) holds at curvature·mean and curvature·std",
    actual,
    q - curvature * q**2 / 2 - curvature * spread / 2,
    {q: tail},
)
given.nonnegative(
    "The cost of the bound: $G(m, s) − G(λm, λs)/λ$",
    growth - actual,
    (curvature - 1) * (tail**2 + spread) / 2,
)

page.say("For moment ambiguity, take the worst moments of the scaled returns.")
ambiguous = given.where(delta1 >= 0).where(delta2 >= 1)
for name, value in {
    r"The worst mean: $λm − \sqrt{δ₁}(λs)$": worst_mean,
    r"The worst deviation: $\sqrt{δ₂}(λs)$": worst_std,
}.items():
    ambiguous.equal(name, value.xreplace(scaled), curvature * value)
ambiguous.equal(
    r"The threshold of (A2): $(λs)\sqrt{ε/((1 − ε)T)}$",
    a2_threshold.xreplace(scaled),
    curvature * a2_threshold,
)
objective = ambiguous.equal(
    "Theorem 5's objective at λm, with λk for k and λ²c for c: $O$",
    guarantee.xreplace({m: curvature * m, k: curvature * k, c: curvature**2 * c}),
    (1 - (1 - curvature * m + curvature * k * s) ** 2 - curvature**2 * c * s**2) / 2,
)
ambiguous.vanish(
    r"$O − G(λ(m − s\sqrt{δ₁}), λs\sqrt{δ₂})$",
    [objective.subs(coefficients) - curvature * actual.xreplace({m: worst_mean, s: worst_std})],
)
page.by_hand(
    """So scaling and taking the worst moments commute, and O is λ times the bound. A positive
    factor that does not depend on the portfolio moves no maximiser."""
)
