"""From a portfolio to its certificate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from rgop.analysis.held_out import HeldOut
from rgop.analysis.plans import Plan, plan_certificate, plan_claim
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.certificate.bracket import CLAIM_PLACES
from rgop.certificate.document import provenance_record
from rgop.certificate.matching import differences, floats, market_differences, question_differences
from rgop.certificate.stored import Certificate, document_of
from rgop.errors import CertificateError, DataError
from rgop.model.moments import Moments, market_of

# What floats, and making the weights exactly feasible, may change in a figure, relatively.
_ROUNDING = 1e-11
# A certificate is large, so it is remembered only while someone holds it.
_HELD: WeakValueDictionary[Portfolio | Plan, Certificate] = WeakValueDictionary()


def certify(portfolio: Portfolio | Plan) -> Certificate:
    """An exactly checkable bracket around the portfolio's guaranteed growth rate.

    For a result of `optimize` it also shows that the weights are feasible, and that no feasible
    portfolio guarantees more than the upper end. The checker has accepted what is returned, and
    it bears out the portfolio's own figures. For a plan, it shows the plan's promise as well.

    Where the moments were estimated, `provenance.data` records the `periods`, `start`, `end`,
    `periods_per_year`, `estimator`, `factors` and `seed`. Its `sha256` is the hash of the returns
    as used: each times 2³², rounded, as little-endian 64-bit integers, row after row.
    """
    if isinstance(portfolio, Plan):
        if (certificate := _HELD.get(portfolio)) is None:
            certificate = plan_certificate(portfolio)
            _require_same_figures(portfolio.portfolio, certificate)
        return _HELD.setdefault(portfolio, certificate)
    if isinstance(portfolio, HeldOut):
        raise DataError(
            "A result of held_out is estimated, and cannot be certified. Certify its .portfolio or "
            "its .plan, which take the estimates as right."
        )
    if not isinstance(portfolio, Portfolio):
        raise DataError(
            f"certify takes a result of optimize or evaluate, or a plan, not "
            f"{type(portfolio).__name__}."
        )
    if (certificate := _HELD.get(portfolio)) is None:
        evaluation = evaluation_of(portfolio)
        certificate = evaluation.guarantee.witness(evaluation)
        _require_same_figures(portfolio, certificate)
        if evaluation.certificate is None:
            _HELD[portfolio] = certificate
    return certificate


def place_of_match(documents: Sequence[Any], against: object) -> int:
    """Which of these accepted documents is about `against`, or an error with the differences."""
    if not isinstance(against, Portfolio | Plan | Moments):
        raise DataError(
            "against must be a result of optimize or evaluate, a plan, or Moments as from "
            f"rgop.estimate(returns), not {type(against).__name__}."
        )
    found = [list(_differences(document, against)) for document in documents]
    if fewest := min(found, key=len):
        raise CertificateError(f"The certificate is about another problem: {'; '.join(fewest)}.")
    return found.index([])


def _differences(document: Any, against: Portfolio | Plan | Moments) -> Iterator[str]:
    if isinstance(against, Moments):
        yield from market_differences(document, market_of(against))
    elif isinstance(against, Plan):
        yield from _differences(document, against.portfolio)
        (place, wanted), stated = plan_claim(against), document["claim"]
        for key in place:
            stated = stated and stated.get(key)
        yield from differences(f"claim.{'.'.join(place)}", stated, wanted)
    else:
        evaluation = evaluation_of(against)
        question = evaluation.question
        yield from market_differences(document, question.market)
        record, provenance = evaluation.guarantee.record(question), provenance_record(question)
        yield from question_differences(document, record, provenance, evaluation.weights)


def _require_same_figures(portfolio: Portfolio, certificate: Certificate) -> None:
    """The mean and the risk are found afresh, from the certificate's weights."""
    question, stated = evaluation_of(portfolio).question, document_of(certificate)
    weights = floats(stated["claim"]["weights"])
    mean, variance = question.mean(), float(question.cov().product(weights) @ weights)
    moved = np.minimum(np.abs(weights - evaluation_of(portfolio).weights), _ROUNDING)
    mean_error = float(np.abs(mean) @ (_ROUNDING * np.abs(weights) + moved))
    std, lower = variance**0.5, float(certificate.lower)
    std_error = (variance + _ROUNDING * question.gross_std(weights) ** 2) ** 0.5 - std
    std_error += (1 + _ROUNDING) * question.gross_std(moved)
    relative = _ROUNDING + (std_error / std if std else 0)
    rate_error = relative * (abs(lower) + abs(portfolio.mean) + std) + mean_error
    rate_error += _ROUNDING * abs(question.log_left(weights)) / question.horizon
    for name, shown, certified, error in (
        ("growth rate", portfolio.growth_rate, lower, 4 * (rate_error + 10.0**-CLAIM_PLACES)),
        ("mean", portfolio.mean, float(mean @ weights), mean_error),
        ("standard deviation", portfolio.std, std, std_error),
        ("horizon", portfolio.horizon, stated["problem"]["horizon"], 0),
        ("failure probability", portfolio.epsilon, float(stated["problem"]["epsilon"]), 0),
    ):
        if not abs(shown - certified) <= error:
            raise CertificateError(
                f"The portfolio states a {name} of {shown!r}, but its certificate shows "
                f"{certified!r}. Do not act on it: it was altered, or this is a fault in rgop."
            )
