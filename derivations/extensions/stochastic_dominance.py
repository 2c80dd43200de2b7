"""One bound on the chance that any plan runs out, by third-order stochastic dominance."""

import sympy

from derivations.proof.page import Page
from derivations.symbols import L, m, s

page = Page(
    "Any cash flows, by third-order stochastic dominance (ours)",
    problem="""An account starts with W₀ ≥ 0 and follows Wₜ = Wₜ₋₁(1 + rₜ) + cₜ, for fixed net flows
    cₜ of either sign. The returns are independent. Each has a mean of at least m and a variance of
    at most s², and is at least −L, where 0 < L < 1. How likely is it that some Wₜ is below 0?

    A *window* is a run of periods that ends with an outflow. Let W be the balance just before it,
    and let y be the multiple of its outflows that a balance of 1 could pay. Call f *prudent* if
    f ≥ 0 on [0, ∞), and it falls, is convex, and has an f″ that does not rise.""",
    statement="""For m > −L, the *crash distribution* is −L with probability s²/(s² + (m + L)²), and
    m + s²/(m + L) otherwise. For m ≤ −L it is −L for certain. It maximises E f(1 + r) for every
    prudent f. Let W* and y* have crash returns in every period. For every K > 1, the balance first
    falls below 0 in the window with probability at most E(K − W*y*)₊²/(K − 1)². If windows hold all
    the outflows, the sum of their bounds covers the whole plan. The bound stays true if W* and y*
    are merged on any grid after each period.""",
)
x, k, u, q, first, second = sympy.symbols("x k u q M₁ M₂")

page.say(
    """**Two atoms with given moments.** Let X ≥ 0 have E X = M₁ > 0 and E X² = M₂. Put the mass q
    at u, and the rest at 0."""
)
moments = page.given().where(first > 0).where(second > 0)
upper = second / first
mass = moments.solve("The mean, for u = M₂/M₁: $qu − M₁$", q * upper - first, q)
moments.equal("The second moment: $qu²$", mass * upper**2, second)

page.say(
    """Take the parabola P(x) = k²(1 − x/u)² for 0 < k < u. Compare it with (k − x)₊², which is 0
    beyond k."""
)
parabola = k**2 * (1 - x / u) ** 2
inside = page.given().where(x >= 0).where(k >= x).where(u > k)
inside.nonnegative(
    "Up to k: $P(x) − (k − x)²$",
    parabola - (k - x) ** 2,
    x * (u - k) * (u * (k - x) + k * (u - x)) / u**2,
)
inside.vanish(
    "On the two atoms: $P(0) − k² = P(u)$", [parabola.subs(x, 0) - k**2, parabola.subs(x, u)]
)
page.by_hand(
    """For k ≥ u take P(x) = (k − x)². Either way a convex parabola lies above (k − x)₊² and meets
    it on both atoms, and the two moments fix its mean. So the atoms maximise E(k − X)₊², also among
    variables with a smaller variance. Every prudent function is a constant plus a mixture of the
    functions (k − x)₊², so the same holds for it. Call this replacement *merging*."""
)

page.say("**The crash distribution** is the merge of X = r + L.")
room = m + L
given = page.given().where(s >= 0).where(room > 0, solving=m)
of_returns = {first: room, second: room**2 + s**2}
chance = given.equal("$1 − q$", 1 - mass.subs(of_returns), s**2 / (s**2 + room**2))
calm = given.equal("$u − L$", upper.subs(of_returns) - L, m + s**2 / room)
given.export(
    "crash_probability",
    (m, s, L),
    "The probability of the loss max_loss in the crash distribution, for mean > −max_loss",
    chance,
)
given.export(
    "calm_return", (m, s, L), "The crash distribution's other return, for mean > −max_loss", calm
)
page.say("If the mean is m′ ≥ m, multiply X by λ = (m + L)/(m′ + L).")
higher = sympy.Symbol("m′")
shrink = room / (higher + L)
above = given.where(higher >= m)
above.equal("The new mean return: $λ(m′ + L) − L$", shrink * (higher + L) - L, m)
above.nonnegative("$1 − λ$", 1 - shrink, (higher - m) / (higher + L))
page.by_hand(
    """That lowers the return, keeps it above −L and lowers its variance. So a higher mean is never
    worse. For m ≤ −L, a falling f is largest at −L."""
)

page.say(
    """**A window, backwards.** Ignoring an inflow inside it only lowers the balance. Let y be the
    multiple of the later outflows that 1 pays for. One period earlier, with the gross return x and
    the outflow b ≥ 0, it is g(y) = xy/(1 + by). A last outflow b starts this at x/b."""
)
y, b, wealth, c = sympy.symbols("y b W c")
step = x * y / (1 + b * y)
drawing = page.given().where(x > 0).where(y > 0).where(b >= 0)
drawing.equal(
    "The cover that is left: $(Wx − b)y − 1$",
    (wealth * x - b) * y - 1,
    (1 + b * y) * (wealth * step - 1),
)
page.by_hand(
    """So if Wy ≥ 1 before the window, the same holds in each of its periods, and no balance is
    negative. Unlike the balance, y has no kink where the account empties."""
)
drawing.positive("$g′$", step.diff(y), x / (1 + b * y) ** 2)
drawing.nonpositive("$g″$", step.diff(y, y), -2 * b * x / (1 + b * y) ** 3)
drawing.nonnegative("$g‴$", step.diff(y, y, y), 6 * b**2 * x / (1 + b * y) ** 4)

page.say("Let f be prudent, with the derivatives f₁ ≤ 0, f₂ ≥ 0 and f₃ ≤ 0 at g(y).")
f1, f2, f3, z = sympy.symbols("f₁ f₂ f₃ z")
prudent = drawing.where(f1 <= 0).where(f2 >= 0).where(f3 <= 0)
# The chain rule: differentiating a derivative of f brings in the next one, times g′.
chain = {z: f1, f1: f2, f2: f3}
composed, derivatives = z, []
for _ in chain:
    through_g = sum(composed.diff(lower) * next_one for lower, next_one in chain.items())
    composed = composed.diff(y) + through_g * step.diff(y)
    derivatives.append(composed)
slope, bend, third = derivatives
d = 1 + b * y
prudent.nonpositive("$(f∘g)′$", slope, f1 * x / d**2)
prudent.nonnegative("$(f∘g)″$", bend, x * (f2 * x - 2 * f1 * b * d) / d**4)
prudent.nonpositive(
    "$(f∘g)‴$", third, x * (f3 * x**2 - 6 * f2 * x * b * d + 6 * f1 * b**2 * d**2) / d**6
)
page.by_hand(
    """So f(g(y)) is prudent in y, and it is prudent in x, in which g is linear. By independence and
    induction, replacing each return by a crash return, and merging the values of y that lie above
    any edge, only raises E f(y). For W ≥ 0, (K − Wy)₊² is such an f."""
)

page.say(
    """**The balance, forwards.** Let D(k) be the mean of (k − W)₊², counting only the paths that
    have not yet run out."""
)
page.given().where(x > 0).equal(
    "A period later: $(k − (Wx + c))/x$", (k - (wealth * x + c)) / x, (k - c) / x - wealth
)
page.by_hand(
    """On those paths W ≥ 0, which makes (k − c − Wx)₊² prudent in x. So the next D(k) is at most
    the crash distribution's mean of x²D((k − c)/x). By induction, D(k) ≤ E(k − W*)₊² at every k,
    though W* itself may become negative, and merging only raises the right side. W and y are
    independent, so the mean of (K − Wy)₊² over those paths is at most E(K − W*y*)₊²."""
)
level, cover = sympy.symbols("K Y")
page.given().where(level > 1).where(cover < 1).positive(
    "**Markov's inequality.** For Y = Wy: $(K − Y)² − (K − 1)²$",
    (level - cover) ** 2 - (level - 1) ** 2,
    (1 - cover) * ((level - 1) + (level - cover)),
)
page.by_hand(
    """A path that first runs out in the window has Y < 1, which gives the bound. Payments and
    spending in one period count by their difference. The cost of trading lowers W₀. Ambiguous
    moments give each period a mean of at least m − s√δ₁ and a variance of at most δ₂s²."""
)
