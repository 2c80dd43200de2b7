"""Confirming that an accepted certificate is about given data, moments, a portfolio or a plan."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import os
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple, get_args

import pandas as pd

from rgop._base.process import captured_logs
from rgop.analysis.plans import Plan, plan_claim
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.certificate.document import provenance_record
from rgop.certificate.matching import (
    differences,
    is_same_frequency,
    market_differences,
    question_differences,
)
from rgop.certificate.origin import data_record, period_labels
from rgop.certificate.subject import FREQUENCIES, Subject
from rgop.certificate.verdict import Caveat, DateRange, LeftOut, Verdict, subject_of
from rgop.errors import CertificateError, DataError
from rgop.estimation.estimators import AnyMethod, Method, estimate
from rgop.model.moments import Market, Moments, market_of
from rgop.reading.returns import read_returns

_log = logging.getLogger("rgop")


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
        return dataclasses.replace(verdict, confirmed=_values(subject, market_of(against)))
    evaluation = evaluation_of(against.portfolio if isinstance(against, Plan) else against)
    question = evaluation.question
    values = _values(subject, question.market) | {
        "horizon": question.horizon,
        "epsilon": question.epsilon,
        "weights": evaluation.weights.tolist(),
    }
    if isinstance(against, Plan):
        values["promise"] = plan_claim(against)[0][-1]
    return dataclasses.replace(verdict, confirmed=values)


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


def _values(subject: Subject, market: Market) -> dict[str, Any]:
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
    if not subject.data:
        return (
            " It does not record its data, so give the --start, --end, --frequency, --estimator "
            "and --seed that made it."
        )
    if subject.data.get("estimator") == "factor" and "factors" not in subject.data:
        return " If a file of factor returns made it, give that too, with --factors."
    return ""


def _estimated_as_recorded(subject: Subject, data: Data) -> tuple[Moments, dict[str, Any]]:
    """The first reading with the certificate's frequency, or else the first that works at all."""
    found, errors = [], []
    recorded = subject.data.get("periods_per_year")
    for options in _readings(subject, data):
        with captured_logs() as notes:
            try:
                found.append((moments := data.moments(**options), options, notes))
            except DataError as error:
                errors.append(error)
                continue
        if recorded is None or is_same_frequency(recorded, market_of(moments).frequency.per_year):
            found.reverse()
            break
    if not found:
        raise errors[0]
    moments, options, notes = found[0]
    for note in notes:
        _log.handle(note)
    return moments, options


def _readings(subject: Subject, data: Data) -> Iterator[dict[str, Any]]:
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
    # Data that lacks the certificate's assets or dates is a mismatch, which this reading names.
    yield method
