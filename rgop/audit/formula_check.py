"""`check_formula`: anyone's formula against a generated one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rgop._base.display import Displayed
from rgop._base.validation import require_type
from rgop.audit.quantities import GUARANTEE_ARGUMENTS, Point, Quantity, true_value
from rgop.audit.refutation import Distribution, breaking_distribution, guarantee_certificate
from rgop.audit.search import ROUNDING, Candidate, Search
from rgop.certificate.stored import Certificate


@dataclass(frozen=True)
class Example:
    """A point, with the value that the candidate claims there and the true one.

    Each of the `arguments` is an attribute too, such as `mean`. Where the candidate fails,
    `claimed` is NaN and `reason` says how. Only a false guarantee has the last two fields.
    """

    arguments: Mapping[str, float]
    claimed: float
    true: float
    reason: str | None = None
    certificate: Certificate | None = None
    distribution: Distribution | None = None

    def __getattr__(self, name: str) -> float:
        arguments: Mapping[str, float] = vars(self).get("arguments", {})
        if name not in arguments:
            raise AttributeError(f"This point has no {name}. It has {', '.join(arguments)}.")
        return arguments[name]


@dataclass(frozen=True)
class FormulaCheck(Displayed):
    """What `check_formula` found, after trying this many `points`."""

    _presenter = "rgop.present.formula_check"

    verdict: Literal["identical", "agrees", "conservative", "false", "differs", "fails"]
    quantity: str
    all_parameters: bool
    points: int
    counterexample: Example | None = None
    failure: Example | None = None
    # Where a conservative formula gives up most: of all the points, and of the ordinary ones.
    largest_gap: Example | None = None
    largest_ordinary_gap: Example | None = None
    # Whether SymPy might have shown a formula that agrees to be identical, had it been installed.
    lacks_sympy: bool = False


def check_formula(
    candidate: object, quantity: str = "growth_rate", *, all_parameters: bool = False
) -> FormulaCheck:
    """Compare your formula with the guaranteed growth rate, or with another generated `quantity`.

    `candidate` is text, a SymPy expression, or a function f(mean, std, horizon, epsilon). For
    another quantity of `rgop.symbolic` it has that quantity's arguments. The search keeps to where
    the quantity is meant to hold, which is Assumption (A2) for the growth rate, unless
    `all_parameters` is true. The result's `verdict` is one of these:

    - "identical": SymPy shows that the two are equal.
    - "agrees": they differ by no more than rounding at all the `points` tried. This is no proof.
    - "conservative": it was never too high. `largest_gap` is where it gives up most.
    - "false": it is too high at the `counterexample`, which has a `certificate` whose upper bound
      is below the claim, and a `distribution` of returns that breaks the claim.
    - "differs": the quantity is no guarantee, and the two differ at the `counterexample`.
    - "fails": it raises an error or has no finite real value at `failure`, and is not found wrong
      elsewhere.

    >>> found = check_formula("m - m^2/2 - s^2/(2*eps)")
    >>> found.verdict, found.counterexample.horizon, round(found.counterexample.true, 6)
    ('false', 120, -0.021801)
    """
    require_type(all_parameters, bool | np.bool_, "all_parameters", "True or False")
    formula = Candidate(candidate, Quantity.named(quantity, bool(all_parameters)))
    # A candidate's warnings would come by the thousand, and its failures are reported anyway.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        found = _numerical_verdict(Search(formula))
    # No single branch is the guarantee at all parameters, so being equal to one shows nothing.
    has_branches = formula.quantity.is_guarantee and all_parameters
    if found.verdict != "agrees" or formula.tree is None or has_branches:
        return found
    try:
        from rgop.audit.identity import is_identical
    except ImportError:
        return replace(found, lacks_sympy=True)
    is_shown = is_identical(formula.tree, formula.quantity)
    return replace(found, verdict="identical") if is_shown else found


def _numerical_verdict(search: Search) -> FormulaCheck:
    """The verdict of the numerical search alone."""
    quantity = search.quantity
    if (counterexample := _counterexample(search)) is None:
        search.refine()
        counterexample = _counterexample(search)
    failure = _example(search, list(search.failures), search.fails)
    verdict: Literal["agrees", "conservative", "false", "differs", "fails"] = "agrees"
    largest = largest_ordinary = None
    if counterexample and quantity.is_guarantee:
        verdict, counterexample = "false", _with_evidence(counterexample)
    elif counterexample:
        verdict = "differs"
    elif failure:
        verdict = "fails"
    elif quantity.is_guarantee and (largest := _largest_gap(search, lambda point: True)):
        verdict, largest_ordinary = "conservative", _largest_gap(search, quantity.is_ordinary)
    tried = len(search.readings) + len(search.failures)
    examples = counterexample, failure, largest, largest_ordinary
    return FormulaCheck(verdict, quantity.name, quantity.all_parameters, tried, *examples)


def _with_evidence(example: Example) -> Example:
    mean, std, horizon, epsilon = (example.arguments[name] for name in GUARANTEE_ARGUMENTS)
    certificate = guarantee_certificate(mean, std, int(horizon), epsilon)
    distribution = breaking_distribution(mean, std, int(horizon), epsilon, example.claimed)
    return replace(example, certificate=certificate, distribution=distribution)


def _counterexample(search: Search) -> Example | None:
    """A point where a guarantee is too high, or another quantity is off, ordinary if possible."""
    quantity = search.quantity
    excess: Callable[[float], float] = float if quantity.is_guarantee else abs
    sizes = {point: excess(each.relative_gap) for point, each in search.readings.items()}
    suspects = [point for point, size in sizes.items() if size > ROUNDING]
    suspects.sort(key=lambda point: (quantity.is_ordinary(point), sizes[point]), reverse=True)
    return _example(search, suspects, lambda point: excess(search.gap(point)) > 0)


def _largest_gap(search: Search, allows: Callable[[Point], bool]) -> Example | None:
    low = [x for x, each in search.readings.items() if each.relative_gap < -ROUNDING and allows(x)]
    low.sort(key=lambda point: search.readings[point].gap)
    if (lowest := search.first(low, lambda point: search.gap(point) < 0)) is None:
        return None
    nearly = 0.99 * search.gap(lowest)
    return _example(search, [lowest], lambda point: allows(point) and search.gap(point) <= nearly)


def _example(search: Search, points: list[Point], holds: Callable[[Point], bool]) -> Example | None:
    """An example from the first of `points` that `holds`, moved to round numbers."""
    if (point := search.first(points, holds)) is None:
        return None
    point = search.in_round_numbers(point, holds)
    arguments = search.quantity.by_name(point)
    if reading := search.readings.get(point):
        return Example(arguments, reading.claimed, reading.true)
    return Example(
        arguments, np.nan, float(true_value(search.quantity, point)), search.failures[point]
    )
