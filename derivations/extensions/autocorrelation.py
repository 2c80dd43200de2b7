"""Autocorrelated returns: the paper's guarantee at the effective horizon T/v."""

import sympy
from sympy import Eq, Expr, sqrt

from derivations.extensions.concave_bound import (
    growth_on_tail,
    moments_of_constant,
    moments_of_noise,
)
from derivations.paper.compound_symmetry import tau1, tau2, tau4
from derivations.paper.moment_ambiguity import coefficients
from derivations.paper.program_data import projected_Omega
from derivations.paper.scalar_reduction import M, budget, line
from derivations.paper.worst_case_var import body, growth, mirrored, saturated, tail
from derivations.proof.matrices import Matrix, blocks, identity, inner, symmetric, trace
from derivations.proof.page import Page
from derivations.symbols import (
    T,
    a2_threshold,
    beta,
    c,
    centring,
    delta1,
    delta2,
    epsilon,
    k,
    m,
    one,
    s,
    variance_ratio,
)

page = Page(
    "Autocorrelation (ours)",
    problem="""The guarantee (4) assumes that different periods are uncorrelated. What is left of it
    if they are correlated, and only the variance of their sum is known? Below, G is formula (6),
    and ℓ_a to ℓ_i are the lines of (21).""",
    statement="""Let each return have the mean m and the variance s², and let their sum have the
    variance vTs², where the variance ratio v is in (0, T]. At T = 1 only v = 1 is possible. The
    growth rate has the paper's guarantee at the real horizon T/v ≥ 1: on all branches, with moment
    ambiguity, and with a limit on the loss. Wealth still compounds over T periods. The guarantee
    holds for every pattern of correlations with this v, and does not rise with v. Without a limit
    on the loss, it is sharp where all correlations equal (v − 1)/(T − 1).""",
)
v = variance_ratio
effective_horizon = T / v
ratios = page.given().where(v > 0).where(v <= T, solving=T)
given = ratios.between(0, epsilon, 1).where(s > 0)
ratios.nonnegative("$T/v − 1$", effective_horizon - 1, (T - v) / v)


def moment_matrix(covariance: Matrix) -> Matrix:
    """Ω of (16) for returns with the mean m and this covariance between the periods."""
    return blocks([covariance + m**2 * one @ one.T, m * one], [m * one.T, 1])


def at_effective_horizon(value: Expr) -> Expr:
    return value.xreplace({T: effective_horizon})


page.by_hand(
    """Let K be the matrix of correlations between the periods, so that tr K = T and 𝟏ᵀK𝟏 = vT. Let
    Ω(K) be Ω of (16) with s²K for s²I. For M of the form (17), it enters only the first line, which
    becomes ℓ_K."""
)
given.same("K = I gives the paper's Ω: $Ω(I)$", moment_matrix(s**2 * identity(T)), projected_Omega)
K = symmetric("K", T)
correlated = given.where(Eq(trace(K), T)).where(Eq(inner(one, K @ one), v * T))
correlated_budget = correlated.equal(
    "$ℓ_K = β + ⟨Ω(K), M⟩/ε$",
    beta + inner(moment_matrix(s**2 * K), M) / epsilon,
    budget + (v - 1) * T * s**2 * tau2 / epsilon,
)

page.say(
    """Change the variables: divide τ₄ and β by v, multiply τ₂ by v, and keep τ₁ − τ₂, τ₃ and γ. A
    prime marks a line of the paper's (21) in these variables, at the horizon T/v."""
)
change = {
    T: effective_horizon,
    tau1: tau1 + (v - 1) * tau2,
    tau2: v * tau2,
    tau4: tau4 / v,
    beta: beta / v,
}
given.vanish("$ℓ_a′ − ℓ_K/v$", [budget.xreplace(change) - correlated_budget / v])
given.vanish(
    "For j = c, e, g and i: $ℓ_j′ − ℓ_j/v$",
    (line[x].xreplace(change) - line[x] / v for x in "cegi"),
)
given.vanish(
    "For j = b, d, f and h: $ℓ_j′ − ℓ_j$", (line[x].xreplace(change) - line[x] for x in "bdfh")
)
page.by_hand(
    """The change is invertible and keeps γ, so the two programs have one value. The way from (21)
    to Theorem 2 is derived for every real T ≥ 1, and so is the monotonicity: only the matrices need
    a whole T, and they have the true one. A feasible point of (21) is feasible in (16) for every K
    with this v, so weak duality gives the guarantee. Theorem 5 and the guarantee on actual wealth
    only move m and s and scale the returns, which leaves v as it is."""
)
ambiguous = given.where(delta1 >= 0).where(delta2 >= 1)
ambiguous.equal(
    "Theorem 5's k at T/v: $k$",
    at_effective_horizon(coefficients[k]),
    sqrt(delta1) + sqrt(v * (1 - epsilon) * delta2 / (epsilon * T)),
)
ambiguous.equal(
    "Its c: $c$", at_effective_horizon(coefficients[c]), delta2 * (T - v) / (epsilon * T)
)
ratios.export(
    "effective_horizon",
    (T, v),
    "The horizon at which uncorrelated returns have the same guaranteed growth rate",
    effective_horizon,
)

page.say("Differentiate the branches at T/v in v: G, its mirror image Gₘ and the saturated Gₛ.")
threshold = at_effective_horizon(a2_threshold)
for name, branch, distance in [("G", growth, 1 - m), ("G_m", mirrored, m - 1)]:
    given.where(distance > threshold, solving=m).negative(
        f"$∂{name}/∂v$",
        at_effective_horizon(branch).diff(v),
        -s * sqrt((1 - epsilon) / (epsilon * T * v)) * (distance - threshold) / 2,
    )
given.equal("$∂G_s/∂v$", at_effective_horizon(saturated).diff(v), 0)
page.by_hand(
    """The branches join, so the guarantee does not rise with v. An upper limit on the variance
    ratio is therefore enough."""
)

page.say(
    """For T ≥ 2, let all correlations between different periods be ϱ. Let C = I − 𝟏𝟏ᵀ/T. With
    Theorem 2's p = p₊ and q = q₊ at T/v, let Z = Ω(K) − (1 − ε)(p𝟏, 1)(p𝟏, 1)ᵀ."""
)
rho = sympy.Symbol("ϱ")
equicorrelated = (1 - rho) * identity(T) + rho * one @ one.T
several = given.excluding(T - 1)
several.equal("$tr(K)$", trace(equicorrelated), T)
equal_correlation = several.equal(
    "$ϱ$",
    several.solve("$𝟏ᵀK𝟏 − vT$", inner(one, equicorrelated @ one) - v * T, rho),
    (v - 1) / (T - 1),
)
several.export(
    "equal_correlation",
    (T, v),
    "The correlation of every two periods that gives this variance ratio, if horizon > 1",
    equal_correlation,
)
several = several.where(Eq(rho, equal_correlation))
spread = (T - v) / (T - 1) * centring
several.same(
    "$K = C(T − v)/(T − 1) + v𝟏𝟏ᵀ/T$",
    equicorrelated,
    spread + v / T * one @ one.T,
)
of_body, of_tail = (moments_of_constant(at_effective_horizon(level)) for level in (body, tail))
Z = moment_matrix(s**2 * equicorrelated) - of_body * (1 - epsilon)
several.routine.same(
    r"$Z = ε(q𝟏, 1)(q𝟏, 1)ᵀ + \mathrm{diag}(s²C(T − v)/(T − 1), 0)$",
    Z,
    of_tail * epsilon + moments_of_noise(spread * s**2),
)
several.equal(
    r"The mean growth under Z/ε is (6) at T/v: $𝔼_{Z/ε}(\mathrm{growth})$",
    growth_on_tail(Z),
    at_effective_horizon(growth),
)
page.by_hand(
    """K, Z and Ω(K) − Z are sums of semidefinite matrices. So by weak duality, under (A2) no point
    of (16) does better. On all branches, this Ω is unchanged by a permutation of the periods, so
    Proposition 3 holds for it and (16) equals (21). That is the guarantee by Theorem 6(i), which is
    cited. At v = T all the returns are one and the same, which is the paper's case of one
    period."""
)

page.say(
    """Let no return be below −L, and write a = m + L. Over the pairs of different periods, the
    correlation averages that ϱ, and the mean of (r + L)(r′ + L) averages ϱs² + a²."""
)
room = sympy.Symbol("a")
given.excluding(T - 1).equal(
    "The pairs' mean product: $ϱs² + a²$",
    equal_correlation * s**2 + room**2,
    ((T - 1) * room**2 - (1 - v) * s**2) / (T - 1),
)
page.by_hand(
    """Such a product is never negative, so (1 − v)s² ≤ (T − 1)(m + L)². This is fact 15 of the
    certificate checker."""
)
