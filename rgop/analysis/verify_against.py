"""`verify(..., against=...)`: is an accepted certificate about this data, portfolio or plan?

Each difference that is found names its field of the certificate.
"""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import os
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.process import captured_logs
from rgop._base.text import label
from rgop.analysis.plans import Plan, plan_claim
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.certificate.document import data_record, floats, period_labels, provenance_record
from rgop.certificate.verdict import (
    FREQUENCIES,
    Caveat,
    DateRange,
    LeftOut,
    Subject,
    Verdict,
    subject_of,
)
from rgop.errors import CertificateError, DataError
from rgop.estimation.estimators import AnyMethod, Method, estimate
from rgop.model.covariance import Covariance
from rgop.model.frequency import DAILY
from rgop.model.moments import Market, Moments, market_of
from rgop.reading.returns import read_returns

_log = logging.getLogger("rgop")
# Of a moment, relative to the standard deviations; of any other number, relative to its size.
_ROUNDING = 1e-10
_MOMENTS = ("mean", "cov", "factors")
_USUAL_DAYS = {252, 365}
_UNCORRELATED = {"dependence": {"name": "uncorrelated"}}


class Data(NamedTuple):
    """Data to confirm a certificate against. Both functions take options by keyword."""

    # The moments. Its options are the certificate's, and yield to any that the user gave:
    # `estimator`, `seed`, `factors`, `missing`, `assets`, `start`, `end` and `frequency`.
    moments: Callable[..., Moments]
    # All the returns, at a `frequency` and perhaps only of some `assets`. None without returns.
    returns: Callable[..., pd.DataFrame] | None = None
    # Whether moments without returns depend on `estimator`, as the example's do.
    has_estimator: bool = False


def confirmed(verdict: Verdict, document: Any, against: object) -> Verdict:
    """The verdict with what `against` confirms. A mismatch raises `CertificateError`."""
    subject = subject_of(verdict)
    if isinstance(against, pd.DataFrame | str | os.PathLike):
        against = _data_of(against)
    if isinstance(against, Data):
        return _confirmed_by_data(verdict, document, against)
    if not isinstance(against, Portfolio | Plan | Moments):
        raise DataError(
            "against must be a result of optimize or evaluate, a plan, Moments, or returns as a "
            f"DataFrame or a path, not {type(against).__name__}."
        )
    if found := list(_differences(document, against)):
        raise CertificateError(f"The certificate is about another problem: {'; '.join(found)}.")
    if isinstance(against, Moments):
        values = _confirmed_values(subject, market_of(against))
        return dataclasses.replace(verdict, confirmed=values)
    evaluation = evaluation_of(against.portfolio if isinstance(against, Plan) else against)
    question = evaluation.question
    values = _confirmed_values(subject, question.market) | {
        "horizon": question.horizon,
        "epsilon": question.epsilon,
        "weights": evaluation.weights.tolist(),
    }
    if isinstance(against, Plan):
        values["promise"] = plan_claim(against)[0][-1]
    return dataclasses.replace(verdict, confirmed=values)


def _differences(document: Any, against: Portfolio | Plan | Moments) -> Iterator[str]:
    if isinstance(against, Moments):
        yield from _market_differences(document, market_of(against))
    elif isinstance(against, Plan):
        yield from _differences(document, against.portfolio)
        (place, wanted), stated = plan_claim(against), document["claim"]
        for key in place:
            stated = stated and stated.get(key)
        yield from _compare(f"claim.{'.'.join(place)}", stated, wanted)
    else:
        yield from _market_differences(document, evaluation_of(against).question.market)
        yield from _question_differences(document, against)


def _confirmed_values(subject: Subject, market: Market) -> dict[str, Any]:
    """The values of the data whose moments matched, whether or not the certificate records them."""
    has_names = subject.assets is not None and market.assets is not None
    return {
        **({"assets": subject.assets} if has_names else {}),
        "mean": market.mean.tolist(),
        "std": (market.cov.diagonal() ** 0.5).tolist(),
        **data_record(market),
    }


def _data_of(source: pd.DataFrame | str | os.PathLike[str]) -> Data:
    def returns(**options: Any) -> pd.DataFrame:
        kind: dict[str, Any] = {"kind": "returns"} if isinstance(source, pd.DataFrame) else {}
        return read_returns(source, **kind | options)

    def moments(
        estimator: AnyMethod = "shrinkage",
        seed: int = 0,
        factors: int | None = None,
        **reading: Any,
    ) -> Moments:
        return estimate(returns(**reading), method=estimator, factors=factors, seed=seed)

    return Data(moments, returns)


def _confirmed_by_data(verdict: Verdict, document: Any, data: Data) -> Verdict:
    subject = subject_of(verdict)
    moments, options = _estimated_as_recorded(subject, data)
    try:
        verdict = confirmed(verdict, document, moments)
    except CertificateError as error:
        raise CertificateError(f"{error}{_advice(subject) if data.returns else ''}") from None
    if data.returns is None or (used := market_of(moments).history) is None:
        return verdict
    # An asset that cannot be read, or that has a shorter history, must not hide the others' dates.
    tables = []
    for assets in (None, list(map(str, used.columns))):
        with captured_logs(), contextlib.suppress(DataError):
            tables.append(data.returns(frequency=options.get("frequency"), assets=assets))
        if tables and tables[0].shape[1] == used.shape[1] and assets is None:
            tables.append(tables[0])
            break
    left_out = _left_out(used, tables)
    caveats = [Caveat.LEFT_OUT] if left_out.dates or left_out.assets else []
    if len(tables) < 2:
        caveats.append(Caveat.UNREAD)
    return dataclasses.replace(
        verdict, caveats=(*verdict.caveats, *caveats), left_out=left_out if tables else None
    )


def _left_out(used: pd.DataFrame, tables: list[pd.DataFrame]) -> LeftOut:
    """The dates and assets of `tables` that are not among the returns that were `used`."""
    dates, names = used.index, set(map(str, used.columns))
    for table in tables:
        dates = dates.union(table.index)
    ranges, labelled = [], zip(period_labels(dates), dates.isin(used.index), strict=True)
    for is_used, run in groupby(labelled, key=lambda pair: pair[1]):
        if not is_used:
            labels = [name for name, _ in run]
            ranges.append(DateRange(labels[0], labels[-1], len(labels)))
    assets = dict.fromkeys(str(asset) for table in tables for asset in table.columns)
    return LeftOut(tuple(ranges), tuple(x for x in assets if x not in names), len(dates))


def _advice(subject: Subject) -> str:
    """The remedy for a mismatch that a missing option may explain."""
    if not subject.data:
        return (
            " It does not record its data, so give the --start, --end, --frequency, --estimator "
            "and --seed that made it."
        )
    if subject.data.get("estimator") == "factor" and "factors" not in subject.data:
        return " If a file of factor returns made it, give that too, with --factors."
    return ""


def _estimated_as_recorded(subject: Subject, data: Data) -> tuple[Moments, dict[str, Any]]:
    """Estimate the moments as the certificate records, and return the options that were used.

    It takes the first options that give the recorded frequency, or else the first that work at all.
    """
    found, errors = [], []
    recorded = subject.data.get("periods_per_year")
    for options in _candidate_options(subject, data):
        with captured_logs() as notes:
            try:
                found.append((moments := data.moments(**options), options, notes))
            except DataError as error:
                errors.append(error)
                continue
        if recorded is None or _same_frequency(recorded, market_of(moments).frequency.per_year):
            found.reverse()
            break
    if not found:
        raise errors[0]
    moments, options, notes = found[0]
    for note in notes:
        _log.handle(note)
    return moments, options


def _candidate_options(subject: Subject, data: Data) -> Iterator[dict[str, Any]]:
    """The options that may reproduce the certificate's moments, the likeliest first."""
    recorded = subject.data
    method = {"seed": recorded.get("seed", 0)}
    estimators = get_args(AnyMethod if data.returns else Method)
    if (data.returns or data.has_estimator) and recorded.get("estimator") in estimators:
        method["estimator"] = recorded["estimator"]
    if data.returns:
        if method.get("estimator") == "factor":
            method["factors"] = recorded.get("factors")
        # An asset that was dropped is not among the names, so only dates can have gaps.
        method["missing"] = "drop-dates"
        span = {
            "assets": subject.assets,
            "start": recorded.get("start"),
            "end": recorded.get("end"),
        }
        yield method | span
        if frequency := FREQUENCIES.get(recorded.get("periods_per_year", 0)):
            yield method | span | {"frequency": frequency}
    # Data that lacks the certificate's assets or dates is a mismatch, which these options reveal.
    yield method


def _market_differences(document: Any, market: Market) -> Iterator[str]:
    """The differences in the names, the moments, and what both sides record of their data."""
    problem, subject = document["problem"], Subject(document)
    if subject.risky != len(market.mean):
        yield _difference("problem.mean", f"{subject.risky:,} assets", f"{len(market.mean):,}")
        return
    names = None if market.assets is None else list(map(str, market.assets))
    if names is not None and "assets" in document["provenance"]:
        yield from _names("provenance.assets", subject.assets, names)
    mean, stds = floats(problem["mean"]), np.sqrt(market.cov.diagonal())
    tolerance = _ROUNDING * (stds + np.abs(market.mean))
    if wrong := list(_numbers("problem.mean", mean, market.mean, tolerance)):
        if (np.abs(np.sort(mean) - np.sort(market.mean)) <= tolerance.max()).all():
            yield "provenance.assets and the moments are not in the same order"
        yield from wrong
    yield from _covariance(problem, market.cov, stds)
    if subject.has_malformed_data:
        yield "provenance.data holds a value of the wrong form"
    for key, value in data_record(market).items():
        stated = subject.data.get(key, value)
        if not (_same_frequency(stated, value) if key == "periods_per_year" else stated == value):
            yield _difference(f"provenance.data.{key}", stated, value)


def _same_frequency(stated: int, counted: int | None) -> bool:
    """Compare periods a year. Release 0.1.0 recorded every daily calendar as 252 or 365."""
    return stated == counted or (stated in _USUAL_DAYS and counted in set(DAILY) - _USUAL_DAYS)


def _covariance(problem: Any, cov: Covariance, stds: Floats) -> Iterator[str]:
    if ("cov" in problem) != cov.is_dense:
        forms = "a full matrix", "a factor model"
        yield _difference("problem.cov", *forms[:: -1 if cov.is_dense else 1])
    elif cov.is_dense:
        tolerance = _ROUNDING * np.outer(stds, stds)
        yield from _numbers("problem.cov", floats(problem["cov"]), cov.block(), tolerance)
    else:
        stated = {key: floats(part) for key, part in problem["factors"].items()}
        (shared, own), path = cov.split, "problem.factors"
        yield from _numbers(
            f"{path}.specific_var", stated["specific_var"], own, _ROUNDING * stds**2
        )
        # Factors can be rotated without changing BFB', so that is compared, in a basis of both.
        with np.errstate(all="ignore"):
            both = np.linalg.qr(np.hstack([stated["loadings"], shared]) / stds[:, None], mode="r")
            theirs, ours = np.hsplit(both, [count := len(stated["factor_cov"])])
            between = stated["factor_cov"].reshape(count, count)
            gap = np.linalg.norm(theirs @ between @ theirs.T - ours @ ours.T)
            # Huge terms that cancel could hide a difference in their rounding.
            rounding = 1e-15 * np.linalg.norm(abs(theirs) @ abs(between) @ abs(theirs).T)
            if not gap + rounding <= _ROUNDING * len(stds) ** 0.5:
                yield f"{path}.loadings and factor_cov give another covariance than the one here"


def _question_differences(document: Any, portfolio: Portfolio) -> Iterator[str]:
    """The differences in all but the market: the assumptions, constraints and weights."""
    subject, evaluation = Subject(document), evaluation_of(portfolio)
    provenance, weights = provenance_record(evaluation.question), evaluation.weights
    if ("assets" in provenance) != ("assets" in document["provenance"]):
        yield _difference("provenance.assets", subject.assets, provenance.get("assets"))
    stated = _UNCORRELATED | document["problem"]
    wanted = _UNCORRELATED | evaluation.guarantee.record(evaluation.question)
    for key in sorted({*stated, *wanted} - {*_MOMENTS}):
        yield from _compare(f"problem.{key}", stated.get(key), wanted.get(key))
    if subject.row_names and len(subject.row_names) == len(provenance.get("rows", ())):
        yield from _names("provenance.rows", subject.row_names, provenance["rows"])
    if subject.stated_holdings and "holdings" in provenance:
        yield from _compare("provenance.holdings", subject.holdings, provenance["holdings"])
    tolerance = _ROUNDING * np.abs(weights).max()
    yield from _numbers("claim.weights", floats(subject.weights), weights, tolerance)


def _compare(path: str, stated: Any, wanted: Any) -> Iterator[str]:
    """The differences between two parts of documents, with numbers compared to rounding."""
    if type(stated) is type(wanted) is dict:
        is_same_kind = stated.get("name") == wanted.get("name")
        for key in wanted if is_same_kind else ["name"]:
            yield from _compare(f"{path}.{key}", stated.get(key), wanted[key])
    elif type(stated) is type(wanted) is list:
        values = floats(wanted)
        yield from _numbers(path, floats(stated), values, _ROUNDING * np.abs(values))
    elif type(stated) is type(wanted) is str and not path.endswith(".name"):
        if abs(Fraction(stated) - Fraction(wanted)) > abs(Fraction(wanted)) * Fraction(_ROUNDING):
            yield _difference(path, stated, wanted)
    elif stated != wanted:
        yield _difference(path, stated, wanted)


def _numbers(path: str, stated: Floats, wanted: Floats, tolerance: Floats | float) -> Iterator[str]:
    if stated.shape != wanted.shape:
        yield _difference(path, f"of length {len(stated):,}", f"{len(wanted):,}")
    elif len(wrong := np.argwhere(~(np.abs(stated - wanted) <= tolerance))):
        first = tuple(wrong[0])
        yield _difference(path + "".join(f"[{i}]" for i in first), stated[first], wanted[first])


def _names(path: str, stated: list[str] | None, wanted: list[str]) -> Iterator[str]:
    if stated is None:
        yield f"{path} is not a list of {len(wanted):,} names"
    elif wrong := [i for i, name in enumerate(stated) if name != wanted[i]]:
        yield _difference(f"{path}[{wrong[0]}]", repr(stated[wrong[0]]), repr(wanted[wrong[0]]))


def _difference(path: str, stated: object, wanted: object) -> str:
    first, second = (
        "absent" if value is None else "present" if type(value) in (dict, list) else label(value)
        for value in (stated, wanted)
    )
    return f"{path} is {first} in the certificate, and {second} here"
