"""A certificate as a list of theorems to prove, and of the claims that Coq does not cover.

Each kind of claim is one function in `_KINDS`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from derivations.formal import hints, plans, terms
from derivations.formal.claim import Certificate, Claim, NotCovered
from derivations.formal.problem import Factors, Problem, read_problem
from derivations.formal.terms import in_words
from rgop._base.text import counted
from rgop.certificate import checker

# Coq takes minutes and gigabytes to read this many numbers.
MOST_ASSETS, MOST_ENTRIES = 2000, 50_000

# Not the checker's list: a later format must be refused here until its fields are copied.
_FORMATS = (1, 2, 3)
_PROMISE_WORDS = {
    "lowest_wealth": (
        (),
        "an account that starts with 1 ends any period below {value}",
    ),
    "withdrawal": (
        ("inflation",),
        "an account that starts with 1, and pays out {value} at the end of each period, raised by "
        "{inflation} a period from the start, ever falls below 0",
    ),
    "savings": (
        ("start", "payment"),
        "an account that starts with {start}, and gets {payment} at the end of each period, ends "
        "below {value}",
    ),
}


@dataclass(frozen=True)
class Instance:
    """A certificate's problem, the claims to prove of it, and those that Coq does not cover.

    The first claim, if there is any, is that the problem is well posed. The others need it.
    """

    problem: Problem
    claims: Sequence[Claim]
    not_covered: Sequence[str]


def instance(document: Any) -> Instance:
    """Read a certificate's JSON. Raises the checker's RejectedError if it is malformed."""
    version = document.get("format") if type(document) is dict else None
    is_known = type(version) is int and version in _FORMATS
    checker.require(is_known, f"its format is not one of {list(_FORMATS)}")
    parts = checker.record(
        document, "the file", ("format", "problem", "claim", "witness", "provenance")
    )
    extras = checker.present(parts["claim"], ["promises"]) + (["plan"] if version == 3 else [])
    claim = checker.record(parts["claim"], "claim", ("weights", "lower", "upper", *extras))
    checker.require(type(parts["witness"]) is dict, "witness is not an object")
    problem = read_problem(parts["problem"], claim["weights"])
    if problem.model == "ellipsoidal-support":
        return Instance(problem, [], ["every claim, since the problem has an ellipsoidal support"])
    if _is_too_large(problem):
        limits = f"{MOST_ASSETS:,} assets, or {MOST_ENTRIES:,} entries in its matrices"
        return Instance(problem, [], [f"every claim, since the problem has over {limits}"])
    certificate = Certificate(problem, claim, parts["witness"])
    found = [each for kind in _KINDS for each in kind(certificate)]
    claims = [each for each in found if isinstance(each, Claim)]
    return Instance(problem, claims, [each.what for each in found if isinstance(each, NotCovered)])


def _is_too_large(problem: Problem) -> bool:
    cov = problem.cov
    rows = [*cov.loadings, *cov.factor_cov] if isinstance(cov, Factors) else cov
    entries = sum(map(len, [*rows, *(problem.constraints.rows if problem.constraints else [])]))
    return len(problem.mean) > MOST_ASSETS or entries > MOST_ENTRIES


def _well_posed(certificate: Certificate) -> Iterator[Claim]:
    yield Claim(
        "well_posed",
        "Feasibility",
        [],
        "The covariance is symmetric and semidefinite, and each parameter is in its range.",
        partial(hints.covariance, certificate.problem),
    )


def _lower_bound(certificate: Certificate) -> Iterator[Claim]:
    problem, lower = certificate.problem, checker.number(certificate.claim["lower"], "claim.lower")
    yield Claim(
        "lower_bound",
        "LowerBound",
        [terms.rational(lower)],
        _probability_bound(problem, f"the weights grow at less than {in_words(lower)} a period"),
        partial(hints.lower_bound, problem, lower, certificate.witness.get("primal")),
    )


def _constraints(certificate: Certificate) -> Iterator[Claim]:
    if certificate.problem.constraints:
        words = "The weights meet the constraints."
        yield Claim("meets_constraints", "Feasibility", [], words, lambda: [""])


def _upper_bound(certificate: Certificate) -> Iterator[Claim | NotCovered]:
    problem, upper = certificate.problem, checker.number(certificate.claim["upper"], "claim.upper")
    fails = (
        f"every rate above {in_words(upper)}, some such market makes growth fall below that rate "
        f"with a probability above {in_words(problem.epsilon)}."
    )
    if problem.max_loss is not None:
        yield NotCovered("the upper bound, which with a loss limit only limits rgop's method")
    elif problem.constraints:
        affordable = ", whose trades cost less than all wealth," if any(problem.cost) else ""
        yield Claim(
            "upper_bound",
            "UpperBound",
            [terms.rational(upper)],
            f"For every portfolio that meets the constraints{affordable} and {fails}",
            partial(hints.upper_bound, problem, certificate.witness.get("dual")),
            subject="p",
        )
    else:
        yield Claim(
            "cannot_guarantee_above",
            "UpperBound",
            [terms.rational(upper)],
            f"For these weights and {fails}",
            partial(hints.upper_bound_of_weights, problem),
        )


def _promises(certificate: Certificate) -> Iterator[Claim]:
    problem, stated = certificate.problem, certificate.claim.get("promises", {})
    made = checker.record(stated, "promises", checker.present(stated, list(_PROMISE_WORDS)))
    tilts = certificate.witness.get("promises")
    for name, (fields, words) in _PROMISE_WORDS.items():
        if name in made:
            given = checker.record(made[name], name, ("value", *fields))
            numbers = {key: checker.number(given[key], key) for key in ("value", *fields)}
            yield Claim(
                name,
                "Promises",
                [terms.rational(number) for number in numbers.values()],
                _probability_bound(
                    problem, words.format(**{k: in_words(x) for k, x in numbers.items()})
                ),
                partial(hints.promise, problem, tilts.get(name) if type(tilts) is dict else None),
            )


def _programs(certificate: Certificate) -> Iterator[NotCovered]:
    for number in ("5", "16"):
        if certificate.witness.get("program") == number:
            yield NotCovered(
                f"that the value of the paper's program ({number}) lies between the bounds"
            )


def _probability_bound(problem: Problem, failure: str) -> str:
    chance = in_words(problem.epsilon)
    return f"In every such market, the probability is at most {chance} that {failure}."


_KINDS: list[Callable[[Certificate], Iterator[Claim | NotCovered]]] = [
    _well_posed,
    _lower_bound,
    _constraints,
    _upper_bound,
    _promises,
    plans.plan,
    _programs,
]


def assumptions(problem: Problem) -> list[str]:
    """The problem's `allowed_market` and `growth` of CertificateStatements.v, in words."""
    moments = "the mean and covariance in the file"
    if problem.model == "moment-ambiguity":
        limits = f"delta1 = {in_words(problem.delta1)} and delta2 = {in_words(problem.delta2)}"
        moments = f"the same mean and covariance, within {limits} of those in the file"
    across = {
        "uncorrelated": "are serially uncorrelated",
        "autocorrelated": (
            f"give every portfolio a variance ratio of exactly {in_words(problem.variance_ratio)}"
        ),
        "independent": "are independent between periods",
    }[problem.dependence]
    sizes = f"{counted(len(problem.mean), 'risky asset')} over {counted(problem.horizon, 'period')}"
    words = [
        f"A market is any probability distribution of the returns of {sizes}, such that they have "
        f"in every period {moments}, and {across}."
    ]
    if problem.cash_rate is not None:
        words.append(f"Cash earns {in_words(problem.cash_rate)} a period.")
    growth = "r - r^2/2"
    if problem.max_loss is not None:
        words.append(
            f"The portfolio never loses more than {in_words(problem.max_loss)} in a period."
        )
        growth = "log(1 + r)"
    words.append(
        "The portfolio has the weights in the file, which `rgop verify` lists. It is rebalanced to "
        "them every period, at no cost."
    )
    if (total := sum(problem.weights, Fraction(0))) != 1:
        words.append(f"They add up to {in_words(total)}, and the rest earns nothing.")
    words.append(f"Growth is the average of {growth} over the portfolio's returns r.")
    if any(problem.cost):
        words.append("Every figure is net of the cost of one move from the holdings in the file.")
    return words
