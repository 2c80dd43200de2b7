"""Formula (7): the Markowitz and fractional Kelly risk aversions of the robust portfolio."""

import sympy
from sympy import Expr, sqrt

from derivations.paper.moment_ambiguity import coefficients, exact_moments, guarantee
from derivations.proof.matrices import Matrix
from derivations.proof.page import Page
from derivations.symbols import (
    A2,
    MOMENT_ARGUMENTS,
    Sigma,
    T,
    c,
    epsilon,
    k,
    m,
    mu,
    rho,
    s,
    weights,
)

page = Page(
    "Risk aversion: formula (7) and the Kelly parameter",
    problem=r"""The robust portfolio maximises G = ½(1 − (1 − m + ks)² − cs²) over a convex set of
    weights, with Theorem 5's k and c. A Markowitz investor maximises U = m − ϱs²/2, and a
    fractional Kelly investor maximises K = m − κ(s² + m²)/2. At which ϱ and κ do they choose the
    robust portfolio? For exact moments, the paper gives

    $$ϱ = \frac{1}{s}\sqrt{\frac{1 − ε}{εT}} + \frac{T − 1}{εT\left(1 − m + s\sqrt{(1 −
    ε)/(εT)}\right)} \qquad \text{(7)}$$""",
    statement="""The robust portfolio is the Markowitz portfolio at the ϱ of (7). Where 1 + ϱm > 0
    it is also the fractional Kelly portfolio at κ = ϱ/(1 + ϱm). The manuscript prints ϱ/(1 −
    ϱm).""",
)
kappa = sympy.Symbol("κ")


def gradient(objective: Expr) -> Matrix:
    """The gradient in w of a function of m = wᵀμ and s = √(wᵀΣw)."""
    slopes: Matrix = objective.diff(m) * mu + objective.diff(s) / s * Sigma @ weights
    return slopes


page.by_hand(
    """The gradients of m and s in w are μ and Σw/s. Concave objectives whose gradients at w are
    positive multiples of each other are both greatest at w on a convex set, or neither is."""
)
markowitz = m - rho * s**2 / 2
kelly = m - kappa * (s**2 + m**2) / 2

risky = page.given().where(s > 0)
rising = risky.where(1 - m + k * s > 0, solving=m)
multiple = guarantee.diff(m)
rising.positive("$∂G/∂m$", multiple)
mismatch = gradient(guarantee) - multiple * gradient(markowitz)
implied = rising.equal(
    "In partial fractions: $ϱ$",
    rising.solve(
        "The coefficient of Σw in ∇G − (∂G/∂m)∇U", mismatch.coefficient(Sigma @ weights), rho
    ),
    k / s + c / (1 - m + k * s),
)
rising.same(
    "At this ϱ: $∇G = (∂G/∂m)∇U$",
    gradient(guarantee),
    multiple * (mu - implied * Sigma @ weights),
)
rising.export(
    "risk_aversion_from_coefficients",
    (m, s, k, c),
    "The Markowitz ϱ at a maximiser of ½(1 − (1 − mean + k·std)² − c·std²)",
    implied,
    ours=True,
)

page.say("Now take exact moments, δ₁ = 0 and δ₂ = 1.")
given = page.given(A2)
root = sqrt((1 - epsilon) / (epsilon * T))
level = 1 - m + root * s
given.positive("(A2) makes the slope positive: $∂G/∂m$", level)
formula_7 = given.equal(
    "Formula (7): $ϱ = k/s + c/(1 − m + ks)$",
    implied.subs(coefficients).subs(exact_moments),
    root / s + (T - 1) / (epsilon * T * level),
)
given.positive("$ϱ$", formula_7)
steps = {name: value.subs(exact_moments) for name, value in coefficients.items()}
given.export(
    "risk_aversion", MOMENT_ARGUMENTS, "Formula (7): the Markowitz ϱ", formula_7, implied, steps
)
steps = steps | {rho: implied}

page.by_hand(
    """K is matched to U in the same way. The terms in μ agree by the choice of the multiple, and K
    is concave if κ is positive."""
)
mismatch = gradient(kelly) - kelly.diff(m) * gradient(markowitz)
matched = risky.where(rho > 0).where(1 + rho * m > 0, solving=m)
corrected_kappa = matched.solve(
    "The coefficient of Σw in ∇K − (∂K/∂m)∇U", mismatch.coefficient(Sigma @ weights), kappa
)
matched.positive("$κ$", corrected_kappa)
matched.positive(
    "The multiple: $∂K/∂m = 1 − κm$", kelly.diff(m).subs(kappa, corrected_kappa), 1 / (1 + rho * m)
)
matched.equal("Conversely: $κ/(1 − κm)$", corrected_kappa / (1 - corrected_kappa * m), rho)
matched.export(
    "kelly_from_markowitz",
    (rho, m),
    "The fractional Kelly κ of a Markowitz portfolio, if 1 + risk_aversion·mean > 0",
    corrected_kappa,
)
given.excluding(1 + formula_7 * m).export(
    "kelly_risk_aversion",
    MOMENT_ARGUMENTS,
    "The fractional Kelly κ, corrected: ϱ/(1 + ϱ·mean), if that is positive",
    corrected_kappa.subs(rho, formula_7),
    corrected_kappa,
    steps,
)

page.say("The manuscript prints κ(T, ε) as one fraction. Let N = εTs(1 − m + s√((1 − ε)/(εT))).")
scale, radical = epsilon * T * s * level, sqrt((1 - epsilon) * epsilon * T)
given.equal("Its numerator: $Nϱ$", scale * formula_7, level * radical + (T - 1) * s)
given.equal(
    "Its denominator: $N(1 − ϱm)$",
    scale * (1 - formula_7 * m),
    level * (epsilon * T * s - radical * m) - (T - 1) * m * s,
)
page.by_hand("The right sides are copied from the manuscript, so its κ is ϱ/(1 − ϱm).")
given.excluding(1 - formula_7 * m).export(
    "kelly_risk_aversion_printed",
    MOMENT_ARGUMENTS,
    "The manuscript's κ, ϱ/(1 − ϱ·mean), which is wrong; it reproduces Table 2",
    formula_7 / (1 - formula_7 * m),
    rho / (1 - rho * m),
    steps,
)
