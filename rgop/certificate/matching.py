"""Comparing an accepted certificate with a given problem. Each difference names its field."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.certificate.origin import data_record
from rgop.certificate.subject import Subject
from rgop.model.covariance import Covariance
from rgop.model.frequency import DAILY
from rgop.model.moments import Market

# Of a moment, relative to the standard deviations; of any other number, relative to its size.
_ROUNDING = 1e-10
_MOMENTS = ("mean", "cov", "factors")
_USUAL_DAYS = {252, 365}
_UNCORRELATED = {"dependence": {"name": "uncorrelated"}}


def floats(texts: Any) -> Floats:
    """Convert a certificate's numbers to floats. One that is too large becomes infinite."""
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array([floats(each) if type(each) is list else _float(each) for each in texts])


def _float(text: str) -> float:
    exact = Fraction(text)
    return float(exact) if abs(exact) < 10**308 else np.inf


def market_differences(document: Any, market: Market) -> Iterator[str]:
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
        if not (is_same_frequency(stated, value) if key == "periods_per_year" else stated == value):
            yield _difference(f"provenance.data.{key}", stated, value)


def is_same_frequency(stated: int, counted: int | None) -> bool:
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


def question_differences(
    document: Any, record: Mapping[str, Any], provenance: Mapping[str, Any], weights: Floats
) -> Iterator[str]:
    """The differences in all but the market, from the question's own `record` and `provenance`."""
    subject = Subject(document)
    if ("assets" in provenance) != ("assets" in document["provenance"]):
        yield _difference("provenance.assets", subject.assets, provenance.get("assets"))
    stated, wanted = _UNCORRELATED | document["problem"], _UNCORRELATED | dict(record)
    for key in sorted({*stated, *wanted} - {*_MOMENTS}):
        yield from differences(f"problem.{key}", stated.get(key), wanted.get(key))
    if subject.row_names and len(subject.row_names) == len(provenance.get("rows", ())):
        yield from _names("provenance.rows", subject.row_names, provenance["rows"])
    if subject.stated_holdings and "holdings" in provenance:
        yield from differences("provenance.holdings", subject.holdings, provenance["holdings"])
    tolerance = _ROUNDING * np.abs(weights).max()
    yield from _numbers("claim.weights", floats(subject.weights), weights, tolerance)


def differences(path: str, stated: Any, wanted: Any) -> Iterator[str]:
    """The differences between two parts of documents, with numbers compared to rounding."""
    if type(stated) is type(wanted) is dict:
        is_same_kind = stated.get("name") == wanted.get("name")
        for key in wanted if is_same_kind else ["name"]:
            yield from differences(f"{path}.{key}", stated.get(key), wanted[key])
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
