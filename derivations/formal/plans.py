"""The plan in a certificate of format 3, as the theorem `plan` of PlanStatements.v."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from derivations.formal import terms
from derivations.formal.claim import Certificate, Claim, NotCovered
from derivations.formal.problem import Problem
from derivations.formal.terms import in_words
from rgop.certificate import checker

# The longest plan that rgop computes. A much longer list overflows Coq's stack.
MOST_PERIODS = 20_000


def plan(certificate: Certificate) -> Iterator[Claim | NotCovered]:
    if "plan" not in certificate.claim:
        return
    problem, fields = certificate.problem, ("start", "flows", "spending", "amount", "probability")
    given = checker.record(certificate.claim["plan"], "claim.plan", fields)
    start, amount, probability = (
        checker.number(given[key], key) for key in ("start", "amount", "probability")
    )
    flows, spending = (
        checker.vector(given[key], key, problem.horizon) for key in ("flows", "spending")
    )
    if problem.horizon > MOST_PERIODS:
        yield NotCovered(f"the plan, since it has over {MOST_PERIODS:,} periods")
        return
    yield Claim(
        "plan",
        "Plan",
        [
            terms.rational(start),
            *map(terms.vector, (flows, spending)),
            *map(terms.rational, (amount, probability)),
        ],
        f"An account starts with {in_words(start)}. At the end of each period it receives that "
        f"period's flow in the file, and pays {in_words(amount)} times that period's spending. In "
        f"every such market, the probability is at most {in_words(1 - probability)} that it ever "
        "falls below 0.",
        partial(_hints, problem, start, certificate.witness.get("plan")),
        statements="PlanStatements",
    )


def _hints(problem: Problem, start: Fraction, witness: Any) -> list[str]:
    shown = checker.record(witness, "witness.plan", ("mean", "balances", "windows"))
    windows = checker.items(shown["windows"], "windows", None)
    parts = [
        terms.hexadecimal(checker.rounded(problem.after_cost(), False) * start),
        terms.hexadecimal(checker.number(shown["mean"], "a plan's mean")),
        _chain(shown["balances"]),
        terms.listed(windows, partial(_window, problem.horizon)),
    ]
    return [f"(Plan.witness {' '.join(parts)})"]


def _window(horizon: int, value: Any) -> str:
    given = checker.record(value, "a window", ("first", "last", "threshold", "shares"))
    first, last = given["first"], given["last"]
    is_inside = type(first) is type(last) is int and 1 <= first <= last <= horizon
    checker.require(is_inside, "a window does not lie within the horizon")
    threshold = terms.hexadecimal(checker.number(given["threshold"], "threshold"))
    return f"Plan.span {first - 1:d} {last - 1:d} {threshold} {_chain(given['shares'])}"


def _chain(value: Any) -> str:
    given = checker.record(value, "a chain", ("grid", "scales"))
    grid, scales = (
        terms.listed(checker.vector(given[key], key, None), terms.hexadecimal)
        for key in ("grid", "scales")
    )
    return f"({grid}, {scales})"
