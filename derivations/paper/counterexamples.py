"""Exact counterexamples for the errata of the manuscript."""

from dataclasses import replace

import sympy
from sympy import Eq, Expr, Rational, Symbol, sqrt

from derivations.paper import cone_program as lemma
from derivations.paper import ellipsoidal_support as support
from derivations.paper import extremal_distribution as extremal
from derivations.paper import joint_program as remark
from derivations.paper.compound_symmetry import conditions
from derivations.paper.program_data import Omega, ellipsoid, precision, shortfall, size
from derivations.paper.risk_aversion import corrected_kappa, formula_7, kappa, kelly, markowitz
from derivations.paper.scalar_reduction import constraints, cost, w, x, y, z
from derivations.paper.worst_case_var import growth, in_moments, saturated
from derivations.proof.matrices import inner
from derivations.proof.page import Claims, Page
from derivations.symbols import T, a2_threshold, beta, epsilon, gamma, half, m, mu, rho, s

page = Page(
    "Counterexamples",
    problem="""Where is the manuscript wrong as printed? Each numbered paragraph gives what it says,
    and an instance in exact numbers. G is formula (6), and θ = s√(ε/((1 − ε)T)) is the threshold of
    (A2). With one asset and one period, matrices are numbers and a path is one return r.""",
    statement="""Each instance refutes the printed statement, and supports the entry with the same
    number in [the errata](errata.md).""",
)
given = page.given()
t, r, centre, gap, first, second = sympy.symbols("t r μ e v₁ v₂")
# The weights (t, 1 − t) of two uncorrelated assets.
TWO_ASSETS = {
    m: t * (centre + gap) + (1 - t) * (centre - gap),
    s: sqrt(t**2 * first + (1 - t) ** 2 * second),
}


def instance(values: str, claims: Claims = given) -> Claims:
    """Assume values such as "m=0 s=1/10"."""
    for name, value in (pair.split("=") for pair in values.split()):
        claims = claims.where(Eq(Symbol(name), Rational(value)))
    return claims


def slope(objective: Expr) -> Expr:
    return objective.xreplace(TWO_ASSETS).diff(t)


def in_one_dimension(value: Expr) -> Expr:
    """A scalar of the programs at n = T = 1, where a product of matrices is one of numbers."""
    special = {"𝟏": sympy.S.One, "X": r, "Λ⁻¹": 1 / Symbol("Λ")}
    products = {}
    for word in value.atoms(sympy.Dummy):
        letters = word.name.removeprefix("tr(").removesuffix(")").replace("ᵀ", "").split()
        products[word] = sympy.Mul(*(special.get(letter, Symbol(letter)) for letter in letters))
    return value.xreplace(products).subs({T: 1, Symbol("ζ"): 1})


page.say(
    """**1.** The manuscript has κ = ϱ/(1 − ϱm) for the Kelly objective K = m − κ(s² + m²)/2. Two
    uncorrelated assets have the means μ ± e, the variances v₁ and v₂, and the weights t and 1 −
    t."""
)
case = instance("μ=1/35 e=27/400 v₁=3/100 v₂=1/100 T=4 ε=1/5 t=1/2")
case.equal("$∂G/∂t$", slope(growth), 0)
aversion = case.equal("Formula (7): $ϱ$", formula_7.xreplace(TWO_ASSETS), Rational(27, 2))
right, printed = (
    case.equal(label, formula.xreplace({rho: aversion, **TWO_ASSETS}), Rational(value))
    for label, formula, value in [
        ("The corrected κ: $ϱ/(1 + ϱm)$", corrected_kappa, "945/97"),
        ("The printed κ: $ϱ/(1 − ϱm)$", rho / (1 - rho * m), "945/43"),
    ]
)
case.equal("At the corrected κ: $∂K/∂t$", slope(kelly).subs(kappa, right), 0)
case.negative("At the printed κ: $∂K/∂t$", slope(kelly).subs(kappa, printed))
page.by_hand(
    """Both objectives are concave in t. So equal weights are the robust portfolio, and the Kelly
    portfolio at the corrected κ only."""
)

page.say("**2.** The manuscript gives the Kelly portfolio a Markowitz ϱ even at m = 1/κ.")
boundary = given.where(kappa > 0).where(s > 0).where(Eq(m, 1 / kappa))
boundary.equal("$∂K/∂m$", kelly.diff(m), 0)
boundary.negative("$∂K/∂s$", kelly.diff(s))
page.by_hand("So K ignores the mean there, as the Markowitz objective does at no finite ϱ.")

page.say(
    """**3.** The manuscript says that the ϱ of (7), at the optimum, falls as T rises. Take two
    assets as in the first instance, and the Markowitz objective U = m − ϱs²/2."""
)
market = instance("μ=0 e=1/2 v₁=3/4 v₂=1/4 ε=1/5")
margin = ((1 - m) ** 2 - a2_threshold**2).xreplace(TWO_ASSETS)
for weight, value in [("1", "1/16"), ("0", "35/16")]:
    held = instance(f"T=1 t={weight}", market)
    held.routine.positive("(A2), squared: $(1 − m)² − θ²$", margin, Rational(value))
page.by_hand("(A2) is convex in t and eases with T, so it holds for all these portfolios.")
short, long = instance("T=1 t=1/2", market), instance("T=4", market)
short.equal("$∂G/∂t$", slope(growth), 0)
before = short.equal("Formula (7): $ϱ_1$", formula_7.xreplace(TWO_ASSETS), 4)
instance("t=1/2", long).negative("$∂G/∂t$", slope(growth), Rational("-3/16"))
instance("t=1/4", long).positive("$∂G/∂t$", slope(growth))
inside = long.between(Rational("1/4"), t, half)
multiple = growth.diff(m).xreplace(TWO_ASSETS)
inside.routine.positive("$∂G/∂m$", multiple)
inside.equal(
    "With the ϱ of (7) in U: $∂G/∂t − (∂G/∂m)(∂U/∂t)$",
    slope(growth) - multiple * slope(markowitz).subs(rho, formula_7.xreplace(TWO_ASSETS)),
    0,
)
after = inside.equal(
    "That root: $ϱ_4$", inside.solve("$∂U/∂t$", slope(markowitz), rho), 4 / (4 * t - 1)
)
inside.positive("$ϱ_4 − ϱ_1$", after - before, 8 * (1 - 2 * t) / (4 * t - 1))
page.by_hand(
    """G is concave in t. So the optimum is t = ½ at T = 1, and lies strictly between ¼ and ½ at
    T = 4. There ∂G/∂t = 0, so ∂U/∂t = 0 and (7) equals ϱ₄, which is above ϱ₁."""
)

page.say(
    """**4.** The manuscript has μᵀΛ⁻¹μ for νᵀΛ⁻¹ν in the corner of E in (9). Call that matrix E′.
    One asset returns r₁ with the probability p, and r₂ otherwise."""
)
misprinted = replace(ellipsoid, d=T * (size - inner(mu, precision @ mu)))
support_form, misprinted_form = (in_one_dimension(E.form()) for E in (ellipsoid, misprinted))
high, low, chance, alpha, lam = sympy.symbols("r₁ r₂ p α λ")
case = instance("Λ=1 ν=0 δ=2 r₁=4/3 p=9/13 r₂=1/4 μ=1 Σ=1/4")
for label, power, moment in [("$𝔼(r)$", 1, centre), ("$𝔼(r²)$", 2, Symbol("Σ") + centre**2)]:
    case.equal(label, chance * high**power + (1 - chance) * low**power, moment)
case.positive("$E[r₁, 1]$", support_form.subs(r, high), Rational("2/9"))
case.positive("$E[r₂, 1]$", support_form.subs(r, low), Rational("31/16"))
case.negative("$E′[r₁, 1]$", misprinted_form.subs(r, high), Rational("-7/9"))
page.say(
    """Now take w = 1 and any γ ≥ 0. Let M be αE′ with γ + 3/2 added to its corner, and take β, α
    and λ as below."""
)
corner = gamma + Rational("3/2")
case = instance("w=1 β=0", case).where(gamma >= 0)
case = case.where(Eq(alpha, 4 * corner)).where(Eq(lam, alpha + 1))
case.equal("$⟨Ω, M⟩$", alpha * in_one_dimension(Omega.inner(misprinted)) + corner, 0)
case.positive("$(M − αE′)[r, 1]$", corner)
case.nonnegative(
    "$(M − Q − λE′)[r, 1]$",
    (alpha - lam) * misprinted_form + corner - in_one_dimension(shortfall.form()),
    (r + 1) ** 2 / 2,
)
page.by_hand(
    """So the distribution has these moments and stays in the support, yet E′ rules out one of its
    returns. With E′, every γ is feasible in (9) and (14), although r − r²/2 never exceeds ½."""
)

page.say(
    """**5.** The manuscript lets α and λ in (14) be negative. Take one dimension, Q = q = 0 and
    q⁰ = 1, so that the event is 1 ≤ 0, and take M = αE."""
)
case = instance("Λ=1 Σ=1 μ=0 ν=0 δ=2 q=0 q₀=1 β=1").between(0, epsilon, 1)
case = case.where(Eq(alpha, -epsilon)).where(Eq(lam, alpha))
form = case.equal("$M[r, 1]$", alpha * support_form, epsilon * r**2 - 2 * epsilon)
case.equal("$β + ⟨Ω, M⟩/ε$", beta + alpha * in_one_dimension(Omega.inner(ellipsoid)) / epsilon, 0)
event = Symbol("q") * r + Symbol("q₀")
case.equal("$M[r, 1] − (qr + q₀ − β) − λE[r, 1]$", form - (event - beta) - lam * support_form, 0)
page.by_hand("So (14) holds, which would give an impossible event the probability 1 − ε.")

page.say(
    """**6.** The manuscript states Propositions 4, 6 and 7 for every T. Here the matrix (17) is the
    2×2 identity, and the matrix (33) is 1."""
)
case = instance("T=1 τ₁=1 τ₂=2 τ₃=0 τ₄=1")
case.equal(r"(18d): $\det M$", conditions[3], 1)
case.equal("(18a), which is also A − B: $τ₁ − τ₂$", conditions[0], -1)

page.say("**7.** The manuscript says that the guarantee is the minimum of (23).")
case = instance("m=0 s=1/10 T=4 ε=1/5")
ratios = {lemma.p: in_moments(lemma.p_plus), lemma.q: in_moments(lemma.q_plus)}
optimum = {name: lemma.point[name].subs(ratios) for name in (w, x, y, z)}
case.equal(r"The minimum of (23): $\min$", cost.xreplace(optimum), Rational(99, 800))
case.equal("The guarantee: $G$", growth, Rational(-99, 800))

page.say(
    """**8.** The manuscript says that a, b, c > 0 make (24) bounded. Take the ray
    (w, x, y, z) = (t + 1, t − 1, t, 2t)."""
)
ray, far = {w: t + 1, x: t - 1, y: t, z: 2 * t}, instance("a=1 b=1 c=1 d=-2").where(t >= 1)
for name, constraint in zip(lemma.names, constraints, strict=True):
    far.routine.nonnegative(f"Feasibility: ${name}$", constraint.subs(ray))
far.equal("The objective has no lower bound: $F$", lemma.objective.subs(ray), -t)

page.say(
    """**9.** The manuscript says that b − b²/2 exceeds γ in Theorem 3 at every level above one that
    meets (A2). The first level below is its ε, and the second is its ε′."""
)
instance("m=0 s=1/10 T=1 ε=1/5").equal("(A2) holds: $θ$", a2_threshold, Rational(1, 20))
case = instance("m=0 s=1/10 T=1 ε=900/901")
case.equal("$b − b²/2$", extremal.steady, Rational(-3, 2))
case.equal("$γ$", growth, Rational(-601, 180000))

page.say(
    """**10.** In Corollary 1 the manuscript lets ξ depend on η. Take T = 1, μ = 0, Σ = I and
    w = (1, 0). Let ξ₂ be η itself, and let ξ₁ be independent of it."""
)
loading = sympy.Matrix([1, 0])
residual, cov_with_eta = sympy.eye(2) - loading * loading.T, sympy.Matrix([0, 1])
mixed = loading * (residual * cov_with_eta).T
covariance = loading * loading.T + mixed + mixed.T + residual * residual.T
given.routine.vanish(r"For all i and j: $\mathrm{cov}(r_i, r_j) − 1$", covariance - sympy.ones(2))
given.equal(r"Where Σ has 0: $\mathrm{cov}(r₁, r₂)$", covariance[0, 1], 1)

page.say("**11.** The manuscript's (A2) has the power (1 − ε)ᵀ for the product (1 − ε)T.")
case = instance("m=0 s=1/10 T=9 ε=1/2")
case.equal("The threshold from Lemma 1: $θ$", a2_threshold, Rational(1, 30))
case.equal(
    r"The printed one exceeds 1 − m: $s\sqrt{ε/(1 − ε)^T}$",
    s * sqrt(epsilon / (1 - epsilon) ** T).subs(T, 9),
    Rational(8, 5),
)

page.say(
    """**12.** The manuscript has ⪯ for ⪰ in Remark 2. Take n = T = 1 and M = I. Let F₁ be the form
    of left minus right in the first display."""
)
case = instance("w=1 β=0 γ=0")
slack = r**2 + 1 - in_one_dimension(shortfall.form())
case.positive("$(M − Q)[r, 1]$", slack, ((r + 1) ** 2 + 1) / 2)
excess = in_one_dimension(remark.left - inner(remark.image, remark.image)).subs(remark.f, r**2 + 1)
case.positive("$F₁$", excess, (r + 1) ** 2 + 1)
page.by_hand("So M ⪰ Q holds, and the first display fails with ⪯.")

page.say("**13.** In the line before (29), the manuscript has 1 − m under the root.")
case = instance("m=3/4 s=1/10 T=1 ε=9/25")
case.equal(r"The left side: $1 − ε − \rho$", 1 - epsilon - extremal.remainder, Rational(49, 2500))
case.equal(
    "The right side, as printed",
    (sqrt((1 - epsilon) * (1 - m)) - sqrt(epsilon / T) * s) ** 2,
    Rational(289, 2500),
)

page.say("**14.** The manuscript has no formula outside (A2), and (6) promises too much there.")
case = instance("m=0 s=1 T=1 ε=9/10")
case.equal("(A2) fails: $θ$", a2_threshold, 3)
case.equal("Formula (6): $G$", growth, Rational(-7, 18))
case.equal("The guarantee, on the saturated branch: $G_s$", saturated, Rational(-11, 18))

page.say("**15.** The manuscript applies Theorem 3's distribution to actual wealth.")
case = instance("m=1/100 s=3/40 T=100 ε=9/25")
case.equal("The return after a jump down: $d − Δ$", extremal.d - extremal.Delta, Rational(-99, 80))
case.equal(r"The probability of those paths: $T \cdot ε/(2T)$", T * extremal.each, Rational(9, 50))
page.by_hand("A return below −1 loses everything, so at a lower level actual growth is −∞.")

page.say("**16.** The manuscript allows a support of any size δ > 0. Take one dimension.")
case = instance("Λ=1 Σ=1 μ=0 ν=0 δ=1/2")
case.equal("$⟨Ω, E⟩$", in_one_dimension(support.expected_form), -half)
page.by_hand("The form of E is non-negative on the support, so no distribution fits.")
