"""Exact instances on which the manuscript, as printed, is wrong or promises too much."""

import sympy
from sympy import Expr, Rational, sqrt

from derivations.paper import cone_program as lemma
from derivations.paper import ellipsoidal_support as support
from derivations.paper import extremal_distribution as extremal
from derivations.paper.compound_symmetry import conditions, tau
from derivations.paper.program_data import precision, size
from derivations.paper.risk_aversion import corrected, kappa, kelly, seven
from derivations.paper.scalar_reduction import constraints, cost, w, x, y, z
from derivations.paper.worst_case_var import growth, in_moments, saturated
from derivations.proof.matrices import trace
from derivations.proof.page import Page
from derivations.symbols import Sigma, T, a2_threshold, epsilon, half, m, rho, s

page = Page(
    "Counterexamples",
    "Each numbered instance supports the entry with the same number in [the errata](errata.md).",
)
given = page.given()
t = sympy.Symbol("t")
Instance = dict[sympy.Symbol, Expr]


def instance(mean: str, std: str, horizon: int, level: str) -> Instance:
    return dict(zip((m, s, T, epsilon), map(Rational, (mean, std, horizon, level)), strict=True))


def slope_at_equal_weights(objective: Expr, means: list[Expr], variances: list[Expr]) -> Expr:
    """The derivative at t = ½ for the weights (t, 1 − t) of two uncorrelated assets."""
    moments = {
        m: t * means[0] + (1 - t) * means[1],
        s: sqrt(t**2 * variances[0] + (1 - t) ** 2 * variances[1]),
    }
    return objective.subs(moments).diff(t).subs(t, half)


page.say(
    """**1.** Two uncorrelated assets have means 1/35 ± 27/400 and variances 3/100 and 1/100. Take
    T = 4 and ε = 1/5, and the slope of each concave objective at equal weights."""
)
case = instance("1/35", "1/10", 4, "1/5")
market = (
    [case[m] + Rational(27, 400), case[m] - Rational(27, 400)],
    [Rational(3, 100), Rational(1, 100)],
)
robust = growth.subs({T: case[T], epsilon: case[epsilon]})
given.equal("Equal weights are the robust portfolio", slope_at_equal_weights(robust, *market), 0)
aversion = given.equal("ϱ", seven.subs(case), Rational(27, 2))
right = given.equal("The corrected κ", corrected.subs(rho, aversion).subs(case), Rational(945, 97))
printed = given.equal("The printed κ", aversion / (1 - aversion * case[m]), Rational(945, 43))
given.equal(
    "They are the Kelly portfolio at the corrected κ",
    slope_at_equal_weights(kelly.subs(kappa, right), *market),
    0,
)
given.negative(
    "They are not at the printed κ", slope_at_equal_weights(kelly.subs(kappa, printed), *market)
)

page.say("**2.** At m = 1/κ the Kelly objective ignores the mean, as no finite ϱ does.")
boundary = given.where(kappa > 0).where(s > 0).where(sympy.Eq(m, 1 / kappa))
boundary.equal("Its slope in m", kelly.diff(m), 0)
boundary.negative("Its slope in s", kelly.diff(s))

page.say(
    """**3.** Two uncorrelated assets have means ±1/2 and variances 3/4 and 1/4. Take ε = 1/5.
    (A2) is a convex condition that eases with T, so it is checked at T = 1 for each asset."""
)
market = [half, -half], [Rational(3, 4), Rational(1, 4)]
case = instance("0", "1/2", 1, "1/5")
margins = Rational(1, 16), Rational(35, 16)
for mean, variance, margin in zip(*market, margins, strict=True):
    threshold = a2_threshold.subs(case | {s: sqrt(variance)})
    given.positive(f"(A2), squared, at the mean {mean}", (1 - mean) ** 2 - threshold**2, margin)
by_horizon = slope_at_equal_weights(growth.subs(epsilon, case[epsilon]), *market)
given.equal("At T = 1 equal weights are optimal", by_horizon.subs(T, 1), 0)
given.equal("ϱ is then", seven.subs(case), 4)
given.equal(
    "At T = 4 the slope is negative, so the optimum is less risky",
    by_horizon.subs(T, 4),
    Rational(-3, 16),
)

page.say(
    """**4.** Take n = T = Λ = 1, ν = 0 and δ = 2. The return 4/3 with probability 9/13, and 1/4
    otherwise, has μ = 1 and stays in the support set."""
)
high, low, chance = Rational(4, 3), Rational(1, 4), Rational(9, 13)
mean = given.equal("μ", chance * high + (1 - chance) * low, 1)
given.equal("At 4/3, the form of E is", 2 - high**2, Rational(2, 9))
given.equal("The printed form is", 2 - mean**2 - high**2, Rational(-7, 9))

page.say(
    """**5.** In (14) take n = Λ = Σ = 1, μ = ν = 0, δ = 2, Q = q = 0 and q⁰ = 1, so that the event
    is 1 ≤ 0. The point α = λ = −ε, β = 1, M = αE meets the printed constraints."""
)
Omega, E, event = sympy.eye(2), sympy.diag(-1, 2), sympy.diag(0, 1)
alpha, lam, beta = -epsilon, -epsilon, 1
M = alpha * E
level = given.between(0, epsilon, 1)
level.equal("β + ⟨Ω, M⟩/ε is zero", beta + (Omega * M).trace() / epsilon, 0)
excess = M - (event - sympy.diag(0, beta)) - lam * E
level.vanish("The last inequality is an equality", excess)

page.say("**6.** Take T = 1 and τ = (1, 2, 0, 1). M is the 2×2 identity, and K is 1.")
at_identity = dict(zip(tau, (1, 2, 0, 1), strict=True))
given.equal("(18d) is the determinant of M", conditions[3].subs(at_identity).subs(T, 1), 1)
given.equal("(18a), which is also A − B, is", conditions[0].subs(at_identity), -1)

page.say("**7.** Take m = 0, s = 1/10, T = 4 and ε = 1/5.")
case = instance("0", "1/10", 4, "1/5")
ratios = {lemma.p: in_moments(lemma.p_plus), lemma.q: in_moments(lemma.q_plus)}
optimum = {name: lemma.point[name].subs(ratios).subs(case) for name in (w, x, y, z)}
given.equal("The minimum of (23)", cost.subs(case).subs(optimum), Rational(99, 800))
given.equal("The guarantee", growth.subs(case), Rational(-99, 800))

page.say("**8.** Take a = b = c = 1 and d = −2, and the ray (w, x, y, z) = (t + 1, t − 1, t, 2t).")
ray, far = {w: t + 1, x: t - 1, y: t, z: 2 * t}, given.where(t >= 1)
for name, constraint in zip(lemma.names, constraints, strict=True):
    far.nonnegative(f"Feasibility, {name}", constraint.subs(ray))
coefficients = {lemma.a: 1, lemma.b: 1, lemma.c: 1, lemma.d: -2}
far.equal("The objective has no lower bound", lemma.objective.subs(coefficients).subs(ray), -t)

page.say("**9.** Take m = 0, s = 1/10, T = 1, ε = 1/5 and ε′ = 900/901.")
case = instance("0", "1/10", 1, "1/5")
given.equal("(A2) holds at ε, as the threshold is", a2_threshold.subs(case), Rational(1, 20))
case = instance("0", "1/10", 1, "900/901")
given.equal("b − b²/2", extremal.steady.subs(case), Rational(-3, 2))
given.equal("γ", growth.subs(case), Rational(-601, 180000))

page.say(
    """**10.** Take T = 1, μ = 0, Σ = I and w = (1, 0). Let the second auxiliary return be η itself,
    and the first be independent of it. Their moments are as required."""
)
loading = sympy.Matrix([1, 0])
residual, cov_with_eta = sympy.eye(2) - loading * loading.T, sympy.Matrix([0, 1])
mixed = loading * (residual * cov_with_eta).T
covariance = loading * loading.T + mixed + mixed.T + residual * residual.T
given.vanish("The covariance matrix is all ones, not I", covariance - sympy.ones(2))

page.say("**11.** Take m = 0, s = 1/10, T = 9 and ε = 1/2.")
case = instance("0", "1/10", 9, "1/2")
given.equal("The threshold from Lemma 1", a2_threshold.subs(case), Rational(1, 30))
given.equal(
    "With the power T it exceeds 1 − m",
    (s * sqrt(epsilon / (1 - epsilon) ** T)).subs(case),
    Rational(8, 5),
)

page.say("**12.** Take n = T = w = 1, β = γ = 0 and M = I.")
Q, column = sympy.Matrix([[half, -half], [-half, 0]]), sympy.Matrix([1, -1])
slack = sympy.eye(2) - Q
given.equal("M − Q has the determinant", slack.det(), Rational(1, 4))
given.equal("and the trace", slack.trace(), Rational(3, 2))
excess = 2 * sympy.eye(2) - sympy.diag(0, -1) - column * column.T
given.equal("In the first display, left minus right has the determinant", excess.det(), 1)
given.equal("and the trace", excess.trace(), 3)

page.say("**13.** Take m = 3/4, s = 1/10, T = 1 and ε′ = 9/25.")
case = instance("3/4", "1/10", 1, "9/25")
given.equal("The left side", (1 - epsilon - extremal.remainder).subs(case), Rational(49, 2500))
given.equal(
    "The right side, as printed",
    ((sqrt((1 - epsilon) * (1 - m)) - sqrt(epsilon / T) * s) ** 2).subs(case),
    Rational(289, 2500),
)

page.say("**14.** Take m = 0, s = 1, T = 1 and ε = 9/10.")
case = instance("0", "1", 1, "9/10")
given.equal("(A2) fails, as the threshold is", a2_threshold.subs(case), 3)
given.equal("Formula (6)", growth.subs(case), Rational(-7, 18))
given.equal("The guarantee", saturated.subs(case), Rational(-11, 18))

page.say("**15.** Take Theorem 3's distribution with m = 1/100, s = 3/40, T = 100 and ε′ = 9/25.")
case = instance("1/100", "3/40", 100, "9/25")
given.equal(
    "A path that jumps down has one return of",
    (extremal.d - extremal.Delta).subs(case),
    Rational(-99, 80),
)
given.equal("These paths have the probability", (T * extremal.each).subs(case), Rational(9, 50))

page.say("**16.** Take n = T = Λ = Σ = 1, μ = ν = 0 and δ = 1/2.")
only_sigma = dict.fromkeys(support.expected_form.free_symbols, sympy.S.Zero)
only_sigma |= {trace(precision @ Sigma): 1, size: half}
given.equal("The form of E has the expectation", support.expected_form.subs(only_sigma), -half)
