"""The adjustment of the two guarantees for estimation error in the mean."""

import sympy
from sympy import sqrt

from derivations.extensions.autocorrelation import at_effective_horizon
from derivations.extensions.independent_returns import path_log_wealth
from derivations.paper.worst_case_var import exact_k, growth, spread
from derivations.proof.matrices import identity, inner, trace
from derivations.proof.page import Page
from derivations.symbols import (
    A1,
    T,
    drift,
    epsilon,
    m,
    one,
    periods,
    rows,
    s,
    theta,
    variance_ratio,
)

page = Page(
    "An allowance for estimation error (ours)",
    problem="""The mean m is estimated from N periods of data, and the guarantees treat it as exact.
    How much must formula (6), written G, and the floor gt − d for independent returns give up to
    allow for its error?""",
    statement="""Let the true mean differ from m by an error with the mean 0 and the variance s²/N,
    which is independent of the future. Formula (6) then holds with 1/T + 1/N for 1/T in k = √((1 −
    ε)/(εT)), which is (6) at a lower mean. If the error is normal and is added to each period's log
    return, it takes θTs²/(2N) from the g of independent returns. Only the algebra is derived.
    Whether an estimate from N rows errs in this way is a matter of statistics, and the error in s
    is left out.""",
)
given = page.given(A1).where(rows > 0)
error_variance = s**2 / rows

page.by_hand(
    """The same error enters every period, so the returns have the covariance V = s²I + (s²/N)𝟏𝟏ᵀ
    about m."""
)
covariance = s**2 * identity(T) + error_variance * one @ one.T
variance = given.equal(
    "The variance of one return: $tr(V)/T$", trace(covariance) / T, s**2 * (1 + 1 / rows)
)
ratio = given.equal(
    "The variance ratio: $v = 𝟏ᵀV𝟏/tr(V)$",
    inner(one, covariance @ one) / (T * variance),
    (rows + T) / (rows + 1),
)
given.nonnegative("$T − v$", T - ratio, rows * (T - 1) / (rows + 1))


def with_error(value: sympy.Expr) -> sympy.Expr:
    return at_effective_horizon(value).xreplace({s: sqrt(variance), variance_ratio: ratio})


page.by_hand(
    """The guarantee for autocorrelation applies, with this variance and this ratio. A prime marks a
    value at that variance and at the horizon T/v."""
)
widened = sqrt((1 - epsilon) / epsilon * (1 / T + 1 / rows))
given.equal("$(ks)′$", with_error(exact_k * s), widened * s)
given.equal(
    "The term in the variance is unchanged: $(s²(T − 1)/(εT))′$", with_error(spread), spread
)
mean_allowance = s * (widened - exact_k)
given.equal(
    "With the allowance a = (ks)′ − ks: $G′ = G(m − a)$",
    with_error(growth),
    growth.subs(m, m - mean_allowance),
)
page.by_hand("This is the guarantee where (A2) holds at m, with 1/T + 1/N for 1/T there too.")
x, y = sympy.symbols("x y")
stable, squares = s * y / (sqrt(x + y) + sqrt(x)), {x: exact_k**2, y: exact_k.subs(T, rows) ** 2}
given.positive("The allowance: $a$", mean_allowance, stable.subs(squares))
given.export(
    "mean_allowance",
    (s, T, epsilon, rows),
    "The deduction from the mean in formula (6) for an estimation error of variance std²/rows",
    mean_allowance,
    stable,
    squares,
)

page.by_hand(
    """For independent returns, an error e in each log return multiplies W^−θ after t periods by
    exp(−θte). Add that exponent to the one of the normal density, which gives X(e) = −θte −
    Ne²/(2s²), and complete the square."""
)
t = periods
error, allowance = sympy.symbols("e A")
tilting = given.where(theta > 0)
exponent = -theta * t * error - error**2 / (2 * error_variance)
centre = tilting.solve("The greatest exponent is at e₀: $X′(e)$", exponent.diff(error), error)
tilting.where(t > 0).negative("That error is a loss: $e₀$", centre)
log_factor = tilting.equal(
    "Less the exponent of a normal density about e₀: $X(e) + N(e − e₀)²/(2s²)$",
    exponent + (error - centre) ** 2 / (2 * error_variance),
    (theta * t * s) ** 2 / (2 * rows),
)
page.by_hand(
    """A density integrates to 1, so this is the logarithm of the factor by which the expectation of
    W^−θ rises. By Markov's inequality, the floor on log W falls by that over θ."""
)
lowered = path_log_wealth - log_factor / theta
lead = lowered - path_log_wealth.subs(drift, drift - allowance)
drift_allowance = tilting.equal(
    "The allowance: $A$",
    tilting.solve(
        "At t = T, the lower floor less the floor with g − A for g", lead.subs(t, T), allowance
    ),
    theta * T * s**2 / (2 * rows),
)
earlier = page.given().where(theta > 0).where(rows > 0).where(t >= 0).where(t <= T, solving=T)
earlier.nonnegative(
    "At an earlier t, that difference is",
    lead.subs(allowance, drift_allowance),
    theta * t * (T - t) * s**2 / (2 * rows),
)
page.by_hand(
    """So the lower floor holds with probability 1 − ε at each single t ≤ T. For all of them at once
    the argument gives only 1 − 2ε: given e, Ville's inequality bounds the chance of a miss by ε
    times the greater of 1 and exp(−θT(e + A)), and the latter has the expectation 1. An error in
    the mean of the simple returns really moves g by e(1 − 2hm) − he², which is taken here as e."""
)
tilting.export(
    "drift_allowance",
    (s, theta, T, rows),
    "The deduction from path_drift for a normal error of variance std²/rows in the mean",
    drift_allowance,
)
