"""What a floor on the whole path says of the lowest point, of withdrawals and of savings."""

import sympy
from sympy import Expr, exp

from derivations.extensions.independent_returns import path_log_wealth
from derivations.proof.page import Page
from derivations.symbols import HORIZON, T, dip, drift, periods, step, whole

page = Page(
    "The lowest point, withdrawals and savings (ours)",
    """Take g and d from the bound for independent returns, and let c ≥ 0 and π > −1. Each of these
    holds with probability at least 1 − ε. Wealth that starts at 1 ends none of the periods 1 to T
    below exp(min(g, gT) − d). It pays c(1 + π)^t at the end of each period t in full, if c times
    the sum of (1 + π)^t·exp(d − gt) over t = 1, …, T is at most 1. A starting sum A ≥ 0 and a
    payment of c at the end of each period come to at least A·exp(gT − d) plus c times the sum of
    exp(g(T − t) − d). The last needs the returns to be independent, and not only to have their
    moments given the past.""",
)
t = periods

page.say("**The lowest point.** The floor is a line in t, so it is lowest at one end.")
during = page.given().where(t >= 1).where(t <= T, solving=T)
during.where(drift >= 0).nonnegative(
    "Its rise since the first period", path_log_wealth - path_log_wealth.subs(t, 1), drift * (t - 1)
)
during.where(drift <= 0).nonnegative(
    "Its fall until the last", path_log_wealth - path_log_wealth.subs(t, T), -drift * (T - t)
)

page.say(
    """**A geometric sum.** Let S be the sum of exp(xj) over j = 0, …, T − 1. Let R_T = exp(xT) − 1
    and R₁ = exp(x) − 1. The sum with one more term is both S + exp(xT) and 1 + exp(x)·S."""
)
x, total = sympy.symbols("x S")
uneven = page.given().where(sympy.Ne(step, 0))
geometric_sum = uneven.solve("So", total + (1 + whole) - (1 + (1 + step) * total), total)
in_x = geometric_sum.subs({whole: exp(x * T) - 1, step: exp(x) - 1})


def in_symbols(value: Expr) -> Expr:
    """`value` with its exponentials, which no claim may hold, given their symbols."""
    expanded = sympy.expand_power_exp(sympy.expand_mul(value))
    return expanded.xreplace({exp(x * T): 1 + whole, exp(x): 1 + step})


uneven.equal("Written in x and T, it is the same", in_symbols(in_x), geometric_sum)
uneven.equal("As a check by induction, it is zero at T = 0", in_x.subs(T, 0), 0)
uneven.equal("From T to T + 1 it gains exp(xT)", in_symbols(in_x.subs(T, T + 1) - in_x), 1 + whole)
above, below = (part.diff(x).subs(x, 0) for part in in_x.as_numer_denom())
page.given(HORIZON).equal("At x = 0 the sum is the ratio of the derivatives", above / below, T)
uneven.export(
    "geometric_sum",
    (whole, step),
    "The sum of e^(xj) over 0 ≤ j < T, for x ≠ 0; whole is e^(xT) − 1; step is e^x − 1",
    geometric_sum,
)

page.say(
    """**Withdrawals.** Let W be the wealth without withdrawals, and let S be the sum of the
    withdrawals so far, each divided by W at its time. The balance is W(1 − S) at the start. A
    period with the return r and the withdrawal b keeps it so."""
)
wealth, r, amount, floor, inflation = sympy.symbols("W r b F i")
solvent = page.given().where(wealth > 0).where(1 + r > 0, solving=r).where(amount >= 0)
balance, grown = wealth * (1 - total), wealth * (1 + r)
solvent.equal("The first balance", balance.subs(total, 0), wealth)
solvent.equal(
    "The next balance",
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
    "With i = log(1 + π) and x = i − g, the logarithm of (1 + π)^t/F is d + x + x(t − 1)",
    inflation * t - path_log_wealth,
    dip + withdrawal_exponent + withdrawal_exponent * (t - 1),
)
page.by_hand(
    """S never falls. On a path that stays above the floor, it ends at no more than c·exp(d + x)
    times the geometric sum at x. If that is at most 1, no balance is negative."""
)

page.say(
    """**Savings.** Let V be the balance after period t, let B be the growth from then to the end,
    and let S be the sum of that growth over the later payments. The final balance is BV + cS at
    t = T, where B = 1 and S = 0. A step back in time keeps it so."""
)
later, held, payment = sympy.symbols("B V c")
final = later * held + payment * total
page.given().equal("At the end it is the balance", final.subs({later: 1, total: 0}), held)
page.given().equal(
    "One period earlier",
    final.subs(held, held * (1 + r) + payment),
    final.xreplace({later: later * (1 + r), total: total + later}),
)
page.given().equal(
    "The floor on log B, over the last T − t periods",
    path_log_wealth.subs(t, T - t),
    drift * T - dip - drift * t,
)
page.by_hand(
    """Independent returns are independent in reverse order too, so the floor holds for every B at
    once. At t = 0 it gives A·exp(gT − d) for the starting sum, and the payments add c·exp(−d) times
    the geometric sum at x = g. The reversed floor is another event than the forward one, and each θ
    has an event of its own: two such promises hold together with probability at least 1 − 2ε."""
)
