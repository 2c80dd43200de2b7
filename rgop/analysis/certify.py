"""`certify`: making the certificate of a portfolio or a plan."""

from __future__ import annotations

from weakref import WeakValueDictionary

import numpy as np

from rgop.analysis.held_out import HeldOut
from rgop.analysis.plans import Plan, plan_certificate
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.certificate.bracket import CLAIM_PLACES
from rgop.certificate.document import floats
from rgop.certificate.stored import Certificate, document_of
from rgop.errors import CertificateError, DataError

# What floats, and making the weights exactly feasible, may change in a figure, relatively.
_ROUNDING = 1e-11
# A certificate is large, so it is remembered only while someone holds it.
_HELD: WeakValueDictionary[Portfolio | Plan, Certificate] = WeakValueDictionary()


def certify(portfolio: Portfolio | Plan) -> Certificate:
    """An exactly checkable bracket around the portfolio's guaranteed growth rate.

    For a result of `optimize` it also shows that the weights are feasible, and that no feasible
    portfolio guarantees more than the upper end. The checker has accepted what is returned, and
    it bears out the portfolio's own figures. For a plan, it shows the plan's promise as well.

    With `max_loss`, independent returns or a support, the upper end limits only what rgop's method
    can show. The true guarantee may be higher: all cash can surely give more than the upper end.

    Where the moments were estimated, `provenance.data` records the `periods`, `start`, `end`,
    `periods_per_year`, `estimator`, `factors` and `seed`. Its `sha256` is the hash of the returns
    as used: each times 2³², rounded, as little-endian 64-bit integers, row after row.
    """
    if isinstance(portfolio, HeldOut):
        raise DataError(
            "A result of held_out is estimated, and cannot be certified. Certify its .portfolio or "
            "its .plan, which take the estimates as right."
        )
    if not isinstance(portfolio, Portfolio | Plan):
        raise DataError(
            f"certify takes a result of optimize or evaluate, or a plan, not "
            f"{type(portfolio).__name__}."
        )
    if (certificate := _HELD.get(portfolio)) is not None:
        return certificate
    chosen = portfolio.portfolio if isinstance(portfolio, Plan) else portfolio
    evaluation = evaluation_of(chosen)
    if isinstance(portfolio, Plan):
        certificate = plan_certificate(portfolio)
    else:
        certificate = evaluation.guarantee.certify(evaluation)
    _require_same_figures(chosen, certificate)
    if certificate is not evaluation.certificate:  # a key must not keep its own value alive
        _HELD[portfolio] = certificate
    return certificate


def _require_same_figures(portfolio: Portfolio, certificate: Certificate) -> None:
    """Raise unless the portfolio's figures are, to rounding, those of the certificate's weights."""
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
    rate_error += _ROUNDING * abs(question.log_after_costs(weights)) / question.horizon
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
