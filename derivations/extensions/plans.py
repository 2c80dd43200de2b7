"""Bounds on the lowest wealth, on withdrawals and on savings, from the bound on the whole path."""

import sympy
from sympy import Expr, exp

from derivations.extensions.independent_returns import path_log_wealth
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, dip, drift, expm1_x, expm1_xt, periods

page = Page(
    "The lowest point, withdrawals and savings (ours)",
    problem="""For independent returns, log wealth stays above the floor f(t) = gt − d at all t at
    once, with probability 1 − ε. What does that promise about the lowest point of wealth, about
    regular withdrawals that rise with inflation π, and about regular savings?""",
    statement="""Take g and d from the bound for independent returns, and let c ≥ 0 and π > −1. Each
    of these holds with probability at least 1 − ε. Wealth that starts at 1 ends none of the periods
    1 to T below exp(min(g, gT) − d). It pays c(1 + π)^t at the end of each period t in full, if c
    times the sum of (1 + π)^t·exp(d − gt) over t = 1, …, T is at most 1. A starting sum A ≥ 0 and a
    payment of c at the end of each period come to at least A·exp(gT − d) plus c times the sum of
    exp(g(T − t) − d). The last needs the returns to be independent, and not only to have their
    moments given the past.""",
)
t = periods

page.say("**The lowest point.** Compare the floor with its two ends.")
during = page.given().where(t >= 1).where(t <= T, solving=T)
during.where(drift >= 0).nonnegative(
    "$f(t) − f(1)$", path_log_wealth - path_log_wealth.subs(t, 1), drift * (t - 1)
)
during.where(drift <= 0).nonnegative(
    "$f(t) − f(T)$", path_log_wealth - path_log_wealth.subs(t, T), -drift * (T - t)
)
page.by_hand("So the floor is never below the lesser of f(1) and f(T).")

page.by_hand(
    """**A geometric sum.** Let S be the sum of exp(xj) over j = 0, …, T − 1. Let R_T = exp(xT) − 1
    and R₁ = exp(x) − 1. The sum with one more term is both S + exp(xT) and 1 + exp(x)·S."""
)
x, total = sympy.symbols("x S")
uneven = page.given().where(sympy.Ne(expm1_x, 0))
geometric_sum = uneven.solve(
    "The difference of the two: $S + (1 + R_T) − (1 + (1 + R₁)S)$",
    total + (1 + expm1_xt) - (1 + (1 + expm1_x) * total),
    total,
)
in_x = geometric_sum.subs({expm1_xt: exp(x * T) - 1, expm1_x: exp(x) - 1})


def in_symbols(value: Expr) -> Expr:
    """`value` with its exponentials, which no claim may hold, given their symbols."""
    expanded = sympy.expand_power_exp(sympy.expand_mul(value))
    return expanded.xreplace({exp(x * T): 1 + expm1_xt, exp(x): 1 + expm1_x})


uneven.routine.equal(
    "Written in x and T: $S(T) = (e^{xT} − 1)/(e^x − 1)$", in_symbols(in_x), geometric_sum
)
uneven.routine.equal("As a check: $S(0)$", in_x.subs(T, 0), 0)
uneven.routine.equal("$S(T + 1) − S(T)$", in_symbols(in_x.subs(T, T + 1) - in_x), 1 + expm1_xt)
above, below = (part.diff(x).subs(x, 0) for part in in_x.as_numer_denom())
page.given(HORIZON).routine.equal(
    "At x = 0 the sum is T, as is the ratio of the derivatives: $(∂R_T/∂x)/(∂R₁/∂x)$",
    above / below,
    T,
)
uneven.export(
    "geometric_sum",
    (expm1_xt, expm1_x),
    "The sum of e^(xj) over 0 ≤ j < T, for x ≠ 0; expm1_xt is e^(xT) − 1; expm1_x is e^x − 1",
    geometric_sum,
)

page.say(
    """**Withdrawals.** Let W be the wealth without withdrawals, and let S be the sum of the
    withdrawals so far, each divided by W at its time. Follow W(1 − S) through a period with the
    return r and the withdrawal b. A prime marks a value after that period."""
)
wealth, r, amount, floor, inflation = sympy.symbols("W r b F i")
solvent = page.given().where(wealth > 0).where(1 + r > 0, solving=r).where(amount >= 0)
balance, grown = wealth * (1 - total), wealth * (1 + r)
solvent.equal("At the start, where S = 0: $W(1 − S)$", balance.subs(total, 0), wealth)
solvent.equal(
    "The next balance: $W′(1 − S′)$",
    balance * (1 + r) - amount,
    balance.xreplace({wealth: grown, total: total + amount / grown}),
)
solvent.where(total <= 1).nonnegative("The balance", balance)
page.given().where(floor > 0).where(wealth >= floor).where(amount >= 0).nonnegative(
    "A floor F in place of W raises a term of S by",
    amount / floor - amount / wealth,
    amount * (wealth - floor) / (floor * wealth),
)
withdrawal_exponent = inflation - drift
page.given().equal(
    r"With i = log(1 + π) and x = i − g: $\log((1 + π)^t/F) = d + x + x(t − 1)$",
    inflation * t - path_log_wealth,
    dip + withdrawal_exponent + withdrawal_exponent * (t - 1),
)
page.by_hand(
    """By induction, the balance is always W(1 − S). S never falls. On a path that stays above the
    floor, it ends at no more than c·exp(d + x) times the geometric sum at x. If that is at most 1,
    no balance is negative."""
)

page.say(
    """**Savings.** Let V be the balance after period t, let B be the growth from then to the end,
    and let S be the sum of that growth over the later payments. Follow BV + cS back in time. A
    prime marks a value one period earlier, and V in the second claim is the earlier balance."""
)
later, held, payment = sympy.symbols("B V c")
final = later * held + payment * total
page.given().equal(
    "At t = T, where B = 1 and S = 0: $BV + cS$", final.subs({later: 1, total: 0}), held
)
page.given().equal(
    "One period earlier: $B′V + cS′$",
    final.subs(held, held * (1 + r) + payment),
    final.xreplace({later: later * (1 + r), total: total + later}),
)
page.given().equal(
    "The floor on log B, over the last T − t periods: $f(T − t)$",
    path_log_wealth.subs(t, T - t),
    drift * T - dip - drift * t,
)
page.by_hand(
    """By induction, BV + cS is the final balance at every t. Independent returns are independent in
    reverse order too, so the floor holds for every B at once. At t = 0 it gives A·exp(gT − d) for
    the starting sum, and the payments add c·exp(−d) times the geometric sum at x = g. The reversed
    floor is another event than the forward one, and each θ has an event of its own: two such
    promises hold together with probability at least 1 − 2ε."""
)
